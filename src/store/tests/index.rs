//! No application is stored twice, whichever of a list, the filter and the table knows of it.

use std::collections::HashMap;

use fastrand::Rng;

use super::{
    disk::write_image,
    rig::{Rig, State, scratch},
    workload::assert_whole,
};
use crate::{
    Store,
    store::{Arena, Folder, Wait, index::LIST_LENGTH},
    term::Id,
};

/// The applications that a store should have.
#[derive(Default)]
struct Model(HashMap<(Id, Id), Id>);

impl Model {
    /// Pairs a few of the latest nodes with many older ones each, some of them twice.
    fn pair(&mut self, arena: &mut Arena, rng: &mut Rng, count: usize) {
        let end = arena.end();
        let owners = [(); 5].map(|()| Id(rng.u32(end / 2..end)));
        let paired = arena.lease(count, |lease| {
            for _ in 0..count {
                let owner = owners[rng.usize(..owners.len())];
                let partner = Id(rng.u32(1..=owner.0.min(count as u32)));
                let parts = if rng.bool() { (owner, partner) } else { (partner, owner) };
                let next = Id(lease.nodes().len() as u32);
                assert_eq!(lease.apply(parts.0, parts.1)?, *self.0.entry(parts).or_insert(next));
            }
            Ok(())
        });
        paired.unwrap();
    }

    fn assert_found_in(&self, arena: &Arena) {
        for (&(left, right), &id) in self.0.iter().filter(|(_, id)| id.0 < arena.end()) {
            assert_eq!(arena.find_application(left, right).unwrap(), Some(id));
        }
    }

    /// Makes every application again, those that the store has lost among them.
    fn pair_again(&mut self, arena: &mut Arena) {
        let (end, mut old) = (arena.end(), Vec::from_iter(self.0.drain()));
        old.sort_by_key(|(_, id)| *id);
        for ((left, right), id) in old.into_iter().filter(|((l, r), _)| l.max(r).0 < end) {
            let expected = if id.0 < end { id } else { Id(arena.end()) };
            assert_eq!(arena.apply(left, right).unwrap(), expected);
            self.0.insert((left, right), expected);
        }
    }
}

fn overflowed(arena: &Arena) -> usize {
    arena.nodes.iter().filter(|node| node.has_overflowed()).count()
}

#[test]
fn lists_of_either_length_overflow() {
    for short_lists_end in [0, 300] {
        let (mut arena, mut model) = (Arena::in_memory().unwrap(), Model::default());
        arena.committed.short_lists_end = short_lists_end;
        let mut rng = Rng::with_seed(short_lists_end);
        (0..40).for_each(|round| model.pair(&mut arena, &mut rng, 20 + round * LIST_LENGTH));
        assert!(overflowed(&arena) > 50);
        model.assert_found_in(&arena);
        assert_whole(&Store::new(arena), false);
    }
}

#[test]
fn the_filter_misses_nothing_at_any_size() {
    for seed in 0..8 {
        let (mut arena, mut model) = (Arena::in_memory().unwrap(), Model::default());
        let mut rng = Rng::with_seed(seed);
        for round in 0..40 {
            model.pair(&mut arena, &mut rng, 24 + 8 * round);
            model.pair_again(&mut arena);
        }
        assert!(arena.filter.has_filled_a_part());
    }
}

#[test]
fn only_the_run_that_has_made_a_table_reads_all_of_it() {
    let (mut arena, mut model) = (Arena::in_memory().unwrap(), Model::default());
    let mut rng = Rng::with_seed(1);
    assert!((0..100).any(|_| {
        model.pair(&mut arena, &mut rng, 100);
        arena.filter.has_read_the_table()
    }));
    // A later run starts with no filter.
    arena.filter = Default::default();
    model.pair(&mut arena, &mut rng, 200);
    assert!(!arena.filter.has_read_the_table());
    model.pair_again(&mut arena);
}

#[test]
fn the_filter_misses_nothing_that_another_writer_has_entered() {
    let (scratch, mut model, mut rng) = (scratch(), Model::default(), Rng::with_seed(1));
    let open = || Arena::open_writer(&Folder::new(scratch.path()), Wait::No).unwrap();
    let mut first = open();
    first.begin().unwrap();
    (0..60).for_each(|round| model.pair(&mut first, &mut rng, 24 + 10 * round));
    assert!(first.filter.has_filled_a_part());
    model.pair_again(&mut first);
    first.pause().unwrap();

    let mut second = open();
    second.begin().unwrap();
    (0..10).for_each(|_| model.pair(&mut second, &mut rng, 1000));
    drop(second);
    assert!(first.try_go_on().unwrap());
    model.pair_again(&mut first);
}

#[test]
fn a_mark_of_overflow_outlasts_a_power_loss_only_with_its_copies() {
    let mut marks_cleared = 0;
    for seed in 0..40 {
        let (rig, mut rng) = (Rig::new(&State::default(), seed), Rng::with_seed(seed));
        let (mut arena, mut model) =
            (Arena::open_writer(&rig.folder(), Wait::No).unwrap(), Model::default());
        arena.begin().unwrap();
        (0..12).for_each(|_| model.pair(&mut arena, &mut rng, 24));
        // This list is committed when it is just full, and overflows afterwards.
        let owner = Id(arena.end() - 1);
        for partner in (1..=LIST_LENGTH as u32 + 1).map(Id) {
            arena.commit_and_continue().unwrap();
            model.0.insert((owner, partner), arena.apply(owner, partner).unwrap());
        }
        model.pair(&mut arena, &mut rng, 24);

        let folder = scratch();
        write_image(folder.path(), &rig.simulation().lose_power().image);
        let folder = Folder::new(folder.path());
        let reader = Arena::open_reader(&folder).unwrap();
        model.assert_found_in(&reader);
        let was_marked = reader.node(owner).unwrap().has_overflowed();
        let mut writer = Arena::open_writer(&folder, Wait::No).unwrap();
        marks_cleared += u32::from(was_marked && !writer.node(owner).unwrap().has_overflowed());
        writer.begin().unwrap();
        model.pair_again(&mut writer);
        writer.commit().unwrap();
        assert_whole(&Store::new(writer), false);
    }
    assert!(marks_cleared > 0);
}
