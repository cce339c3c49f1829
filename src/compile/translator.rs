//! The state of a translation, and what each name means in it.
//!
//! A binder's name stands for the dummy numbered by its depth. No input can name a dummy, so
//! abstracting it out of the body captures nothing else.

use rustc_hash::FxHashMap;

use super::capture::{Captures, Reading};
use super::flow::Flow;
use super::library::{Copier, Library};
use super::resolver::Resolver;
use crate::syntax::{Label, NodeId, Problem, Scope, SharedMeter, Symbol, Tree, Warnings};
use crate::term::{AddressPrefix, Builder, Id, Leaf, Mode, abstract_dummy};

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

/// Work that is left. Each task takes its parts from the stack of results, and leaves its own.
#[derive(Clone, Copy)]
pub(super) enum Task {
    Visit(NodeId),
    Apply,
    EndLambda { name: Symbol, start: u32, earlier_uses: u32 },
    EndValue(Symbol),
    EndDefinition,
    Jump(Stage),
}

/// Work that is left of a jump.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    BeginText(Label),
    EndText(Label),
    /// All of the group's texts are compiled; the label is the one that was jumped to.
    EndGroup(usize, Label),
}

pub(super) struct Jumps {
    pub(super) flow: Flow,
    /// For each recursive group that is being compiled, the term `m m` by which it calls itself.
    pub(super) open: FxHashMap<usize, Id>,
    /// The code of each group that is compiled, by the group and by what its constants meant then.
    pub(super) compiled: FxHashMap<(usize, Vec<Id>), Id>,
}

pub(super) struct Translator<'a> {
    pub(super) tree: &'a Tree,
    pub(super) builder: Builder,
    pub(super) mode: Mode,
    pub(super) tasks: Vec<Task>,
    pub(super) results: Vec<Id>,
    pub(super) jumps: Jumps,
    library: &'a Library,
    imports: Copier,
    pub(super) resolver: &'a dyn Resolver,
    pub(super) resolved: FxHashMap<&'a AddressPrefix, Id>,
    pub(super) scope: Scope<Meaning>,
    /// The dummies of the open binders, outermost first.
    dummies: Vec<Id>,
    /// The definitions whose values are being compiled.
    pub(super) open_values: u32,
    pub(super) definition_uses: u32,
    pub(super) captures: Captures,
    /// Whether the text so far is a plain lambda term: it has no label, and nothing was captured.
    pub(super) is_plain: bool,
    pub(super) warnings: &'a mut Warnings,
    pub(super) meter: &'a SharedMeter,
}

impl<'a> Translator<'a> {
    pub(super) fn new(
        tree: &'a Tree,
        library: &'a Library,
        resolver: &'a dyn Resolver,
        reading: Reading,
        warnings: &'a mut Warnings,
        meter: &'a SharedMeter,
    ) -> Result<Translator<'a>, Problem> {
        Ok(Translator {
            tree,
            builder: Builder::default(),
            mode: Mode::default(),
            tasks: Vec::new(),
            results: Vec::new(),
            jumps: Jumps {
                flow: Flow::of(tree, meter)?,
                open: FxHashMap::default(),
                compiled: FxHashMap::default(),
            },
            library,
            imports: Copier::default(),
            resolver,
            resolved: FxHashMap::default(),
            scope: Scope::new(),
            dummies: Vec::new(),
            open_values: 0,
            definition_uses: 0,
            captures: Captures::new(reading, tree.nodes().len()),
            is_plain: true,
            warnings,
            meter,
        })
    }

    pub(super) fn take_result(&mut self) -> Id {
        self.results.pop().expect("a task's parts are compiled before it")
    }

    pub(super) fn use_name(&mut self, name: Symbol) -> Result<Meaning, Problem> {
        let meaning = self.look_up(name)?;
        match meaning.origin {
            Origin::Definition => self.definition_uses = self.definition_uses.wrapping_add(1),
            Origin::Binder { open_values } if open_values == self.open_values => {}
            Origin::Free if self.open_values == 0 => {}
            Origin::Binder { .. } | Origin::Free => self.captures.expose(name, meaning.term),
        }
        Ok(meaning)
    }

    pub(super) fn look_up(&mut self, name: Symbol) -> Result<Meaning, Problem> {
        if let Some(meaning) = self.scope.meaning(name) {
            return Ok(meaning);
        }
        let spelling = self.tree.name(name);
        let meaning = match self.library.find(spelling) {
            Some(value) => Meaning { term: self.import(value)?, origin: Origin::Definition },
            None => {
                Meaning { term: self.builder.leaf(&self.tree.leaf(name))?, origin: Origin::Free }
            }
        };
        self.scope.set_outermost(name, meaning);
        Ok(meaning)
    }

    fn import(&mut self, value: Id) -> Result<Id, Problem> {
        let expose = |leaf: &Leaf, id| {
            if let Leaf::Name(name) = leaf
                && let Some(name) = self.tree.symbol(name)
            {
                self.captures.expose_loaded(name, id);
            }
        };
        Ok(self.imports.copy(&self.library.builder, value, &mut self.builder, expose)?)
    }

    fn next_dummy(&self) -> u32 {
        u32::try_from(self.dummies.len()).unwrap_or(u32::MAX)
    }

    pub(super) fn open_dummy(&mut self) -> Result<Id, Problem> {
        let dummy = self.builder.leaf(&Leaf::Dummy(self.next_dummy()))?;
        self.dummies.push(dummy);
        Ok(dummy)
    }

    /// Abstracts the innermost dummy out of `body`.
    pub(super) fn close_dummy(&mut self, body: Id) -> Result<Id, Problem> {
        self.dummies.pop();
        let number = self.next_dummy();
        Ok(abstract_dummy(&mut self.builder, number, body, self.mode)?)
    }

    pub(super) fn bind_dummy(&mut self, name: Symbol) -> Result<(), Problem> {
        let (term, open_values) = (self.open_dummy()?, self.open_values);
        self.scope.bind(name, Meaning { term, origin: Origin::Binder { open_values } });
        Ok(())
    }

    /// Ends the scope of the innermost binder, and gives its dummy.
    pub(super) fn unbind_dummy(&mut self, name: Symbol) -> Id {
        let dummy = self.dummies[self.dummies.len() - 1];
        self.scope.unbind();
        self.captures.retire(name, dummy);
        dummy
    }
}
