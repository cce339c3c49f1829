//! The term that a stopped job has come to, on either engine.

use super::{
    close::close,
    copy::{Draft, Terms},
    latest::{self, Made, Reductions, Use, latest},
    load::Start,
};
use crate::{
    budget::{Budget, Meter},
    collect::evaluator::Evaluator,
    error::Result,
    reduce::{Halt, Tuning, takes_dummy},
    store::{Arena, Checkpoint, Goal, Mode, Run},
    term::{Builder, Id, Term},
};

/// The term that a job has come to. It has the normal form of the job's own. The store is only read.
pub(crate) fn current_term(arena: &Arena, job: &Run, budget: &Budget) -> Result<Term, Halt> {
    let meter = &mut budget.meter();
    let reached = job.checkpoint.unwrap_or(Checkpoint::Term(job.term));
    // With this goal, cyclic data is written as a fixed point.
    let draft = match heap_as_term(arena, &Run { goal: Goal::Normal, ..job.clone() }, meter)? {
        Some(draft) => draft,
        None => follow_links(arena, reached.term(), (job.mode, job.goal), meter)?,
    };
    Ok(draft.into_term())
}

/// The job's saved heap, as a term that the SCD machine can go on with. There is none if the job has
/// no saved heap, or if it seeks a head normal form and the heap has a cycle.
pub(crate) fn heap_as_term(
    arena: &Arena,
    job: &Run,
    meter: &mut Meter,
) -> Result<Option<Draft>, Halt> {
    let Some(reached @ Checkpoint::Heap(_)) = job.checkpoint else { return Ok(None) };
    let (mut evaluator, mut results) = (Evaluator::new(&Tuning::default())?, Builder::default());
    let start = Start { term: job.term, reached, links: None };
    start.load_focus(arena, &mut evaluator, &mut results, meter)?;
    close(&mut evaluator, &results, (job.mode, job.goal), meter)
}

/// The term that the SCD machine's work on `term` has come to.
pub(super) fn follow_links(
    arena: &Arena,
    term: Id,
    (mode, goal): (Mode, Goal),
    meter: &mut Meter,
) -> Result<Draft, Halt> {
    let root = (term, if goal == Goal::Head { Use::Head } else { Use::Normal });
    latest(&Links { arena, mode }, (root, Id(arena.end())), mode, meter)
}

struct Links<'a> {
    arena: &'a Arena,
    mode: Mode,
}

impl Reductions for Links<'_> {
    fn terms(&self) -> &impl Terms {
        self.arena
    }

    fn made(&self, (term, how): latest::Goal) -> Result<Made> {
        let Links { arena, mode } = *self;
        if how == Use::Normal
            && let Some(normal_form) = arena.normal_form(term, mode)?
        {
            return Ok(Made::Reduct((normal_form, Use::Head)));
        }
        if let Some(link) = arena.link(term)? {
            return Ok(Made::Reduct((link.target(), how)));
        }
        let attributes = arena.attributes(term)?;
        if how != Use::Normal || !attributes.is_head_normal() {
            return Made::of(arena, term, Use::Head);
        }
        if !takes_dummy(attributes, mode) {
            return Made::of(arena, term, Use::Normal);
        }
        match arena.find_body(term)? {
            Some(body) => Ok(Made::Body { dummy: attributes.dummy_bound(), body: (body, how) }),
            None => Made::of(arena, term, Use::Head),
        }
    }

    fn is_under_way(&self, term: Id) -> Result<bool> {
        Ok(self.arena.link(term)?.is_some_and(|link| !link.is_finished()))
    }
}
