//! Terms as graphs, on petgraph.
//!
//! [`picture`] cuts a part out of anything [`Drawable`], and [`fold`] shortens its long runs.
//! [`cycles`] marks its cyclic link chains, [`long_edges`] keeps it quick to lay out, [`labels`] gives
//! its nodes their text, and [`dot`] writes it for Graphviz. A lambda term is drawn as a [`tree`] or
//! a [`diagram`].

pub(crate) mod chains;
mod cycles;
mod diagram;
mod dot;
mod drawable;
mod fold;
mod labels;
mod long_edges;
mod options;
mod picture;
mod reductions;
pub(crate) mod stored;
mod terms;
#[cfg(test)]
mod tests;
mod tree;
mod view;

pub use diagram::Diagram;
pub(crate) use dot::to_dot;
pub(crate) use drawable::{Drawable, Link, LinkKind, Shape};
pub use options::DotOptions;
pub use view::{EdgeKind, NodeId, StoreEdge, StoreGraph};
