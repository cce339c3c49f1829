//! Each call on the file system fails in turn.

use std::{io, sync::Arc};

use super::{
    rig::{Fault, INJECTED, Rig, State, calls_of, changes_disk},
    workload::{
        ALL, Action, HEAD, SESSIONS, STARTS, SUM, assert_holds, assert_survives, assert_whole,
    },
};
use crate::{
    Error, ErrorKind, Store,
    platform::disk::Call,
    store::{Arena, Wait},
};

fn assert_names_the_cause(error: &Error) {
    assert!(error.kind() == ErrorKind::Io && error.to_string().contains(INJECTED), "{error}");
}

fn fail_each_call(start: &State, actions: &[Action], fault: Fault) {
    for (at, call) in calls_of(start, actions).into_iter().enumerate() {
        if fault == Fault::Lasting && !changes_disk(call) {
            continue;
        }
        let rig = Rig::new(start, at as u64);
        rig.simulation().fault = Some((at, fault));
        match rig.session(actions).unwrap() {
            Err(error) => assert_names_the_cause(&error),
            // Growing can try for less, and tidying up can wait.
            Ok(()) => assert!(!matches!(call, Call::Sync | Call::Write | Call::Rename)),
        }
        if fault == Fault::Once {
            // The next writer builds on what the failure left in the cache.
            rig.session(&[Action::Reduce(&HEAD, ALL)]).unwrap().unwrap();
        }
        let loss = rig.simulation().lose_power();
        assert_survives(&loss);
    }
}

#[test]
fn once() {
    for (start, actions) in STARTS.iter().zip(SESSIONS) {
        fail_each_call(start, actions, Fault::Once);
    }
}

#[test]
fn for_good() {
    for (start, actions) in STARTS.iter().zip(SESSIONS) {
        fail_each_call(start, actions, Fault::Lasting);
    }
}

/// Killed at the first sync of a commit that would have moved the index.
fn crashed() -> State {
    let (start, actions) = (&STARTS[2], SESSIONS[2]);
    let calls = calls_of(start, actions);
    let last_growth = calls.iter().rposition(|&call| call == Call::Allocate).unwrap();
    let at = (last_growth..).find(|&at| calls[at] == Call::Sync).unwrap();
    let rig = Rig::new(start, 0);
    rig.simulation().fault = Some((at, Fault::Kill));
    assert!(rig.session(actions).is_none());
    rig.state()
}

#[test]
fn in_recovery() {
    let crashed = crashed();
    assert!(crashed.image.len() > STARTS[2].image.len(), "a stray table is left");
    fail_each_call(&crashed, &[], Fault::Once);
    fail_each_call(&crashed, &[], Fault::Lasting);
}

#[test]
fn in_a_reader() {
    let crashed = crashed();
    for at in 0.. {
        let rig = Rig::new(&crashed, 0);
        rig.simulation().fault = Some((at, Fault::Once));
        let opened = Arena::open_reader(&rig.folder());
        assert!(rig.state().image == crashed.image);
        match opened {
            Err(error) => assert_names_the_cause(&error),
            Ok(reader) => {
                assert_eq!(rig.simulation().calls.len(), at);
                return assert_holds(&Store::new(reader), &crashed.reported);
            }
        }
    }
}

/// A write through a map into a hole would raise SIGBUS on a full disk.
#[test]
fn a_writer_gives_each_file_its_blocks_before_it_writes() {
    let rig = Rig::new(&STARTS[1], 0);
    let mut folder = rig.folder();
    let names = Arena::open_reader(&folder).unwrap().file_names();
    for name in names {
        folder.faults = Some(Arc::new(move |call, path| match call {
            Call::Allocate if path.ends_with(&name) => Err(io::Error::other(INJECTED)),
            _ => Ok(()),
        }));
        assert_names_the_cause(&Arena::open_writer(&folder, Wait::No).err().unwrap());
    }
}

/// A second try at a sync may succeed without writing what the first one lost.
#[test]
fn no_commit_follows_one_that_failed() {
    let rig = Rig::new(&STARTS[1], 0);
    let mut store = Store::new(Arena::open_writer(&rig.folder(), Wait::No).unwrap());
    Action::Defer(&HEAD, ALL).apply(&mut store, &mut Vec::new()).unwrap();
    let next = rig.simulation().calls.len();
    rig.simulation().fault = Some((next, Fault::Once));
    assert_names_the_cause(&store.commit().unwrap_err());
    let header = rig.state().image["header"].clone();
    let refused = Action::Reduce(&HEAD, ALL).apply(&mut store, &mut Vec::new()).unwrap_err();
    assert!(refused.to_string().contains("open it again"), "{refused}");
    assert!(store.commit().is_err());
    drop(store);
    assert!(rig.state().image["header"] == header);
}

#[test]
fn a_roll_back_leaves_the_last_commit_and_a_writer_that_can_go_on() {
    let rig = Rig::new(&STARTS[1], 0);
    let mut store = Store::new(Arena::open_writer(&rig.folder(), Wait::No).unwrap());
    let sizes = || Vec::from_iter(rig.state().image.into_iter().map(|file| (file.0, file.1.len())));
    let (before, bytes) = (sizes(), store.bytes());
    Action::Defer(&SUM, ALL).apply(&mut store, &mut Vec::new()).unwrap();
    assert!(store.arena.index.has_moved());
    rig.simulation().losses_each_time = 1;
    store.arena.roll_back().unwrap();
    store.rulebook = None;
    assert_eq!((sizes(), store.bytes()), (before, bytes));
    assert_whole(&store, true);
    let mut reported = STARTS[1].reported.clone();
    Action::Reduce(&HEAD, ALL).apply(&mut store, &mut reported).unwrap();
    assert_holds(&store, &reported);
    std::mem::take(&mut rig.simulation().losses).iter().for_each(assert_survives);
}
