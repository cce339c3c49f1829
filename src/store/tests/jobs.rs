//! The index of the jobs gives the answers that reading the whole log does.

use fastrand::Rng;

use super::{power_loss::seeds, rig::scratch};
use crate::{
    store::{Arena, Checkpoint, Folder, Goal, LoggedRun, Mode, Run, Status, Wait},
    term::{Id, Leaf},
};

const NAMES: [&str; 4] = ["", "", "one", "two"];

fn log_any_run(arena: &mut Arena, rng: &mut Rng) {
    let mut leaf = |number: u32| arena.insert_leaf(&Leaf::Integer(number.into())).unwrap();
    let (term, saved) = (leaf(rng.u32(..8)), leaf(rng.u32(..40)));
    let goal = *rng.choice(&[Goal::Normal, Goal::Stream]).unwrap();
    let ended = if goal == Goal::Stream { Status::Finished } else { Status::Normal };
    let status = if rng.u8(..4) == 0 { ended } else { Status::Suspended };
    let checkpoints = [None, Some(Checkpoint::Heap(saved)), Some(Checkpoint::Term(saved))];
    let mode = *rng.choice(&[Mode::Weak, Mode::Strong]).unwrap();
    let run = Run {
        status,
        steps: rng.u64(..9),
        checkpoint: rng.choice(checkpoints).unwrap().filter(|_| status != ended),
        name: rng.choice(NAMES).unwrap().into(),
        label: rng.u8(..).to_string(),
        ..Run::new(term, arena.address(term).unwrap(), mode, goal)
    };
    let (stamp, nodes_end, is_imported) = (rng.u64(..50), arena.end(), rng.bool());
    arena.append_logged_run(LoggedRun { run, stamp, nodes_end, is_imported }).unwrap();
}

fn assert_agrees(arena: &Arena) {
    let (jobs, search) = (arena.jobs().unwrap(), arena.job_search().unwrap());
    for only_suspended in [false, true] {
        let wanted = jobs.iter().filter(|job| !only_suspended || job.status == Status::Suspended);
        let found: Vec<_> = search.latest(only_suspended).map(Result::unwrap).collect();
        let nodes = &search.index.totals.job_nodes[usize::from(only_suspended)..];
        assert_eq!(
            found.iter().map(|job| search.nodes_of(job).unwrap()).sum::<u64>(),
            nodes.iter().sum::<u64>()
        );
        assert_eq!(found, Vec::from_iter(wanted.rev().cloned()));
    }
    assert_eq!(search.index.totals.jobs, jobs.len() as u64);
    for name in &NAMES[2..] {
        let wanted = jobs.iter().find(|job| job.name == *name);
        assert_eq!(search.named(name).unwrap().as_ref(), wanted);
    }
    for job in &jobs {
        let found = search.at(&job.address.into()).unwrap().into_iter();
        assert!(found.eq(jobs.iter().filter(|other| other.address == job.address).cloned()));
        if job.status == Status::Suspended {
            assert_eq!(search.checkpoint_of(job).unwrap(), job.checkpoint);
        }
    }
    arena.refuse_damaged_job_index().unwrap();
}

#[test]
fn for_a_writer_for_a_reader_beside_it_and_after_a_crash() {
    for seed in seeds().flat_map(|round| (round << 32..).take(12)) {
        let (mut rng, scratch) = (Rng::with_seed(seed), scratch());
        let folder = Folder::new(scratch.path());
        for _ in 0..4 {
            let mut writer = Arena::open_writer(&folder, Wait::No).unwrap();
            assert_agrees(&writer);
            writer.begin().unwrap();
            (0..rng.u8(..20)).for_each(|_| log_any_run(&mut writer, &mut rng));
            writer.commit_and_continue().unwrap();
            let reader = Arena::open_reader(&folder).unwrap();
            (0..rng.u8(..20)).for_each(|_| log_any_run(&mut writer, &mut rng));
            assert_agrees(&reader);
            assert_agrees(&writer);
            writer.abandon();
        }
    }
}

#[test]
fn a_change_to_any_word_of_the_entries_is_found_or_harmless() {
    let (mut rng, scratch) = (Rng::with_seed(1), scratch());
    let folder = Folder::new(scratch.path());
    let mut writer = Arena::open_writer(&folder, Wait::No).unwrap();
    writer.begin().unwrap();
    (0..25).for_each(|_| log_any_run(&mut writer, &mut rng));
    drop(writer);
    let path = scratch.path().join("1.runs");
    let (whole, mut found) = (std::fs::read(&path).unwrap(), 0);
    for word in (0..whole.len()).step_by(4) {
        let mut bytes = whole.clone();
        bytes[word] ^= 1 << rng.u8(..5);
        std::fs::write(&path, bytes).unwrap();
        let reader = Arena::open_reader(&folder).unwrap();
        if reader.refuse_damaged_job_index().is_ok() {
            assert_agrees(&reader);
        } else {
            found += 1;
            // A search still ends, and with no panic.
            let search = reader.job_search().unwrap();
            assert!(search.latest(true).chain(search.latest(false)).count() <= 52);
        }
    }
    assert!(found >= 25 * 12, "{found}");
}

#[test]
fn the_heaps_that_were_replaced_are_counted() {
    let mut arena = Arena::in_memory().unwrap();
    let job = Run::new(Id(1), arena.address(Id(1)).unwrap(), Mode::Strong, Goal::Normal);
    arena.append_run(&job).unwrap();
    let heaps = [1, 2].map(|number| {
        let heap = arena.insert_leaf(&Leaf::Integer(number.into())).unwrap();
        let saved = Run { checkpoint: Some(Checkpoint::Heap(heap)), ..job.clone() };
        [&saved, &saved, &job].into_iter().for_each(|run| arena.append_run(run).unwrap());
        heap
    });
    assert_eq!(arena.job_search().unwrap().index.replaced_heaps(), heaps[..1]);
    arena.append_run(&Run { status: Status::Normal, ..job }).unwrap();
    let index = arena.job_search().unwrap().index;
    assert_eq!((index.replaced_heaps(), index.totals.replaced_nodes), (heaps.into(), 2));
}
