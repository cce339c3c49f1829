//! Loaded definitions. An input copies only those that it uses, so a large library does not slow
//! the compiling of a small input.

use std::{collections::BTreeMap, sync::Arc};

use rustc_hash::FxHashMap;

use crate::syntax::{NodeId, Tree};
use crate::term::{Builder, HashCons, Id, Leaf, TooLarge, View};

/// A value as it was written.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) tree: Arc<Tree>,
    pub(crate) root: NodeId,
}

#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub(super) name: Arc<str>,
    pub(super) value: Id,
    /// `None` if labels or capture give it a meaning that only compiling finds.
    pub(super) text: Option<Text>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Library {
    pub(super) builder: Builder,
    /// Oldest first. One that is replaced stays, as the texts of others may name it.
    pub(super) definitions: Vec<Definition>,
    /// Those of each name.
    pub(super) indices: BTreeMap<Arc<str>, Vec<usize>>,
}

impl Library {
    pub(super) fn find(&self, name: &str) -> Option<Id> {
        Some(self.definitions[*self.indices.get(name)?.last()?].value)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.indices.keys().map(|name| &**name)
    }

    /// Adds all the definitions or none. A later one replaces an earlier one of its name.
    pub(super) fn add(&mut self, from: &Builder, mut new: Vec<Definition>) -> Result<(), TooLarge> {
        let mut copier = Copier::default();
        for Definition { value, .. } in &mut new {
            *value = copier.copy(from, *value, &mut self.builder, |_, _| {})?;
        }
        for definition in new {
            let indices = self.indices.entry(Arc::clone(&definition.name)).or_default();
            indices.push(self.definitions.len());
            self.definitions.push(definition);
        }
        Ok(())
    }

    /// Adds the definitions of `other`, but for those named in `except`.
    pub(super) fn merge(&mut self, other: &Library, except: &[&str]) -> Result<(), TooLarge> {
        let kept = other.definitions.iter().filter(|one| !except.contains(&&*one.name));
        self.add(&other.builder, kept.cloned().collect())
    }
}

/// Copies terms from one builder to one other, each node once.
#[derive(Default)]
pub(super) struct Copier {
    copies: FxHashMap<Id, Id>,
}

impl Copier {
    /// `on_leaf` is called with each leaf when it is first copied.
    pub(super) fn copy(
        &mut self,
        from: &Builder,
        root: Id,
        to: &mut Builder,
        mut on_leaf: impl FnMut(&Leaf, Id),
    ) -> Result<Id, TooLarge> {
        let mut waiting = vec![root];
        while let Some(&id) = waiting.last() {
            let copied = |id| self.copies.get(&id).copied();
            let copy = match from.view(id) {
                View::Leaf(leaf) => to.leaf(leaf).inspect(|&copy| on_leaf(leaf, copy))?,
                View::Apply(left, right) => match (copied(left), copied(right)) {
                    (Some(left), Some(right)) => to.apply(left, right)?,
                    (left_copy, _) => {
                        waiting.push(if left_copy.is_none() { left } else { right });
                        continue;
                    }
                },
            };
            self.copies.insert(id, copy);
            waiting.pop();
        }
        Ok(self.copies[&root])
    }
}
