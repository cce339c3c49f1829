//! The words that a writer changes in place, as readers and recovery meet them.

use super::{
    disk::read_image,
    rig::{Rig, State, scratch},
    workload::{ALL, Action, SESSIONS, STARTS, STRONG, SUM, assert_holds, assert_whole},
};
use crate::{
    Address, Learn, Mode, Options, Outcome, Store, Term,
    store::{Arena, Wait},
    term::{Id, Leaf},
};

/// Ends a writer as a kill does, with all that it wrote still in the files.
fn kill(mut store: Store) {
    store.arena.abandon();
}

#[test]
fn a_reader_keeps_its_commit_whatever_later_writers_do() {
    let rig = Rig::new(&State::default(), 0);
    let mut readers: Vec<(Store, State)> = Vec::new();
    let ask = |readers: &[(Store, State)]| {
        readers.iter().for_each(|(reader, state)| assert_holds(reader, &state.reported));
    };
    for actions in SESSIONS {
        // The ids that this writer uses go to other terms in the next.
        let mut doomed = Store::open(&rig.path).unwrap();
        for case in [&STRONG, &SUM] {
            Action::Defer(case, ALL).apply(&mut doomed, &mut Vec::new()).unwrap();
            ask(&readers);
        }
        kill(doomed);
        rig.session(actions).unwrap().unwrap();
        readers.push((Store::open_reader(&rig.path).unwrap(), rig.state()));
        ask(&readers);
    }
    readers.iter().for_each(|(reader, _)| assert_whole(reader, true));
}

#[test]
fn a_reader_opens_while_a_commit_removes_the_table_that_it_was_told_of() {
    let rig = Rig::new(&STARTS[2], 0);
    let (path, has_committed) = (rig.path.clone(), std::sync::Once::new());
    let mut folder = crate::store::Folder::new(&path);
    folder.faults = Some(std::sync::Arc::new(move |_, file| {
        if file.ends_with("1.nodes") {
            has_committed.call_once(|| {
                let mut writer = Store::open(&path).unwrap();
                Action::Reduce(&SUM, ALL).apply(&mut writer, &mut Vec::new()).unwrap();
            });
        }
        Ok(())
    }));
    assert!(read_image(&rig.path).contains_key("1.index-9"));
    let reader = Store::new(Arena::open_reader(&folder).unwrap());
    assert!(!read_image(&rig.path).contains_key("1.index-9"));
    assert_holds(&reader, &STARTS[2].reported);
}

/// Old nodes' addresses are entered among those of new nodes, which recovery clears.
#[test]
fn clearing_entries_hides_no_committed_address() {
    let folder = scratch();
    // They all start their search at one slot.
    let crowded = |number: u32| {
        let mut bytes = [0xff; 32];
        bytes[3] = number as u8;
        Address(bytes)
    };
    let enter = |arena: &mut Arena, id: Id| arena.enter_address(id, &crowded(id.0)).unwrap();
    let is_found = |arena: &Arena, id: Id| {
        arena.address_index.candidates(crowded(id.0).first_word()).any(|found| found == id)
    };
    for round in 1..8 {
        let mut store = Store::open(&folder).unwrap();
        assert!((1..round).all(|id| is_found(&store.arena, Id(id))));
        store.arena.begin().unwrap();
        enter(&mut store.arena, Id(round));
        store.arena.commit_and_continue().unwrap();
        let undone = store.arena.insert_leaf(&Leaf::named("undone")).unwrap();
        enter(&mut store.arena, undone);
        enter(&mut store.arena, Id(round + 1));
        kill(store);
    }
    let arena = Arena::open_writer(&crate::store::Folder::new(folder.path()), Wait::No).unwrap();
    assert!((1..8).all(|id| is_found(&arena, Id(id))));
    assert_eq!(arena.address_index.size().entries, arena.address_index.entries().count() as u64);
}

/// Finishing a suspended chain points each of its links at a value that is not yet committed.
#[test]
fn a_crash_as_a_long_chain_is_shortened_costs_little_of_it() {
    let term: Term = "x = 0, while (x < 40000) (x = x + 1, ()) (done x)".parse().unwrap();
    let options = Options { mode: Mode::Weak, learn: Learn::Never, ..Options::default() };
    let whole = Store::in_memory().unwrap().reduce(&term, &options).unwrap();
    let steps = whole.statistics.steps();

    let folder = scratch();
    let mut store = Store::open(&folder).unwrap();
    let nearly = Options { max_steps: Some(steps - 100), ..options.clone() };
    assert_eq!(store.reduce(&term, &nearly).unwrap().outcome, Outcome::Suspended);
    store.reduce(&term, &Options { defer_commit: true, ..options.clone() }).unwrap();
    kill(store);

    let again = Store::open(&folder).unwrap().reduce(&term, &options).unwrap();
    assert_eq!(again.outcome, whole.outcome);
    assert!(again.statistics.steps() <= 100, "{} of {steps}", again.statistics.steps());
}
