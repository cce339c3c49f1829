//! Writing terms as the settings ask.

use super::{Advice, Failure, Message, Result, Settings};
use crate::{
    Basis, Budget, Compiler, Mode, Names, Notation, Outcome, RenderError, Setting, Term, TermView,
    print::latex_term, syntax::without_needless_quotes,
};

/// Writes terms in one notation. [`Session::printer`](super::Session::printer) makes one.
#[derive(Clone, Debug)]
pub struct Printer {
    pub(super) notation: Notation,
    /// Whether the user has left the notation to the mode.
    pub(super) is_default: bool,
    pub(super) mode: Mode,
    pub(super) basis: Option<Basis>,
    pub(super) most_bytes: u64,
    pub(super) names: Names,
    pub(super) is_pure: bool,
}

impl Printer {
    pub(super) fn new(settings: &Settings) -> Printer {
        Printer {
            notation: settings.result_notation(),
            is_default: settings.notation.is_none(),
            mode: settings.mode,
            basis: settings.basis,
            most_bytes: settings.most_bytes(),
            names: Names::default(),
            is_pure: settings.pure,
        }
    }

    /// A term's text.
    pub fn term(&self, term: &Term, budget: &Budget) -> Result<String> {
        match (self.notation, self.basis) {
            (Notation::Names, _) => term.render_named(&self.names, self.most_bytes, budget),
            (Notation::Combinators, Some(basis)) => {
                term.in_basis_for(self.mode, basis, budget)?.render_unshared(self.most_bytes)
            }
            (Notation::Latex, Some(basis)) => {
                let term = term.in_basis_for(self.mode, basis, budget)?;
                term.render_unshared(self.most_bytes).map(|text| latex_term(&text))
            }
            (notation, _) => term.render_within(notation, self.most_bytes, budget),
        }
        .map(|text| if self.is_pure { without_needless_quotes(&text) } else { text })
        .map_err(|error| with_prelude_advice(error, term))
    }

    /// Makes the notations for values, such as numbers, give way to combinators.
    pub(super) fn expect_unfinished(&mut self) {
        if matches!(self.notation, Notation::Number | Notation::Bool | Notation::List) {
            self.notation = Notation::Combinators;
        }
    }

    /// Whether the terms on the way to a result are written as lambda terms.
    pub(super) fn shows_lambdas(&self) -> bool {
        matches!(self.notation, Notation::Lambda | Notation::Names | Notation::DeBruijn)
    }

    /// A term on the way to a result. It is no number or list yet, so those notations give way to
    /// combinators.
    pub(super) fn step(&self, term: &Term, budget: &Budget) -> String {
        let whole = match (self.notation, self.basis) {
            (Notation::Lambda | Notation::Names | Notation::DeBruijn, _)
            | (Notation::Combinators, Some(_)) => self.term(term, budget).ok(),
            _ => None,
        };
        let shared = || term.render_within(Notation::Combinators, self.most_bytes, budget).ok();
        whole.or_else(shared).unwrap_or_else(|| format!("{term:.200}"))
    }

    /// The result's text, if there is a result.
    pub fn outcome(&self, outcome: &Outcome, budget: &Budget) -> Result<Option<String>> {
        let Outcome::Rational(infinite) = outcome else {
            return outcome.term().map(|term| self.term(term, budget)).transpose();
        };
        let (how, setting) = match (self.notation, self.basis) {
            (notation, None) if self.is_default || notation == Notation::Combinators => {
                return Ok(Some(infinite.to_string_within(budget).map_err(RenderError::from)?));
            }
            (Notation::Combinators, Some(basis)) => (format!("in {basis}"), Advice::Basis),
            (notation, _) => (format!("as {notation}"), Advice::Notation),
        };
        let cause = format!("cannot write the term {how}: it is infinite; leave out ");
        Err(Failure::Term(Message::from(cause) + setting))
    }
}

/// A term may have the wrong shape because it uses the prelude's names without the prelude.
fn with_prelude_advice(error: RenderError, term: &Term) -> Failure {
    let mut prelude = Compiler::new();
    if !matches!(error, RenderError::WrongShape { .. }) || prelude.load_prelude().is_err() {
        return error.into();
    }
    let undefined = term.subterms().find_map(|part| match part.inspect() {
        TermView::Name(name) => prelude.names().find(|defined| *defined == name),
        _ => None,
    });
    let Some(name) = undefined else { return error.into() };
    let cause = Message::from(format!("{error}; `{name}` is a free name, which "));
    Failure::Term(cause + Advice::Input(Setting::Prelude) + " defines")
}
