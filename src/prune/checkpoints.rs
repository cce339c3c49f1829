//! Dropping the checkpoints that later ones have replaced.

use crate::{
    error::Result,
    pack::{Needs, copy},
    reduce::Rulebook,
    store::Arena,
};

/// Fewer nodes are not worth new files.
const FEWEST_NODES: u64 = 1 << 14;

/// Copies the store without them, once they may be half of it. So the time that this takes is in
/// proportion to the time that saving them took. Says whether it did, which changes every id.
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
    // With no space for the copy the store is as it was. This fails if it is not.
    arena.begin().map(|()| copied.is_ok())
}
