//! Head reduction by learned rules: running the inner loop, and all that it pauses for.

use super::{
    Rulebook,
    rulebook::RuleNumber,
    spine::{Pause, Spine},
};
use crate::{
    error::Result,
    reduce::{
        Halt, Machine,
        dump::{CycleWatch, Dump, HeadFrame},
    },
    store::{Arity, malformed},
    term::{Builtin, Id},
};

/// The nodes, and the frames, that the inner loop may add before it pauses.
const SPARE: usize = 1 << 11;

impl Machine<'_> {
    pub(in crate::reduce) fn reduce_by_rules(
        &mut self,
        term: Id,
        rulebook: &mut Rulebook,
    ) -> Result<Id, Halt> {
        self.with_dump(|machine, dump| machine.drive(term, rulebook, dump))
    }

    fn drive(
        &mut self,
        mut term: Id,
        rulebook: &mut Rulebook,
        dump: &mut Dump,
    ) -> Result<Id, Halt> {
        let (mut watch, mut rule) = (CycleWatch::default(), None);
        loop {
            match self.run_spine(&mut term, rule.take(), rulebook, dump)? {
                Pause::Spent => {}
                Pause::Stepped { redex, counter, .. } if self.is_tracing => {
                    self.trace(redex, term, counter)?;
                }
                Pause::Stepped { partial, .. } => {
                    partial.map_or(Ok(()), |partial| rulebook.sample(self.arena, partial))?;
                }
                Pause::StepLimit => self.allow_step()?,
                Pause::Started(started) => self.start(started),
                Pause::Remembered(linked) => self.remembered(linked),
                Pause::UnknownHead => rule = self.find_rule(&mut term, rulebook, dump)?,
                Pause::ValueOf(linked) => self.arena.record_value(linked, term)?,
                Pause::Returned => {
                    let Some(frame) = dump.pop() else { return Ok(term) };
                    self.force(term)?;
                    term = frame.term;
                }
            }
            if self.tick() {
                self.poll_head(dump, &mut watch)?;
            }
        }
    }

    #[inline(never)]
    fn run_spine(
        &mut self,
        term: &mut Id,
        rule: Option<RuleNumber>,
        rulebook: &mut Rulebook,
        dump: &mut Dump,
    ) -> Result<Pause, Halt> {
        let (ticks, max_steps) = (self.meter.ticks_to_check(), self.meter.budget.max_steps());
        let (ticks, watched_end) =
            if self.is_tracing { (1, self.remembered_end) } else { (ticks, 0) };
        // A small store stays small.
        let spare = (self.arena.end() as usize / 16).min(SPARE).max(rulebook.most_nodes);
        let mut spine = Spine {
            term: *term,
            depth: dump.len(),
            frames: dump.with_spare(SPARE)?,
            ticks,
            max_steps,
            statistics: &mut self.statistics,
            watched_end,
        };
        let pause = self.arena.lease(
            spare,
            #[inline(always)]
            |lease| spine.run(lease, rulebook, rule),
        );
        let (depth, ticks_used) = (spine.depth, ticks - spine.ticks);
        *term = spine.term;
        dump.set_depth(depth);
        self.count_work(ticks_used.into());
        Ok(pause?)
    }

    /// The rule for a head, compiled. If it has none, `head` becomes the term to go on from.
    fn find_rule(
        &mut self,
        head: &mut Id,
        rulebook: &mut Rulebook,
        dump: &mut Dump,
    ) -> Result<Option<RuleNumber>, Halt> {
        let (attributes, work) = (self.arena.attributes(*head)?, rulebook.work);
        let may_learn = rulebook.may_grow();
        let rule = if attributes.has_rule() {
            rulebook.exact(self.arena, *head, may_learn)?
        } else if matches!(attributes.arity(), Arity::StrictOne | Arity::StrictTwo) {
            *head = self.advance_strict(*head, dump)?;
            None
        } else if self.arena.parts(*head)?.is_none() {
            let combinator = Builtin::with_id(*head).filter(|builtin| builtin.is_combinator());
            Some(rulebook.of_combinator(combinator.ok_or_else(|| malformed(*head))?))
        } else {
            let general = rulebook.general(self.arena, *head, may_learn)?;
            while general.is_none()
                && let Some((function, argument)) = self.arena.parts(*head)?
            {
                dump.push(HeadFrame::vertical(*head, argument));
                *head = function;
            }
            general
        };
        self.count_work(rulebook.work - work);
        Ok(rule)
    }

    /// Gives a primitive that lacks operands the argument on the dump. Gives the next term.
    fn advance_strict(&mut self, head: Id, dump: &mut Dump) -> Result<Id, Halt> {
        let Some(HeadFrame { term, argument }) = dump.pop() else {
            return Err(malformed(head).into());
        };
        if self.arena.application(term)?.0 == head {
            return self.advance_primitive(term, dump);
        }
        let rebuilt = self.arena.apply(head, self.arena.follow(argument)?)?;
        self.arena.record_step(term, rebuilt)?;
        dump.push(HeadFrame::lateral(term));
        Ok(rebuilt)
    }
}
