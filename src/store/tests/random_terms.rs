//! Power losses among random terms that share their parts, under every mode, goal and way to learn.

use fastrand::Rng;

use super::{
    disk::write_image,
    power_loss::seeds,
    rig::{Rig, State, scratch},
};
use crate::{
    CheckOptions, Goal, Learn, Mode, Options, Outcome, Store, Term,
    store::{Arena, Wait},
};

type Run = (Term, Options, Outcome);

fn terms(rng: &mut Rng) -> Vec<Term> {
    let mut texts: Vec<String> = "S K I B C W D T U x y".split(' ').map(String::from).collect();
    texts.extend([r"(\f. (\x. f (x x)) (\x. f (x x)))", r"(\f x. f (f x))"].map(String::from));
    while texts.len() < 50 {
        let [left, right] = [(); 2].map(|()| rng.choice(&texts).unwrap());
        texts.push(format!("({left} {right})"));
    }
    texts[25..].iter().map(|text| text.parse().unwrap()).collect()
}

fn options(rng: &mut Rng) -> Options {
    Options {
        mode: Mode::ALL[rng.usize(..Mode::ALL.len())],
        goal: [Goal::Normal, Goal::Head, Goal::Rational][rng.usize(..3)],
        learn: [Learn::Never, Learn::Always][rng.usize(..2)],
        max_steps: Some([0, 1, 3, 10, 60][rng.usize(..5)]),
        // Unfolding a term can take space with no step taken.
        max_growth: Some(1 << 14),
        defer_commit: true,
        ..Options::default()
    }
}

fn assert_kept(state: &State, reported: &[Run]) {
    let (folder, story) = (scratch(), &state.story);
    write_image(folder.path(), &state.image);
    for store in [Store::open_reader(&folder), Store::open(&folder)].map(Result::unwrap) {
        let check = store.check(&CheckOptions { deep: true, ..CheckOptions::default() }).unwrap();
        assert!(check.damage.is_empty(), "{check:?} after this: {story}");
        for (term, options, outcome) in reported {
            let known = store.query(term, options.mode, options.goal).unwrap();
            let has_gone_on = *outcome == Outcome::Cyclic && options.goal == Goal::Rational;
            assert!(
                known == *outcome || has_gone_on,
                "{term} was {outcome:?} with {options:?}, and is {known:?} after this: {story}"
            );
        }
    }
}

#[test]
fn keep_their_reported_results() {
    for seed in 0..8 * seeds().end {
        let mut rng = Rng::with_seed(seed);
        let (terms, mut state, mut reported) = (terms(&mut rng), State::default(), Vec::new());
        // Each writer starts from what a power loss left of the one before.
        for _ in 0..8 {
            let rig = Rig::new(&state, seed);
            let mut store = Store::new(Arena::open_writer(&rig.folder(), Wait::No).unwrap());
            for is_committed in [true, false] {
                for _ in 0..12 {
                    let (term, options) = (rng.choice(&terms).unwrap(), options(&mut rng));
                    let outcome = store.reduce(term, &options).unwrap().outcome;
                    if is_committed && outcome != Outcome::Suspended {
                        reported.push((term.clone(), options, outcome));
                    }
                }
                if is_committed {
                    store.commit().unwrap();
                }
            }
            state = rig.simulation().lose_power();
            assert_kept(&state, &reported);
        }
    }
}
