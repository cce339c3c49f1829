//! Dropping the checkpoints that later ones have replaced.

use crate::{
    error::Result,
    pack::{Needs, copy},
    reduce::Rulebook,
    store::Arena,
};

/// Fewer nodes are not worth new files.
const FEWEST_NODES: u64 = 1 << 14;

/// Copies the store without its replaced checkpoints, once they may make up half of it. Waiting
/// that long keeps the time spent copying in proportion to the time spent saving. Says whether it
/// copied, in which case every id has changed.
pub(crate) fn drop_old_checkpoints(
    arena: &mut Arena,
    rulebook: &mut Option<Box<Rulebook>>,
) -> Result<bool> {
    let fewest = FEWEST_NODES.max(arena.node_count() / 2);
    let jobs = arena.job_search()?.index;
    if jobs.totals.replaced_nodes < fewest {
        return Ok(false);
    }
    let old = jobs.replaced_heaps();
    let copied = arena.rebuild(|store, new| copy(&Needs::all_but(store, &old)?, |_| true, new));
    rulebook.take_if(|_| copied.is_ok());
    // A copy that failed, as for lack of space, leaves the store as it was and is no error. `begin`
    // fails if the store can no longer be written.
    arena.begin().map(|()| copied.is_ok())
}
