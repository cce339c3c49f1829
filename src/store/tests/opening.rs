//! Opening: the header's copies, versions, locks, and stores that were copied.

use std::{fs, path::Path, sync::Barrier, thread};

use tempfile::TempDir;

use super::{
    disk::{read_image, write_image},
    rig::{Fault, Rig, State, calls_of, scratch},
    workload::{SESSIONS, STARTS, assert_holds, assert_survives, assert_whole},
};
use crate::{
    ErrorKind, Goal, Mode, Options, Outcome, Status, Store, Term,
    platform::disk::Call,
    store::{Folder, header::Header},
};

fn finished() -> State {
    STARTS[SESSIONS.len()].clone()
}

fn folder_with(state: &State) -> TempDir {
    let folder = scratch();
    write_image(folder.path(), &state.image);
    folder
}

fn with_header(mut state: State, change: impl FnOnce(&mut Header)) -> State {
    let folder = folder_with(&state);
    let file = Folder::new(folder.path()).open("header", true).unwrap().unwrap();
    let (mut header, _) = Header::read(&file).unwrap();
    change(&mut header);
    header.write(&file).unwrap();
    state.image = read_image(folder.path());
    state
}

#[test]
fn a_new_store_is_not_taken_for_one_that_has_crashed() {
    let folder = scratch();
    assert_eq!(Store::open(&folder).unwrap().arena.committed.sequence, 1);
}

fn assert_refused(state: &State, kind: ErrorKind, cause: &str) {
    let folder = folder_with(state);
    for error in [Store::open_reader(&folder), Store::open(&folder)].map(Result::unwrap_err) {
        assert!(error.kind() == kind && error.to_string().contains(cause), "{error}");
    }
    assert!(read_image(folder.path()) == state.image);
}

fn garbled(mut state: State, offsets: &[usize]) -> State {
    offsets.iter().for_each(|&offset| state.image.get_mut("header").unwrap()[offset] ^= 4);
    state
}

#[test]
fn either_copy_of_the_header_holds_the_last_commit() {
    // The magic, the format, the sequence, the count of nodes, the checksum and the padding.
    for offset in [0, 8, 24, 48, 150, 4095].into_iter().flat_map(|offset| [offset, offset + 4096]) {
        let state = garbled(finished(), &[offset]);
        assert_survives(&state);
        let folder = folder_with(&state);
        drop(Store::open(&folder).unwrap());
        assert!(read_image(folder.path()) == finished().image, "a writer rewrites the other");
    }
    for offset in [8, 48] {
        assert_refused(
            &garbled(finished(), &[offset, 4096 + 48]),
            ErrorKind::Damaged,
            "both copies",
        );
    }
}

/// Loses power, in many ways, just after the next writer's first write of a copy.
fn tear_the_next_header(rig: &Rig) {
    let first_write = calls_of(&rig.state(), SESSIONS[3]).iter().position(|&c| c == Call::Write);
    rig.simulation().fault = first_write.map(|at| (at + 1, Fault::Kill));
    assert!(rig.session(SESSIONS[3]).is_none());
    for _ in 0..300 {
        let loss = rig.simulation().lose_power();
        assert_holds(&Store::open_reader(folder_with(&loss)).unwrap(), &loss.reported);
    }
}

#[test]
fn the_only_whole_copy_is_overwritten_last() {
    for offset in [48, 4096 + 48] {
        let mut start = garbled(finished(), &[offset]);
        // With this, the first header that a writer writes is a new one.
        start.image.get_mut("1.nodes").unwrap().extend([0; 24]);
        tear_the_next_header(&Rig::new(&start, 0));
    }
}

/// The second copy that a killed writer wrote is whole in the cache, and not yet on the disk.
#[test]
fn a_killed_writers_header_is_synced_before_the_next_is_written() {
    let (start, actions) = (&STARTS[2], SESSIONS[2]);
    let last_sync = calls_of(start, actions).iter().rposition(|&call| call == Call::Sync);
    let rig = Rig::new(start, 0);
    rig.simulation().fault = last_sync.map(|at| (at, Fault::Kill));
    assert!(rig.session(actions).is_none());
    tear_the_next_header(&rig);
}

#[test]
fn a_newer_store_is_left_alone() {
    let changes: [fn(&mut Header); 2] =
        [|header| header.format += 1, |header| header.semantics += 1];
    for change in changes {
        assert_refused(&with_header(finished(), change), ErrorKind::NewerFormat, "upgrade combo");
    }
}

#[test]
fn older_semantics_lose_their_links_and_keep_their_terms() {
    let older = with_header(finished(), |header| (header.semantics, header.dirty) = (0, 1));
    let rig = Rig::new(&older, 0);
    rig.simulation().losses_each_time = 1;
    rig.session(&[]).unwrap().unwrap();
    let before = Store::open_reader(folder_with(&finished())).unwrap();
    for state in rig.simulation().losses.iter().chain([&older]) {
        let folder = folder_with(state);
        let store = Store::open_reader(&folder).unwrap();
        assert_eq!(store.arena.end(), before.arena.end());
        assert!(store.arena.ids().all(|id| store.arena.link(id).unwrap().is_none()));
        assert_eq!(store.jobs().unwrap().len(), before.jobs().unwrap().len());
        for job in store.jobs().unwrap() {
            let term = store.find(&job.address.into()).unwrap();
            assert_eq!(job.status, Status::Suspended);
            let known = store.query(&term, job.mode, job.goal).unwrap();
            assert!(matches!(known, Outcome::Suspended | Outcome::Unknown));
        }
        assert_survives(&State { reported: Vec::new(), ..state.clone() });
    }
}

/// As `cp` leaves a store if it takes the header before a writer starts, and the rest later.
#[test]
fn a_clean_header_that_is_older_than_the_nodes_is_not_believed() {
    let mut mixed = STARTS[1].clone();
    for (name, bytes) in STARTS[2].image.iter().filter(|file| file.0 != "header") {
        mixed.image.insert(name.clone(), bytes.clone());
    }
    let folder = folder_with(&mixed);
    let store = Store::open(&folder).unwrap();
    assert_holds(&store, &mixed.reported);
    assert_whole(&store, true);
}

#[test]
fn a_second_writer_is_kept_out_even_with_the_lock_file_gone() {
    let folder = scratch();
    let first = Store::open(&folder).unwrap();
    assert_eq!(Store::try_open(&folder).unwrap_err().kind(), ErrorKind::Busy);
    fs::remove_file(folder.path().join("lock")).unwrap();
    assert_eq!(Store::try_open(&folder).unwrap_err().kind(), ErrorKind::Busy);
    drop(first);
    Store::open(&folder).unwrap();
}

#[test]
fn writers_and_readers_may_all_come_to_a_new_store_at_once() {
    let terms: Vec<Term> = (0..3).map(|n| format!("K a{n} b").parse().unwrap()).collect();
    for _ in 0..20 {
        let (scratch, start) = (scratch(), Barrier::new(terms.len() + 1));
        let (folder, start) = (&scratch.path().join("store"), &start);
        thread::scope(|scope| {
            for term in &terms {
                scope.spawn(move || {
                    start.wait();
                    Store::open(folder).unwrap().reduce(term, &Options::default()).unwrap();
                });
            }
            start.wait();
            let opened = std::iter::repeat_with(|| Store::open_reader(folder)).take(1000);
            for error in opened.map_while(Result::err) {
                assert_eq!(error.kind(), ErrorKind::Missing, "{error}");
            }
        });
        let store = Store::open_reader(folder).unwrap();
        for term in &terms {
            assert!(store.query(term, Mode::Strong, Goal::Normal).unwrap().term().is_some());
        }
    }
}

#[test]
fn an_empty_path_is_not_the_working_folder() {
    assert_eq!(Store::open_reader(Path::new("")).unwrap_err().kind(), ErrorKind::NotAStore);
}

#[test]
fn a_named_pipe_in_place_of_a_file_is_not_waited_for() {
    for name in ["header", "1.nodes"] {
        let folder = folder_with(&finished());
        let path = folder.path().join(name);
        fs::remove_file(&path).unwrap();
        assert!(std::process::Command::new("mkfifo").arg(path).status().unwrap().success());
        for error in [Store::open_reader(&folder), Store::open(&folder)].map(Result::unwrap_err) {
            assert!(error.kind() == ErrorKind::Damaged && error.to_string().contains(name));
        }
    }
}
