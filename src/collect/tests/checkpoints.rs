//! Runs that are cut, moved from store to store, and resumed.

use std::time::Duration;

use super::{
    reductions::{assert_agree, on_scd},
    *,
};
use crate::{
    CheckOptions, Contents, Goal, ImportOptions, Outcome, Pack, PruneOptions, Store,
    check::tests::seeds,
    store::{Checkpoint, Run},
    term::{Builtin, Id, Leaf},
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
            if random.u8(..4) == 0 {
                options.remember = Remember::All;
            }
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
fn a_forged_checkpoint_is_refused_or_run_but_never_crashes() {
    let (term, mut refused) = (with_prelude("omega f"), 0);
    for (_, mut random) in seeds(300) {
        let mut store = Store::in_memory().unwrap();
        store.reduce(&term, &collecting(INTERPRETED, Mode::Strong, 0)).unwrap();
        let arena = &mut store.arena;
        let leaves = [Leaf::Dummy(0), Leaf::Dummy(1), Leaf::Integer(1.into())];
        let mut terms: Vec<Id> =
            leaves.iter().map(|leaf| arena.insert_leaf(leaf).unwrap()).collect();
        for _ in 0..random.usize(1..8) {
            let mut term = Builtin::at(random.usize(..10)).unwrap().id();
            for _ in 0..random.usize(1..3) {
                term = arena.apply(term, pick(&mut random, &terms)).unwrap();
            }
            terms.push(term);
        }
        let mut heap = arena.apply(Builtin::S.id(), terms[terms.len() - 1]).unwrap();
        for &name in &terms[..random.usize(..3)] {
            let equation = arena.apply(name, pick(&mut random, &terms)).unwrap();
            heap = arena
                .apply(Builtin::C.id(), heap)
                .and_then(|it| arena.apply(it, equation))
                .unwrap();
        }
        let job = arena.jobs().unwrap().remove(0);
        arena.append_run(&Run { checkpoint: Some(Checkpoint::Heap(heap)), ..job }).unwrap();
        let remember = pick(&mut random, &[Remember::All, Remember::Results]);
        let options = Options { remember, ..collecting(MIXED, Mode::Strong, 100) };
        if let Err(error) = store.reduce(&term, &options) {
            assert!(error.to_string().contains("checkpoint"), "{error}");
            refused += 1;
        }
    }
    assert!(refused > 30, "{refused}");
}
