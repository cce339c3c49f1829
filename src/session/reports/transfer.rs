//! What an export, an import or a prune has done.

use std::cmp::Reverse;

use serde::Serialize;

use super::NOTABLE_BYTES;
use crate::{
    Address, Imported, Job, PackSummary, PruneOptions, Pruned, Status, Store,
    session::{
        Advice, FrontEnd, Message, Result, Session,
        text::{counted, size},
    },
};

const MOST_HOLDERS: usize = 5;
/// To keep this much of a suspended job takes seconds.
const SLOW_TO_KEEP: u64 = 256 << 20;

/// A pack's name, and what it holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PackReport {
    pub pack: String,
    #[serde(flatten)]
    pub summary: PackSummary,
}

impl PackReport {
    pub fn new(name: String, summary: PackSummary) -> PackReport {
        PackReport { pack: name, summary }
    }
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ImportReport {
    pub packs: Vec<PackReport>,
    pub verified: bool,
    pub new_nodes: u64,
    pub new_jobs: u64,
    pub dropped_checkpoints: u64,
    pub dropped_programs: u64,
}

impl ImportReport {
    /// `names` has one for each pack.
    pub fn new(imported: Imported, names: Vec<String>, verified: bool) -> ImportReport {
        let packs = names.into_iter().zip(imported.packs);
        ImportReport {
            packs: packs.map(|(name, summary)| PackReport::new(name, summary)).collect(),
            verified,
            new_nodes: imported.new_nodes,
            new_jobs: imported.new_jobs,
            dropped_checkpoints: imported.dropped.checkpoints,
            dropped_programs: imported.dropped.programs,
        }
    }

    /// What verifying has left out, and why.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let checkpoints = "a checkpoint cannot be verified, so its job starts again from its term";
        let programs = "a program that reads and writes cannot be verified, as its input is gone";
        [
            (self.dropped_checkpoints, "checkpoint", checkpoints),
            (self.dropped_programs, "job", programs),
        ]
        .into_iter()
        .filter(|&(count, ..)| count > 0)
        .map(|(count, noun, reason)| format!("dropped {}: {reason}", counted(count, noun)))
    }
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PruneReport {
    pub dry_run: bool,
    #[serde(flatten)]
    pub pruned: Pruned,
    pub freed_bytes: u64,
    pub largest_jobs: Vec<Holder>,
}

/// A job that holds much space.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Holder {
    pub address: Address,
    pub status: Status,
    pub input: String,
    pub bytes: u64,
}

impl Holder {
    /// Says so, and how to free the space.
    pub fn remark(&self) -> Message {
        let (Holder { status, input, .. }, size) = (self, size(self.bytes));
        let fact = format!("the {status} job `{input}` holds {size}; to free it: ");
        Message::from(fact) + Advice::Forget(self.address)
    }
}

impl<F: FrontEnd> Session<F> {
    /// Prunes the store, and names the jobs that still hold the most. It is an error if there is no
    /// store, so that a mistyped folder does not become one.
    pub fn prune(&mut self, options: &PruneOptions) -> Result<PruneReport> {
        let is_kept_whole = |job: &Job| {
            let is_forgotten = options.forget.iter().any(|prefix| prefix.matches(&job.address));
            job.status == Status::Suspended && !options.drop_suspended && !is_forgotten
        };
        self.using_store(|session| {
            let unfinished = holders(session.existing_reader()?, is_kept_whole)?;
            if let Some(holder) = unfinished.first().filter(|it| it.bytes >= SLOW_TO_KEEP) {
                let note = Message::from("note: this takes a while, and Ctrl-C is safe; ");
                session.front.note(&(note + holder.remark()));
            }
            let store = match options.dry_run {
                true => session.existing_reader()?,
                false => session.crash_safe_writer()?,
            };
            let pruned = store.prune(options)?;
            Ok(PruneReport {
                dry_run: options.dry_run,
                freed_bytes: pruned.before.bytes.saturating_sub(pruned.after.bytes),
                pruned,
                // Until the copy is made, a finished job's result cannot be told from its steps.
                largest_jobs: if options.dry_run { unfinished } else { holders(store, |_| true)? },
            })
        })
    }
}

/// Those of the wanted jobs that hold the most space.
fn holders(store: &Store, is_wanted: impl Fn(&Job) -> bool) -> Result<Vec<Holder>> {
    let space = store.space()?;
    let holder = |Job { address, mode, goal, status, label, .. }| {
        let bytes = space.of_job(address, mode, goal);
        (bytes >= NOTABLE_BYTES).then_some(Holder { address, status, input: label, bytes })
    };
    let mut holders =
        Vec::from_iter(store.jobs()?.into_iter().filter(is_wanted).filter_map(holder));
    holders.sort_by_key(|holder| Reverse(holder.bytes));
    holders.truncate(MOST_HOLDERS);
    Ok(holders)
}
