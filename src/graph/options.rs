//! What to draw.

use crate::print::Names;
use crate::store::Mode;

/// What a drawing shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DotOptions {
    /// Also draw what each term is known to reduce to. Only a store has links.
    pub links: bool,
    /// Which normal forms a store marks and links to; the strong ones by default.
    pub mode: Mode,
    /// The most edges to follow from the root. By default there is no limit, except that a picture
    /// without links that is cut at the default number of nodes is also cut at depth 32.
    pub depth: Option<usize>,
    /// The most nodes to draw: by default 200, or 80 with links. Those nearest the root are kept.
    /// A run of one shape is folded if it has more nodes than this, or by default more than 16.
    pub max_nodes: Option<usize>,
    /// Definitions, whose names label the nodes that equal them.
    pub names: Names,
}

impl DotOptions {
    pub(super) fn most_nodes(&self) -> usize {
        // Links make a graph tall, and its nodes large.
        self.max_nodes.unwrap_or(if self.links { 80 } else { 200 })
    }

    /// The options for a second try at a picture that had too many nodes: a limit on depth, unless
    /// the user has set limits. Without it, a long list makes a picture far too tall to read.
    pub(super) fn shallower(&self) -> Option<DotOptions> {
        let are_default = !self.links && self.depth.is_none() && self.max_nodes.is_none();
        are_default.then(|| DotOptions { depth: Some(32), ..self.clone() })
    }
}
