//! `--remember auto`, and `$COMBO_REMEMBER`.

use rustix::process::Signal;

use crate::{
    remember::job_that,
    support::{ENDLESS, Sandbox, TOWER},
};

const COUNT: &str = "n = 0, while (n < 100000) (n = n + 1, ()) n";

#[test]
fn a_run_that_stops_for_growth_is_told_of_auto_which_goes_past_the_limit() {
    let sandbox = Sandbox::new();
    let stopped = sandbox.run(&["reduce", "--max-growth", "1MB", COUNT]).exits(4);
    let line = format!("{} --remember auto --max-growth 1MB --json", stopped.way_on());
    stopped.says("--remember auto");
    let answer = sandbox.shell(&line).exits(0).json();
    assert_eq!([&answer["result"], &answer["engine"]], ["100000", "results"]);
    assert_eq!(job_that(&sandbox, |_| true)["remember"], "auto");
    sandbox.run(&["check", "--deep"]).exits(0);
}

#[test]
fn the_first_term_does_not_use_up_the_growth_of_the_second() {
    let words = ["equal", "--remember", "auto", "--max-growth", "1MB", "--json"];
    let answer =
        Sandbox::new().run(&[&words[..], &[COUNT, &COUNT.replace("n = 0", "n = 0 - 1")]].concat());
    let terms = &answer.exits(0).json()["terms"];
    assert_eq!([&terms[0]["engine"], &terms[1]["engine"]], ["results"; 2]);
}

#[test]
fn the_environment_gives_the_default_and_no_more() {
    let sandbox = Sandbox::new();
    let with = |value: &str, line: &str| {
        sandbox.shell(&format!("export COMBO_REMEMBER={value}; combo {line}"))
    };
    for (value, flags, engine) in [
        ("results", "", "results"),
        ("results", "--remember all", "all"),
        ("results", "--trace", "all"),
        ("auto", "", "all"),
        ("", "", "all"),
    ] {
        let answer = with(value, &format!("reduce --memory --json {flags} '{TOWER}'")).json();
        assert_eq!([&answer["result"], &answer["engine"]], ["16", engine], "{value} {flags}");
    }
    with("auto", &format!("reduce --max-steps 9 '{COUNT}'")).exits(4).says("--remember auto");
    with("all", "resume --max-steps 9").exits(4).says("--remember auto");
    with("some", "reduce I").exits(2).says("'some' for $COMBO_REMEMBER");
    with("some", "jobs").exits(0);
}

#[test]
fn the_repl_sets_it() {
    let input = format!("{COUNT}\n:remember auto\n:resume\n:remember none\n");
    let ran = Sandbox::new().feed(&["repl", "--max-growth", "1MB"], input);
    assert!(ran.out.ends_with("100000\n"), "{ran:?}");
    ran.says("and :remember auto").says("expected one of all, results, auto");
}

#[test]
fn a_race_is_saved_at_a_signal_at_a_deadline_and_as_it_goes() {
    let sandbox = Sandbox::new();
    let flags = ["--remember", "auto", "--checkpoint-every", "0", "--name", "n"];
    let running = sandbox.start(&[&["reduce", ENDLESS], &flags[..]].concat());
    job_that(&sandbox, |job| job["status"] == "running" && job["remember"] == "auto");
    running.signal(Signal::INT);
    running.wait().exits(130).says("--remember auto");
    sandbox.run(&["resume", "--timeout", "0.2"]).exits(4).says("time limit");
    let steps = job_that(&sandbox, |job| job["status"] == "suspended")["steps"].as_u64();
    let running = sandbox.start(&["resume", "--checkpoint-every", "0"]);
    job_that(&sandbox, |job| job["steps"].as_u64() > steps);
    // Another writer gets its turn, and replaces the store's files.
    sandbox.run(&["reduce", TOWER]).exits(0).prints("16\n");
    sandbox.run(&["prune"]).exits(0);
    running.signal(Signal::KILL);
    running.wait();
    sandbox.run(&["resume", "n", "--max-steps", "10"]).exits(4);
    sandbox.run(&["check"]).exits(0);
}

#[test]
fn a_disk_that_the_scd_machine_fills_does_not_cost_the_answer() {
    let list = format!("{COUNT} == 100000 ? church 20000 f x : none");
    let line = format!("combo reduce --prelude --remember auto '{list}'");
    let nested = r"'Y (\r n l. n == 0 ? f l : r (n - 1) (g l)) 20000 x'";
    let head = format!("ulimit -f 400; combo reduce --prelude --remember auto --head {nested}");
    let out = Sandbox::new().shell(&head).exits(0).says("could not be saved").out;
    assert!(out.starts_with("f (g (g "), "{out:.100}");
    let expected = Sandbox::new().shell(&format!("{line} --memory")).exits(0).out;
    let ran = Sandbox::new().shell(&format!("ulimit -f 400; {line}")).exits(0).prints(&expected);
    ran.says("goes on without the SCD machine").says("the result could not be saved");
}
