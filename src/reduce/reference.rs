//! The *reference*: a second run of the same term, with no learned rules and on an empty store.
//!
//! A learned rule skips the terms between its redex and its result. Where the paper's machine would
//! meet one of those again and reuse its link, a run with rules repeats the work, and it may never
//! notice a cycle. Following links that rules left earlier has the same effect. So such a run takes
//! turns with the reference, and if the reference ends first, its links are copied into the store.

use super::{Found, Halt, Learn, Machine, Options, Stop, machine::Reference};
use crate::{
    store::{Arena, Goal, Verdict},
    term::{Id, Piece},
};

/// Under `Learn::Always`, the reference takes one step for this many of the run's ticks. Ticks also
/// count the links that a resumed run follows, so the reference's share keeps growing even when a
/// reduction is cut into many short runs.
const TICKS_FOR_A_STEP: u64 = 64;
/// The reference starts only once it is due this many steps, since it needs a store of its own.
const FIRST_TURN: u64 = 1 << 10;
/// So many steps take about as long as a writer goes between two looks at who waits.
const LONG_TURN: u64 = 1 << 20;

impl Machine<'_> {
    pub(super) fn reach_beside_reference(&mut self, root: Id, goal: Goal) -> Result<Found, Halt> {
        let ticks_at_start = self.ticks();
        self.has_met_rules = false;
        self.reference =
            Some(Reference { root, goal, store: None, steps: 0, ticks_at_start, found: None });
        let ended = match (self.reach(root, goal), self.reference.take()) {
            // With nothing found here, it is the collecting engine that has overtaken the run.
            (Err(Halt::Overtaken), Some(reference @ Reference { found: Some(_), .. }))
            | (Err(Halt::Stopped(Stop::Steps)), Some(reference)) => self.finish_from(reference),
            (ended, _) => ended,
        };
        self.bytes_elsewhere = 0;
        ended
    }

    /// The steps that the reference may have taken by now.
    fn share(&self, reference: &Reference) -> u64 {
        match self.learn {
            Learn::Always => (self.ticks() - reference.ticks_at_start) / TICKS_FOR_A_STEP,
            // A turn comes when the share has grown by half, and 3/2 × 5/4 is less than 2. So the
            // run takes at most twice the steps that the reference needs.
            Learn::Auto if self.has_met_rules => self.statistics.steps() / 5 * 4,
            Learn::Auto | Learn::Never => 0,
        }
    }

    /// Gives the reference its turn, if that is due. Halts the run if the reference has ended.
    pub(super) fn poll_reference(&mut self) -> Result<(), Halt> {
        let share = self.reference.as_ref().map_or(0, |reference| self.share(reference));
        // Each turn first follows the links back to where the last one stopped. The turns grow by
        // half each time, to keep that cost in proportion.
        let is_due = |reference: &mut Reference| share >= FIRST_TURN.max(reference.steps / 2 * 3);
        let Some(mut reference) = self.reference.take_if(is_due) else { return Ok(()) };
        self.advance(&mut reference, share)?;
        let has_ended = self.reference.insert(reference).found.is_some();
        if has_ended { Err(Halt::Overtaken) } else { Ok(()) }
    }

    /// Runs the reference until it has taken `steps` in all.
    fn advance(&mut self, reference: &mut Reference, steps: u64) -> Result<(), Halt> {
        let (arena, root) = match &mut reference.store {
            Some(store) => store,
            none => {
                let mut arena = Arena::in_memory()?;
                let root = arena.insert(&self.arena.term(reference.root)?)?;
                none.insert((Box::new(arena), root))
            }
        };
        let options = Options { mode: self.mode, learn: Learn::Never, ..Options::default() };
        let budget = self.meter.budget.with_max_steps(None).less(0, self.growth());
        let mut no_rules = None;
        let turn = steps.saturating_sub(reference.steps);
        // The reference has a store of its own, so other writers may have ours meanwhile.
        let is_long = turn >= LONG_TURN || self.always_gives_way;
        let leaves = self.takes_turns && is_long && self.arena.path().is_some();
        if leaves {
            self.leave_store()?;
        }
        let mut machine = Machine::new(arena, &mut no_rules, &options, None).within(budget);
        let found = machine.for_steps(turn, |machine| machine.reach(*root, reference.goal));
        self.bytes_elsewhere += machine.growth();
        reference.steps += machine.statistics.steps();
        if leaves {
            self.come_back()?;
        }
        reference.found = found?;
        Ok(())
    }

    /// Ends a run that its reference or its step limit has stopped.
    fn finish_from(&mut self, mut reference: Reference) -> Result<Found, Halt> {
        if reference.found.is_none() && self.learn == Learn::Always {
            // A cycle that `Learn::Never` finds within the step limit must be found here too.
            self.advance(&mut reference, self.meter.budget.max_steps())?;
            reference.found.take_if(|found| matches!(found, Found::Term(_)));
        }
        let (Some((arena, _)), Some(found)) = (reference.store, reference.found) else {
            return Err(Stop::Steps.into());
        };
        let ids = self.take_over(&arena)?;
        Ok(match found {
            Found::Term(id) => Found::Term(ids[id.index()]),
            Found::Cyclic(met_again) => Found::Cyclic(met_again.map(|id| ids[id.index()])),
            Found::Rational(_) | Found::Divergent { .. } => found,
        })
    }

    /// Copies another store's nodes and facts, and gives each node's id here. Its links replace
    /// those that are here, since a cycle closes only if all of its links are followed.
    fn take_over(&mut self, other: &Arena) -> Result<Vec<Id>, Halt> {
        let mut ids = vec![Id::NONE];
        for id in other.ids() {
            self.tick_and_poll()?;
            ids.push(match other.piece(id)? {
                Piece::Leaf(leaf) => self.arena.insert_leaf(&leaf)?,
                Piece::Apply(left, right) => {
                    self.arena.apply(ids[left.index()], ids[right.index()])?
                }
            });
        }
        // The new nodes are committed before any link points at them. Otherwise a crash would clear
        // such a link, and the older link that it replaced would be lost as well.
        self.commit()?;
        for id in other.ids() {
            self.tick_and_poll()?;
            let term = ids[id.index()];
            if let Some(link) = other.link(id)? {
                let target = ids[link.target().index()];
                self.arena.record_step(term, target)?;
                if link.is_finished() {
                    self.arena.record_value(term, target)?;
                }
            }
            if other.attributes(id)?.took_shortcut() {
                self.arena.record_shortcut(term)?;
            }
            match other.verdict(id, self.mode)? {
                Some(Verdict::Normal(form)) => {
                    let verdict = Verdict::Normal(ids[form.index()]);
                    self.arena.record_verdict(term, self.mode, verdict)?;
                }
                Some(verdict) => self.arena.record_verdict(term, self.mode, verdict)?,
                None => {}
            }
        }
        Ok(ids)
    }
}
