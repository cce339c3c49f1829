//! Merging the logs of runs, so that none counts twice and each status is borne out.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    links::{Links, last_value},
    stream::contradiction,
};
use crate::{
    budget::Budget,
    error::Result,
    reduce::{Halt, Machine, Options, Rulebook},
    store::{Arena, Goal, JobKey, LoggedRun, Run, Status, Verdict},
    term::Builtin,
};

/// The most that one stream may spend on [closing gaps](Runs::close_gap).
const MOST_STEPS: u64 = 1 << 22;
const MOST_BYTES: u64 = 256 << 20;
const MOST_TIME: Duration = Duration::from_secs(10);

pub(super) struct Runs {
    /// The job and the stamp of each run that was in the store before.
    known: FxHashSet<(JobKey, u64)>,
    /// For each job that already had a checkpoint in the store, the steps by which the stream's
    /// runs are still behind it. A checkpoint from the stream is taken only when they have caught
    /// up.
    lead: FxHashMap<JobKey, u64>,
    /// Whether the store had links of its own, which may be in the way of the stream's.
    may_have_gaps: bool,
    /// What is left for closing gaps. Its time counts from the first of them.
    budget: Option<Budget>,
    rulebook: Option<Box<Rulebook>>,
}

impl Runs {
    pub(super) fn new(arena: &Arena) -> Result<Runs> {
        let may_have_gaps = arena.node_count() > Builtin::COUNT as u64;
        let known =
            arena.logged_runs().map(|logged| logged.map(|logged| (logged.run.key(), logged.stamp)));
        let saved = arena.jobs()?.into_iter().filter(|job| job.checkpoint.is_some());
        let lead = saved.map(|job| (job.key(), job.steps)).collect();
        Ok(Runs {
            known: known.collect::<Result<_>>()?,
            lead,
            may_have_gaps,
            budget: None,
            rulebook: None,
        })
    }

    /// Logs a run whose ids are the store's, unless the store has it.
    pub(super) fn take(
        &mut self,
        arena: &mut Arena,
        links: &mut Links,
        mut logged: LoggedRun,
    ) -> Result<()> {
        if let Some(lead) = self.lead.get_mut(&logged.run.key()) {
            *lead = lead.saturating_sub(logged.run.steps);
            logged.run.checkpoint.take_if(|_| *lead > 0);
        }
        if self.known.contains(&(logged.run.key(), logged.stamp)) {
            return Ok(());
        }
        let run = &mut logged.run;
        // The store holds no result of a program that reads and writes.
        if run.status != Status::Suspended && run.goal != Goal::Stream {
            let status = self.status(arena, links, run)?;
            // A term that was proved divergent may since have been found to be cyclic.
            let says_more = (run.status, status) == (Status::Divergent, Status::Cyclic);
            if !says_more && ![run.status, Status::Suspended].contains(&status) {
                let claim = format!("has a job that is {}, but its result is {status}", run.status);
                return Err(contradiction(arena, run.term, &claim));
            }
            run.status = status;
        }
        arena.adopt_run(logged)
    }

    /// The status of a finished run, as far as the store's facts support it. If the store lacks the
    /// run's result, it is suspended, and so can be resumed.
    fn status(&mut self, arena: &mut Arena, links: &mut Links, run: &Run) -> Result<Status> {
        if run.goal == Goal::Head {
            return if arena.attributes(last_value(arena, run.term)?)?.is_head_normal() {
                Ok(Status::Head)
            } else if links.is_headless(arena, run.term)? {
                Ok(Status::Cyclic)
            } else {
                self.close_gap(arena, run)
            };
        }
        Ok(match arena.verdict(run.term, run.mode)? {
            Some(Verdict::Normal(_)) => Status::Normal,
            Some(Verdict::Cyclic)
                if (run.goal, run.status) == (Goal::Rational, Status::Rational) =>
            {
                self.close_gap(arena, run).map(|_| Status::Rational)?
            }
            Some(Verdict::Cyclic) => Status::Cyclic,
            Some(Verdict::Divergent(_)) => Status::Divergent,
            Some(Verdict::Suspended) | None => Status::Suspended,
        })
    }

    /// Head and rational results are read off the links. Where the store kept its own link in place
    /// of the stream's, that link leads to another term, which may not be reduced yet. The machine
    /// closes this gap by reducing from there.
    fn close_gap(&mut self, arena: &mut Arena, run: &Run) -> Result<Status> {
        let whole = || Budget::new(Some(MOST_TIME), Some(MOST_BYTES), None);
        let budget = self.budget.get_or_insert_with(|| whole().with_max_steps(Some(MOST_STEPS)));
        if !self.may_have_gaps || budget.check(0).is_err() {
            return Ok(Status::Suspended);
        }
        let (options, bytes) = (Options { mode: run.mode, ..Options::default() }, arena.bytes());
        let mut machine =
            Machine::new(arena, &mut self.rulebook, &options, None).within(budget.clone());
        let ended = match run.goal {
            Goal::Head => machine.head_normal_form(run.term).map(|_| Status::Head),
            _ => machine.unfold(run.term).map(|()| Status::Rational),
        };
        let (steps, growth) = (machine.statistics.steps(), arena.bytes().saturating_sub(bytes));
        *budget = budget.less(steps, growth);
        Ok(Halt::settle(ended, Status::Cyclic)?.unwrap_or(Status::Suspended))
    }
}
