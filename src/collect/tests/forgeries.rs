//! Checkpoints that the engine did not write. In a debug build the heap is verified as it is loaded
//! and at each collection, so one that slips through malformed fails here before native code runs.

use std::io;

use super::*;
use crate::{
    Budget, Io, Program, Store,
    check::tests::seeds,
    collect::current_term,
    store::{Arena, Checkpoint, Run},
    term::{Builtin, Id, Leaf, View},
};

/// Gives the store's one job its checkpoint again, with a few nodes changed.
fn garble_checkpoint(arena: &mut Arena, random: &mut Rng) -> Option<Run> {
    let job = arena.jobs().unwrap().remove(0);
    let Some(Checkpoint::Heap(heap)) = job.checkpoint else { return None };
    let heap = arena.term(heap).unwrap();
    // The objects come after their templates, and are the more telling nodes to change.
    let position = |random: &mut Rng| (0..2).map(|_| random.usize(..heap.node_count())).max();
    let changed: Vec<usize> = (0..random.usize(1..3)).filter_map(|_| position(random)).collect();
    let mut ids = Vec::new();
    for node in heap.ids() {
        let id = match heap.view(node) {
            View::Leaf(leaf) => arena.insert_leaf(leaf),
            View::Apply(left, right) => arena.apply(ids[left.index()], ids[right.index()]),
        };
        ids.push(id.unwrap());
        if changed.contains(&node.index()) {
            ids[node.index()] = garbled(arena, &ids, random);
        }
    }
    let job = Run { checkpoint: ids.pop().map(Checkpoint::Heap), ..job };
    arena.append_run(&job).unwrap();
    Some(job)
}

/// Something to stand in place of the last of `ids`.
fn garbled(arena: &mut Arena, ids: &[Id], random: &mut Rng) -> Id {
    let (own, other) = (ids[ids.len() - 1], pick(random, ids));
    let (left, right) = arena.parts(own).unwrap().unwrap_or((own, own));
    let number = pick(random, &[0, 1, 2, 7, 300, (1 << 24) - 2]);
    match random.u8(..8) {
        0 => Ok(other),
        1 => Ok(left),
        2 => Ok(Builtin::at(random.usize(..Builtin::COUNT)).unwrap().id()),
        3 => arena.apply(own, other),
        4 => arena.apply(left, other),
        5 => arena.apply(other, right),
        6 => arena.insert_leaf(&Leaf::Dummy(number.min(300))),
        _ => arena.insert_leaf(&Leaf::Integer(
            (pick(random, &[1, -1, 1 << 39]) * i64::from(number)).into(),
        )),
    }
    .unwrap()
}

#[test]
fn a_garbled_checkpoint_of_a_reduction_is_refused_or_run_but_never_crashes() {
    let mut endings = [0; 2];
    for (_, mut random) in seeds(500) {
        let (term, mode) = (any_term(&mut random), pick(&mut random, &Mode::ALL));
        let mut store = Store::in_memory().unwrap();
        store.reduce(&term, &collecting(INTERPRETED, mode, random.u64(..60))).unwrap();
        let Some(job) = garble_checkpoint(&mut store.arena, &mut random) else { continue };
        drop(current_term(&store.arena, &job, &Budget::default()));
        let remember = pick(&mut random, &[Remember::All, Remember::Results, Remember::Results]);
        let options = collecting(pick(&mut random, &[CRAMPED, CRAMPED, MIXED]), mode, 100);
        endings[usize::from(store.reduce(&term, &Options { remember, ..options }).is_ok())] += 1;
    }
    assert!(endings.iter().all(|&count| count > 30), "{endings:?}");
}

#[test]
fn a_garbled_checkpoint_of_a_stream_is_refused_or_run_but_never_crashes() {
    let programs = [("map (map not)", Io::Bytes), ("reverse", Io::Bits), ("tail", Io::LazyK)];
    let programs = programs.map(|(text, io)| (with_prelude(text), io));
    let mut endings = [0; 2];
    for (seed, mut random) in seeds(400) {
        let (term, io) = programs[seed as usize % programs.len()].clone();
        let options = collecting(INTERPRETED, Mode::Strong, random.u64(..30));
        let mut program = Program::new(term, io, b"abcde", &options).unwrap();
        let mut store = Store::in_memory().unwrap();
        program.run(&b"fg"[..], io::sink()).unwrap();
        program.save(&mut store).unwrap();
        if garble_checkpoint(&mut store.arena, &mut random).is_none() {
            continue;
        }
        let options = collecting(pick(&mut random, &[CRAMPED, CRAMPED, MIXED]), Mode::Strong, 200);
        let resumed = Program::resume(&store, &store.jobs().unwrap()[0], &options);
        endings[usize::from(resumed.is_ok())] += 1;
        if let Ok(mut program) = resumed {
            drop(program.run(&b"hi"[..], io::sink()));
            drop(program.save(&mut store));
        }
    }
    assert!(endings.iter().all(|&count| count > 30), "{endings:?}");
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
