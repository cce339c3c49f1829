//! Choosing the engine that confirms a job's result.
//!
//! The SCD machine is preferred, as it shares no code with the collecting engine. But it keeps every
//! step, so it would run out of memory on a long job that the collecting engine has worked on.

use rustc_hash::FxHashMap;

use super::scratch::Scratch;
use crate::{
    budget::Stop,
    error::Result,
    reduce::Halt,
    store::{Arena, Goal, Link, Mode, Remember, Run, Verdict},
    term::Id,
};

/// An attempt of up to this many steps is always left to the SCD machine.
const MOST_KEPT_STEPS: u64 = 1 << 20;
/// The SCD machine is tried too while an attempt allows at most this many times the steps that it
/// took on the job. Allowances grow fourfold, so one attempt gets from two to eight times those.
const STEPS_FOR_A_KEPT_STEP: u64 = 8;

/// The terms that the collecting engine has worked on, each with the SCD machine's steps on it.
pub(super) struct Collected(FxHashMap<Id, u64>);

impl Collected {
    /// Every run counts, since a job's last run may be one that only looked its result up. `jobs`
    /// stand in for the runs of an arena that has no log yet.
    pub(super) fn terms_in(arena: &Arena, jobs: &[Run]) -> Result<Collected> {
        let runs = || {
            let has_log = arena.runs().next().is_some();
            arena.runs().chain(jobs.iter().filter(move |_| !has_log).cloned().map(Ok))
        };
        let mut kept_steps = FxHashMap::default();
        for run in runs() {
            let run = run?;
            kept_steps.extend((run.remember == Remember::Results).then_some((run.term, 0_u64)));
        }
        for run in runs() {
            let run = run?;
            if let Some(steps) =
                kept_steps.get_mut(&run.term).filter(|_| run.remember == Remember::All)
            {
                *steps = steps.saturating_add(run.steps);
            }
        }
        Ok(Collected(kept_steps))
    }

    /// Tries the collecting engine, if it has worked on `term` and the attempt is a long one, and
    /// records the verdict that it finds, or for [`Goal::Head`] the link. After `Ok`, the caller
    /// may go on to try the SCD machine.
    pub(super) fn try_on(
        &self,
        scratch: &mut Scratch,
        term: Id,
        (mode, goal): (Mode, Goal),
    ) -> Result<(), Halt> {
        let Some(&kept_steps) = self.0.get(&term) else { return Ok(()) };
        let is_known = match goal {
            Goal::Head => scratch.arena.link(term)?.is_some_and(Link::is_finished),
            _ => scratch.arena.verdict(term, mode)?.is_some_and(|it| it != Verdict::Suspended),
        };
        let steps = scratch.attempt().max_steps();
        if is_known || steps <= MOST_KEPT_STEPS {
            return Ok(());
        }
        match (scratch.collect(term, mode, goal), goal) {
            (Ok(Some(reduct)), Goal::Head) => {
                if let Some(head) = scratch.head(reduct)?.filter(|&head| head != term) {
                    scratch.arena.record_value(term, head)?;
                }
            }
            (Ok(form), _) => {
                let verdict = form.map_or(Verdict::Cyclic, Verdict::Normal);
                scratch.arena.record_verdict(term, mode, verdict)?;
            }
            // The SCD machine did much of this job. Its links may save work that the collecting
            // engine repeats, so it gets an attempt of its own.
            (Err(Halt::Stopped(Stop::Steps)), _) if steps / STEPS_FOR_A_KEPT_STEP <= kept_steps => {
                scratch.start_attempt();
            }
            (Err(halt), _) => return Err(halt),
        }
        Ok(())
    }
}
