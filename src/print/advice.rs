//! The likely cause of a term's wrong shape.

use std::sync::LazyLock;

use super::{Notation, Spine};
use crate::compile::Compiler;
use crate::term::{Leaf, Term, View};

static PRELUDE: LazyLock<Compiler> = LazyLock::new(|| {
    let mut compiler = Compiler::new();
    // Only earlier definitions can leave it no room.
    let _ = compiler.load_prelude();
    compiler
});

/// `reason`, followed by a remedy if the term shows a common slip.
pub(super) fn with_advice(reason: String, term: &Term, notation: Notation) -> String {
    let undefined = term.distinct_leaves().iter().find_map(|leaf| match leaf {
        Leaf::Name(name) => PRELUDE.names().find(|defined| *defined == &**name),
        _ => None,
    });
    match undefined {
        Some(name) => format!("{reason}; `{name}` is a free name, which --prelude defines"),
        None if has_integer_for_numeral(term, notation) => format!(
            "{reason}; integers are not Church numerals: for 2, the prelude has `two` or `church 2`"
        ),
        None => reason,
    }
}

/// Whether an integer is applied, or is left among combinators where a value should be.
fn has_integer_for_numeral(term: &Term, notation: Notation) -> bool {
    let is_integer = |id| matches!(term.view(id), View::Leaf(Leaf::Integer(_)));
    let is_stuck = |leaf: &Leaf| match leaf {
        Leaf::Builtin(builtin) => builtin.is_operator(),
        _ => matches!(leaf, Leaf::Name(_)),
    };
    let is_among_combinators = matches!(notation, Notation::Number | Notation::Bool)
        && !term.distinct_leaves().iter().any(is_stuck);
    (term.ids().filter_map(|id| term.parts(id))).any(|(function, argument)| {
        is_integer(function) || is_among_combinators && is_integer(argument)
    })
}
