//! Terms apart from any store: their leaves, their addresses and bracket abstraction.

mod abstraction;
mod address;
mod arithmetic;
mod builder;
mod builtin;
mod construct;
mod dag;
mod id;
mod leaf;
mod mode;
mod natural;
mod subterm;

pub(crate) use abstraction::{
    Dependence, HashCons, abstract_dummy, abstract_function, abstract_parts, abstraction_rule,
    kept_eta_redex, sides_for,
};
pub use address::{Address, AddressPrefix, BadAddress};
pub(crate) use arithmetic::{Operated, operate, operate_on, truth};
pub(crate) use builder::{Builder, TooLarge};
pub use builtin::Builtin;
pub use construct::BadTerm;
pub use dag::Term;
pub(crate) use dag::{Piece, View};
pub(crate) use id::{Id, IdMap};
pub(crate) use leaf::Leaf;
pub use mode::Mode;
pub use natural::Natural;
pub use subterm::{Subterm, TermView};

/// The most dummy variables that one term can hold.
pub(crate) const MAX_DUMMIES: u32 = (1 << 24) - 1;

/// The most bits that an integer can have.
pub(crate) const MAX_INTEGER_BITS: u64 = 1 << 22;
