//! The collecting engine where memory or the disk runs out: what is saved, and what is said of it.

use crate::support::{Ran, Sandbox};

/// A list of so many numbers stays live while `rounds` of a loop are run, and is then added up.
fn live_list(length: u32, rounds: u32) -> String {
    format!(
        r"--prelude --remember results '
            l = Y (\r i l. i == 0 ? l : r (i - 1) (cons i l)) {length} nil,
            sum = foldl (\s i. s + i) 0,
            l (\h t d. Y (\r i. i == 0 ? sum l : r (i - 1)) {rounds}) a'"
    )
}

fn steps(ran: Ran) -> u64 {
    ran.objects().pop().unwrap()["steps"].as_u64().unwrap()
}

fn saved_steps(sandbox: &Sandbox) -> u64 {
    steps(sandbox.run(&["jobs", "--json"]))
}

fn disk_bytes(sandbox: &Sandbox) -> u64 {
    let files = std::fs::read_dir(sandbox.path("store")).unwrap();
    files.map(|file| file.unwrap().metadata().unwrap().len()).sum()
}

#[test]
fn a_run_stops_while_there_is_memory_to_save_it() {
    let (sandbox, job) = (Sandbox::new(), live_list(1_000_000, 0));
    let stopped = sandbox.shell(&format!("ulimit -v 200000; combo reduce --json {job}")).exits(4);
    assert_eq!(
        (&stopped.json()["stop"], stopped.json().get("unsaved_steps")),
        (&"memory".into(), None)
    );
    let taken = steps(stopped);
    assert!(taken > 100_000 && saved_steps(&sandbox) == taken, "{taken}");
    let whole = steps(sandbox.shell(&format!("combo reduce --memory --json {job}")));
    let rest = sandbox.run(&["resume", "--json"]).exits(0);
    assert_eq!(rest.json()["result"], "500000500000");
    assert!(steps(rest) < whole - taken / 2);
}

#[test]
fn a_program_stops_while_there_is_memory_to_save_it() {
    let sandbox = Sandbox::new();
    sandbox.write("p.combo", r"\i. reverse (iterate id (cons True nil))");
    sandbox.shell("ulimit -v 200000; combo run --prelude p.combo").exits(4).says("combo resume @");
    assert!(saved_steps(&sandbox) > 0);
    sandbox.run(&["resume", "--timeout", "0"]).exits(4).says("it needs a limit of about");
    sandbox.run(&["resume", "--max-steps", "10"]).exits(4).says("after 10 steps");
}

#[test]
fn a_save_that_fails_leaves_nothing_behind_and_counts_no_steps() {
    let (sandbox, job) = (Sandbox::new(), live_list(200_000, 0));
    let limited = |words: &str| sandbox.shell(&format!("ulimit -f 4000; combo {words}"));
    limited(&format!("reduce --max-steps 1000 {job}")).exits(4);
    let bytes = disk_bytes(&sandbox);
    let failed = limited("resume --json --max-steps 500000").exits(1);
    assert_eq!(failed.json()["status"], "error");
    failed.says("the last 500000 steps could not be saved").says("file size limit");
    assert!(disk_bytes(&sandbox) < bytes + 10_000);
    assert_eq!(saved_steps(&sandbox), 1000);
    limited("reduce 'K a b'").gives("a");
    sandbox.run(&["check", "--deep"]).exits(0);
    sandbox.run(&["resume"]).gives("20000100000");
}

#[test]
fn a_periodic_checkpoint_that_fails_only_warns() {
    let (sandbox, job) = (Sandbox::new(), live_list(100_000, 150_000_000));
    let line = format!("ulimit -f 500; combo reduce --json --checkpoint-every 0 {job}");
    let finished = sandbox.shell(&line).exits(0).says("a checkpoint could not be saved");
    assert_eq!(finished.json()["result"], "5000050000");
    assert_eq!(finished.json()["run_warnings"].as_array().map(Vec::len), Some(1));
}

#[test]
fn the_limit_of_a_cgroup_stops_either_engine() {
    let sandbox = Sandbox::new();
    sandbox.shell(
        "mkdir -p root/proc/self root/sys/fs/cgroup; echo 0::/ > root/proc/self/cgroup
         echo 60000000 > root/sys/fs/cgroup/memory.max",
    );
    for flags in ["--remember results", "--remember results --memory", "--memory"] {
        let growing = r"--prelude 'Y (\r n. r (succ n)) zero'";
        let line = format!("export COMBO_CGROUP_ROOT=root; combo reduce --json {flags} {growing}");
        assert_eq!(sandbox.shell(&line).exits(4).json()["stop"], "memory", "{flags}");
    }
    assert!(saved_steps(&sandbox) > 0);
}
