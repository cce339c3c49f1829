//! Choosing what to put in a pack.

use std::io::Write;

use rustc_hash::FxHashSet;

use super::{needs::Needs, stream::PackSummary, writer::write};
use crate::{
    error::Result,
    reduce::known_status,
    store::{Arena, Status},
    term::{Id, Term},
};

/// What to put in a pack.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Contents<'a> {
    /// Every term, fact, job and rule.
    Everything,
    /// The finished jobs, with their terms and results.
    Results,
    /// Those, and every other term that is known to be normal, cyclic, divergent or suspended
    /// or to have a normal form, such as the terms of a census. The steps in between are left out.
    Verdicts,
    /// One term with its results and its jobs, and the work so far if it is suspended. Of a term
    /// that the store does not hold, there is just the term.
    Term(&'a Term),
}

pub(crate) fn export(arena: &Arena, contents: Contents, pack: impl Write) -> Result<PackSummary> {
    if let Contents::Term(term) = contents {
        if let Some(id) = arena.find(term)? {
            return export_term(arena, id, pack);
        }
        let mut bare = Arena::in_memory()?;
        return bare.insert(term).and_then(|id| export_term(&bare, id, pack));
    }
    arena.refuse_damaged_nodes()?;
    if let Contents::Everything = contents {
        return write(&Needs::whole(arena)?, |_| true, pack);
    }
    let (mut needs, mut finished) = (Needs::new(arena), Vec::new());
    for job in arena.jobs()? {
        finished.extend((known_status(arena, &job)? != Status::Suspended).then_some(job));
    }
    needs.keep_jobs(&finished, false)?;
    if let Contents::Verdicts = contents {
        needs.keep_verdicts()?;
        needs.keep_census()?;
    }
    let keys: FxHashSet<_> = finished.iter().map(|job| job.key()).collect();
    write(&needs.into_selection()?, |key| keys.contains(&key), pack)
}

fn export_term(arena: &Arena, term: Id, pack: impl Write) -> Result<PackSummary> {
    let (mut needs, mut jobs) = (Needs::new(arena), arena.jobs()?);
    jobs.retain(|job| job.term == term);
    needs.keep_known(term)?;
    needs.keep_jobs(&jobs, true)?;
    // With the rules, learned steps are much quicker to verify.
    if jobs.iter().any(|job| job.status == Status::Suspended) {
        needs.keep_rules()?;
    }
    write(&needs.into_selection()?, |key| key.0 == term, pack)
}
