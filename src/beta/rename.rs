//! Keeps names from being captured. Variables are indices, so this changes only how a term reads.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{LambdaTerm, Node};
use crate::term::Leaf;

/// `l` and `o` are left out because they look like digits.
const LETTERS: &[u8] = b"xyzuvwabcdefghijkmnpqrst";

/// `x`, `y`, `z`, …, `x1`, `y1`, …: the names of variables that have none of their own.
pub(crate) fn variable_name(number: u32) -> String {
    let (round, letter) = (number as usize / LETTERS.len(), number as usize % LETTERS.len());
    let letter = char::from(LETTERS[letter]);
    if round == 0 { letter.into() } else { format!("{letter}{round}") }
}

impl LambdaTerm {
    /// Gives each lambda that would capture a name one that the term does not use.
    pub(crate) fn rename(&mut self) {
        let capturing = self.capturing_lambdas();
        if capturing.is_empty() {
            return;
        }
        let names = self.tree.nodes.iter().filter_map(|node| self.name_of(node));
        let mut taken: FxHashSet<Arc<str>> = names.map(Arc::from).collect();
        let mut tried: FxHashMap<String, usize> = FxHashMap::default();
        for at in capturing {
            let Node::Lambda(name) = &mut self.tree.nodes[at] else { continue };
            let stem = name.trim_end_matches('\'').to_owned();
            let count = tried.entry(stem.clone()).or_default();
            while !taken.insert(Arc::clone(name)) {
                *count += 1;
                let mark = if *count <= 2 { "'".repeat(*count) } else { count.to_string() };
                *name = format!("{stem}{mark}").into();
            }
        }
    }

    fn name_of<'a>(&'a self, node: &'a Node) -> Option<&'a str> {
        match node {
            Node::Lambda(name) => Some(name),
            Node::Defined(index) => Some(&self.definitions[*index].name),
            Node::Constant(leaf) => match &**leaf {
                Leaf::Name(name) => Some(name),
                Leaf::Builtin(builtin) if !builtin.is_operator() => Some(builtin.spelling()),
                _ => None,
            },
            Node::Apply | Node::Variable(_) => None,
        }
    }

    /// The lambdas in whose bodies their own name means something else.
    pub(crate) fn capturing_lambdas(&self) -> Vec<usize> {
        let (nodes, binders) = (&self.tree.nodes, self.tree.binders());
        let mut lambdas_named: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        let mut capturing = Vec::new();
        for (at, node) in nodes.iter().enumerate() {
            let binder = matches!(node, Node::Variable(_)).then_some(binders[at]);
            let Some(name) = self.name_of(binder.map_or(node, |binder| &nodes[binder])) else {
                continue;
            };
            let lambdas = lambdas_named.entry(name).or_default();
            while lambdas.pop_if(|lambda| self.tree.part(*lambda).range().end <= at).is_some() {}
            if let Node::Lambda(_) = node {
                lambdas.push(at);
                continue;
            }
            while let Some(inner) = lambdas.pop_if(|lambda| Some(*lambda) > binder) {
                capturing.push(inner);
            }
        }
        capturing.sort_unstable();
        capturing
    }
}
