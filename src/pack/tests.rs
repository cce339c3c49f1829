//! Pruning and importing on the simulated disk: whatever fails, the store is the old or the new.

use std::{collections::BTreeSet, mem::take, sync::LazyLock};

use crate::{
    CheckOptions, Contents, ErrorKind, ImportOptions, Pack, PruneOptions, Store,
    error::Result,
    store::{
        Arena, Wait,
        tests::{
            disk::{Image, write_image},
            rig::{Fault, INJECTED, Rig, State, changes_disk, scratch},
            workload::{STARTS, assert_survives},
        },
    },
};

type Change = fn(&mut Store) -> Result<()>;

/// It has finished and suspended jobs.
fn start() -> &'static State {
    &STARTS[2]
}

fn export(image: &Image, contents: Contents<'_>) -> Vec<u8> {
    let (folder, mut pack) = (scratch(), Vec::new());
    write_image(folder.path(), image);
    Store::open_reader(&folder).unwrap().export(contents, &mut pack).unwrap();
    pack
}

/// They finish the jobs of [`start`], and so link its nodes to one another.
static PACKS: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| {
    [export(&STARTS[3].image, Contents::Everything), export(&STARTS[4].image, Contents::Results)]
});

fn import(store: &mut Store, verify: Option<CheckOptions>) -> Result<()> {
    let packs = PACKS.iter().map(|pack| Pack::stream("a pack", pack.as_slice()));
    store.import(packs, &ImportOptions { verify }).map(drop)
}

const PRUNE: Change = |store| store.prune(&PruneOptions::default()).map(drop);
const IMPORT: Change = |store| import(store, None);
const VERIFY: Change = |store| import(store, Some(CheckOptions::default()));

fn attempt(rig: &Rig, change: Change) -> Option<Result<()>> {
    rig.attempt(|| change(&mut Store::new(Arena::open_writer(&rig.folder(), Wait::No)?)))
}

/// Knows a change's calls, and all that a reader sees before and after it.
struct Judge {
    calls: Vec<crate::platform::disk::Call>,
    old: Vec<u8>,
    new: Vec<u8>,
    /// Whether the new store was seen, and whether the old one was.
    seen: BTreeSet<bool>,
}

impl Judge {
    fn of(change: Change) -> Judge {
        let rig = Rig::new(start(), 0);
        attempt(&rig, change).unwrap().unwrap();
        let [old, new] =
            [&start().image, &rig.state().image].map(|image| export(image, Contents::Everything));
        assert!(old != new);
        assert_survives(&rig.state());
        Judge { calls: take(&mut rig.simulation().calls), old, new, seen: BTreeSet::new() }
    }

    fn is_new(&mut self, state: &State) -> bool {
        let now = export(&state.image, Contents::Everything);
        assert!(now == self.old || now == self.new, "{}", state.story);
        self.seen.insert(now == self.new);
        now == self.new
    }
}

fn fail_each_call(change: Change, faults: &[Fault]) {
    let mut judge = Judge::of(change);
    for (at, call) in take(&mut judge.calls).into_iter().enumerate() {
        for &fault in faults.iter().filter(|&&fault| fault == Fault::Once || changes_disk(call)) {
            let rig = Rig::new(start(), at as u64);
            rig.simulation().fault = Some((at, fault));
            let ended = attempt(&rig, change);
            let loss = rig.simulation().lose_power();
            let is_new = [judge.is_new(&rig.state()), judge.is_new(&loss)];
            match ended {
                Some(Ok(())) => assert_eq!(is_new, [true; 2], "{}", loss.story),
                Some(Err(error)) => {
                    assert!(error.kind() == ErrorKind::Io && error.to_string().contains(INJECTED));
                }
                None => assert_eq!(fault, Fault::Kill),
            }
            // The next writer clears up, and can make the change.
            attempt(&rig, if is_new[0] { |_| Ok(()) } else { change }).unwrap().unwrap();
            assert!(judge.is_new(&rig.state()));
            assert_eq!(rig.state().image.len(), start().image.len(), "{}", loss.story);
        }
    }
    assert_eq!(judge.seen.len(), 2);
}

#[test]
fn each_call_of_a_prune_fails_in_turn() {
    fail_each_call(PRUNE, &[Fault::Once, Fault::Lasting, Fault::Kill]);
}

#[test]
fn each_call_of_an_import_fails_in_turn() {
    fail_each_call(IMPORT, &[Fault::Once, Fault::Lasting, Fault::Kill]);
}

#[test]
fn a_verified_import_is_killed_at_each_call() {
    fail_each_call(VERIFY, &[Fault::Kill]);
}

#[test]
fn the_power_goes_at_any_moment() {
    for change in [PRUNE, IMPORT] {
        let (mut judge, rig) = (Judge::of(change), Rig::new(start(), 1));
        rig.simulation().losses_each_time = 4;
        attempt(&rig, change).unwrap().unwrap();
        for loss in take(&mut rig.simulation().losses) {
            judge.is_new(&loss);
            assert_survives(&loss);
        }
        assert_eq!(judge.seen.len(), 2);
    }
}
