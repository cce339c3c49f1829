//! Runs the inner loop of [head reduction](super::head), and does the slower work that the loop
//! exits for: primitives, limits, commits and finding learned rules.

use super::{
    Halt, Learn, Machine, Rulebook,
    dump::{CycleWatch, Dump, HeadFrame},
    head::{Configuration, Exit, MOST_NODES},
    learned::{self, RuleNumber},
};
use crate::{error::Result, term::Id};

impl Machine<'_> {
    /// The head normal form.
    #[inline]
    pub(crate) fn head_normal_form(&mut self, term: Id) -> Result<Id, Halt> {
        let value = self.value(term)?;
        self.force(value)
    }

    /// The term's *value*: its head normal form, or under `Learn::Always` perhaps a learned rule's
    /// head with too few arguments, such as the pair `B C T a b`. That is known to be a function.
    #[inline(always)]
    pub(super) fn value(&mut self, term: Id) -> Result<Id, Halt> {
        if self.learn != Learn::Always || self.arena.attributes(term)?.is_head_normal() {
            return self.force(term);
        }
        if self.rulebook.is_none() {
            *self.rulebook = Some(Box::new(Rulebook::load(self.arena)?));
        }
        self.reduce_head::<true>(term)
    }

    /// The head normal form, with no use of learned rules.
    #[inline(always)]
    pub(super) fn force(&mut self, term: Id) -> Result<Id, Halt> {
        if self.arena.attributes(term)?.is_head_normal() {
            return Ok(term);
        }
        self.reduce_head::<false>(term)
    }

    /// Runs a head reduction on an empty dump.
    fn reduce_head<const LEARNS: bool>(&mut self, term: Id) -> Result<Id, Halt> {
        let mut dump = self.spare_dump.take().unwrap_or_default();
        dump.set_depth(0);
        dump.push(HeadFrame::bottom());
        let value = self.drive::<LEARNS>(term, &mut dump).inspect_err(|halt| {
            if let Halt::Cyclic(_) = halt {
                self.headless = dump.iter().skip(1).map(|frame| frame.term).collect();
            }
        })?;
        self.spare_dump = Some(dump);
        Ok(value)
    }

    #[inline(always)]
    fn drive<const LEARNS: bool>(&mut self, mut term: Id, dump: &mut Dump) -> Result<Id, Halt> {
        let (mut watch, mut rule) = (CycleWatch::default(), None);
        loop {
            let seeks_rules =
                self.learn == Learn::Auto && !self.has_met_rules && self.arena.has_rules();
            let exit = if self.is_tracing || seeks_rules {
                let exit = self.run_head::<true, LEARNS>(&mut term, rule.take(), dump)?;
                self.report_events()?;
                exit
            } else {
                self.run_head::<false, LEARNS>(&mut term, rule.take(), dump)?
            };
            match exit {
                Exit::Done => return Ok(term),
                Exit::Spent => {}
                Exit::StepLimit => self.allow_step()?,
                Exit::Primitive => term = self.advance_primitive(term, dump)?,
                Exit::Committed(waiting) => self.arena.record_value(waiting, term)?,
                Exit::UnknownHead => rule = self.find_rule(&mut term, dump)?,
                Exit::Sampled(partial) => {
                    self.rulebook
                        .iter_mut()
                        .try_for_each(|book| book.sample(self.arena, partial))?;
                }
                Exit::OperandOf(redex) => term = self.force(term).map(|_| redex)?,
            }
            if self.tick() {
                self.poll_head(dump, &mut watch)?;
            }
        }
    }

    #[inline(never)]
    fn run_head<const WATCHED: bool, const LEARNS: bool>(
        &mut self,
        term: &mut Id,
        rule: Option<RuleNumber>,
        dump: &mut Dump,
    ) -> Result<Exit, Halt> {
        // Nodes are reserved in proportion to the store, so that a small one stays small.
        let most = if WATCHED && self.is_tracing { 1 } else { self.arena.end() / 64 + 1 };
        let ticks = self.meter.ticks_to_check().min(most);
        let spare = MOST_NODES * ticks as usize + if LEARNS { learned::MOST_NODES } else { 0 };
        let mut configuration = Configuration::<WATCHED> {
            term: *term,
            depth: dump.len(),
            frames: dump.with_spare(ticks as usize)?,
            ticks,
            max_steps: self.meter.budget.max_steps(),
            statistics: &mut self.statistics,
            events: self.is_tracing.then_some(&mut self.events),
            has_met_rules: &mut self.has_met_rules,
        };
        let exit = self.arena.lease(
            spare,
            #[inline(always)]
            |lease| match self.rulebook.as_deref_mut().filter(|_| LEARNS) {
                Some(rulebook) => configuration.run(lease, Some(rulebook), rule),
                None => configuration.run(lease, None, None),
            },
        );
        let (depth, ticks_used) = (configuration.depth, ticks - configuration.ticks);
        *term = configuration.term;
        dump.set_depth(depth);
        self.count_work(ticks_used.into());
        Ok(exit?)
    }

    #[cold]
    fn poll_head(&mut self, dump: &[HeadFrame], watch: &mut CycleWatch) -> Result<(), Halt> {
        let polled = self.poll();
        if let Err(Halt::Displaced) = polled {
            return polled;
        }
        watch.find(dump, |frame| frame.term).map_or(polled, |term| Err(Halt::Cyclic(term)))
    }
}
