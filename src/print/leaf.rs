//! How leaves are spelled.

use std::fmt::Write;

use super::{Form, push_number};
use crate::syntax::is_plain_name;
use crate::term::Leaf;

/// Appends a leaf as the input language has it.
pub(crate) fn spell(leaf: &Leaf, text: &mut String) {
    match leaf {
        Leaf::Builtin(operator) if operator.is_operator() => {
            text.extend(["(", operator.spelling(), ")"]);
        }
        Leaf::Builtin(builtin) => text.push_str(builtin.spelling()),
        Leaf::Name(name) if is_plain_name(name) => text.push_str(name),
        Leaf::Name(name) => text.extend(["\"", name, "\""]),
        Leaf::Integer(value) => {
            // Writing to a string cannot fail.
            let _ = write!(text, "{value}");
        }
        Leaf::Dummy(number) => push_number(text, "#", *number),
    }
}

/// Whether a leaf is an integer, or a name made of digits. A definition may be called `2`, and that
/// name needs quotes only if the text also holds such a leaf, with which it could be confused.
pub(super) fn is_numeric(leaf: &Leaf) -> bool {
    match leaf {
        Leaf::Name(name) => !name.is_empty() && name.bytes().all(|letter| letter.is_ascii_digit()),
        _ => matches!(leaf, Leaf::Integer(_)),
    }
}

/// The form of a leaf that [`spell`] wrote.
#[inline]
pub(crate) fn leaf_form<N>(spelling: &str) -> Form<'_, N> {
    if spelling.starts_with('-') { Form::Phrase(spelling) } else { Form::Atom(spelling) }
}

/// The numbers for the names `_0`, `_1`, …, skipping each name that is already among `leaves`.
pub(super) fn definition_numbers<'a, L: IntoIterator<Item = &'a Leaf>>(
    leaves: L,
) -> impl Iterator<Item = u32> + use<L> {
    let number = |leaf: &Leaf| {
        let Leaf::Name(name) = leaf else { return None };
        let digits = name.strip_prefix('_')?;
        digits.parse::<u32>().ok().filter(|number| number.to_string() == digits)
    };
    let taken: rustc_hash::FxHashSet<u32> = leaves.into_iter().filter_map(number).collect();
    (0..u32::MAX).filter(move |number| !taken.contains(number))
}
