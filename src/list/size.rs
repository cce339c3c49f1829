//! Counting the leaves of many stored terms, and looking for one part in each.

use crate::{
    budget::Meter,
    error::Result,
    reduce::Halt,
    store::{Arena, Words},
    term::{Id, Natural},
};

/// A term with at most this many leaves is walked as a tree, and nothing is noted of it.
const FEW_LEAVES: u64 = 64;
/// In a note, the bit which says that the term has the wanted part. The other bits count its leaves.
const HAS_PART: u32 = 1 << 31;
/// The count of a term with this many leaves or more.
const COUNTLESS: u32 = HAS_PART - 1;

pub(super) struct Sizes<'a> {
    arena: &'a Arena,
    part: Option<Id>,
    /// By node, or 0. Large terms share their parts, so without notes the time would be quadratic.
    notes: Words,
    waiting: Words,
}

impl<'a> Sizes<'a> {
    pub(super) fn new(arena: &'a Arena, part: Option<Id>) -> Sizes<'a> {
        Sizes { arena, part, notes: Words::default(), waiting: Words::default() }
    }

    /// The leaves of the term written out in full. `None` if it lacks the wanted part, or is seen to
    /// have more than `most` leaves.
    pub(super) fn leaves_if_wanted(
        &mut self,
        term: Id,
        most: u64,
        meter: &mut Meter,
    ) -> Result<Option<Natural>, Halt> {
        // A part is older than the terms that hold it.
        if self.part.is_some_and(|part| term < part) {
            return Ok(None);
        }
        let note = match self.walk_tree(term, most.min(FEW_LEAVES))? {
            Some(note) => note,
            None if most <= FEW_LEAVES => return Ok(None),
            None => self.walk_graph(term, meter)?,
        };
        Ok(match note & COUNTLESS {
            _ if self.part.is_some() && note & HAS_PART == 0 => None,
            leaves if u64::from(leaves) > most => None,
            COUNTLESS => {
                let whole = self.arena.term(term)?;
                meter.spend(whole.node_count(), 0)?;
                Some(whole.leaf_count())
            }
            leaves => Some(u64::from(leaves).into()),
        })
    }

    fn own_bit(&self, term: Id) -> u32 {
        if self.part == Some(term) { HAS_PART } else { 0 }
    }

    /// The term's note, unless it has more than `most` leaves.
    fn walk_tree(&self, root: Id, most: u64) -> Result<Option<u32>> {
        // Each application adds one leaf, and one argument that waits.
        let (mut arguments, mut count) = ([Id::NONE; FEW_LEAVES as usize], 0);
        let (mut term, mut leaves, mut has_part) = (root, 1, 0);
        loop {
            has_part |= self.own_bit(term);
            match self.arena.parts(term)? {
                Some(_) if u64::from(leaves) >= most => return Ok(None),
                Some((function, argument)) => {
                    arguments[count] = argument;
                    (term, count, leaves) = (function, count + 1, leaves + 1);
                }
                None if count == 0 => return Ok(Some(leaves | has_part)),
                None => (term, count) = (arguments[count - 1], count - 1),
            }
        }
    }

    /// The term's note, after noting each of its nodes.
    fn walk_graph(&mut self, root: Id, meter: &mut Meter) -> Result<u32, Halt> {
        self.waiting.push(root.0)?;
        while let Some(term) = self.waiting.pop().map(Id) {
            meter.tick(0)?;
            let of_parts = match self.arena.parts(term)? {
                None => 1,
                Some((function, argument)) => {
                    let [left, right] = [function, argument].map(|it| self.notes.get(it.index()));
                    if left == 0 || right == 0 {
                        self.waiting.push(term.0)?;
                        self.waiting.push(if left == 0 { function.0 } else { argument.0 })?;
                        continue;
                    }
                    let leaves = ((left & COUNTLESS) + (right & COUNTLESS)).min(COUNTLESS);
                    leaves | (left | right) & HAS_PART
                }
            };
            self.notes.set(term.index(), of_parts | self.own_bit(term))?;
        }
        Ok(self.notes.get(root.index()))
    }
}
