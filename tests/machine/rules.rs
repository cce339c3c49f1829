//! Learned rules.

use std::ops::Range;

use combo::{Goal, Learn, Mode, Outcome, Store, Term};

use crate::{answers::check_normal, support::*};

/// `r (use 0) (use 1) …`, where `#` in `each` stands for the number.
fn uses(definitions: &str, each: &str, numbers: Range<usize>) -> Term {
    let one = |number: usize| format!(" ({})", each.replace('#', &number.to_string()));
    with_prelude(&format!("{definitions} r{}", numbers.map(one).collect::<String>()))
}

#[test]
fn a_composite_takes_one_step_a_use_in_this_process_and_the_next() {
    let composite = r"f = \a b c d e. e (d a) (c b a) (b e),";
    for mode in MODES {
        let folder = tempfile::tempdir().unwrap();
        let steps = |numbers: Range<usize>, learn| {
            let input = uses(composite, "f a# b# c# d# e#", numbers.clone());
            let options = options(mode, Goal::Normal, learn);
            let reduction = Store::open(&folder).unwrap().reduce(&input, &options).unwrap();
            let expected = uses("", "e# (d# a#) (c# b# a#) (b# e#)", numbers);
            assert_eq!(reduction.outcome, Outcome::Normal(expected));
            reduction.statistics.steps()
        };
        let first = steps(0..200, Learn::Always);
        assert!((200..=210).contains(&first), "{first}");
        assert_eq!(steps(200..400, Learn::Always), 200);
        assert!(steps(400..600, Learn::Never) > 2000);
    }
}

#[test]
fn all_pairs_share_one_rule() {
    let mut store = empty_store();
    for each in ["cons h# t# z", "C (T (g h#)) (cons h# t#) z"] {
        let options = options(Mode::Weak, Goal::Head, Learn::Always);
        for number in 0..100 {
            let input = with_prelude(&each.replace('#', &number.to_string()));
            let reduction = store.reduce(&input, &options).unwrap();
            assert_eq!(reduction.statistics.steps(), 1, "{input}");
            assert!(shown(&reduction.outcome).starts_with("z "), "{input}");
        }
    }
    let rules = store.rules().unwrap();
    assert!(rules.iter().map(|rule| (rule.is_general, rule.arity)).eq([(true, 3), (true, 1)]));
    assert_eq!(
        format!("{} → {}", rules[0].pattern, rules[0].template),
        "B C T #0 #1 #2 → #2 #0 #1"
    );
}

#[test]
fn rules_show_in_the_trace_and_the_statistics() {
    let (mut store, mut trace) = (empty_store(), Trace::default());
    let reduction = store.reduce_observed(&term("B C T a b c"), &strong(Learn::Always), &mut trace);
    let statistics = reduction.unwrap().statistics;
    assert_eq!(
        statistics.by_rule().filter(|rule| rule.1 > 0).collect::<Vec<_>>(),
        [("learned", 1)]
    );
    let steps: Vec<_> =
        trace.0.into_iter().map(|step| (step.redex, step.contractum, step.is_learned)).collect();
    assert_eq!(steps, [(term("B C T a b c"), term("c a b"), true)]);
}

/// On dummies, each of these heads or one of its parts goes on for ever, or for very long.
#[test]
fn deriving_never_makes_a_finishing_term_diverge() {
    let definitions = r"grow = Y (\r x. r (f x)), huge = two two two two two,";
    for (each, result) in [
        (r"(\x y. x y omega) K a#", "a#"),
        (r"(\x y. x (grow y) y) False a#", "a#"),
        (r"(\x y. x y (Y (\r. r y))) K a#", "a#"),
        (r"(\x y. x y (huge huge I y)) K a#", "a#"),
        (r"(\x y. x y (huge f y)) K a#", "a#"),
        (r"Y (\r p x. p x (r p (f x))) K a#", "a#"),
        (r"Y (\r p x. p (r K (f x)) (g x)) False a#", "g a#"),
        (r"head (tail (iterate f a#))", "f a#"),
        (r"(\x y. x y (1 / 0 + omega)) K a#", "a#"),
    ] {
        for mode in MODES {
            let (input, expected) = (uses(definitions, each, 0..600), uses("", result, 0..600));
            let options = options(mode, Goal::Normal, Learn::Always);
            check_normal(&mut empty_store(), &input, &options, &expected);
        }
    }
    // These are weakly normal, though with one argument more they would have no end.
    for each in ["B D (K D)", "B D (K (W D))", "S (K D) (K D)"] {
        let (input, expected) =
            (uses("", &format!("K ({each}) a#"), 0..600), uses("", each, 0..600));
        let options = options(Mode::Weak, Goal::Normal, Learn::Always);
        check_normal(&mut empty_store(), &input, &options, &expected);
    }
}
