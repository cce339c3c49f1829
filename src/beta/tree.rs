//! A lambda term's nodes in prefix order, so that each subterm is a slice and nothing recurses.

use std::{ops::Range, sync::Arc};

use crate::error::{Error, ErrorKind, Result};
use crate::term::Leaf;

const MAX_NODES: usize = 1 << 23;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    /// The function follows, and then the argument.
    Apply,
    /// The body follows.
    Lambda(Arc<str>),
    /// A de Bruijn index, counted from 0.
    Variable(u32),
    /// A free name, an integer or a primitive.
    Constant(Arc<Leaf>),
    /// An index into the term's definitions, none of which has a free variable.
    Defined(usize),
}

pub(crate) fn check_size(nodes: usize) -> Result<()> {
    if nodes <= MAX_NODES {
        return Ok(());
    }
    let message = format!("written out in full, the lambda term has over {MAX_NODES} nodes");
    Err(Error::new(ErrorKind::TooLarge, message))
}

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub(super) nodes: Vec<Node>,
    /// Where the subterm that starts at each node ends.
    ends: Vec<usize>,
}

impl Tree {
    /// `nodes` must be one whole term.
    pub(crate) fn new(nodes: Vec<Node>) -> Tree {
        let mut ends = vec![0; nodes.len()];
        for (at, node) in nodes.iter().enumerate().rev() {
            ends[at] = match node {
                Node::Apply => ends[ends[at + 1]],
                Node::Lambda(_) => ends[at + 1],
                _ => at + 1,
            };
        }
        Tree { nodes, ends }
    }

    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(crate) fn root(&self) -> Part<'_> {
        self.part(0)
    }

    pub(crate) fn part(&self, at: usize) -> Part<'_> {
        Part { tree: self, at }
    }

    /// For each variable, where its lambda is. Other nodes have 0.
    pub(crate) fn binders(&self) -> Vec<usize> {
        let mut open: Vec<usize> = Vec::new();
        let binder = |(at, (node, depth)): (usize, (&Node, u32))| {
            open.truncate(depth as usize);
            match node {
                Node::Variable(index) => return open[(depth - 1 - index) as usize],
                Node::Lambda(_) => open.push(at),
                _ => {}
            }
            0
        };
        self.root().walk().enumerate().map(binder).collect()
    }

    /// Whether they differ at most in the names of their variables. No definition is unfolded.
    pub(crate) fn is_alpha_equal(&self, other: &Tree) -> bool {
        let is_same = |pair: (&Node, &Node)| {
            matches!(pair, (Node::Lambda(_), Node::Lambda(_))) || pair.0 == pair.1
        };
        self.nodes.len() == other.nodes.len() && self.nodes.iter().zip(&other.nodes).all(is_same)
    }

    /// The number of its nodes once it is written out, given that number for each definition.
    pub(crate) fn size_with(&self, definitions: &[u64]) -> u64 {
        let size =
            |node: &Node| if let Node::Defined(index) = node { definitions[*index] } else { 1 };
        self.nodes.iter().map(size).fold(0, u64::saturating_add)
    }

    /// The tree with `nodes` in place of the subterm at `at`.
    pub(crate) fn replaced(&self, at: usize, nodes: &[Node]) -> Result<Tree> {
        let (before, after) = (&self.nodes[..at], &self.nodes[self.ends[at]..]);
        check_size(before.len() + nodes.len() + after.len())?;
        Ok(Tree::new([before, nodes, after].concat()))
    }
}

/// A subterm.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) tree: &'a Tree,
    pub(crate) at: usize,
}

pub(crate) enum Shape<'a> {
    Apply(Part<'a>, Part<'a>),
    Lambda(&'a Arc<str>, Part<'a>),
    Variable(u32),
    Constant(&'a Leaf),
    Defined(usize),
}

impl<'a> Part<'a> {
    pub(crate) fn shape(self) -> Shape<'a> {
        let next = self.tree.part(self.at + 1);
        match &self.tree.nodes[self.at] {
            Node::Apply => Shape::Apply(next, self.tree.part(next.range().end)),
            Node::Lambda(name) => Shape::Lambda(name, next),
            Node::Variable(index) => Shape::Variable(*index),
            Node::Constant(leaf) => Shape::Constant(leaf),
            Node::Defined(index) => Shape::Defined(*index),
        }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.at..self.tree.ends[self.at]
    }

    pub(super) fn nodes(self) -> &'a [Node] {
        &self.tree.nodes[self.range()]
    }

    /// Each node, with the number of this subterm's lambdas around it.
    pub(crate) fn walk(self) -> impl Iterator<Item = (&'a Node, u32)> {
        let mut open_until: Vec<usize> = Vec::new();
        self.range().map(move |at| {
            while open_until.pop_if(|end| *end <= at).is_some() {}
            let (node, depth) = (&self.tree.nodes[at], open_until.len() as u32);
            if let Node::Lambda(_) = node {
                open_until.push(self.tree.ends[at]);
            }
            (node, depth)
        })
    }

    /// Its nodes as they are under `more` further lambdas, or under fewer if that is negative.
    pub(super) fn shifted(self, more: i32) -> impl Iterator<Item = Node> {
        self.walk().map(move |(node, depth)| match node {
            Node::Variable(index) if *index >= depth => {
                Node::Variable(index.wrapping_add_signed(more))
            }
            _ => node.clone(),
        })
    }

    /// `f`, if this is the eta redex `\x. f x`.
    pub(super) fn eta_reduct(self) -> Option<Part<'a>> {
        let Shape::Lambda(_, body) = self.shape() else { return None };
        let Shape::Apply(function, argument) = body.shape() else { return None };
        (argument.nodes() == [Node::Variable(0)] && !function.uses_variable()).then_some(function)
    }

    /// Whether it holds the variable of the innermost lambda around it.
    pub(super) fn uses_variable(self) -> bool {
        self.walk().any(|(node, depth)| *node == Node::Variable(depth))
    }
}
