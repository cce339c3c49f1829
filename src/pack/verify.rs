//! Taking from a pack only what can be derived again.
//!
//! Links, verdicts, rules and the statuses of runs are derived again, and one that fails refuses the
//! pack. Two kinds of claim come with nothing to derive them from, so they are dropped:
//!
//! - A checkpoint says how far a job has come. Resuming from a false one would record a false result.
//! - A run of a program that reads and writes depends on an input that is gone.
//!
//! What remains cannot change a result. For example, a node's hints only choose among steps that are
//! all true, and a mark of being suspended only says that no result is known.

use rustc_hash::FxHashSet;

use super::{
    merge::Merge,
    needs::Needs,
    stream::{Item, bad_pack},
};
use crate::{
    check::{CheckOptions, Reporter, verify},
    error::Result,
    reduce::known_status,
    store::{Arena, Checkpoint, Goal, LoggedRun, Remember, Run, Status},
};

/// What a verified import has left out, because it could not be derived again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dropped {
    /// The suspended jobs that were imported without their checkpoints.
    pub checkpoints: u64,
    /// The jobs of [programs](crate::Program) that read and write, which were not imported at all.
    pub programs: u64,
}

/// Copies what is confirmed from `pack` to `arena`. `pack` is a store that holds one pack and
/// nothing else, so that no other fact can vouch for that pack's facts.
pub(super) fn copy_confirmed(
    pack: &Arena,
    arena: &mut Arena,
    limits: &CheckOptions,
    dropped: &mut Dropped,
) -> Result<()> {
    refuse_unless_confirmed(pack, limits)?;
    let mut starting_again = FxHashSet::default();
    for job in pack.jobs()? {
        let has_progress = job.checkpoint.is_some_and(|it| it != Checkpoint::Term(job.term));
        if job.goal == Goal::Stream {
            dropped.programs += 1;
        } else if has_progress && known_status(pack, &job)? == Status::Suspended {
            dropped.checkpoints += 1;
            starting_again.insert((job.address, job.mode, job.goal));
        }
    }
    let mut merge = Merge::new(arena)?;
    let is_reduction = |(_, _, goal)| goal != Goal::Stream;
    Needs::all_but_checkpoints(pack)?.send(is_reduction, |mut item| {
        if let Item::Run(logged) = &mut item {
            let Run { address, mode, goal, .. } = logged.run;
            if starting_again.contains(&(address, mode, goal)) {
                forget_checkpointed_work(logged);
            }
            // A job that has finished has earlier runs too, and their checkpoints must not come in.
            logged.run.checkpoint = None;
        }
        merge.take(item)
    })?;
    merge.settle()
}

fn refuse_unless_confirmed(pack: &Arena, limits: &CheckOptions) -> Result<()> {
    let rules = pack.rules().collect::<Result<Vec<_>>>()?;
    // Each run is judged, and not only each job: in another store, any of them may be the latest.
    let runs = pack.runs().collect::<Result<Vec<_>>>()?;
    let found = verify(pack, &rules, &runs, limits, &mut Reporter::new(&mut |_| {}))?;
    if let Some(fact) = found.wrong.first() {
        return Err(bad_pack(format!("fails verification: it is wrong {}", fact.describe(pack))));
    }
    if let Some(fact) = found.unconfirmed.first() {
        let (count, claim) = (found.unconfirmed.len(), fact.describe(pack));
        return Err(bad_pack(format_args!(
            "fails verification: the limits on steps and growth leave {count} of its facts \
             unconfirmed, such as {claim}"
        )));
    }
    Ok(())
}

/// Keeps a job from counting steps that went with its checkpoint.
fn forget_checkpointed_work(LoggedRun { run, stamp, .. }: &mut LoggedRun) {
    if run.checkpoint.is_some() || run.remember == Remember::Results {
        (run.steps, run.microseconds) = (0, 0);
        // With another stamp it is another run, so a later plain import still brings in the real one.
        *stamp = stamp.wrapping_sub(1);
    }
}
