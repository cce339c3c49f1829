//! Terms in each notation.

use combo::Notation::{Blc, Bool, Combinators, Lambda, List, Number};
use combo::{DEFAULT_MAX_OUTPUT, Notation, RenderError, Term};

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn render(text: &str, notation: Notation) -> Result<String, RenderError> {
    term(text).render(notation, DEFAULT_MAX_OUTPUT)
}

/// Also checks that a limited notation fits a limit of exactly its size, and no less.
fn check(notation: Notation, cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        assert_eq!(render(text, notation).as_deref(), Ok(expected), "{text}");
        let size = expected.len() as u64;
        assert!(term(text).render(notation, size).is_ok(), "{text}");
        match (notation, term(text).render(notation, size - 1)) {
            (List | Blc, Err(RenderError::TooLarge { bytes, .. })) => assert_eq!(bytes, Some(size)),
            (Lambda, Err(RenderError::TooLarge { .. })) | (Number | Bool, Ok(_)) => {}
            (_, other) => panic!("{text} gave {other:?} under a limit"),
        }
    }
}

fn check_refused(notation: Notation, text: &str, cause: &str) {
    let error = render(text, notation).unwrap_err();
    assert!(matches!(error, RenderError::WrongShape { .. }), "{error}");
    assert!(error.to_string().contains(cause), "{error}");
}

/// `x0 = first, x1 = step with x0 for #, …`, ending in the last.
fn tower(first: &str, step: &str, height: usize) -> String {
    let floor = |at: usize| format!("x{} = {}, ", at + 1, step.replace('#', &format!("x{at}")));
    format!("x0 = {first}, {}x{height}", (0..height).map(floor).collect::<String>())
}

#[test]
fn notations_go_by_their_names() {
    for &notation in Notation::ALL {
        assert_eq!(notation.to_string().parse(), Ok(notation));
    }
    let error = "church".parse::<Notation>().unwrap_err().to_string();
    assert_eq!(
        error,
        "the notations are combinators, lambda, number, bool, list, blc, names, debruijn, latex"
    );
    assert_eq!(term("f (a b) (a b)").render(Combinators, 0).unwrap(), "_0 = a b, f _0 _0");
}

#[test]
fn each_combinator_is_its_lambda_term() {
    check(
        Lambda,
        &[
            ("I", r"\x. x"),
            ("K", r"\x y. x"),
            ("D", r"\x. x x"),
            ("T", r"\x y. y x"),
            ("W", r"\x y. x y y"),
            ("U", r"\x y. y (x y)"),
            ("B", r"\x y z. x (y z)"),
            ("C", r"\x y z. x z y"),
            ("S", r"\x y z. x z (y z)"),
            ("F", r"\x y z. x y (y z)"),
        ],
    );
}

#[test]
fn variables_capture_nothing() {
    check(
        Lambda,
        &[
            (r"\a b. b x (a z)", r"\y u. u x (y z)"),
            (r"\a. a (\b. b) (\b c. a)", r"\x. x (\y. y) (\y z. x)"),
            (r#"\a. a "my name" (a + -1)"#, r#"\x. x "my name" (x + -1)"#),
            (r"\a. a ? (\b. b) : (+) a", r"\x. x ? (\y. y) : (+) x"),
        ],
    );
}

#[test]
fn other_terms_keep_their_redexes() {
    check(
        Lambda,
        &[
            ("D D", r"(\x. x x) (\x. x x)"),
            ("S K K", r"\x. (\y. x) (\y. x)"),
            (r"(\f x. f (f x)) g", r"(\x y. x (x y)) g"),
            ("F a", r"(\x y z. x y (y z)) a"),
        ],
    );
}

#[test]
fn large_parts_are_defined_where_their_variables_are_bound() {
    let long = "a b c d e f g h i j k";
    check(
        Lambda,
        &[
            (
                &format!(r"\p. (s = p p {long}, \q. q s s)"),
                &format!(r"\x. (_0 = x x {long}, \y. y _0 _0)"),
            ),
            (&format!(r"s = _0 m {long}, \p. p s s"), &format!(r"_1 = _0 m {long}, \x. x _1 _1")),
        ],
    );
}

#[test]
fn a_huge_tree_stays_small_as_lambda_and_is_refused_as_blc() {
    let huge = |height| term(&format!(r"\f a. ({})", tower("a", "f # #", height)));
    let text = huge(200).render(Lambda, 10_000).unwrap();
    assert_eq!(term(&text), huge(200));
    let size = |height| match huge(height).render(Blc, DEFAULT_MAX_OUTPUT) {
        Err(RenderError::TooLarge { bytes, .. }) => bytes,
        other => panic!("{other:?}"),
    };
    // Two lambdas; 7 bits for each `f # #`, and 2 for each `a`.
    assert_eq!(size(40), Some(4 + 7 * ((1 << 40) - 1) + 2 * (1 << 40)));
    assert_eq!(size(200), None);
}

#[test]
fn numbers_and_booleans() {
    let huge = "-123456789012345678901234567890";
    check(Number, &[("K I", "0"), ("I", "1"), (r"\f x. f (f (f x))", "3"), (huge, huge)]);
    check(Bool, &[("K", "true"), ("K I", "false"), ("true", "true"), ("false", "false")]);
    for text in ["K", "a", r"\f x. f (x x)", "S B a", "1 + 1"] {
        check_refused(Number, text, "neither an integer nor a Church numeral");
    }
    check_refused(Bool, "K a", "`K a` is none of");
}

#[test]
fn lists_in_each_encoding() {
    check(
        List,
        &[
            ("K I", "[]"),
            ("K", "[]"),
            (r"\p. p a (\p. p b (\t f. f))", "[a, b]"),
            (r"\p. p a (\p t f. t)", "[a]"),
            (r"\n c. c a (\n c. c b (\n c. n))", "[a, b]"),
            (r"\c n. c a (\c n. c b (\c n. n))", "[a, b]"),
            (r"\c n. c a n", "[a]"),
            (r"\c n. c a (c b (c a n))", "[a, b, a]"),
        ],
    );
    check_refused(List, "f a", "`f a` is not a list");
    check_refused(List, r"\p. p a (\p. p b c)", "after element 2 comes `c`");
    check_refused(List, r"\c n. c n n", "is not a list");
}

#[test]
fn elements_are_read_in_the_light_of_their_neighbours() {
    check(
        List,
        &[
            (r"\c n. c (K I) (c I (c (W B) (c (-4) n)))", "[0, 1, 2, -4]"),
            (r"\c n. c (K I) (c K (c false n))", "[false, true, false]"),
            (r"\c n. c (K I) (c (T (K I)) (c (T K) n))", "[[], [false], [true]]"),
            (r"\n c. c K (\n c. c (\n c. c K K) K)", "[[], [true]]"),
            (r"\c n. c (f (a b)) (c (g (a b)) (c (K K) n))", "_0 = a b, [f _0, g _0, K K]"),
        ],
    );
}

#[test]
fn a_huge_nest_of_lists_is_refused_with_its_size() {
    let nest = term(&tower("a", r"(\c n. c # (c # n))", 40));
    let error = nest.render(List, DEFAULT_MAX_OUTPUT).unwrap_err();
    let bytes = 5 * (1_u64 << 40) - 4;
    let message =
        format!("writing the term as list takes {bytes} bytes, over the limit of 67108864");
    assert_eq!(error.to_string(), message);
}

#[test]
fn bits() {
    check(Blc, &[("I", "0010"), ("K", "0000110"), ("S", "00000001011110100111010")]);
    check(Blc, &[("D D", "010001101000011010")]);
    check_refused(Blc, "K a", "it holds `a`");
    check_refused(Blc, "K 1", "it holds `1`");
}

const DEEP: usize = 1_000_000;

fn nested(start: &str, middle: &str, depth: usize) -> String {
    start.repeat(depth) + middle + &")".repeat(depth)
}

#[test]
fn a_numeral_a_million_deep() {
    let numeral = term(&nested("S B (", "W B", DEEP - 2));
    let render = |notation| numeral.render(notation, DEFAULT_MAX_OUTPUT).unwrap();
    assert_eq!(render(Number), "1000000");
    assert!(render(Lambda) == r"\x y. ".to_owned() + &nested("x (", "x y", DEEP - 1));
    assert!(render(Blc) == "0000".to_owned() + &"01110".repeat(DEEP) + "10");
}

#[test]
fn a_million_binders() {
    let text = render(&nested("K (", "I", DEEP), Lambda).unwrap();
    assert!(text.starts_with(r"\x y z u v w a ") && text.ends_with(" k41666. k41666"));
}

#[test]
fn lists_a_million_long_and_a_million_deep() {
    let long = render(&nested("C (T a) (", "K I", DEEP), List).unwrap();
    assert!(long == format!("[{}a]", "a, ".repeat(DEEP - 1)));
    let deep = render(&nested("T (", "a", DEEP), List).unwrap();
    assert!(deep == "[".repeat(DEEP) + "a" + &"]".repeat(DEEP));
}
