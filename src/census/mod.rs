//! The census: reducing every term of one size.
//!
//! [`family`] and [`lambdas`] number the terms, [`shard`] divides them, and [`inserter`] stores them.
//! [`sweep`] puts them through one machine, or has [`workers`] do so on several cores, and [`size`]
//! measures their normal forms. Each [`worker`] has a quick way of its own, by [`reducts`], and only
//! makes a [`draft`] of each term.

mod draft;
mod family;
mod inserter;
mod lambdas;
mod reducts;
mod shard;
mod size;
mod sweep;
mod tally;
mod terms;
mod worker;
mod workers;

pub use family::BadCensus;
pub(crate) use sweep::sweep;
pub use tally::Tally;
pub use terms::Census;
