//! Finding the smallest terms that a store knows the results of.
//!
//! One pass reads the log of runs and another the nodes. Only the best terms so far are held, so the
//! memory follows the limit and not the store.

mod size;

use std::collections::BTreeMap;

use self::size::Sizes;
use crate::{
    budget::{Budget, Meter},
    error::Result,
    reduce::{Halt, KnownHead, known_head, known_normal_form},
    store::{Arena, Goal, Mode, Run, Status, Verdict},
    term::{Id, Natural, Term},
};

/// Which terms to list. Start from `ListOptions::default()` and set fields.
///
/// By default they are the terms of jobs and of censuses.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ListOptions {
    /// The mode of the results; strong by default.
    pub mode: Mode,
    /// Whether to list also the terms that were normalised on the way to others. Of those, a term
    /// is left out if it is its own normal form or holds a dummy variable.
    pub all: bool,
    /// Only the terms whose normal form is this very term.
    pub normal_form: Option<Term>,
    /// Only the terms with this status.
    pub status: Option<Status>,
    /// Only the terms that have this subterm, or are this term.
    pub containing: Option<Term>,
    /// The most terms to list. Those with the fewest leaves are chosen.
    pub limit: Option<usize>,
}

/// The chosen terms with their statuses, by their leaves and then by their age in the store.
pub(crate) type Chosen = BTreeMap<(Natural, Id), Status>;

/// Where the jobs of one term differ in status, the one that comes first here is listed.
const MOST_TELLING_FIRST: [Status; 6] = [
    Status::Normal,
    Status::Rational,
    Status::Cyclic,
    Status::Divergent,
    Status::Head,
    Status::Suspended,
];

pub(crate) fn choose(
    arena: &Arena,
    options: &ListOptions,
    budget: &Budget,
) -> Result<Chosen, Halt> {
    let find = |term: &Option<Term>| term.as_ref().map(|term| arena.find(term)).transpose();
    let (normal_form, part) = (find(&options.normal_form)?, find(&options.containing)?);
    // No stored term has a normal form or a part that is not stored.
    if normal_form == Some(None) || part == Some(None) || options.limit == Some(0) {
        return Ok(Chosen::new());
    }
    let mut chooser = Chooser {
        arena,
        options,
        normal_form: normal_form.flatten(),
        sizes: Sizes::new(arena, part.flatten()),
        chosen: Chosen::new(),
        meter: budget.meter(),
    };
    chooser.consider_jobs()?;
    chooser.consider_nodes()?;
    Ok(chooser.chosen)
}

struct Chooser<'a> {
    arena: &'a Arena,
    options: &'a ListOptions,
    normal_form: Option<Id>,
    sizes: Sizes<'a>,
    chosen: Chosen,
    meter: Meter,
}

impl Chooser<'_> {
    /// It reads runs one by one, since adding them up to jobs would take memory for each job.
    fn consider_jobs(&mut self) -> Result<(), Halt> {
        let (arena, mut previous) = (self.arena, None);
        for run in arena.runs() {
            let run = run?;
            self.tick()?;
            // A long job logs a run every few seconds.
            let is_repeat =
                previous.replace((run.key(), run.status)) == Some((run.key(), run.status));
            if run.mode == self.options.mode && run.goal != Goal::Stream && !is_repeat {
                let verdict = known_normal_form(arena, run.term, run.mode)?;
                self.consider(run.term, verdict, status_of_job(arena, &run, verdict)?)?;
            }
        }
        Ok(())
    }

    fn consider_nodes(&mut self) -> Result<(), Halt> {
        let (arena, mode) = (self.arena, self.options.mode);
        for term in arena.ids() {
            self.tick()?;
            let attributes = arena.attributes(term)?;
            let is_counted = attributes.is_in_census();
            if !(is_counted || self.options.all) || attributes.dummy_bound() > 0 {
                continue;
            }
            // For a term with neither a finished link nor a verdict, the search would walk down a
            // chain of links that may be very long.
            let has_value = arena.link(term)?.is_some_and(|link| link.is_finished());
            if !has_value && arena.verdict(term, mode)?.is_none() {
                continue;
            }
            let verdict = known_normal_form(arena, term, mode)?;
            if verdict.is_some_and(|verdict| is_counted || verdict != Verdict::Normal(term)) {
                self.consider(term, verdict, status_of(verdict))?;
            }
        }
        Ok(())
    }

    fn tick(&mut self) -> Result<(), Halt> {
        const BYTES_FOR_A_TERM: usize = 80;
        Ok(self.meter.tick(self.chosen.len() * BYTES_FOR_A_TERM)?)
    }

    fn consider(&mut self, term: Id, verdict: Option<Verdict>, status: Status) -> Result<(), Halt> {
        if self.options.status.is_some_and(|wanted| wanted != status)
            || self.normal_form.is_some_and(|wanted| verdict != Some(Verdict::Normal(wanted)))
        {
            return Ok(());
        }
        let limit = self.options.limit.unwrap_or(usize::MAX);
        let last = self.chosen.keys().next_back().filter(|_| self.chosen.len() == limit);
        let most = last.and_then(|(leaves, _)| leaves.to_u64()).unwrap_or(u64::MAX);
        let Some(leaves) = self.sizes.leaves_if_wanted(term, most, &mut self.meter)? else {
            return Ok(());
        };
        let rank = |status: Status| MOST_TELLING_FIRST.iter().position(|&it| it == status);
        let held = self.chosen.entry((leaves, term)).or_insert(status);
        if rank(status) < rank(*held) {
            *held = status;
        }
        if self.chosen.len() > limit {
            self.chosen.pop_last();
        }
        Ok(())
    }
}

fn status_of(verdict: Option<Verdict>) -> Status {
    match verdict {
        Some(Verdict::Normal(_)) => Status::Normal,
        Some(Verdict::Cyclic) => Status::Cyclic,
        Some(Verdict::Divergent(_)) => Status::Divergent,
        Some(Verdict::Suspended) | None => Status::Suspended,
    }
}

/// What the store knows now, which may be more than it did when the run was logged.
fn status_of_job(arena: &Arena, run: &Run, verdict: Option<Verdict>) -> Result<Status> {
    Ok(match (status_of(verdict), run.goal) {
        (Status::Cyclic, Goal::Rational) if run.status == Status::Rational => Status::Rational,
        (status, Goal::Head) if status != Status::Normal => match known_head(arena, run.term)? {
            KnownHead::Found(_) => Status::Head,
            KnownHead::Cyclic => Status::Cyclic,
            KnownHead::Started | KnownHead::Unknown => status,
        },
        (status, _) => status,
    })
}
