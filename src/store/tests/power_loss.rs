//! The power goes at any moment: in a session, in recovery, and soon after a kill.

use std::mem::take;

use super::{
    disk::read_image,
    rig::{Fault, Rig, State, calls_of, changes_disk},
    workload::{ALL, Action, HEAD, SESSIONS, STARTS, assert_survives, assert_whole},
};
use crate::Store;

/// `COMBO_ROUNDS` repeats each simulation with other seeds.
pub fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("COMBO_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

fn losses_in(rig: &Rig, actions: &[Action], each_time: usize) -> Vec<State> {
    rig.simulation().losses_each_time = each_time;
    rig.session(actions).unwrap().unwrap();
    take(&mut rig.simulation().losses)
}

#[test]
fn at_any_moment() {
    for seed in seeds() {
        let rig = Rig::new(&State::default(), seed);
        for actions in SESSIONS {
            losses_in(&rig, actions, 3).iter().for_each(assert_survives);
        }
    }
}

#[test]
fn again_in_recovery() {
    for seed in seeds() {
        let rig = Rig::new(&State::default(), seed);
        let losses = SESSIONS.iter().flat_map(|actions| losses_in(&rig, actions, 1));
        for (seed, loss) in (seed << 32..).zip(losses).skip(seed as usize % 9).step_by(9) {
            let again = losses_in(&Rig::new(&loss, seed), &[Action::Reduce(&HEAD, ALL)], 1);
            again.iter().for_each(assert_survives);
        }
    }
}

/// What a killed writer had not synced is still at stake when the next one builds on it.
#[test]
fn soon_after_a_kill() {
    for (start, actions) in STARTS.iter().zip(SESSIONS) {
        let calls = calls_of(start, actions);
        for at in (0..calls.len()).filter(|&at| changes_disk(calls[at])) {
            for seed in seeds() {
                let rig = Rig::new(start, seed << 32 | at as u64);
                rig.simulation().fault = Some((at, Fault::Kill));
                assert!(rig.session(actions).is_none());
                let losses = losses_in(&rig, &[Action::Reduce(&HEAD, ALL)], 1);
                let mut rng = fastrand::Rng::with_seed(seed << 32 | at as u64);
                assert_survives(rng.choice(&losses).unwrap());
                assert_survives(losses.last().unwrap());
            }
        }
    }
}

#[test]
fn the_sessions_reach_every_file_and_move_both_tables() {
    let (first, last) = (&STARTS[1].image, &STARTS[SESSIONS.len()].image);
    for table in ["1.index-9", "1.address-index-9"] {
        assert!(first.contains_key(table) && !last.contains_key(table), "{table}");
    }
    assert!(last.iter().all(|(name, bytes)| name == "lock" || !bytes.is_empty()));
}

#[test]
fn in_the_upgrade_of_an_older_format() {
    let released = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/released");
    for (format, seed) in [1, 2].into_iter().flat_map(|format| seeds().map(move |it| (format, it)))
    {
        let old = released.join(format!("format-{format}/store"));
        let jobs = Store::open_reader(&old).unwrap().jobs().unwrap();
        let rig = Rig::new(&State { image: read_image(&old), ..State::default() }, seed);
        let mut formats = Vec::new();
        for loss in losses_in(&rig, &[], 2).iter().chain([&rig.state()]) {
            let after = Rig::new(loss, seed);
            let reader = Store::open_reader(&after.path).unwrap();
            formats.push(reader.arena.committed.format);
            for store in [reader, Store::try_open(&after.path).unwrap()] {
                assert_eq!(store.jobs().unwrap(), jobs, "{}", loss.story);
                assert_whole(&store, false);
            }
        }
        assert_eq!((formats.first(), formats.last()), (Some(&format), Some(&3)));
    }
}
