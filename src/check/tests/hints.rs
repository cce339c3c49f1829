//! A verified import must be safe whatever a pack says in the fields that no check can refute.

use super::*;
use crate::{
    Contents, ErrorKind, ImportOptions, Outcome, Pack, Remember, Status,
    store::{Arena, Checkpoint, Link, Verdict},
};

/// Sets hints, marks terms as suspended, calls links finished, and logs runs with checkpoints.
fn mislead(arena: &mut Arena, random: &mut Rng) {
    let jobs = arena.jobs().unwrap();
    for id in arena.ids() {
        match random.u8(..12) {
            0 | 1 => arena.record_shortcut(id).unwrap(),
            2 | 3 => arena.set_has_rule(id, true).unwrap(),
            4 => arena.record_in_census(id).unwrap(),
            5 | 6 => {
                arena.record_verdict(id, pick(random, &Mode::ALL), Verdict::Suspended).unwrap()
            }
            // Such a link is true if its target has a head normal form.
            7 if let Some(link) = arena.link(id).unwrap()
                && arena.link(link.target()).unwrap().is_some_and(Link::is_finished) =>
            {
                arena.record_value(id, link.target()).unwrap();
            }
            _ => {}
        }
    }
    for job in jobs {
        let anywhere = Id(random.u32(1..arena.end()));
        let checkpoint = pick(random, &[Checkpoint::Term(anywhere), Checkpoint::Heap(anywhere)]);
        let run = Run { status: Status::Suspended, checkpoint: Some(checkpoint), ..job };
        arena.append_run(&run).unwrap();
    }
}

#[test]
fn no_hint_or_checkpoint_in_a_verified_pack_changes_an_answer() {
    let (mut compared, mut dropped) = (0, 0);
    for (seed, mut random) in seeds(120) {
        let [mut source, mut store] = [(); 2].map(|()| Store::in_memory().unwrap());
        let terms = fill(&mut source, &mut random, 6);
        mislead(&mut source.arena, &mut random);
        let mut pack = Vec::new();
        source.export(Contents::Everything, &mut pack).unwrap();
        let options = ImportOptions { verify: Some(deep_options(1 << 18)) };
        match store.import([Pack::stream("pack", &pack[..])], &options) {
            Ok(imported) => dropped += imported.dropped.checkpoints,
            Err(error) => assert_eq!(error.kind(), ErrorKind::BadPack, "seed {seed}: {error}"),
        }
        for (term, mode) in terms.iter().flat_map(|term| Mode::ALL.map(|mode| (term, mode))) {
            let mut options = limited(mode, Learn::Never, 2000);
            options.goal = pick(&mut random, &[Goal::Normal, Goal::Normal, Goal::Rational]);
            let right = Store::in_memory().unwrap().reduce(term, &options).unwrap().outcome;
            options.learn = pick(&mut random, &[Learn::Never, Learn::Auto, Learn::Always]);
            options.remember = pick(&mut random, &[Remember::All, Remember::Results]);
            let found = store.reduce(term, &options).unwrap().outcome;
            if [&found, &right].iter().any(|outcome| matches!(outcome, Outcome::Normal(_)))
                && ![&found, &right].contains(&&Outcome::Suspended)
            {
                assert_eq!(found, right, "seed {seed}: {term} in {mode} mode");
                compared += 1;
            }
        }
        let check = store.check(&deep_options(1 << 16)).unwrap();
        assert!(check.damage.is_empty(), "seed {seed}: {check:#?}");
    }
    assert!(compared > 500 && dropped > 100, "{compared}, {dropped}");
}
