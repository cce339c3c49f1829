//! One writer, with readers and other writers beside it.

use std::{
    sync::atomic::{AtomicUsize, Ordering::SeqCst},
    thread,
};

use combo::{CheckOptions, Goal, Store};
use rustix::process::Signal;

use crate::support::{Process, Sum, combo, node_bytes, run, wait_until};

const SMALL: Sum = Sum { first: 1, count: 10 };

#[test]
fn get_only_right_answers_as_the_files_grow() {
    let folder = tempfile::tempdir().unwrap();
    let store = folder.path();
    SMALL.is_given_by(store, "reduce");
    let first = Store::open_reader(store).unwrap();
    let sums: Vec<Sum> = (1..=12).map(|n| Sum { first: n << 20, count: 30 * n * n }).collect();
    let (sums, reported) = (&sums, &AtomicUsize::new(0));
    let ask = |reader: &Store, reported: usize| {
        for (number, sum) in sums.iter().enumerate() {
            for goal in [Goal::Normal, Goal::Head] {
                assert!(sum.is_in(reader, goal) || number >= reported, "{sum:?} is not seen");
            }
        }
    };
    thread::scope(|scope| {
        let writer = scope.spawn(move || {
            for sum in sums {
                // Going on with a stopped run overwrites committed links and verdicts.
                let stopped = run(store, &["reduce", "--max-steps=100", &sum.text()]);
                assert_eq!(stopped.status.code(), Some(4), "{stopped:?}");
                sum.is_given_by(store, "reduce");
                reported.fetch_add(1, SeqCst);
            }
        });
        for round in (0..).take_while(|_| !writer.is_finished()) {
            let (reported, reader) = (reported.load(SeqCst), Store::open_reader(store).unwrap());
            ask(&reader, reported);
            ask(&first, 0);
            if round % 16 == 0 {
                let check = reader.check(&CheckOptions::default()).unwrap();
                assert!(check.damage.is_empty(), "{check:?}");
                sums[..reported].last().unwrap_or(&SMALL).is_given_by(store, "query");
            }
            ask(&reader, reported);
        }
    });
    assert!(SMALL.is_in(&first, Goal::Normal));
    assert!(!store.join("1.index-9").exists(), "the first reader has outlived its index");
}

#[test]
fn never_wait_for_a_writer_as_another_writer_does() {
    let folder = tempfile::tempdir().unwrap();
    let store = folder.path();
    SMALL.is_given_by(store, "reduce");
    let (endless, before) = (Sum { first: 0, count: 1 << 40 }, node_bytes(store));
    let mut writer = Process::start(&mut combo(store, &["reduce", &endless.text()]));
    writer.freeze_at_work(store, before);

    SMALL.is_given_by(store, "query");
    for command in ["jobs", "info", "check"] {
        run(store, &[command]).succeeds();
    }
    // This search would like to save the addresses that it works out.
    assert_eq!(run(store, &["query", "@0123456789abcdef"]).status.code(), Some(5));
    run(store, &["reduce", "--no-wait", "K a b"]).fails_naming(&["another process is writing"]);

    let [mut second, mut third] = [(); 2].map(|()| {
        let waiter = Process::start(&mut combo(store, &["reduce", "K a b"]));
        wait_until("it says that it waits", || waiter.errors().contains("waiting"));
        waiter
    });
    third.signal(Signal::INT);
    assert!(!third.finish().status.success());
    assert!(second.is_running() && writer.is_running());
    writer.signal(Signal::KILL);
    assert_eq!(second.finish().succeeds(), "a\n");
}
