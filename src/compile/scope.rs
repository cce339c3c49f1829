//! What each name means at the place being compiled.

use crate::syntax::Symbol;
use crate::term::Id;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// A dummy, with the number of definitions whose values were open when it was bound.
    Binder {
        open_values: u32,
    },
    Definition,
    /// No binder or definition has the name, so it is a leaf.
    Free,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub(super) term: Id,
    pub(super) origin: Origin,
}

pub(super) struct Scope {
    current: Vec<Option<Meaning>>,
    /// Each open binding, with the meaning that it hides.
    hidden: Vec<(Symbol, Option<Meaning>)>,
}

impl Scope {
    pub(super) fn new(symbol_count: usize) -> Scope {
        Scope { current: vec![None; symbol_count], hidden: Vec::new() }
    }

    pub(super) fn meaning(&self, name: Symbol) -> Option<Meaning> {
        self.current[name.index()]
    }

    /// Notes for good what a name means where the input does not bind it, as it does not now.
    pub(super) fn set_outermost(&mut self, name: Symbol, meaning: Meaning) {
        self.current[name.index()] = Some(meaning);
    }

    pub(super) fn bind(&mut self, name: Symbol, meaning: Meaning) {
        self.hidden.push((name, self.current[name.index()].replace(meaning)));
    }

    /// Ends the latest binding.
    pub(super) fn unbind(&mut self) {
        if let Some((name, meaning)) = self.hidden.pop() {
            self.current[name.index()] = meaning;
        }
    }
}
