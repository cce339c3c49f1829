//! Lambda terms with their names, a step at a time.
//!
//! This is a plain substitution evaluator, for showing work. It copies the whole term at each step,
//! shares nothing and remembers nothing.

mod alpha;
mod bracket;
mod contract;
mod graph;
mod read;
mod redex;
mod rename;
mod rules;
mod steps;
mod term;
mod tree;

pub use contract::Contraction;
pub use graph::ReductionGraph;
pub use redex::Strategy;
pub(crate) use rename::variable_name;
pub use rules::Basis;
pub use steps::BetaReduction;
pub(crate) use steps::fingerprint;
pub use term::LambdaTerm;
pub(crate) use term::{Definition, combinators};
pub(crate) use tree::{Node, Part, Shape, Tree, check_size};
