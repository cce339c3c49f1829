//! `combo prune`.

use clap::Args;
use combo::{AddressPrefix, Holdings, PruneOptions, Pruned};
use serde_json::json;

use crate::common::{
    Globals, Result,
    output::{self, counted, grouped, size},
};

#[derive(Args)]
pub struct Arguments {
    /// Forget the jobs on these terms, as `combo jobs` lists them
    #[arg(long, value_name = "ADDRESS", num_args = 1..)]
    forget: Vec<AddressPrefix>,
    /// Drop the work of suspended jobs too, so that they start over
    #[arg(long)]
    drop_suspended: bool,
    /// Say what would be freed, and change nothing
    #[arg(long)]
    dry_run: bool,
}

/// A signal may end it at any moment, since a prune survives a crash.
pub fn run(
    Arguments { forget, drop_suspended, dry_run }: Arguments,
    globals: &Globals,
) -> Result<()> {
    let mut options = PruneOptions::default();
    (options.forget, options.drop_suspended, options.dry_run) = (forget, drop_suspended, dry_run);
    // A mistyped folder is an error, and does not become a store.
    let mut store = globals.reader()?;
    if !dry_run {
        drop(store);
        store = globals.writer()?;
    }
    let Pruned { before, after, .. } = store.prune(&options)?;
    drop(store);
    let freed = before.bytes.saturating_sub(after.bytes);
    if globals.json {
        let [before, after] = [before, after].map(
            |Holdings { nodes, jobs, bytes, .. }| json!({ "nodes": nodes, "jobs": jobs, "bytes": bytes }),
        );
        let report =
            json!({ "dry_run": dry_run, "before": before, "after": after, "freed_bytes": freed });
        return output::line(report);
    }
    let (keep, free) = if dry_run { ("would keep", "would free about") } else { ("kept", "freed") };
    let [nodes, jobs] = [(after.nodes, before.nodes, "node"), (after.jobs, before.jobs, "job")]
        .map(|(kept, all, noun)| format!("{} of {}", grouped(kept), counted(all, noun)));
    let (freed, all) = (size(freed), size(before.bytes));
    output::line(format_args!("{keep} {nodes} and {jobs}; {free} {freed} of {all}"))
}
