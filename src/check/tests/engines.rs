//! A store must pass however its jobs were stopped and handed from one engine to the other.

use super::*;
use crate::{Outcome, PruneOptions, Remember};

/// With the budget that a user gets, but for less memory.
fn assert_passes(store: &Store, story: &str) {
    let options = CheckOptions { deep: true, max_growth: Some(256 << 20), ..Default::default() };
    let check = store.check(&options).unwrap();
    assert!(passes(&check), "{story}: {check:#?}");
}

fn with_prelude(text: &str) -> Term {
    let mut compiler = Compiler::new();
    compiler.load_prelude().unwrap();
    compiler.compile(&Source::text("input", text), &NoStore).unwrap().term
}

#[test]
fn a_cycle_that_was_found_from_a_checkpoint_is_confirmed() {
    let mut store = Store::in_memory().unwrap();
    for text in [r"Y (\r. not * Y (\w y. r)) a", r"Y (\r. (r ? r : I) + r) true"] {
        let (term, rest) = (with_prelude(text), limited(Mode::Strong, Learn::Auto, 10_000));
        let start = Options { remember: Remember::Results, max_steps: Some(2), ..rest.clone() };
        assert_eq!(store.reduce(&term, &start).unwrap().outcome, Outcome::Suspended);
        assert_eq!(store.reduce(&term, &rest).unwrap().outcome, Outcome::Cyclic);
    }
    assert_passes(&store, "as it was left");
    store.prune(&PruneOptions::default()).unwrap();
    assert_passes(&store, "pruned");
}

/// A recursive term. The engines differ most in which of these they see to be cyclic.
fn random_recursion(random: &mut Rng) -> Term {
    let leaves = ["a", "1", "true", "I", "K", "W", "(+)", "(*)", "if", "(B C T)", FIXED_POINT];
    let size = random.usize(2..9);
    let body = random_text(random, size, &leaves, 1);
    term(&format!(r"{FIXED_POINT} (\v0. {body}) {}", pick(random, &["", "a", "true", "I K"])))
}

#[test]
fn seeded_mixtures_of_engines_and_stops_are_confirmed() {
    let (mut finished, mut cyclic) = (0, 0);
    for (seed, mut random) in seeds(400) {
        let (mut store, mut story) = (Store::in_memory().unwrap(), format!("seed {seed}"));
        for _ in 0..2 {
            let make = pick(&mut random, &[random_term, random_recursion, random_recursion]);
            let (term, mode) = (make(&mut random), pick(&mut random, &Mode::ALL));
            let goal = pick(&mut random, &[Goal::Normal, Goal::Normal, Goal::Head, Goal::Rational]);
            story += &format!("\n{term} ({mode}, {goal:?}):");
            let mut engines = Vec::new();
            for piece in (0..random.u8(1..5)).rev() {
                let steps = if piece == 0 { 400 } else { pick(&mut random, &[1, 2, 3, 5, 9, 30]) };
                let learn = pick(&mut random, &[Learn::Auto, Learn::Auto, Learn::Always]);
                let mut options = Options { goal, ..limited(mode, learn, steps) };
                options.remember = pick(&mut random, &[Remember::All, Remember::Results]);
                options.tuning.head_steps = pick(&mut random, &[0, 4]);
                engines.push(options.remember);
                let outcome = store.reduce(&term, &options).unwrap().outcome;
                story +=
                    &format!(" {:?} {learn:?} {steps} {};", options.remember, outcome.status());
                if outcome != Outcome::Suspended {
                    let is_mixed = engines.iter().any(|&engine| engine != engines[0]);
                    finished += u32::from(is_mixed);
                    cyclic += u32::from(is_mixed && outcome == Outcome::Cyclic);
                    break;
                }
            }
        }
        assert_passes(&store, &story);
    }
    assert!(finished > 80 && cyclic > 20, "{finished}, {cyclic}");
}

/// The SCD machine would need several times the memory that this check is given.
#[test]
fn a_long_job_of_the_collecting_engine_is_confirmed_whichever_engine_ran_it_last() {
    let sum = term("i = 0, s = 0, while (i < 400000) (i = i + 1, s = s + i, ()) s");
    for goal in [Goal::Normal, Goal::Head] {
        let mut store = Store::in_memory().unwrap();
        for remember in [Remember::Results, Remember::All] {
            let outcome = store.reduce(&sum, &Options { remember, goal, ..Options::default() });
            assert_eq!(outcome.unwrap().outcome.term(), Some(&term("80000200000")));
        }
        assert_passes(&store, &format!("{goal:?}"));
    }
}
