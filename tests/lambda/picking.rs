//! What a page shows of picks: their history, and pictures with any redex marked.

use combo::{
    Budget, Compiler, DotOptions, NoStore,
    session::{Picker, Place, Quiet, Session, Settings},
};

use crate::support::source;

fn picker(text: &str, settings: &Settings) -> Picker {
    let mut session = Session::new(Place::Memory, Quiet);
    let subject = session.read(source(text), settings).unwrap();
    session.picker(&subject, settings).unwrap()
}

#[test]
fn the_history_has_the_redexes_that_were_picked() {
    let mut picker = picker(r"é = \x. x, (\y. y y) (é a)", &Settings::default());
    for pick in [Some(1), None] {
        picker.pick(pick).unwrap();
    }
    let history = Vec::from_iter(picker.history().map(|it| (it.term, it.redex, it.rule)));
    let expected =
        [(r"(\y. y y) (é a)", Some((11, 14)), "β"), (r"(\y. y y) a", Some((0, 11)), "β")];
    assert_eq!(history, expected.map(|(term, redex, rule)| (term.to_owned(), redex, rule)));
    assert_eq!(picker.sizes(), [4, 3, 2]);
    assert_eq!(picker.to_latex().matches(r"\underline").count(), 2);
    assert!(picker.back());
    assert_eq!((picker.history().len(), picker.to_latex().matches(r"\to_").count()), (1, 1));
}

#[test]
fn a_step_of_a_combinator_is_named_for_it() {
    let mut settings = Settings::default();
    settings.combinators = true;
    let mut picker = picker("S K K a", &settings);
    while picker.pick(None).is_ok() {}
    assert_eq!(Vec::from_iter(picker.history().map(|it| it.rule)), ["S", "K"]);
}

#[test]
fn pictures_mark_the_redex_that_is_asked_for() {
    let (settings, budget) = (Settings::default(), &Budget::default());
    let folded = picker(r"two = \f x. f (f x), two a (I b)", &settings);
    let dot = folded.reduction().to_dot(&DotOptions::default());
    assert!(dot.contains(r#"label="two""#) && !dot.contains("λ"), "{dot}");
    assert_eq!(["redex-0", "redex-1", "redex-2"].map(|it| dot.contains(it)), [true, true, false]);

    let marking = |index| folded.reduction().diagram_marking(index, budget).unwrap().unwrap();
    assert_eq!(marking(0), folded.reduction().diagram(budget).unwrap().unwrap());
    let written_out = picker(r"(\f x. f (f x)) a ((\x. x) b)", &settings);
    assert_eq!(marking(1), written_out.reduction().diagram_marking(1, budget).unwrap().unwrap());
    assert_ne!(marking(1), marking(0));
}

#[test]
fn a_diagnostic_says_what_to_underline() {
    let spell = &|setting| format!("<{setting}>");
    let compiled = Compiler::new().compile(&source("f\n  (é succ)"), &NoStore).unwrap();
    let warning = compiled.warnings[0].diagnostic(spell);
    assert_eq!((warning.line, warning.column, warning.width), (2, 6, 4));
    assert!(warning.help[0].ends_with("<the prelude>"), "{warning:?}");
    let error = Compiler::new().compile(&source("a ) b"), &NoStore).unwrap_err().diagnostic(spell);
    assert_eq!((error.line, error.column, error.width), (1, 3, 1));
}
