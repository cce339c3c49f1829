//! Puts the terms of a census through one machine, which attends to limits and commits.

use std::{cell::Cell, cmp::Reverse};

use super::{
    Census, Tally,
    inserter::{Inserter, Stored},
    size::Sizes,
    workers::Workers,
};
use crate::{
    budget::Budget,
    error::Result,
    prove::{Checker, Effort, seek_proof},
    reduce::{
        Found, Halt, Machine, Observer, Options, Progress, Rulebook, Statistics, Stop,
        known_normal_form,
    },
    store::{Arena, Goal, Mode, Verdict},
    term::Id,
};

const STEPS_BEFORE_THE_MODEL: u64 = 64;

pub(crate) fn sweep(
    arena: &mut Arena,
    rulebook: &mut Option<Box<Rulebook>>,
    census: &Census,
    options: &Options,
    progress: &mut dyn FnMut(u64, &Progress),
    waiting: &mut dyn FnMut(&str),
) -> Result<Tally> {
    let nodes_at_start = arena.own_node_count();
    let done = Cell::new(Done::default());
    let mut relay = Relay { done: &done, progress, waiting };
    let mut name_itself = |arena: &mut Arena, _: bool, _: &Statistics| {
        arena.state_purpose(|| format!("a census of size {}", census.family.size()));
        Ok(())
    };
    let mut machine = Machine::new(arena, rulebook, options, Some(&mut relay));
    machine.on_progress = Some(&mut name_itself);
    let mut sweep = Sweep::new(census, options);
    let mut position = 0;
    while position < census.terms() && sweep.tally.stop.is_none() {
        let counted = sweep.take_term(&mut machine, position);
        if machine.statistics.steps() > 0 {
            // The machine's step limit starts again with its count.
            sweep.tally.statistics += &std::mem::take(&mut machine.statistics);
        }
        match counted {
            Ok(()) => position += 1,
            // The term is tried again, and has its steps afresh.
            Err(Halt::Displaced) => match machine.start_again()? {
                Ok(()) => sweep.renew_ids(machine.arena)?,
                Err(stop) => sweep.tally.stop = Some(stop),
            },
            ended => sweep.tally.stop = Halt::settle(ended, ())?.err(),
        }
        done.set(Done { terms: position, steps: sweep.tally.statistics.steps() });
    }
    let new_nodes = machine.arena.own_node_count().saturating_sub(nodes_at_start);
    Ok(Tally { new_nodes, has_sought_proofs: options.prove, ..sweep.finish(machine.arena)? })
}

/// Reduces one term up to the step limit, and then seeks a proof if there is a `checker`. Any other
/// limit is an error, and ends the whole census.
#[inline]
pub(super) fn reduce(
    machine: &mut Machine<'_>,
    term: Id,
    mode: Mode,
    checker: Option<&mut Checker>,
) -> Result<Verdict, Halt> {
    // A known normal form does go through the machine, which watches for interrupts.
    if let Some(known @ (Verdict::Cyclic | Verdict::Divergent(_))) =
        machine.arena.verdict(term, mode)?
    {
        return Ok(known);
    }
    let Some(checker) = checker else { return reduce_for(machine, term, mode, u64::MAX) };
    // The model answers at once, so a term of S alone is spared most of its steps.
    for (steps, effort) in [(STEPS_BEFORE_THE_MODEL, Effort::Model), (u64::MAX, Effort::Search)] {
        let verdict = reduce_for(machine, term, mode, steps)?;
        if verdict != Verdict::Suspended {
            return Ok(verdict);
        }
        let (whole, budget) = (machine.arena.term(term)?, &machine.meter.budget);
        if let Some(proof) =
            seek_proof(machine.arena, (term, &whole), (mode, effort), checker, budget)?
        {
            return Ok(Verdict::Divergent(proof));
        }
    }
    Ok(Verdict::Suspended)
}

#[inline]
fn reduce_for(
    machine: &mut Machine<'_>,
    term: Id,
    mode: Mode,
    steps: u64,
) -> Result<Verdict, Halt> {
    let stop = match machine.for_steps(steps, |it| it.pursue(term, Goal::Normal)) {
        Ok(Some(Found::Term(normal_form))) => return Ok(Verdict::Normal(normal_form)),
        Ok(Some(_)) | Err(Halt::Cyclic(_)) => return Ok(Verdict::Cyclic),
        Ok(None) => Stop::Steps,
        Err(Halt::Stopped(stop)) => stop,
        Err(halt) => return Err(halt),
    };
    machine.arena.record_verdict(term, mode, Verdict::Suspended)?;
    if stop == Stop::Steps { Ok(Verdict::Suspended) } else { Err(stop.into()) }
}

/// A census under way.
struct Sweep<'a> {
    census: &'a Census,
    options: &'a Options,
    inserter: Inserter<'a>,
    sizes: Sizes,
    checker: Option<Checker>,
    /// They are started at the first term that needs steps.
    workers: Option<Workers>,
    wants_workers: bool,
    tally: Tally,
    /// The index and the id of each term that has reached the step limit. They are counted last.
    stopped: Vec<(u64, Id)>,
}

impl<'a> Sweep<'a> {
    fn new(census: &'a Census, options: &'a Options) -> Sweep<'a> {
        Sweep {
            census,
            options,
            inserter: Inserter::new(&census.family),
            sizes: Sizes::new(&census.family, &options.budget()),
            checker: options.prove.then(Checker::default),
            workers: None,
            wants_workers: census.cores > 1,
            tally: Tally::default(),
            stopped: Vec::new(),
        }
    }

    #[inline]
    fn take_term(&mut self, machine: &mut Machine<'_>, position: u64) -> Result<(), Halt> {
        let (index, mode) = (self.census.shard.index(position), self.options.mode);
        let has_had_steps = position < self.census.resume_at;
        if self.wants_workers && !has_had_steps {
            self.workers = Workers::start(self.census, self.options, position);
            self.wants_workers = false;
        }
        let decided = self.workers.as_mut().map(|it| it.take(machine, position)).transpose()?;
        let Stored { id: term, is_normal } = match decided {
            Some(decided) => Stored { id: decided.term, is_normal: false },
            None => self.inserter.insert(machine.arena, index)?,
        };
        machine.arena.record_in_census(term)?;
        if is_normal {
            machine.arena.record_verdict(term, mode, Verdict::Normal(term))?;
            let may_be_champion = self.census.family.size_above(&self.tally.largest).is_some();
            return self.count(machine.arena, index, Verdict::Normal(term), may_be_champion);
        }
        // The store may know more of a term than its worker has found.
        let verdict = match machine.arena.verdict(term, mode)? {
            Some(verdict) if decided.is_some() => verdict,
            Some(Verdict::Suspended) if has_had_steps => Verdict::Suspended,
            _ => reduce(machine, term, mode, self.checker.as_mut())?,
        };
        if let Verdict::Suspended | Verdict::Divergent(_) = verdict {
            self.stopped.push((index, term));
            return Ok(());
        }
        self.count(machine.arena, index, verdict, decided.is_none_or(|it| it.may_be_champion))
    }

    #[inline]
    fn count(
        &mut self,
        arena: &Arena,
        index: u64,
        verdict: Verdict,
        may_be_champion: bool,
    ) -> Result<(), Halt> {
        let tally = &mut self.tally;
        match verdict {
            Verdict::Cyclic => {
                tally.cyclic += 1;
                tally.cyclic_terms.push(index);
            }
            Verdict::Divergent(_) => tally.divergent.push(index),
            Verdict::Suspended => tally.undecided.push(index),
            Verdict::Normal(normal_form) => {
                if may_be_champion
                    && let Some(size) = self.sizes.at_least(arena, normal_form, &tally.largest)?
                    && (&size, Reverse(Some(index))) > (&tally.largest, Reverse(tally.champion))
                {
                    (tally.champion, tally.largest) = (Some(index), size);
                }
                tally.normal += 1;
            }
        }
        Ok(())
    }

    /// Forgets every id, since a prune by another writer may have changed them all.
    fn renew_ids(&mut self, arena: &mut Arena) -> Result<()> {
        let (tally, stopped) = (std::mem::take(&mut self.tally), std::mem::take(&mut self.stopped));
        *self = Sweep { tally, stopped, ..Sweep::new(self.census, self.options) };
        for (index, term) in &mut self.stopped {
            *term = self.inserter.insert(arena, *index)?.id;
        }
        Ok(())
    }

    /// Counts the terms that were stopped. A later term may have finished the work of one of them.
    fn finish(mut self, arena: &Arena) -> Result<Tally> {
        // They are among the terms that are done, so no limit may keep them from being counted.
        (self.workers, self.sizes) = (None, Sizes::new(&self.census.family, &Budget::default()));
        for (index, term) in std::mem::take(&mut self.stopped) {
            let verdict = known_normal_form(arena, term, self.options.mode)?;
            let counted = self.count(arena, index, verdict.unwrap_or(Verdict::Suspended), true);
            self.tally.stop = self.tally.stop.or(Halt::settle(counted, ())?.err());
        }
        self.tally.cyclic_terms.sort_unstable();
        Ok(self.tally)
    }
}

/// What the finished terms come to.
#[derive(Clone, Copy, Default)]
struct Done {
    terms: u64,
    steps: u64,
}

/// Turns the machine's progress with one term into that of the census.
struct Relay<'a> {
    done: &'a Cell<Done>,
    progress: &'a mut dyn FnMut(u64, &Progress),
    waiting: &'a mut dyn FnMut(&str),
}

impl Observer for Relay<'_> {
    fn waiting(&mut self, message: &str) {
        (self.waiting)(message);
    }

    fn progress(&mut self, progress: &Progress) {
        let Done { terms, steps } = self.done.get();
        (self.progress)(terms, &Progress { steps: steps + progress.steps, ..*progress });
    }
}
