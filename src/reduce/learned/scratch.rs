//! The heap terms on which a rule is derived, so that its steps leave nothing in the store.

use rustc_hash::{FxHashMap, FxHashSet};

use super::matcher::{look, seen_combinator};
use crate::{
    error::Result,
    store::{Arena, Probe},
    term::{Builtin, Id, Leaf},
};

/// An index in a [`Scratch`]. Children come before their parents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Ref(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    Combinator(Builtin),
    Argument(u32),
    /// A part of an exact rule's head.
    Stored(Id),
    /// A part of a general rule's head.
    Position(u16),
    Apply(Ref, Ref),
}

pub(super) struct Scratch<'a> {
    arena: &'a mut Arena,
    /// Each cell, and whether it *varies*: differs from one use of the rule to the next.
    cells: Vec<(Cell, bool)>,
    refs: FxHashMap<Cell, Ref>,
    positions: Vec<Id>,
    pub(super) probes: Vec<Probe>,
    /// For each position that was looked at, the combinator and positions that it is made of.
    opened: FxHashMap<u16, Option<Ref>>,
}

impl<'a> Scratch<'a> {
    /// `composite` is the head of a general rule, whose parts are looked at as positions.
    pub(super) fn new(arena: &'a mut Arena, composite: Option<Id>) -> Scratch<'a> {
        Scratch {
            arena,
            cells: Vec::new(),
            refs: FxHashMap::default(),
            positions: Vec::from_iter(composite),
            probes: Vec::new(),
            opened: FxHashMap::default(),
        }
    }

    pub(super) fn cell(&self, term: Ref) -> Cell {
        self.cells[term.0 as usize].0
    }

    pub(super) fn varies(&self, term: Ref) -> bool {
        self.cells[term.0 as usize].1
    }

    /// Whether a use of the rule makes no node for it.
    pub(super) fn is_atom(&self, term: Ref) -> bool {
        !self.varies(term) || !matches!(self.cell(term), Cell::Apply(..))
    }

    /// Whether it is an atom applied to atoms.
    pub(super) fn is_flat(&self, mut term: Ref) -> bool {
        while let (Cell::Apply(function, argument), true) = (self.cell(term), self.varies(term)) {
            if !self.is_atom(argument) {
                return false;
            }
            term = function;
        }
        true
    }

    pub(super) fn make(&mut self, cell: Cell) -> Ref {
        let varies = match cell {
            Cell::Combinator(_) | Cell::Stored(_) => false,
            Cell::Argument(_) | Cell::Position(_) => true,
            Cell::Apply(left, right) => self.varies(left) || self.varies(right),
        };
        *self.refs.entry(cell).or_insert_with(|| {
            self.cells.push((cell, varies));
            Ref(self.cells.len() as u32 - 1)
        })
    }

    pub(super) fn apply(&mut self, left: Ref, right: Ref) -> Ref {
        self.make(Cell::Apply(left, right))
    }

    pub(super) fn stored(&mut self, id: Id) -> Ref {
        let combinator = Builtin::with_id(id).filter(|builtin| builtin.is_combinator());
        self.make(combinator.map_or(Cell::Stored(id), Cell::Combinator))
    }

    /// A stored application as its parts.
    pub(super) fn open_stored(&mut self, id: Id) -> Result<Option<Ref>> {
        Ok(self.arena.parts(id)?.map(|(left, right)| {
            let (left, right) = (self.stored(left), self.stored(right));
            self.apply(left, right)
        }))
    }

    /// Looks inside a position, and gives it as a combinator applied to further positions, if it is
    /// one. From then on the rule's pattern requires that shape there.
    pub(super) fn open_position(&mut self, position: u16) -> Result<Option<Ref>> {
        if let Some(&opened) = self.opened.get(&position) {
            return Ok(opened);
        }
        let first = self.positions.len();
        let seen = look(self.arena, &mut self.positions, position)?;
        self.probes.push(Probe { position, seen });
        let opened = seen_combinator(seen).map(|(combinator, count)| {
            let combinator = self.make(Cell::Combinator(combinator));
            (first..first + count).fold(combinator, |function, position| {
                let argument = self.make(Cell::Position(position as u16));
                self.apply(function, argument)
            })
        });
        self.opened.insert(position, opened);
        Ok(opened)
    }

    /// The nodes that each use of the rule would make for `term`, counted up to just past `most`.
    pub(super) fn cost(&self, term: Ref, most: usize) -> usize {
        let (mut counted, mut waiting) = (FxHashSet::default(), vec![term]);
        while let Some(term) = waiting.pop().filter(|_| counted.len() <= most) {
            if let (Cell::Apply(left, right), true) = self.cells[term.0 as usize]
                && counted.insert(term)
            {
                waiting.extend([left, right]);
            }
        }
        counted.len()
    }

    /// Copies a term to the arena. The positions that were never opened are the rule's holes, and
    /// become the lowest dummies. Its arguments become the next.
    pub(super) fn store(&mut self, root: Ref) -> Result<Id> {
        let opened = |position: u16| self.opened.get(&position).copied().flatten();
        let holes_before = |end: u16| (0..end).filter(|&at| opened(at).is_none()).count() as u32;
        let holes = holes_before(self.positions.len() as u16);
        let mut ids: FxHashMap<Ref, Id> = FxHashMap::default();
        let mut waiting = vec![root];
        while let Some(&term) = waiting.last() {
            // The error is a part that must be stored first.
            let stored = |part: Ref| ids.get(&part).copied().ok_or(part);
            let id = match self.cells[term.0 as usize].0 {
                Cell::Combinator(combinator) => Ok(combinator.id()),
                Cell::Stored(id) => Ok(id),
                Cell::Argument(number) => {
                    Ok(self.arena.insert_leaf(&Leaf::Dummy(holes + number))?)
                }
                Cell::Position(position) => match opened(position) {
                    Some(opened) => stored(opened),
                    None => Ok(self.arena.insert_leaf(&Leaf::Dummy(holes_before(position)))?),
                },
                Cell::Apply(left, right) => match (stored(left), stored(right)) {
                    (Ok(left), Ok(right)) => Ok(self.arena.apply(left, right)?),
                    (left, right) => left.and(right),
                },
            };
            match id {
                Ok(id) => ids.extend(waiting.pop().zip(Some(id))),
                Err(part) => waiting.push(part),
            }
        }
        Ok(ids[&root])
    }
}
