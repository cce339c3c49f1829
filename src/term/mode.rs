//! The three kinds of normal form.

use std::fmt;

/// Which rules a normal form is normal under.
// Their numbers are part of the formats of stores and packs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// The combinators' rules alone.
    Weak,
    /// Extensionality too: the normal form is that of the lambda calculus with beta and eta.
    #[default]
    Strong,
    /// The normal form is that of the lambda calculus with beta alone, so `\x. f x` is not `f`.
    ///
    /// Compiling takes eta steps too, unless it is told of this mode: see
    /// [`Compiler::for_mode`](crate::Compiler::for_mode).
    Beta,
}

impl Mode {
    pub(crate) const ALL: [Mode; 3] = [Mode::Weak, Mode::Strong, Mode::Beta];

    /// Whether the body of a function is normalised too.
    pub(crate) fn enters_functions(self) -> bool {
        self != Mode::Weak
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["weak", "strong", "beta"][*self as usize])
    }
}
