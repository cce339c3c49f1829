//! Principal simple types.

use combo::{BetaReduction, Budget, Compiler, Strategy, TypeLimit, Typing, Untypable};

use crate::support::{prelude, random_terms, read};

fn typing(text: &str) -> Result<Typing, Untypable> {
    read(&prelude(), text).principal_type(1 << 20, &Budget::default()).unwrap()
}

#[test]
fn well_known_terms_have_their_types() {
    for (text, principal) in [
        ("I", "a -> a"),
        ("S", "(a -> b -> c) -> (a -> b) -> a -> c"),
        ("B", "(a -> b) -> (c -> a) -> c -> b"),
        ("W", "(a -> a -> b) -> a -> b"),
        ("S K K", "a -> a"),
        ("id id", "a -> a"),
        ("three", "(a -> a) -> a -> a"),
        (r"\n. n < 1 ? n : 2 * n", "Int -> Int"),
    ] {
        assert_eq!(typing(text).unwrap().principal, principal, "{text}");
    }
    let context = typing("f (f x)").unwrap().context;
    assert_eq!(context, [("f".into(), "a -> a".into()), ("x".into(), "a".into())]);
}

#[test]
fn the_application_that_has_no_type_is_named() {
    let why = typing(r"\f. f (\x. x x)").unwrap_err();
    assert_eq!((&*why.application, why.definition), ("x x", None));
    assert!(why.reason.contains("`a` would have to be `a -> b`"), "{}", why.reason);
    assert_eq!(typing("f Y").unwrap_err().definition.as_deref(), Some("Y"));
    assert_eq!(typing(r"(\i. i i) I").unwrap_err().application, "i i");
    assert!(typing("not 1").unwrap_err().reason.contains("`Int`"));
}

#[test]
fn a_typed_term_ends_and_stays_typed() {
    let mut counts = [0; 2];
    for text in random_terms(11, 600, &[]) {
        let term = read(&Compiler::new(), &text);
        let is_typed = term.principal_type(1 << 20, &Budget::default()).unwrap().is_ok();
        counts[usize::from(is_typed)] += 1;
        let mut reduction = BetaReduction::new(term, Strategy::Applicative);
        while is_typed && reduction.advance().unwrap().is_some() {
            assert!(reduction.steps() < 1000, "{text}");
            assert!(reduction.term().principal_type(1 << 20, &Budget::default()).unwrap().is_ok());
        }
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn depth_and_long_types_are_no_danger() {
    let deep = format!(r"\f x. {}x{}", "f (".repeat(100_000), ")".repeat(100_000));
    assert_eq!(typing(&deep).unwrap().principal, "(a -> a) -> a -> a");
    let doubling = format!(r"d = \x f. f x x, {}a{}", "d (".repeat(60), ")".repeat(60));
    let found = read(&Compiler::new(), &doubling).principal_type(10_000, &Budget::default());
    assert_eq!(found, Err(TypeLimit::Text));
}
