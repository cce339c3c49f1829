//! Giving disk space back.

mod checkpoints;
mod space;

use rustc_hash::FxHashSet;

pub(crate) use self::checkpoints::drop_old_checkpoints;
pub use self::space::Space;
use crate::{
    error::{Error, ErrorKind, Result},
    pack::{Needs, Selection, census_terms, copy},
    store::{Arena, Goal, JobKey, Run, Running},
    term::{Address, AddressPrefix},
};

/// How to prune. Start from `PruneOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PruneOptions {
    /// The terms whose jobs are to be forgotten, in every mode and to every goal.
    pub forget: Vec<AddressPrefix>,
    /// Whether to drop the work of suspended jobs. They stay in the list, and start over. A job
    /// that is running keeps its work.
    pub drop_suspended: bool,
    /// Whether to drop what [censuses](crate::Store::census) have found.
    pub drop_census: bool,
    /// Whether to keep the normal form or status of every term without dummy variables.
    pub keep_verdicts: bool,
    /// Whether only to say what would be kept. A reader can do this.
    pub dry_run: bool,
}

/// How much a store holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Holdings {
    /// Its distinct terms.
    pub nodes: u64,
    /// Its [jobs](crate::Store::jobs).
    pub jobs: u64,
    /// The bytes in use.
    pub bytes: u64,
}

/// The report of a prune.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Pruned {
    /// What the store held.
    pub before: Holdings,
    /// What it holds now. After a dry run it is what it would hold, and the bytes are an estimate.
    pub after: Holdings,
    /// The terms that censuses had counted. Their verdicts stay, unless they were to be dropped.
    pub census_terms: u64,
    /// The terms without dummy variables whose normal forms or cycles are no longer known.
    pub dropped_verdicts: u64,
}

pub(crate) fn prune(arena: &mut Arena, options: &PruneOptions) -> Result<Pruned> {
    let mut jobs = arena.jobs()?;
    let before = holdings(arena, &jobs);
    let forgotten = options.forget.iter().map(|prefix| address_of_job(&jobs, prefix));
    let forgotten: FxHashSet<Address> = forgotten.collect::<Result<_>>()?;
    let running = arena.path().map(Running::all).unwrap_or_default();
    // A program cannot start over, since its input is gone. So its job goes with its checkpoint.
    let is_dropped = |job: &Run| {
        loses_work(job, options, &running) && job.goal == Goal::Stream && job.checkpoint.is_some()
    };
    jobs.retain(|job| !forgotten.contains(&job.address) && !is_dropped(job));
    let mut pruned = Pruned { before, after: before, census_terms: 0, dropped_verdicts: 0 };
    if options.dry_run {
        let nodes = select(arena, (&jobs, &running), options, &mut pruned)?.terms().count() as u64;
        let space = Space::by_file(arena);
        let bytes = Arena::in_memory()?.bytes() + space.logs + space.of_nodes(nodes);
        pruned.after = Holdings { nodes, bytes: bytes.min(before.bytes), jobs: jobs.len() as u64 };
        return Ok(pruned);
    }
    let keys: FxHashSet<JobKey> = jobs.iter().map(Run::key).collect();
    let copied = arena.rebuild(|old, new| {
        copy(&select(old, (&jobs, &running), options, &mut pruned)?, |key| keys.contains(&key), new)
    });
    match copied {
        // What would be a bad pack is damage when it comes from the store itself.
        Err(error) if error.kind() == ErrorKind::BadPack => Err(Error::damaged(error.detail())),
        copied => copied.map(|()| Pruned { after: holdings(arena, &jobs), ..pruned }),
    }
}

/// The log says of a running job that it is suspended, but its work is not to be dropped.
fn loses_work(job: &Run, options: &PruneOptions, running: &[Run]) -> bool {
    options.drop_suspended && !running.iter().any(|running| running.is_same_job(job))
}

fn holdings(arena: &Arena, jobs: &[Run]) -> Holdings {
    Holdings { nodes: arena.node_count(), jobs: jobs.len() as u64, bytes: arena.bytes() }
}

fn address_of_job(jobs: &[Run], prefix: &AddressPrefix) -> Result<Address> {
    let mut found: Vec<&Run> = jobs.iter().filter(|job| prefix.matches(&job.address)).collect();
    found.sort_unstable_by_key(|job| job.address);
    found.dedup_by_key(|job| job.address);
    match found[..] {
        [job] => Ok(job.address),
        [] => Err(Error::new(ErrorKind::UnknownAddress, format!("the store has no job @{prefix}"))),
        _ => {
            let line = |job: &&Run| format!("\n  @{}  {}", job.address, job.label);
            let lines: String = found.iter().map(line).collect();
            let message = format!("@{prefix} is ambiguous; it is the start of:{lines}");
            Err(Error::new(ErrorKind::AmbiguousAddress, message))
        }
    }
}

/// Also fills in the report's counts of verdicts.
fn select<'a>(
    arena: &'a Arena,
    (jobs, running): (&[Run], &[Run]),
    options: &PruneOptions,
    report: &mut Pruned,
) -> Result<Selection<'a>> {
    arena.refuse_damaged_nodes()?;
    let mut needs = Needs::new(arena);
    needs.keep_builtins()?;
    needs.keep_jobs(jobs, !options.drop_suspended)?;
    let spared =
        jobs.iter().filter(|job| options.drop_suspended && !loses_work(job, options, running));
    let spared: Vec<Run> = spared.cloned().collect();
    if !spared.is_empty() {
        needs.keep_jobs(&spared, true)?;
    }
    report.census_terms = if options.drop_census {
        census_terms(arena).count() as u64
    } else {
        needs.keep_census()?
    };
    if options.keep_verdicts {
        needs.keep_verdicts()?;
    }
    needs.keep_rules()?;
    let selection = needs.into_selection()?;
    report.dropped_verdicts = selection.dropped_verdicts()?;
    Ok(selection)
}
