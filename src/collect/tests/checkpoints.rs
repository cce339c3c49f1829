//! Runs that are cut, moved from store to store, and resumed.

use std::time::Duration;

use super::{
    reductions::{assert_agree, on_scd},
    *,
};
use crate::{
    Budget, CheckOptions, Contents, Goal, ImportOptions, Outcome, Pack, PruneOptions, Store,
    check::tests::seeds, collect::current_term,
};

fn exported(store: &Store) -> Store {
    let (mut pack, mut other) = (Vec::new(), Store::in_memory().unwrap());
    store.export(Contents::Everything, &mut pack).unwrap();
    other.import([Pack::stream("the pack", &pack[..])], &ImportOptions::default()).unwrap();
    other
}

#[test]
fn a_run_that_is_cut_at_random_goes_on_on_either_engine() {
    let mut cuts = 0;
    for (seed, mut random) in seeds(200) {
        let (term, mode) = (any_term(&mut random), pick(&mut random, &Mode::ALL));
        let goal = pick(&mut random, &[Goal::Normal, Goal::Normal, Goal::Head]);
        let (expected, mut store) = (on_scd(&term, mode, goal), Store::in_memory().unwrap());
        let mut found = Outcome::Suspended;
        for round in 0..if expected.term().is_some() { 40 } else { 10 } {
            let steps = random.u64(..4 << (round / 2));
            let mut options =
                Options { goal, ..collecting(pick(&mut random, &TUNINGS), mode, steps) };
            if random.bool() {
                options.remember = pick(&mut random, Remember::ALL);
            }
            options.tuning.uses_threads = random.bool();
            found = store.reduce(&term, &options).unwrap().outcome;
            if found != Outcome::Suspended {
                break;
            }
            cuts += 1;
            match random.u8(..8) {
                0 => drop(store.prune(&PruneOptions::default()).unwrap()),
                1 => store = exported(&store),
                _ => {}
            }
        }
        match goal {
            Goal::Normal => assert_agree(&term, &expected, &found, seed),
            _ => assert!(expected.term().is_none() || found.term().is_some(), "seed {seed}"),
        }
        let deep = CheckOptions { deep: true, max_steps: Some(1 << 16), ..CheckOptions::default() };
        let damage = store.check(&deep).unwrap().damage;
        assert!(damage.is_empty(), "seed {seed}: {term}\n{damage:?}");
    }
    assert!(cuts > 300, "{cuts}");
}

#[test]
fn a_resumed_run_takes_only_the_steps_that_are_left() {
    let term = with_prelude(r"\f. Y (\r i. i == 0 ? f : r (i - 1)) 3000");
    let steps = |store: &mut Store, remember, steps| {
        let options = Options { remember, ..collecting(INTERPRETED, Mode::Strong, steps) };
        store.reduce(&term, &options).unwrap().statistics.steps()
    };
    let engines = [Remember::All, Remember::Results];
    let whole = engines.map(|engine| steps(&mut Store::in_memory().unwrap(), engine, u64::MAX));
    for (first, second) in [(0, 1), (1, 0), (1, 1)] {
        let mut store = Store::in_memory().unwrap();
        steps(&mut store, engines[first], whole[first] * 9 / 10);
        store.prune(&PruneOptions::default()).unwrap();
        let left = steps(&mut exported(&store), engines[second], u64::MAX);
        assert!((1..whole[second] / 5).contains(&left), "{first} {second}: {left} of {whole:?}");
    }
}

#[test]
fn old_checkpoints_do_not_pile_up() {
    // The list stays as long, and all its numbers change.
    let term = with_prelude(
        r"Y (\r l. foldl (\s i. s + i) 0 l < 0 ? a : r (map (\i. i + 5000) l))
            (take (church 5000) (iterate (\i. i + 1) 0))",
    );
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(&folder).unwrap();
    let other = with_prelude("fact three");
    let result = store.reduce(&other, &Options::default()).unwrap().outcome;
    let options = Options {
        checkpoint_every: Some(Duration::ZERO),
        ..collecting(INTERPRETED, Mode::Strong, 400_000)
    };
    let nodes: Vec<u64> = (0..30)
        .map(|_| store.reduce(&term, &options).map(|_| store.arena.node_count()).unwrap())
        .collect();
    assert!(nodes.iter().all(|&count| count < 5 * nodes[0]), "{nodes:?}");
    assert_eq!(store.query(&other, Mode::Strong, Goal::Normal).unwrap(), result);
    assert!(store.check(&CheckOptions::default()).unwrap().damage.is_empty());
}

#[test]
fn changing_engines_again_and_again_keeps_the_sharing() {
    let sieve = include_str!("../../../data/workloads/primes.combo");
    let term = with_prelude(&sieve.replace("times three (three ten)", "times five (two ten)"));
    let options = collecting(INTERPRETED, Mode::Strong, u64::MAX);
    let whole = Store::in_memory().unwrap().reduce(&term, &options).unwrap();
    let (mut store, engines) = (Store::in_memory().unwrap(), [Remember::All, Remember::Results]);
    for (round, remember) in (0..50).zip(engines.into_iter().cycle()) {
        let options = Options { remember, max_steps: Some(4000), ..options.clone() };
        let reduction = store.reduce(&term, &options).unwrap();
        if reduction.outcome != Outcome::Suspended {
            // A term that doubled in each round would have millions of nodes by now.
            assert!(round > 25 && reduction.outcome == whole.outcome, "{round}");
            return;
        }
        let job = store.arena.jobs().unwrap().remove(0);
        let nodes = current_term(&store.arena, &job, &Budget::default()).unwrap().node_count();
        assert!(nodes < 1000 * (round + 2) && reduction.new_nodes < 20_000, "{round}: {nodes}");
    }
    panic!("the pieces redo each other's work");
}
