//! The part of a store that is to be kept or sent.

use super::stream::{self, Claim, Item};
use crate::{
    error::Result,
    store::{Arena, JobKey, Mode, Verdict, Words, malformed},
    term::{Id, Piece},
};

// What is kept of a node. Keeping a term keeps its parts, but nothing that is known of them.
pub(super) const TERM: u32 = 1;
const HASHED: u32 = stream::HASHED as u32;
pub(super) const ADDRESS: u32 = HASHED | stream::ENTERED as u32;
pub(super) const CENSUS: u32 = stream::IN_CENSUS as u32;
pub(super) const LINK: u32 = 1 << 6;
pub(super) const VERDICT: [u32; 3] = [1 << 7, 1 << 8, 1 << 9];
/// The learned rule of which the node is the head: the exact one, and the general one.
pub(super) const RULE: [u32; 2] = [1 << 10, 1 << 11];
/// The node's parts are known to be kept, which saves a slow look at their marks.
pub(super) const PARTS: u32 = 1 << 12;
/// This bit and those above are the caller's.
pub(super) const FIRST_SPARE: u32 = 1 << 13;

/// Marks on a store's nodes.
pub(crate) struct Selection<'a> {
    pub(super) arena: &'a Arena,
    marks: Words,
}

impl<'a> Selection<'a> {
    pub(super) fn new(arena: &'a Arena) -> Selection<'a> {
        Selection { arena, marks: Words::default() }
    }

    /// Keeps the term with these marks, and says whether any is new.
    #[inline]
    pub(super) fn mark(&mut self, id: Id, marks: u32) -> Result<bool> {
        if self.has(id, TERM | marks) {
            return Ok(false);
        }
        if !(1..self.arena.end()).contains(&id.0) {
            return Err(malformed(id));
        }
        self.marks.set(id.index(), self.marks.get(id.index()) | TERM | marks).map(|()| true)
    }

    /// Whether the node has all these marks. A node that is kept only as a part of another has none
    /// until [`Self::keep_parts`] is called.
    pub(super) fn has(&self, id: Id, marks: u32) -> bool {
        self.marks.get(id.index()) & marks == marks
    }

    pub(super) fn keep_parts(&mut self) -> Result<()> {
        for id in (1..self.marks.len() as u32).rev().map(Id) {
            let marks = self.marks.get(id.index());
            if (marks & (TERM | PARTS) == TERM || marks & HASHED != 0)
                && let Some((left, right)) = self.arena.parts(id)?
            {
                self.mark(left, marks & HASHED)?;
                self.mark(right, marks & HASHED)?;
                self.marks.set(id.index(), marks | PARTS)?;
            }
        }
        Ok(())
    }

    /// How many terms without dummies have a normal form, a cycle or a proof that is not kept.
    pub(crate) fn dropped_verdicts(&self) -> Result<u64> {
        let mut count = 0;
        for id in self.arena.ids_with_verdicts() {
            let is_dropped = |mode: Mode| {
                self.arena.stored_verdict(id, mode).is_some_and(|v| v != Verdict::Suspended)
                    && !self.has(id, VERDICT[mode as usize])
            };
            if Mode::ALL.into_iter().any(is_dropped) {
                count += u64::from(self.arena.attributes(id)?.dummy_bound() == 0);
            }
        }
        Ok(count)
    }

    /// The kept terms, oldest first.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Id> {
        (1..self.marks.len() as u32).map(Id).filter(|&id| self.has(id, TERM))
    }

    /// Sends what is kept, with the runs of the wanted jobs, whose addresses must be kept.
    pub(super) fn send(
        &self,
        is_wanted: impl Fn(JobKey) -> bool,
        mut send: impl FnMut(Item) -> Result<()>,
    ) -> Result<()> {
        // For each node, how many are kept up to it.
        let (mut counts, mut count) = (Words::default(), 0);
        for id in (0..self.marks.len() as u32).map(Id) {
            count += u32::from(self.has(id, TERM));
            counts.push(count)?;
        }
        let (arena, number) = (self.arena, |id: Id| Id(counts.get(id.index())));
        for id in self.terms() {
            let piece = match arena.piece(id)? {
                Piece::Apply(left, right) => Piece::Apply(number(left), number(right)),
                leaf => leaf,
            };
            let attributes = arena.attributes(id)?;
            let flags = (u8::from(attributes.is_normal(Mode::Strong)) * stream::STRONGLY_NORMAL)
                | (u8::from(attributes.has_rule()) * stream::HAS_RULE)
                | (u8::from(attributes.took_shortcut()) * stream::TOOK_SHORTCUT);
            send(Item::Node(
                piece,
                flags | (self.marks.get(id.index()) & (ADDRESS | CENSUS)) as u8,
            ))?;
        }
        // A writer may have pointed a link at a term that is not kept, since it was marked.
        let kept = |target: Id| self.has(target, TERM).then(|| number(target));
        for id in self.terms() {
            let mut claim = |claim: Claim| send(Item::Claim(number(id), claim));
            if let Some(link) = arena.link(id)?.filter(|_| self.has(id, LINK)) {
                kept(link.target()).map_or(Ok(()), |target| claim(Claim::Link(link.to(target))))?;
            }
            for mode in Mode::ALL.into_iter().filter(|&mode| self.has(id, VERDICT[mode as usize])) {
                let verdict = match arena.verdict(id, mode)? {
                    // The flags of the node say that much.
                    _ if arena.attributes(id)?.is_normal(mode) => continue,
                    Some(verdict) => verdict.moved(kept),
                    None => continue,
                };
                claim(Claim::Verdict(mode, verdict))?;
            }
            let mut rules =
                [false, true].into_iter().filter(|&kind| self.has(id, RULE[usize::from(kind)]));
            rules.try_for_each(|is_general| claim(Claim::Rule(is_general)))?;
        }
        for logged in arena.logged_runs() {
            let mut logged = logged?;
            if is_wanted(logged.run.key()) {
                let last = logged.nodes_end.min(counts.len() as u32).saturating_sub(1);
                logged.nodes_end = number(Id(last)).0 + 1;
                logged.run.term = number(logged.run.term);
                logged.run.checkpoint = logged.run.checkpoint.and_then(|it| it.moved(kept));
                send(Item::Run(Box::new(logged)))?;
            }
        }
        Ok(())
    }
}
