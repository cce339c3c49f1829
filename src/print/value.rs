//! Numbers and booleans. A lambda term has one strong normal form, so each is a fixed pattern:
//!
//! ```text
//! 0, false = K I      1 = I      2 = W B      n + 1 = S B n      true = K
//! ```
//!
//! Their beta normal forms are the same, except that 1 is `C B I`.

use super::notation::Refusal;
use super::{Spine, clip};
use crate::term::{Builtin, Id, Leaf, Term, View};

/// The most characters of a term that an error quotes.
const MOST_QUOTED: usize = 60;

pub(super) fn quote(term: &Term, id: Id) -> String {
    format!("`{}`", clip(term, id, MOST_QUOTED))
}

/// `a`, if the term is `head a`.
pub(super) fn argument_of(term: &Term, head: Builtin, id: Id) -> Option<Id> {
    let (function, argument) = term.parts(id)?;
    (term.builtin(function)? == head).then_some(argument)
}

/// `a` and `b`, if the term is `head a b`.
pub(super) fn arguments_of(term: &Term, head: Builtin, id: Id) -> Option<(Id, Id)> {
    let (function, second) = term.parts(id)?;
    Some((argument_of(term, head, function)?, second))
}

/// Whether the term is `head argument`.
pub(super) fn is_pair_of(term: &Term, head: Builtin, argument: Builtin, id: Id) -> bool {
    argument_of(term, head, id).and_then(|id| term.builtin(id)) == Some(argument)
}

/// For each subterm, the number that it is as a Church numeral.
pub(super) fn numerals(term: &Term) -> Vec<Option<u32>> {
    let is_beta_one = |id| {
        let arguments = arguments_of(term, Builtin::C, id).map(<[Id; 2]>::from);
        arguments.is_some_and(|both| {
            both.map(|id| term.builtin(id)) == [Builtin::B, Builtin::I].map(Some)
        })
    };
    let mut numerals: Vec<Option<u32>> = Vec::with_capacity(term.node_count());
    for id in term.ids() {
        numerals.push(match arguments_of(term, Builtin::S, id) {
            Some((first, previous)) if term.builtin(first) == Some(Builtin::B) => {
                numerals[previous.index()].and_then(|number| number.checked_add(1))
            }
            _ if is_pair_of(term, Builtin::K, Builtin::I, id) => Some(0),
            _ if is_beta_one(id) => Some(1),
            _ if is_pair_of(term, Builtin::W, Builtin::B, id) => Some(2),
            _ => (term.builtin(id) == Some(Builtin::I)).then_some(1),
        });
    }
    numerals
}

pub(super) fn number(term: &Term) -> Result<String, Refusal> {
    let root = term.root();
    if let View::Leaf(Leaf::Integer(value)) = term.view(root) {
        return Ok(value.to_string());
    }
    numerals(term)[root.index()].map(|number| number.to_string()).ok_or_else(|| {
        Refusal::WrongShape(format!(
            "{} is neither an integer nor a Church numeral in strong normal form",
            quote(term, root)
        ))
    })
}

pub(super) fn boolean(term: &Term) -> Result<String, Refusal> {
    let root = term.root();
    match term.builtin(root) {
        Some(Builtin::K | Builtin::True) => Ok(true.to_string()),
        Some(Builtin::False) => Ok(false.to_string()),
        _ if is_pair_of(term, Builtin::K, Builtin::I, root) => Ok(false.to_string()),
        _ => Err(Refusal::WrongShape(format!(
            "{} is none of `K`, `K I`, `true` and `false`",
            quote(term, root)
        ))),
    }
}
