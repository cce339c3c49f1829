//! Whole reductions, on every setting of the engine.

use super::*;
use crate::{Goal, Outcome, Stop, Store, check::tests::seeds};

pub(super) const STEPS: u64 = 20_000;

pub(super) fn outcome(term: &Term, options: &Options) -> Outcome {
    Store::in_memory().unwrap().reduce(term, options).unwrap().outcome
}

pub(super) fn on_scd(term: &Term, mode: Mode, goal: Goal) -> Outcome {
    outcome(term, &Options { mode, goal, max_steps: Some(STEPS), ..Options::default() })
}

/// Either engine may see a cycle that the other runs on in, but a result is a result on both.
#[track_caller]
pub(super) fn assert_agree(term: &Term, expected: &Outcome, found: &Outcome, seed: u64) {
    let agree = match (expected, found) {
        (Outcome::Suspended, _) | (Outcome::Cyclic, Outcome::Suspended) => true,
        _ => expected == found,
    };
    assert!(agree, "seed {seed}: {term}\nSCD: {expected:?}\nfound: {found:?}");
}

#[test]
fn every_setting_gives_the_normal_form_of_the_scd_machine() {
    let mut normal = 0;
    for (seed, mut random) in seeds(400) {
        let (term, mode) = (any_term(&mut random), pick(&mut random, &Mode::ALL));
        let expected = on_scd(&term, mode, Goal::Normal);
        normal += u32::from(expected.term().is_some());
        let steps = if expected.term().is_some() { 50 * STEPS } else { 300 };
        for tuning in [INTERPRETED, pick(&mut random, &TUNINGS[1..])] {
            assert_agree(&term, &expected, &outcome(&term, &collecting(tuning, mode, steps)), seed);
        }
    }
    assert!(normal > 200, "{normal}");
}

#[test]
fn long_bodies_are_abstracted_as_on_the_scd_machine_wherever_a_run_is_cut() {
    let functions = [
        "a",
        "b",
        "c",
        "f",
        "a b",
        "f c c",
        "I",
        r"(\q. q b)",
        r"f (\q. a (c (q q)))",
        "(+) 1",
        "t",
    ];
    for (seed, mut random) in seeds(200) {
        let mut body = pick(&mut random, &["a", "b", "c", "x", "2", "t"]).to_owned();
        for _ in 0..random.u8(..9) {
            body = format!("{} ({body})", pick(&mut random, &functions));
        }
        let around = pick(&mut random, &["g", "g g", "g (f (f g))", "f (g f) (f (g f))", "g f"]);
        let term = with_prelude(&format!(r"(\g. {around}) (\a b c. (\t. {body}) (a (b (I c))))"));
        let mode = pick(&mut random, &Mode::ALL);
        let (expected, mut store) =
            (on_scd(&term, mode, Goal::Normal), Store::in_memory().unwrap());
        if expected.term().is_none() {
            continue;
        }
        let (first, tuning) =
            (pick(&mut random, &[1, 3, STEPS]), pick(&mut random, &[INTERPRETED, CRAMPED]));
        let turns = (0..40).map(|round| collecting(tuning, mode, first << (round / 2)));
        let mut runs = turns.map(|options| store.reduce(&term, &options).unwrap().outcome);
        let found = runs.find(|outcome| *outcome != Outcome::Suspended);
        assert_eq!(found, Some(expected), "seed {seed}: {term}");
    }
}

#[cfg(feature = "native")]
#[test]
fn native_code_takes_the_steps_of_the_interpreter() {
    use super::space::random_loop;
    use crate::{
        Budget,
        collect::{Engine, Saved, Start},
        reduce::Halt,
        store::Arena,
    };
    let (mut all_steps, mut native_steps) = (0, 0);
    for (seed, mut random) in seeds(100) {
        let term = if seed % 3 == 0 { random_loop(&mut random) } else { any_term(&mut random) };
        let budget = Budget::default().with_max_steps(Some(random.u64(1..3000)));
        let [interpreted, compiled] = [INTERPRETED, COMPILED].map(|tuning| {
            let mut arena = Arena::in_memory().unwrap();
            let start = Start::afresh(arena.insert(&term).unwrap());
            let (goal, meter) = ((Mode::Strong, Goal::Normal), &mut budget.meter());
            let mut engine = Engine::load(&arena, start, goal, &tuning, meter).unwrap();
            let end = match engine.reduce((&budget, Saved::InMemory), &mut |_| Ok(())) {
                Ok(result) => result.map(|result| arena.insert(&result).unwrap()),
                Err(Halt::Stopped(_)) => Some(engine.save(&mut arena).unwrap()),
                Err(_) => None,
            };
            ((end.map(|end| arena.term(end).unwrap()), engine.steps), engine.evaluator.native_steps)
        });
        assert!(interpreted.0 == compiled.0 && interpreted.1 == 0, "seed {seed}: {term}");
        (all_steps, native_steps) = (all_steps + compiled.0.1, native_steps + compiled.1);
    }
    // Every rule is compiled before its first use, so only some primitives are left to the evaluator.
    assert!(native_steps > all_steps / 4 * 3, "{native_steps} of {all_steps}");
}

#[test]
fn a_head_normal_form_has_the_normal_form_of_its_term() {
    for (seed, mut random) in seeds(200) {
        let term = any_term(&mut random);
        let expected = on_scd(&term, Mode::Weak, Goal::Head);
        let steps = if expected.term().is_some() { 50 * STEPS } else { 300 };
        let options = collecting(pick(&mut random, &TUNINGS), Mode::Weak, steps);
        let Outcome::Head(head) = outcome(&term, &Options { goal: Goal::Head, ..options }) else {
            assert!(expected.term().is_none(), "seed {seed}: {term}");
            continue;
        };
        assert_ne!(expected, Outcome::Cyclic, "seed {seed}: {term}");
        assert_eq!(on_scd(&head, Mode::Weak, Goal::Head), Outcome::Head(head.clone()));
        if let [one @ Outcome::Normal(_), other @ (Outcome::Normal(_) | Outcome::Cyclic)] =
            [&term, &head].map(|term| on_scd(term, Mode::Weak, Goal::Normal))
        {
            assert_eq!(one, other, "seed {seed}: {term}");
        }
    }
}

#[test]
fn a_value_that_is_needed_to_find_itself_is_cyclic() {
    for text in ["omega", "Y I", "Y (f a)", "Y K", r"Y (\n. n + 1)", "repeat a"] {
        let options = collecting(MIXED, Mode::Strong, STEPS);
        assert_eq!(outcome(&with_prelude(text), &options), Outcome::Cyclic, "{text}");
    }
}

#[test]
fn shared_work_is_done_once() {
    let steps = |depth: u32| {
        let term = with_prelude(&format!(r"toInt (church {depth} (\p. and p p) True one zero)"));
        let options = collecting(INTERPRETED, Mode::Strong, STEPS);
        let reduction = Store::in_memory().unwrap().reduce(&term, &options).unwrap();
        assert_eq!(reduction.outcome, Outcome::Normal(with_prelude("1")));
        reduction.statistics.steps()
    };
    assert!(steps(200) < 3 * steps(100));
}

#[test]
fn terms_a_million_deep_are_reduced_and_saved() {
    let texts = [
        (r"church 1000000 f x", 1_000_002),
        (r"church 1000000 (\t. t x) f", 1_000_002),
        (r"church 1000000 (\i. i + 1) 0", 1),
    ];
    for (text, nodes) in texts {
        let (term, mut store) = (with_prelude(text), Store::in_memory().unwrap());
        let options = |steps| collecting(Tuning::default(), Mode::Strong, steps);
        assert_eq!(store.reduce(&term, &options(3_000_000)).unwrap().stop, Some(Stop::Steps));
        let outcome = store.reduce(&term, &options(u64::MAX)).unwrap().outcome;
        assert_eq!(outcome.term().map(Term::node_count), Some(nodes), "{text}");
    }
}

#[test]
fn terms_whose_heads_differ_have_different_normal_forms() {
    let mut differing = 0;
    for (seed, mut random) in seeds(150) {
        let (term, mode) = (any_term(&mut random), pick(&mut random, &Mode::ALL));
        let Outcome::Normal(normal) = on_scd(&term, mode, Goal::Normal) else { continue };
        let (other, budget) = (any_term(&mut random), crate::Budget::default());
        let differ =
            |other| crate::reduce::differing_heads([&term, other], mode, &budget).is_some();
        assert!(!differ(&normal), "seed {seed}: {term}");
        if differ(&other) {
            differing += 1;
            assert_ne!(on_scd(&other, mode, Goal::Normal).term(), Some(&normal), "seed {seed}");
        }
    }
    assert!(differing > 50, "{differing}");
}
