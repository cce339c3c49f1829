//! What the [head loop](crate::reduce::head) does differently while it uses learned rules.
//!
//! It walks down a term's spine, through any links, to a head that has a rule, and takes the rule's
//! arguments off the dump. The redex is the stored term that held the last of them. Unlike the
//! paper's machine, it does not first rebuild that term around the value of its head.

use super::{MOST_NODES, Rulebook, rulebook::RuleNumber};
use crate::{
    error::Result,
    reduce::{
        Counter, Machine,
        dump::{Dump, HeadFrame},
        head::{Configuration, Exit},
    },
    store::{Arity, Attributes, Lease},
    term::{Builtin, Id},
};

/// One step in this many is reported to the rulebook as a sample. The number is prime, so that the
/// samples do not keep falling on the same step of a loop.
const STEPS_FOR_A_SAMPLE: u64 = 1021;

impl<const WATCHED: bool> Configuration<'_, WATCHED> {
    /// Takes the place of rule 1a, for a term that is head normal or is marked as having a rule.
    /// `found` is its rule, if the loop has just come back with that.
    #[inline(always)]
    pub(in crate::reduce) fn meet_head(
        &mut self,
        attributes: Attributes,
        found: Option<RuleNumber>,
        rulebook: &mut Rulebook,
        lease: &mut Lease<'_>,
    ) -> Result<Option<Exit>> {
        if lease.spare() < self.ticks as usize + MOST_NODES {
            return Ok(Some(Exit::Spent));
        }
        let rule = if found.is_some() {
            found
        } else if attributes.has_rule() {
            rulebook.at_hand(self.term)
        } else if !matches!(attributes.arity(), Arity::One | Arity::Two | Arity::Three) {
            return self.end_state(lease.nodes().at(self.term)?, lease);
        } else if let Some((function, argument)) = lease.nodes().parts(self.term)?
            && lease.nodes().attributes(function)?.has_rule()
        {
            self.enter(function, HeadFrame::vertical(self.term, argument));
            return Ok(None);
        } else if !self.top().is_vertical() {
            return self.end_state(lease.nodes().at(self.term)?, lease);
        } else {
            Builtin::with_id(self.term).map(|combinator| combinator as RuleNumber)
        };
        let Some(program) = rule.and_then(|rule| rulebook.compiled(rule)) else {
            return Ok(Some(Exit::UnknownHead));
        };
        // The bottom frame is not vertical, so a dump that is too short fails this test too.
        let start = self.depth.saturating_sub(program.arity);
        let frames = &self.frames[start..self.depth];
        let (start, kept) = if frames.iter().all(|frame| frame.is_vertical()) {
            (start, None)
        } else if let Some(kept) = self.kept_by_k(lease)? {
            (self.depth - 1, Some(kept))
        } else {
            return self.return_value(lease);
        };
        if self.statistics.steps() >= self.max_steps {
            return Ok(Some(Exit::StepLimit));
        }
        let (head, redex, innermost) = (self.term, self.frames[start].term, self.top().term);
        let (contractum, counter) = match kept {
            None => (program.run(lease, frames)?, program.counter),
            Some(kept) => (kept, Counter::of(Builtin::K)),
        };
        self.depth = start;
        self.take_step(lease.nodes().at(redex)?, contractum, counter);
        let is_sampled = self.statistics.steps().is_multiple_of(STEPS_FOR_A_SAMPLE)
            && innermost != redex
            && lease.nodes().application(innermost)?.0 == head;
        Ok(is_sampled.then_some(Exit::Sampled(innermost)))
    }

    /// `K x y` is contracted even if x's arguments are missing, so that equal values look alike.
    #[inline(always)]
    fn kept_by_k(&self, lease: &Lease<'_>) -> Result<Option<Id>> {
        let parts = lease.nodes().parts(self.term)?.filter(|_| self.top().is_vertical());
        Ok(parts.filter(|parts| parts.0 == Builtin::K.id()).map(|parts| parts.1))
    }

    /// The dump has too few arguments for the head's rule. So the head with those arguments is a
    /// value, which this hands to each term that reduces to it.
    #[inline(always)]
    fn return_value(&mut self, lease: &mut Lease<'_>) -> Result<Option<Exit>> {
        while self.top().is_vertical() {
            let HeadFrame { term, argument } = self.top();
            self.depth -= 1;
            if lease.nodes().application(term)?.0 == self.term {
                self.term = term;
                continue;
            }
            self.term = lease.apply(self.term, lease.nodes().follow(argument)?)?;
            if !lease.try_record_value(term, self.term)? {
                return Ok(Some(Exit::Committed(term)));
            }
        }
        while self.top().argument != HeadFrame::OPERAND {
            let exit = self.end_state(lease.nodes().at(self.term)?, lease)?;
            if exit.is_some() || self.ticks == 0 || self.top().is_vertical() {
                return Ok(exit);
            }
            self.ticks -= 1;
        }
        self.depth -= 1;
        Ok(Some(Exit::OperandOf(self.frames[self.depth].term)))
    }
}

impl Machine<'_> {
    /// The rule for a head, compiled. If it has none, `head` becomes the term to go on from.
    pub(in crate::reduce) fn find_rule(
        &mut self,
        head: &mut Id,
        dump: &mut Dump,
    ) -> Result<Option<RuleNumber>> {
        let Some(rulebook) = self.rulebook else { return Ok(None) };
        let rule = if self.arena.attributes(*head)?.has_rule() {
            rulebook.exact(self.arena, *head)?
        } else {
            let general = rulebook.general(self.arena, *head)?;
            while general.is_none()
                && let Some((function, argument)) = self.arena.parts(*head)?
            {
                dump.push(HeadFrame::vertical(*head, argument));
                *head = function;
            }
            general
        };
        let work = std::mem::take(&mut rulebook.work);
        self.count_work(work);
        Ok(rule)
    }
}
