//! The leaves of terms.

use std::sync::Arc;

use num_bigint::BigInt;

use super::Builtin;

/// A term that is not an application.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Leaf {
    Builtin(Builtin),
    /// A free name. Only pure input gives one that a builtin also has, such as `K`.
    Name(Arc<str>),
    Integer(BigInt),
    /// A variable that no input can name, counted from 0.
    Dummy(u32),
}

impl Leaf {
    pub(crate) fn named(name: &str) -> Leaf {
        Builtin::named(name).map_or_else(|| Leaf::Name(name.into()), Leaf::Builtin)
    }
}
