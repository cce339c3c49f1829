//! Pure input: the lambda calculus and nothing else.

use combo::{Compiler, Format, NoStore, Source};

fn pure() -> Compiler {
    let mut compiler = Compiler::new();
    compiler.set_pure(true);
    compiler
}

fn written(format: Format, text: &str) -> String {
    let source = Source::text("in", text).with_format(format);
    pure().lambda_term(&source, &NoStore).unwrap_or_else(|error| panic!("{error}")).to_string()
}

#[test]
fn digits_are_numerals_unless_they_are_defined() {
    for format in [Format::Combo, Format::Lam, Format::Textbook, Format::Ski] {
        assert_eq!(written(format, "f 0 2"), r"f (\f x. x) (\f x. f (f x))");
    }
    assert_eq!(written(Format::Combo, "2 = a\n2 1"), r"2 (\f x. f x)");
    assert_eq!(written(Format::Lam, r"\2 2 0"), r#"\"2". "2" (\f x. x)"#);
    assert_eq!(written(Format::DeBruijn, "λ 1"), r"\x. x");
    let error = pure().compile(&Source::text("in", "99999999999999999999"), &NoStore).unwrap_err();
    assert!(error.message().contains("too large"), "{error}");
}

#[test]
fn signs_are_names() {
    for text in ["+ a b", "<= (- a) ∧", r"\+ zero?. zero? (+ a)", "while goto : ==", "f (-) ?"] {
        assert_eq!(written(Format::Combo, text), text.replace("(-)", "-"));
    }
    assert_eq!(written(Format::Combo, "&& p q := p q p -- and\n&& a b // so"), "&& a b");
    assert_eq!(written(Format::Combo, r"nil?=\x->x;nil?a"), "nil? a");
    assert_eq!(written(Format::Textbook, "+ ≡ λmn.mn\n+ab"), "+ a b");
    assert!(pure().compile(&Source::text("in", r"\x : t. x"), &NoStore).is_err());
}

#[test]
fn nothing_is_predefined() {
    for name in ["K", "true", "if", "F"] {
        let free = pure().compile(&Source::text("in", name), &NoStore).unwrap();
        assert_ne!(free.term, name.parse().unwrap());
        assert_eq!((free.term.to_string().as_str(), &free.warnings[..]), (name, &[][..]));
    }
    assert_eq!(written(Format::Combo, "T K F = F K\nT a b"), "T a b");
    assert!(pure().to_blc(&Source::text("in", "K"), &NoStore).is_err());

    let mut compiler = pure();
    compiler.load_prelude().unwrap();
    assert!(compiler.names().any(|name| name == "add"));
    assert!(compiler.names().all(|name| name != "toInt" && name != "church"));
}

#[test]
fn an_operator_between_its_operands_is_warned_of() {
    let kinds = |text| {
        let warnings = pure().compile(&Source::text("in", text), &NoStore).unwrap().warnings;
        Vec::from_iter(warnings.iter().map(|warning| warning.kind()))
    };
    assert_eq!(kinds("+ = a\n2 + 3"), ["infix"]);
    assert_eq!(kinds("a + b = b\nc"), ["infix"]);
    assert_eq!(kinds(r"\x. x * x"), ["infix"]);
    assert_eq!(kinds("+ = a\nfold + 0 (+ 1 2)"), [""; 0]);
}
