//! Running [head reduction](super::head), and all that it pauses for.

use super::{
    Halt, Learn, Machine, Rulebook,
    dump::{CycleWatch, Dump, HeadFrame},
    head::{Configuration, MOST_NODES, Pause},
};
use crate::{error::Result, term::Id};

impl Machine<'_> {
    /// The head normal form.
    pub(crate) fn head_normal_form(&mut self, term: Id) -> Result<Id, Halt> {
        let value = self.value(term)?;
        self.force(value)
    }

    /// A head normal form, or the head of a learned rule with too few arguments, which has one.
    pub(super) fn value(&mut self, term: Id) -> Result<Id, Halt> {
        if self.learn != Learn::Always || self.arena.attributes(term)?.is_head_normal() {
            return self.force(term);
        }
        let mut rulebook = match self.rulebook.take() {
            Some(rulebook) => rulebook,
            None => Box::new(Rulebook::load(self.arena)?),
        };
        let value = self.reduce_by_rules(term, &mut rulebook);
        *self.rulebook = Some(rulebook);
        value
    }

    /// The head normal form, with no use of rules.
    pub(super) fn force(&mut self, term: Id) -> Result<Id, Halt> {
        if self.arena.attributes(term)?.is_head_normal() {
            return Ok(term);
        }
        self.reduce_by_combinators(term)
    }

    /// The head normal form, found one combinator at a time.
    fn reduce_by_combinators(&mut self, mut term: Id) -> Result<Id, Halt> {
        self.with_dump(|machine, dump| {
            let mut watch = CycleWatch::default();
            loop {
                let pause = if machine.is_tracing {
                    let pause = machine.run_head::<true>(&mut term, dump)?;
                    machine.report_events()?;
                    pause
                } else {
                    machine.run_head::<false>(&mut term, dump)?
                };
                match pause {
                    Pause::Done => return Ok(term),
                    Pause::OutOfTicks => {}
                    Pause::StepLimit => machine.allow_step()?,
                    Pause::Primitive => term = machine.advance_primitive(term, dump)?,
                    Pause::Committed(waiting) => machine.arena.record_value(waiting, term)?,
                }
                if machine.tick() {
                    machine.poll_head(dump, &mut watch)?;
                }
            }
        })
    }

    #[inline(never)]
    fn run_head<const TRACED: bool>(
        &mut self,
        term: &mut Id,
        dump: &mut Dump,
    ) -> Result<Pause, Halt> {
        // Nodes are reserved in proportion to the store, so that a small one stays small.
        let most = if TRACED { 1 } else { self.arena.end() / 64 + 1 };
        let ticks = self.meter.ticks_to_check().min(most);
        let mut configuration = Configuration::<TRACED> {
            term: *term,
            depth: dump.len(),
            frames: dump.with_spare(ticks as usize)?,
            ticks,
            max_steps: self.meter.budget.max_steps(),
            statistics: &mut self.statistics,
            events: &mut self.events,
            has_met_rules: &mut self.has_met_rules,
        };
        let pause = self.arena.lease(
            MOST_NODES * ticks as usize,
            #[inline(always)]
            |lease| configuration.run(lease),
        );
        let (depth, ticks_used) = (configuration.depth, ticks - configuration.ticks);
        *term = configuration.term;
        dump.set_depth(depth);
        self.count_work(ticks_used.into());
        Ok(pause?)
    }

    /// Runs a head reduction on an empty dump.
    #[inline(always)]
    pub(super) fn with_dump<T>(
        &mut self,
        reduce: impl FnOnce(&mut Self, &mut Dump) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let mut dump = std::mem::take(&mut self.spare_dump);
        dump.set_depth(0);
        dump.push(HeadFrame::bottom());
        let result = reduce(self, &mut dump);
        if let Err(Halt::Cyclic(_)) = result {
            self.headless = dump.iter().skip(1).map(|frame| frame.term).collect();
        }
        self.spare_dump = dump;
        result
    }

    #[cold]
    pub(super) fn poll_head(
        &mut self,
        dump: &[HeadFrame],
        watch: &mut CycleWatch,
    ) -> Result<(), Halt> {
        let polled = self.poll();
        watch.find(dump, |frame| frame.term).map_or(polled, |term| Err(Halt::Cyclic(term)))
    }
}
