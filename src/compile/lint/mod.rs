//! Warnings of input that has a meaning, but probably not the one intended. They read the syntax
//! tree and change nothing. Each pass takes time in proportion to the input.

mod foreign;
mod free;
mod input;
mod joined;
mod letters;
mod order;
mod types;
mod whole;
mod words;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::syntax::{Format, Problem, Warnings};
use input::Outer;
pub(super) use input::{Input, PRELUDE};
use types::Signatures;

/// What later inputs must know of an input's outermost definitions, beside their values.
#[derive(Clone, Debug, Default)]
pub(super) struct Summary {
    signatures: Signatures,
    /// The free and predefined names that they use.
    undefined: FxHashSet<Arc<str>>,
    numerals: FxHashSet<Arc<str>>,
}

impl Summary {
    pub(super) fn extend(&mut self, later: Summary) {
        self.signatures.extend(later.signatures);
        self.undefined.extend(later.undefined);
        self.numerals.extend(later.numerals);
    }

    pub(super) fn completed_for_prelude(mut self) -> Summary {
        self.signatures.complete_for_prelude();
        self
    }

    pub(super) fn has_numeral(&self, digits: &str) -> bool {
        self.numerals.contains(digits)
    }
}

/// Adds the warnings, and sums up the input's definitions.
pub(super) fn check(
    input: &Input,
    loaded: &Summary,
    warnings: &mut Warnings,
) -> Result<Summary, Problem> {
    if matches!(input.format(), Format::Blc | Format::Blc8 | Format::Bcl | Format::LazyK) {
        return Ok(Summary::default());
    }
    let (tree, names) = (input.tree, input.survey()?);
    whole::check(input, warnings);
    foreign::check(input, &names, warnings);
    letters::check(input, &names, warnings);
    free::check(input, &names, warnings);
    joined::check(input, &names, warnings);
    order::check(input, &names, &loaded.undefined, warnings);
    let signatures = types::check(input, &loaded.signatures, warnings);
    // A pass that reaches a limit ends early, and what it has found so far may be false.
    input.meter.check()?;
    let spelling = |name| Arc::clone(tree.name(name));
    // A term leaves no definitions behind, and a loaded file's term is ignored.
    let unbound = if tree.has_term() { &[] } else { &names.unbound[..] };
    let undefined = unbound.iter().filter(|used| names.of(used.name).outer != Outer::Loaded);
    Ok(Summary {
        signatures,
        undefined: undefined.map(|used| spelling(used.name)).collect(),
        numerals: tree.numerals.iter().copied().map(spelling).collect(),
    })
}
