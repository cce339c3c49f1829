//! Several writers on one store, which take turns.

use std::{
    fs,
    io::{BufRead, BufReader},
    path::Path,
    process::Stdio,
};

use combo::{Goal, Status, Store, Term};
use rustix::process::Signal;

use crate::support::{Process, Sum, combo, copy_of, files_in, run, saved_steps, wait_until};

const SMALL: Sum = Sum { first: 1, count: 10 };
const ENGINES: [&str; 2] = ["--remember=all", "--remember=results"];

/// It never ends, and needs little memory on either engine.
fn endless(start: u64) -> String {
    format!(r"(L: \n. n == 0 ? 0 : goto L (n + 1)) {}", (start << 40) + 1)
}

fn status_of(store: &Path, name: &str) -> Option<Status> {
    Some(Store::open_reader(store).ok()?.job_named(name).unwrap()?.status)
}

/// Starts a command whose job has the name `long`, and waits until that is listed.
fn start_long(store: &Path, arguments: &[&str]) -> Process {
    let process = Process::start(combo(store, arguments).args(["--name", "long"]));
    wait_until("it runs", || status_of(store, "long") == Some(Status::Running));
    process
}

fn interrupt(mut process: Process) -> String {
    assert!(process.is_running(), "{}", process.errors());
    process.signal(Signal::INT);
    let ended = process.finish();
    assert_eq!(ended.status.code(), Some(130), "{ended:?}");
    ended.errors
}

#[test]
fn a_short_run_beside_a_long_one_is_answered_and_remembered() {
    for engine in ENGINES {
        let folder = tempfile::tempdir().unwrap();
        let (store, text) = (folder.path(), endless(1));
        let long = start_long(store, &["reduce", engine, &text]);
        SMALL.is_given_by(store, "reduce");
        assert!(SMALL.is_in(&Store::open_reader(store).unwrap(), Goal::Normal));
        run(store, &["prune", "--drop-suspended"]).succeeds();
        let said = interrupt(long).replace(',', "");
        let steps = saved_steps(store, text.parse::<Term>().unwrap().address());
        assert!(said.contains(&format!("after {steps} steps;")), "{steps}: {said}");
        run(store, &["check"]).succeeds();
    }
}

#[test]
fn a_census_and_a_batch_give_way() {
    let folder = tempfile::tempdir().unwrap();
    let lines = folder.path().join("lines");
    let line = |first: u64| Sum { first: first * 100, count: 30 }.text() + "\n";
    fs::write(&lines, String::from_iter((1..100_000).map(line))).unwrap();
    let batch = ["reduce", "--lines", "-f", lines.to_str().unwrap()];
    for arguments in [&["census", "--basis=SK", "--size=14"][..], &batch] {
        let store = &folder.path().join(arguments[0]);
        let long = Process::start(&mut combo(store, arguments));
        wait_until("it has the store", || store.join("header").exists());
        SMALL.is_given_by(store, "reduce");
        interrupt(long);
    }
}

#[test]
fn two_long_runs_both_make_progress() {
    let folder = tempfile::tempdir().unwrap();
    let (store, texts) = (folder.path(), [1, 2].map(endless));
    let runs = texts.each_ref().map(|text| Process::start(&mut combo(store, &["reduce", text])));
    for text in texts.iter().chain(&texts) {
        let address = text.parse::<Term>().unwrap().address();
        let before = saved_steps(store, address);
        wait_until("it has had a turn", || saved_steps(store, address) > before);
    }
    runs.into_iter().for_each(|run| drop(interrupt(run)));
}

#[test]
fn a_known_answer_needs_no_lock_and_a_wait_answers_to_the_time_limit() {
    let folder = tempfile::tempdir().unwrap();
    let store = folder.path();
    SMALL.is_given_by(store, "reduce");
    let _held = Store::open(store).unwrap();
    SMALL.is_given_by(store, "reduce");
    let census = ["census", "--basis=S", "--size=3", "--timeout=100ms"];
    for arguments in [&["reduce", "--timeout=100ms", "K a b"][..], &census] {
        let ended = run(store, arguments);
        assert_eq!(ended.status.code(), Some(4), "{ended:?}");
        let process = format!("process {}", std::process::id());
        assert!(!cfg!(target_os = "linux") || ended.errors.contains(&process), "{ended:?}");
    }
}

#[test]
fn a_wait_names_the_job_and_the_process() {
    let folder = tempfile::tempdir().unwrap();
    let store = folder.path();
    let mut long = start_long(store, &["reduce", &endless(1)]);
    wait_until("it says what it does", || store.join("writer").exists());
    long.signal(Signal::STOP);
    let (process, mut waiter) = (
        format!("process {}", long.child.id()),
        Process::start(&mut combo(store, &["reduce", "I a"])),
    );
    wait_until("it says that it waits", || waiter.errors().contains("waiting"));
    assert!(waiter.errors().contains(&process) && waiter.errors().contains("[long]"));
    // One that is stopped in the queue holds nobody up.
    waiter.signal(Signal::STOP);
    long.signal(Signal::CONT);
    SMALL.is_given_by(store, "reduce");
}

#[test]
fn a_job_that_is_running_is_waited_for() {
    let folder = tempfile::tempdir().unwrap();
    let store = folder.path();
    let long = start_long(store, &["reduce", "--remember=results", &endless(1)]);
    run(store, &["resume", "long", "--no-wait"]).fails_naming(&["is running job"]);
    wait_until("it has left the store", || Store::try_open(store).is_ok());
    run(store, &["reduce", &endless(1), "--no-wait"]).fails_naming(&["is running job"]);
    let twin = Process::start(&mut combo(store, &["resume", "long", "--max-steps=5"]));
    wait_until("it says that it waits", || twin.errors().contains("is running job"));
    interrupt(long);
    assert!(twin.finish().errors.contains("after 5 steps"));
}

#[test]
fn a_program_saves_beside_a_long_writer_and_keeps_its_name_through_a_prune() {
    let folder = tempfile::tempdir().unwrap();
    let (store, file) = (&folder.path().join("store"), folder.path().join("loop.combo"));
    fs::write(&file, format!(r"\input. {}", endless(2))).unwrap();
    let steps =
        || Store::open_reader(store).unwrap().job_named("loop").unwrap().map_or(0, |job| job.steps);
    let long = start_long(store, &["reduce", &endless(1)]);
    let words = ["run", file.to_str().unwrap(), "--name=loop", "--checkpoint-every=0"];
    let mut program = Process::start(&mut combo(store, &words));
    wait_until("it has saved a checkpoint", || steps() > 0);
    program.signal(Signal::TERM);
    assert!(program.finish().errors.contains("to go on"));
    interrupt(long);

    let resumed = Process::start(&mut combo(store, &["resume", "loop"]));
    wait_until("it runs", || status_of(store, "loop") == Some(Status::Running));
    run(store, &["prune", "--drop-suspended"]).succeeds();
    interrupt(resumed);
    assert_eq!(status_of(store, "loop"), Some(Status::Suspended));

    let _held = Store::open(store).unwrap();
    let blocked = Process::start(&mut combo(store, &["resume", "loop", "--checkpoint-every=0"]));
    wait_until("it warns", || blocked.errors().contains("another process is writing"));
}

#[test]
fn a_program_keeps_its_name_if_it_is_pruned_just_as_it_is_resumed() {
    let mut store = Store::in_memory().unwrap();
    let options = combo::Options::default().with_max_steps(100);
    let term = format!(r"\input. {}", endless(1)).parse().unwrap();
    let named = options.clone().with_name("loop".to_owned());
    let mut program = combo::Program::new(term, combo::Io::Bytes, b"", &named).unwrap();
    program.run(&b""[..], Vec::new()).unwrap();
    program.save(&mut store).unwrap();
    let job = store.job_named("loop").unwrap().unwrap();
    let mut resumed = combo::Program::resume(&store, &job, &options).unwrap();
    store.prune(&combo::PruneOptions::default().with_drop_suspended(true)).unwrap();
    assert!(store.jobs().unwrap().is_empty());
    resumed.save(&mut store).unwrap();
    assert_eq!(store.job_named("loop").unwrap().unwrap().address, job.address);
}

/// Such a writer holds the same lock, and never gives way.
#[test]
fn beside_an_older_release_the_store_is_read_and_keeps_its_format() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1");
    let copy = copy_of(&fixture);
    let (store, lock) = (copy.path(), fs::File::create(copy.path().join("lock")).unwrap());
    lock.lock().unwrap();
    let before = files_in(store);
    assert_eq!(run(store, &["reduce", "--weak", "S (K f) (I g)"]).succeeds(), "S (K f) g\n");
    assert_eq!(run(store, &["reduce", "--timeout=100ms", "K a b"]).status.code(), Some(4));
    assert!(files_in(store) == before);

    // A program of that release runs with no lock, and could not be saved in a newer store. Its
    // notice is a record like the first in the log, with the stamp 0.
    drop(lock);
    let log = &fs::read(fixture.join("../released/format-2/store/1.jobs")).unwrap();
    let mut record = log[8..][..u32::from_le_bytes(log[..4].try_into().unwrap()) as usize].to_vec();
    let stamp = record.len() - 21;
    record[stamp..][..8].fill(0);
    fs::write(store.join("running-0"), record).unwrap();
    let notice = fs::File::open(store.join("running-0")).unwrap();
    notice.lock().unwrap();
    run(store, &["reduce", "--no-wait", "K a b"]).fails_naming(&["an older release", "job @"]);
    drop(notice);
    assert_eq!(run(store, &["reduce", "K a b"]).succeeds(), "a\n");
}

#[cfg(target_os = "linux")]
#[test]
fn writing_on_a_network_file_system_is_warned_of_once() {
    let folder = tempfile::tempdir().unwrap();
    for (number, name) in [("6969", "NFS"), ("0bd00bd0", "Lustre")] {
        let warnings = |arguments: &[&str]| {
            let mut command = combo(folder.path(), arguments);
            let ended = Process::start(command.env("COMBO_FILE_SYSTEM", number)).finish();
            ended.errors.matches(&format!("is on {name}")).count()
        };
        assert_eq!(warnings(&["census", "--basis=S", "--size=1..3"]), 1);
        assert_eq!(warnings(&["query", "S S"]), 0);
    }
}

#[test]
fn a_reader_never_upgrades_a_store() {
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/released");
    let copy = copy_of(&released.join("format-2/store"));
    fs::write(copy.path().join("2.nodes"), "left by a prune").unwrap();
    let before = files_in(copy.path());
    assert_eq!(run(copy.path(), &["query", "@abcdef12"]).status.code(), Some(5));
    assert!(files_in(copy.path()) == before);
}

#[test]
fn a_batch_whose_output_is_not_read_holds_nobody_up() {
    let folder = tempfile::tempdir().unwrap();
    let (store, lines) = (&folder.path().join("store"), folder.path().join("lines"));
    let name = |line: u32| format!("{}{line}", "a".repeat(100));
    let (count, line) = (60_000, |line| format!("K {} b\n", name(line)));
    fs::write(&lines, String::from_iter((0..count).map(line))).unwrap();
    let mut batch = combo(store, &["reduce", "--lines", "-f", lines.to_str().unwrap()]);
    let mut batch = batch.stdout(Stdio::piped()).spawn().unwrap();
    let mut output = BufReader::new(batch.stdout.take().unwrap());
    output.fill_buf().unwrap();
    SMALL.is_given_by(store, "reduce");
    assert!(output.lines().map(Result::unwrap).eq((0..count).map(name)));
    assert!(batch.wait().unwrap().success());
}
