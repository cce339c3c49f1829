//! `--capture`: reading a binder so that it also binds its name inside the definitions that its
//! body uses. The default reading does not, and warns where the two differ.
//!
//! Take `y = x, \x. y`. The lambda's compiled body holds the outer `x`, which came in through `y`.
//! A definition is the only way in, since any `x` that is written in the body is the lambda's own.
//! So the two readings differ exactly when a compiled body holds an outer meaning of its binder's
//! name. Putting the binder's dummy in place of that meaning gives the capturing reading.

use rustc_hash::FxHashMap;

use crate::syntax::Symbol;
use crate::term::{Builder, HashCons, Id, TooLarge};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Hygienic,
    /// Hygienic, with a warning where capture would give another term.
    Warn,
    Capture,
}

pub(super) struct Captures {
    pub(super) reading: Reading,
    /// For a name, the leaves that stand for it inside definitions, innermost last.
    exposed: FxHashMap<Symbol, Vec<Id>>,
    /// The nodes that looking for a warning may still visit, which keeps compilation linear.
    budget: usize,
}

impl Captures {
    pub(super) fn new(reading: Reading, input_nodes: usize) -> Captures {
        Captures { reading, exposed: FxHashMap::default(), budget: (1 << 20) + 4 * input_nodes }
    }

    /// Notes that a definition's value holds `leaf` for `name`.
    pub(super) fn expose(&mut self, name: Symbol, leaf: Id) {
        if self.reading != Reading::Hygienic {
            let leaves = self.exposed.entry(name).or_default();
            if leaves.last() != Some(&leaf) {
                leaves.push(leaf);
            }
        }
    }

    /// Notes that a loaded definition holds the free name `leaf`, which is outside every binder.
    pub(super) fn expose_loaded(&mut self, name: Symbol, leaf: Id) {
        if self.reading != Reading::Hygienic {
            self.exposed.entry(name).or_default().insert(0, leaf);
        }
    }

    /// Notes that the binder of `dummy` has ended.
    pub(super) fn retire(&mut self, name: Symbol, dummy: Id) {
        if let Some(leaves) = self.exposed.get_mut(&name) {
            leaves.pop_if(|leaf| *leaf == dummy);
        }
    }

    /// The body as a capturing binder reads it, if that is another term.
    pub(super) fn captured(
        &mut self,
        builder: &mut Builder,
        (name, dummy): (Symbol, Id),
        body: Id,
    ) -> Result<Option<Id>, TooLarge> {
        let limited = self.reading == Reading::Warn;
        let leaves = self.exposed.get(&name).filter(|_| !limited || self.budget > 0);
        let Some((leaves, &oldest)) = leaves.and_then(|all| Some((all, all.iter().min()?))) else {
            return Ok(None);
        };
        let mut done: FxHashMap<Id, Id> = leaves.iter().map(|&leaf| (leaf, dummy)).collect();
        let mut waiting = vec![body];
        while let Some(&id) = waiting.last() {
            // A node that is older than a leaf cannot hold it.
            let result = |id| if id < oldest { Some(id) } else { done.get(&id).copied() };
            let replaced = match builder.parts(id)? {
                None => result(id).unwrap_or(id),
                Some((left, right)) => match (result(left), result(right)) {
                    (Some(left), Some(right)) => builder.apply(left, right)?,
                    (left_result, _) => {
                        waiting.push(if left_result.is_none() { left } else { right });
                        continue;
                    }
                },
            };
            done.insert(id, replaced);
            waiting.pop();
        }
        self.budget = self.budget.saturating_sub(done.len());
        Ok(done.get(&body).copied().filter(|&captured| captured != body))
    }
}
