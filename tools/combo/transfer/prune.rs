//! `combo prune`.

use clap::Args;
use combo::{
    PruneOptions, Pruned,
    session::{job_address, reports::PruneReport},
};

use crate::common::{
    Globals, Result,
    output::{self, counted, grouped, size},
};

#[derive(Args)]
pub struct Arguments {
    /// Forget the jobs on these terms, by the names or addresses that `combo jobs` lists
    #[arg(long, value_name = "JOB", num_args = 1..)]
    forget: Vec<String>,
    /// Drop the work of suspended jobs too, so that they start over
    #[arg(long)]
    drop_suspended: bool,
    /// Drop what censuses have found too
    #[arg(long)]
    drop_census: bool,
    /// Keep the normal form or status of every term, and drop only the steps in between
    #[arg(long, conflicts_with = "drop_census")]
    keep_verdicts: bool,
    /// Say what would be freed, and change nothing
    #[arg(long)]
    dry_run: bool,
}

/// A signal may end it at any moment, since a prune survives a crash.
pub fn run(arguments: &Arguments, globals: &Globals) -> Result<()> {
    let mut session = globals.session();
    let store = session.existing_reader()?;
    let forget = arguments.forget.iter().map(|word| job_address(store, word));
    let options = PruneOptions::default()
        .with_forget(forget.collect::<Result<_>>()?)
        .with_drop_suspended(arguments.drop_suspended)
        .with_drop_census(arguments.drop_census)
        .with_keep_verdicts(arguments.keep_verdicts)
        .with_dry_run(arguments.dry_run);
    let report = session.prune(&options)?;
    if globals.json {
        return output::json(&report);
    }
    let holders = report.largest_jobs.iter().map(|job| job.remark().spell(&session.front));
    output::rows(summary(&report, &options).into_iter().chain(holders))
}

fn summary(report: &PruneReport, options: &PruneOptions) -> Vec<String> {
    let pruned @ Pruned { before, after, .. } = &report.pruned;
    let [keep, drop, free] = match options.dry_run {
        true => ["would keep", "would drop", "would free about"],
        false => ["kept", "dropped", "freed"],
    };
    let [nodes, jobs] = [(after.nodes, before.nodes, "node"), (after.jobs, before.jobs, "job")]
        .map(|(kept, all, noun)| format!("{} of {}", grouped(kept), counted(all, noun)));
    let (freed, all) = (size(report.freed_bytes), size(before.bytes));
    let mut lines = vec![format!("{keep} {nodes} and {jobs}; {free} {freed} of {all}")];
    let census = counted(pruned.census_terms, "term");
    lines.extend((pruned.census_terms > 0).then(|| match options.drop_census {
        true => format!("{drop} what censuses found of {census}"),
        false => format!(
            "{keep} what censuses found of {census}, without the steps; --drop-census drops it"
        ),
    }));
    lines.extend((pruned.dropped_verdicts > 0 && !options.drop_census).then(|| {
        let terms = counted(pruned.dropped_verdicts, "other term");
        format!("{drop} what was known of {terms}; --keep-verdicts keeps it")
    }));
    lines
}
