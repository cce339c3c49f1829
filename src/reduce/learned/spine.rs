//! Head reduction by learned rules.
//!
//! It walks down a term's spine, through any links, to a head with a rule, and takes the rule's
//! arguments off the dump. The redex is the stored term that held the last of them. Unlike the
//! paper's machine, it does not first rebuild that term around the value of its head.

use super::{Rulebook, rulebook::RuleNumber};
use crate::{
    error::Result,
    reduce::{
        Counter, Halt, Learn, Machine,
        dump::{CycleWatch, HeadFrame},
        primitive::Advance,
    },
    store::{Arity, Link, Traits, malformed},
    term::{Builtin, Id},
};

/// Under [`Learn::Auto`], deriving may do this much work, and then as much as the steps taken.
const FREE_WORK: u64 = 1 << 18;

/// What the head of a spine calls for.
enum Head {
    Rule(RuleNumber),
    /// Nothing more can be done to it, with the arguments that it has.
    Value,
    /// The reduction goes on from this term.
    Next(Id),
}

impl Machine<'_> {
    pub(in crate::reduce) fn reduce_by_rules(
        &mut self,
        term: Id,
        rulebook: &mut Rulebook,
    ) -> Result<Id, Halt> {
        self.with_dump(|machine, dump| machine.run_rules(term, rulebook, dump))
    }

    fn run_rules(
        &mut self,
        mut term: Id,
        rulebook: &mut Rulebook,
        dump: &mut Vec<HeadFrame>,
    ) -> Result<Id, Halt> {
        let mut watch = CycleWatch::default();
        loop {
            let traits = self.unwind(&mut term, dump, &mut watch)?;
            match self.classify(&mut term, traits, rulebook, dump)? {
                Head::Next(next) => {
                    if self.tick() {
                        self.poll_head(dump, &mut watch)?;
                    }
                    term = next;
                    continue;
                }
                Head::Rule(number) => {
                    if let Some(next) = self.try_rule(term, number, rulebook, dump, &mut watch)? {
                        term = next;
                        continue;
                    }
                }
                Head::Value => {}
            }
            match self.return_value(term, dump)? {
                (value, HeadFrame { argument: HeadFrame::BOTTOM, .. }) => return Ok(value),
                (value, HeadFrame { argument: HeadFrame::OPERAND, term: redex }) => {
                    dump.pop();
                    self.force(value)?;
                    term = redex;
                }
                (value, _) => term = value,
            }
        }
    }

    /// Goes down from `term` to a head normal form or a term with a rule, and gives its traits.
    #[inline(always)]
    fn unwind(
        &mut self,
        term: &mut Id,
        dump: &mut Vec<HeadFrame>,
        watch: &mut CycleWatch,
    ) -> Result<Traits, Halt> {
        let mut value = Id::NONE;
        loop {
            let node = self.storage.node(*term)?;
            let (traits, link) = (node.traits(), node.link());
            if traits.is_head_normal_or_has_rule() {
                return Ok(traits);
            }
            if link == Link::NONE {
                let (function, argument) = node.parts(*term).ok_or_else(|| malformed(*term))?;
                self.start(*term);
                dump.push(HeadFrame::vertical(*term, argument));
                *term = function;
                continue;
            }
            self.remembered(*term);
            // One finished link needs no frame. A row of them gets frames, in case it is a loop.
            if !link.is_finished() || *term == value {
                dump.push(HeadFrame::lateral(*term));
            }
            (*term, value) = (link.target(), link.target());
            if self.tick() {
                self.poll_head(dump, watch)?;
            }
        }
    }

    /// May go down further, to the head of the rule that it gives.
    #[inline(always)]
    fn classify(
        &mut self,
        head: &mut Id,
        traits: Traits,
        rulebook: &mut Rulebook,
        dump: &mut Vec<HeadFrame>,
    ) -> Result<Head, Halt> {
        if !traits.has_rule() {
            if matches!(traits.arity(), Arity::Stuck | Arity::StrictOne | Arity::StrictTwo) {
                return self.classify_strict(*head, traits, dump);
            }
            let Some((function, argument)) = self.storage.parts(*head)? else {
                let combinator = Builtin::with_id(*head).filter(|builtin| builtin.is_combinator());
                return Ok(Head::Rule(combinator.ok_or_else(|| malformed(*head))? as RuleNumber));
            };
            if !self.storage.traits(function)?.has_rule() {
                return Ok(self.classify_composite(head, rulebook, dump)?);
            }
            dump.push(HeadFrame::vertical(*head, argument));
            *head = function;
        }
        if let Some(number) = rulebook.known_exact(*head) {
            return Ok(Head::Rule(number));
        }
        let work = rulebook.work;
        let learned = rulebook.learn_exact(self.storage, *head, self.may_learn(rulebook))?;
        self.count_work(rulebook.work - work);
        Ok(learned.map_or(Head::Next(*head), Head::Rule))
    }

    fn may_learn(&self, rulebook: &Rulebook) -> bool {
        let can_afford = rulebook.work <= FREE_WORK + self.statistics.steps();
        rulebook.has_room() && (can_afford || self.learn == Learn::Always)
    }

    /// For a combinator with too few arguments of its own, and no exact rule.
    #[inline(never)]
    fn classify_composite(
        &mut self,
        head: &mut Id,
        rulebook: &mut Rulebook,
        dump: &mut Vec<HeadFrame>,
    ) -> Result<Head> {
        if !dump.last().is_some_and(|frame| frame.is_vertical()) {
            return Ok(Head::Value);
        }
        let work = rulebook.work;
        let general = rulebook.general(self.storage, *head, self.may_learn(rulebook))?;
        self.count_work(rulebook.work - work);
        if let Some(number) = general {
            return Ok(Head::Rule(number));
        }
        while let Some((function, argument)) = self.storage.parts(*head)? {
            dump.push(HeadFrame::vertical(*head, argument));
            *head = function;
        }
        Ok(Head::Next(*head))
    }

    #[inline]
    fn classify_strict(
        &mut self,
        head: Id,
        traits: Traits,
        dump: &mut [HeadFrame],
    ) -> Result<Head, Halt> {
        let is_strict = traits.arity() != Arity::Stuck;
        let Some(frame) = dump.last_mut().filter(|frame| is_strict && frame.is_vertical()) else {
            return Ok(Head::Value);
        };
        let HeadFrame { term, argument } = *frame;
        let advance = if self.storage.application(term)?.0 == head {
            self.advance_primitive(term)?
        } else {
            let rebuilt = self.storage.apply(head, self.storage.follow(argument)?)?;
            self.storage.record_step(term, rebuilt)?;
            Advance::Linked(rebuilt)
        };
        let next;
        (*frame, next) = match advance {
            Advance::Linked(next) => (HeadFrame::lateral(term), next),
            Advance::Needs(operand) => (HeadFrame::operand(term), operand),
        };
        Ok(Head::Next(next))
    }

    /// Contracts, if the dump has the rule's arguments, and gives the contractum.
    #[inline(always)]
    fn try_rule(
        &mut self,
        head: Id,
        number: RuleNumber,
        rulebook: &mut Rulebook,
        dump: &mut Vec<HeadFrame>,
        watch: &mut CycleWatch,
    ) -> Result<Option<Id>, Halt> {
        let program = rulebook.program(self.storage, number)?;
        // The bottom frame is not vertical, so a short dump fails this test too.
        let start = dump.len().saturating_sub(program.arity);
        let frames = &dump[start..];
        if !frames.iter().all(|frame| frame.is_vertical()) {
            return self.drop_argument(head, dump);
        }
        self.allow_step()?;
        let (redex, innermost) = (frames[0].term, frames[frames.len() - 1].term);
        let contractum = program.run(self.storage, frames)?;
        self.take_step(redex, contractum, program.counter)?;
        dump.truncate(start + 1);
        dump[start] = HeadFrame::lateral(redex);
        if self.tick() {
            self.poll_head(dump, watch)?;
            if innermost != redex && self.storage.application(innermost)?.0 == head {
                rulebook.sample(self.storage, innermost)?;
            }
        }
        Ok(Some(contractum))
    }

    /// `K x y` is contracted even if x's arguments are missing, so that equal values look alike.
    #[inline(always)]
    fn drop_argument(&mut self, head: Id, dump: &mut [HeadFrame]) -> Result<Option<Id>, Halt> {
        let Some(frame) = dump.last_mut().filter(|frame| frame.is_vertical()) else {
            return Ok(None);
        };
        let parts = self.storage.parts(head)?;
        let Some((_, kept)) = parts.filter(|parts| parts.0 == Builtin::K.id()) else {
            return Ok(None);
        };
        self.allow_step()?;
        self.take_step(frame.term, kept, Counter::of(Builtin::K))?;
        *frame = HeadFrame::lateral(frame.term);
        Ok(Some(kept))
    }

    /// Gives `head` the arguments on the dump, and hands that value to the terms that reduce to
    /// it. Gives the value, and the frame that is left on top.
    #[inline(always)]
    fn return_value(
        &mut self,
        head: Id,
        dump: &mut Vec<HeadFrame>,
    ) -> Result<(Id, HeadFrame), Halt> {
        let mut value = head;
        while let Some(HeadFrame { term, argument }) = dump.pop_if(|frame| frame.is_vertical()) {
            if self.storage.application(term)?.0 == value {
                value = term;
            } else {
                value = self.storage.apply(value, self.storage.follow(argument)?)?;
                self.storage.record_value(term, value)?;
            }
        }
        while let Some(frame) = dump.pop_if(|frame| frame.argument == HeadFrame::LATERAL) {
            self.storage.record_value(frame.term, value)?;
        }
        Ok((value, dump.last().copied().unwrap_or(HeadFrame::bottom())))
    }
}
