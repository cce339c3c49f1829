//! Beta mode, held to plain substitution on both engines.

use combo::{
    Basis, Budget, Compiler, Goal, Learn, Mode, NoStore, Notation, Options, Outcome, Remember,
    Source, Term,
};
use fastrand::Rng;
use lambda_calculus::{Term as Lambda, abs};

use crate::{answers::*, generate, lambda, support::*};

const ENGINES: [Remember; 2] = [Remember::All, Remember::Results];

fn for_beta(text: &str) -> Term {
    let mut compiler = Compiler::for_mode(Mode::Beta);
    compiler.load_prelude().unwrap();
    compile(&compiler, &Source::text("in", text))
}

fn compiled(lambda: &Lambda) -> Term {
    compile(&Compiler::for_mode(Mode::Beta), &lambda::source(lambda))
}

fn beta(goal: Goal, learn: Learn) -> Options {
    options(Mode::Beta, goal, learn)
}

/// The SCD machine with each way of learning, and the collecting engine.
pub fn beta_settings() -> impl Iterator<Item = Options> {
    let collecting = beta(Goal::Normal, Learn::Auto).with_remember(Remember::Results);
    LEARN.map(|learn| beta(Goal::Normal, learn)).into_iter().chain([collecting])
}

fn result(text: &str, notation: Notation) -> String {
    let outcome = reduce_afresh(&for_beta(text), &beta(Goal::Normal, Learn::Auto)).outcome;
    outcome.term().expect(text).render(notation, u64::MAX).unwrap()
}

/// A lambda term or a combinator term, and what substitution makes of it.
fn random_case(random: &mut Rng) -> Option<(Lambda, Term, Lambda)> {
    let (input, lambda) = if random.u8(..4) == 0 {
        let tree = generate::pure(random);
        (tree.term(), lambda::of_tree(&tree))
    } else {
        let size = random.usize(2..40);
        let lambda = lambda::random(random, size, 0);
        (compiled(&lambda), lambda)
    };
    Some((lambda.clone(), input, lambda::beta_normal_form(lambda)?))
}

#[test]
fn both_engines_give_the_normal_form_that_substitution_gives() {
    let (mut checked, mut with_eta_redexes) = (0, 0);
    for mut random in cases(70, 1500) {
        let Some((_, input, expected)) = random_case(&mut random) else { continue };
        let canonical = compiled(&expected);
        for options in beta_settings() {
            check_normal(&mut empty_store(), &input, &options, &canonical);
        }
        // The comparison above rests on the compiler. These bits do not.
        let closed = abs(abs(abs(expected.clone())));
        let bits = compiled(&closed).render(Notation::Blc, u64::MAX).unwrap();
        assert_eq!(bits, lambda::bits(&closed), "{closed}");
        checked += 1;
        with_eta_redexes += usize::from(canonical != lambda::compiled(&expected));
    }
    assert!(checked > 900 && with_eta_redexes > 50, "{checked}, {with_eta_redexes}");
}

#[test]
fn a_run_may_stop_at_any_step_and_go_on_with_either_engine() {
    let mut stops = 0;
    for mut random in cases(71, 1200) {
        let Some((_, input, expected)) = random_case(&mut random) else { continue };
        let mut store = empty_store();
        for _ in 0..6 {
            let options = beta(Goal::Normal, pick(&mut random, &LEARN));
            let options = options.with_remember(pick(&mut random, &ENGINES));
            let piece = store.reduce(&input, &limited(&options, random.u64(1..5))).unwrap();
            stops += usize::from(piece.outcome == Outcome::Suspended);
        }
        let options = beta(Goal::Normal, Learn::Auto).with_remember(pick(&mut random, &ENGINES));
        check_normal(&mut store, &input, &options, &compiled(&expected));
    }
    assert!(stops > 1000, "{stops}");
}

#[test]
fn the_three_modes_share_one_store_and_keep_their_own_answers() {
    for mut random in cases(72, 10) {
        let mut store = empty_store();
        for _ in 0..60 {
            let Some((_, input, expected)) = random_case(&mut random) else { continue };
            let mut modes = [Mode::Weak, Mode::Strong, Mode::Beta];
            random.shuffle(&mut modes);
            for mode in modes {
                let options = options(mode, Goal::Normal, Learn::Never);
                let options = options.with_remember(pick(&mut random, &ENGINES));
                let expected = match mode {
                    Mode::Beta => compiled(&expected),
                    Mode::Strong => lambda::compiled(&lambda_calculus::eta(expected.clone(), 0)),
                    _ => match reduce_afresh(&input, &limited(&options, 500)).outcome {
                        Outcome::Normal(weak) => weak,
                        _ => continue,
                    },
                };
                check_normal(&mut store, &input, &options, &expected);
            }
        }
        check_facts(&store);
    }
}

#[test]
fn head_normal_forms_and_other_bases_take_no_eta_step() {
    let mut checked = 0;
    for mut random in cases(73, 600) {
        let Some((lambda, input, expected)) = random_case(&mut random) else { continue };
        let (expected, budget) = (compiled(&expected), Budget::default());
        let head = beta(Goal::Head, pick(&mut random, &LEARN));
        let head = reduce_afresh(&input, &head.with_remember(pick(&mut random, &ENGINES))).outcome;
        let head = head.term().unwrap().render(Notation::Lambda, u64::MAX).unwrap();
        let (compiler, basis) = (Compiler::for_mode(Mode::Beta), pick(&mut random, Basis::ALL));
        let written = compiler.lambda_term(&lambda::source(&lambda), &NoStore).unwrap();
        for equal in [
            compile(&compiler, &Source::text("in", head)),
            expected.in_basis_for(Mode::Beta, basis, &budget).unwrap(),
            written.compile(basis, &budget).unwrap().unwrap(),
        ] {
            let outcome = reduce_afresh(&equal, &beta(Goal::Normal, Learn::Never)).outcome;
            assert_eq!(outcome, Outcome::Normal(expected.clone()), "{lambda} ({basis})");
        }
        checked += 1;
    }
    assert!(checked > 350, "{checked}");
}

#[test]
fn abstracting_a_rule_at_a_time_ends_at_what_the_compiler_gives() {
    let compiler = Compiler::for_mode(Mode::Beta);
    let random =
        cases(74, 300).map(|mut random| lambda::source(&lambda::random(&mut random, 9, 0)));
    let named = [r"k = \x y. x, \x. k a x", r"k = \x y. x, \x. k a b x", r"\x. B g (\y. f y) x"];
    for source in random.chain(named.map(|text| Source::text("in", text))) {
        let mut stepped = compiler.lambda_term(&source, &NoStore).unwrap();
        while stepped.abstraction_step(None).unwrap().is_some() {}
        assert_eq!(term(&stepped.to_string()), compile(&compiler, &source), "{source:?}");
    }
}

#[test]
fn only_a_lambda_that_is_an_eta_redex_compiles_to_another_term() {
    for same in [r"\x. g (f x)", r"\x y. x", r"\x. K a x b", "two", "Y", "pair a"] {
        assert_eq!(for_beta(same), with_prelude(same), "{same}");
    }
    for (text, expected) in
        [(r"\x. f x", "B f I"), (r"\f x. f x", "C B I"), (r"\x. 1 + x", "B ((+) 1) I")]
    {
        assert_eq!(for_beta(text), term(expected), "{text}");
    }
}

#[test]
fn values_and_primitives_keep_their_meaning() {
    for (text, notation, expected) in [
        ("one", Notation::Lambda, r"\x y. x y"),
        ("pred two", Notation::Number, "1"),
        ("fact three", Notation::Number, "6"),
        ("take three (iterate succ zero)", Notation::List, "[0, 1, 2]"),
        (r"\c n. c one n", Notation::List, "[1]"),
        ("isZero zero", Notation::Bool, "true"),
        ("i = 0, while (i < 5) (i = i + 1, ()) i", Notation::Number, "5"),
        ("F", Notation::Lambda, r"\x y z. x y (y z)"),
        // Only an eta step would make an integer of this operand.
        (r"(\x. 1 x) + 2", Notation::Lambda, r"(\x. 1 x) + 2"),
    ] {
        assert_eq!(result(text, notation), expected, "{text}");
    }
}

#[test]
fn cycles_are_found_and_infinite_normal_forms_keep_their_eta_redexes() {
    for learn in LEARN {
        let outcome =
            |text, goal| shown(&reduce_afresh(&for_beta(text), &beta(goal, learn)).outcome);
        assert_eq!(outcome(r"\x. omega x", Goal::Normal), "cyclic");
        assert_eq!(outcome(r"Y (\r x. f r x)", Goal::Normal), "cyclic");
        assert_eq!(outcome(r"Y (\r x. f r x)", Goal::Rational), "L0: B (f (goto L0)) I");
        assert_eq!(outcome(r"Y (\r x y. x r)", Goal::Rational), "L0: B K (T (goto L0))");
    }
    let terms = [r"Y (\r x. f r x)", "Y f", r"Y (\r x. f (\y. f r y) x)"].map(for_beta);
    let equal = |other| empty_store().equal(&terms[0], other, &beta(Goal::Rational, Learn::Auto));
    assert_eq!((equal(&terms[1]).unwrap(), equal(&terms[2]).unwrap()), (Some(false), Some(true)));
}

#[test]
fn a_change_of_mode_compiles_the_definitions_again() {
    let mut compiler = prelude();
    for text in [r"g = \x. f x", r"g = pair g Z"] {
        compiler.enter(&Source::text("in", text), &NoStore).unwrap();
    }
    let (source, whole) = (Source::text("in", "g"), r"pair (\x. f x) Z");
    compiler.set_mode(Mode::Beta, &NoStore).unwrap();
    assert_eq!(compile(&compiler, &source), for_beta(whole));
    compiler.set_mode(Mode::Weak, &NoStore).unwrap();
    assert_eq!(compile(&compiler, &source), with_prelude(whole));
    assert_ne!(for_beta(whole), with_prelude(whole));
}

#[test]
fn terms_are_alpha_equal_when_their_de_bruijn_forms_are_the_same() {
    let read = |source: &Source| Compiler::new().lambda_term(source, &NoStore).unwrap();
    let mut equal = 0;
    for mut random in cases(75, 1000) {
        let [a, b] = [(); 2].map(|()| abs(lambda::random(&mut random, 3, 1)));
        let renamed = Source::text("in", read(&lambda::source(&b)).to_string().replace('v', "w"));
        assert_eq!(read(&lambda::source(&a)).is_alpha_equal(&read(&renamed)), a == b, "{a}, {b}");
        equal += usize::from(a == b);
    }
    assert!(equal > 10, "{equal}");
    // Written out, each of these has 2^60 leaves.
    let doubled = |name: &str, first: &str| {
        let definitions = (0..60).map(|n| format!("{name}{} = {name}{n} {name}{n}, ", n + 1));
        read(&Source::text(
            "in",
            format!("{name}0 = {first}, {}{name}60", String::from_iter(definitions)),
        ))
    };
    assert!(doubled("p", r"\x y. x").is_alpha_equal(&doubled("q", "K")));
    assert!(!doubled("p", r"\x. f x").is_alpha_equal(&doubled("q", "f")));
}
