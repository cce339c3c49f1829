//! An input and the definitions in its scope, each as written and as compiled.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::{Library, Text};
use crate::syntax::{Event, Node, Symbol};
use crate::term::Term;

/// The definitions have indices in the order in which they were made. The input's term is the last.
pub(crate) struct Outline(pub(super) Library);

impl Outline {
    pub(crate) fn input(&self) -> usize {
        self.0.definitions.len() - 1
    }

    pub(crate) fn name(&self, index: usize) -> &Arc<str> {
        &self.0.definitions[index].name
    }

    pub(crate) fn text(&self, index: usize) -> Option<&Text> {
        self.0.definitions[index].text.as_ref()
    }

    /// Its compiled value.
    pub(crate) fn term(&self, index: usize) -> Term {
        self.0.builder.term(self.0.definitions[index].value)
    }

    /// The definition that `name` stands for in the text of `user`.
    pub(crate) fn find(&self, name: &str, user: usize) -> Option<usize> {
        let all = self.0.indices.get(name)?;
        all[..all.partition_point(|&index| index < user)].last().copied()
    }

    /// Whether the input's term could name this definition: no later one shadows it, and its name
    /// is not an internal one.
    pub(crate) fn is_in_scope(&self, index: usize) -> bool {
        !self.name(index).starts_with('"')
            && self.find(self.name(index), self.input()) == Some(index)
    }

    /// The definitions that the term names, then the others that those name, and so on.
    pub(crate) fn used(&self) -> Vec<Vec<usize>> {
        let (mut rounds, mut seen) = (Vec::new(), FxHashSet::default());
        let mut users = vec![self.input()];
        while !users.is_empty() {
            let named = users.iter().flat_map(|&user| self.named_by(user));
            users = named.filter(|&index| seen.insert(index)).collect();
            rounds.push(users.clone());
        }
        rounds
    }

    /// The definitions that the text of `user` names, from left to right.
    fn named_by(&self, user: usize) -> Vec<usize> {
        let Some(Text { tree, root }) = self.text(user) else { return Vec::new() };
        let mut bindings: FxHashMap<Symbol, usize> = FxHashMap::default();
        let mut named = Vec::new();
        for event in tree.walk_from(*root) {
            match event {
                Event::Enter(Node::Lambda { name, .. })
                | Event::Between(Node::Define { name, .. }) => {
                    *bindings.entry(name).or_default() += 1;
                }
                Event::Leave(Node::Lambda { name, .. } | Node::Define { name, .. }) => {
                    *bindings.entry(name).or_default() -= 1;
                }
                Event::Leaf(Node::Name { name, .. })
                    if bindings.get(&name).is_none_or(|&count| count == 0) =>
                {
                    named.extend(self.find(tree.name(name), user));
                }
                _ => {}
            }
        }
        named
    }
}
