//! What a check or a repair has found, as text.

use combo::session::reports::{CheckReport, CycleReport, RepairReport, Soundness, UnopenedReport};
use serde::Serialize;

use crate::common::{
    Exit, Globals, Result,
    output::{self, counted, grouped},
};

const MOST_JOBS_OF_A_CYCLE: usize = 8;

pub fn check(check: &CheckReport, globals: &Globals) -> Result<Exit> {
    let mut lines = list("damage", check.damage.listed(), check.damage_count);
    lines.extend(list("unconfirmed", check.unconfirmed.listed(), check.unconfirmed_count));
    lines.extend(check.cycles.iter().flat_map(cycle));
    let more = unlisted(check.cycles.len(), check.cycle_count);
    lines.extend(more.map(|more| format!("cycles: {more}")));
    lines.extend(check.notes.iter().map(|note| format!("note: {note}")));
    let facts = check.confirmed.map(|count| format!("{} confirmed, ", counted(count, "fact")));
    let (nodes, cycles) = (counted(check.nodes, "node"), counted(check.cycle_count, "cycle"));
    let sound = format!("no damage found: {nodes}, {}{cycles}", facts.unwrap_or_default());
    lines.push(match check.status {
        Soundness::Damaged => damaged(check.damage_count),
        _ => sound + &doubts(check.unconfirmed_count),
    });
    print(check, check.status, lines, globals)
}

pub fn unopened(report: &UnopenedReport, globals: &Globals) -> Result<Exit> {
    let mut lines = list("damage", &report.damage, report.damage_count);
    lines.push(damaged(report.damage_count));
    print(report, report.status, lines, globals)
}

pub fn repair(repair: &RepairReport, globals: &Globals) -> Result<Exit> {
    let mut lines = list("damage", repair.damage.listed(), repair.damage_count);
    lines.extend(list("dropped", repair.dropped.listed(), repair.dropped_count));
    lines.extend(list("unconfirmed", repair.unconfirmed.listed(), repair.unconfirmed_count));
    let kept = repair.kept_files.iter().map(|folder| folder.display());
    lines.extend(kept.map(|kept| format!("note: the damaged files are kept in {kept}")));
    let summary = match (repair.damage_count, repair.dropped_count) {
        (0, 0) => "no damage found: nothing to repair",
        (_, 0) => "repaired, with nothing dropped",
        _ => "repaired, but for what was dropped",
    };
    lines.push(summary.to_owned() + &doubts(repair.unconfirmed_count));
    print(repair, repair.status, lines, globals)
}

fn print(
    report: &impl Serialize,
    status: Soundness,
    lines: Vec<String>,
    globals: &Globals,
) -> Result<Exit> {
    if globals.json { output::json(report) } else { output::rows(lines) }?;
    let store = globals.store_flag();
    match status {
        Soundness::Damaged => {
            output::note(format_args!("to repair it: combo check --repair{store}"))
        }
        Soundness::Unconfirmed => output::note(format_args!(
            "to try harder, raise --max-steps and --max-growth\n\
             to drop what is unconfirmed: combo check --repair --drop-unconfirmed{store}"
        )),
        _ => {}
    }
    Ok(status.exit())
}

fn damaged(findings: u64) -> String {
    format!("the store is damaged: {}", counted(findings, "finding"))
}

fn doubts(unconfirmed: u64) -> String {
    match unconfirmed {
        0 => String::new(),
        _ => format!("; {} neither confirmed nor refuted", counted(unconfirmed, "fact")),
    }
}

fn list(kind: &str, listed: &[String], count: u64) -> Vec<String> {
    let findings = listed.iter().cloned().chain(unlisted(listed.len(), count));
    findings.map(|finding| format!("{kind}: {finding}")).collect()
}

fn cycle(cycle: &CycleReport) -> Vec<String> {
    let kind = match (cycle.mode, cycle.through_part) {
        (Some(mode), _) => format!(", met in {mode} normalisation"),
        (None, true) => ", through a head".into(),
        (None, false) => String::new(),
    };
    let mut lines = vec![format!("cycle of {}{kind}:", counted(cycle.length, "term"))];
    let terms = cycle.terms.iter().cloned().chain(unlisted(cycle.terms.len(), cycle.length));
    lines.extend(terms.map(|term| format!("    {term}")));
    let jobs = cycle.jobs.iter().take(MOST_JOBS_OF_A_CYCLE);
    let jobs = jobs.map(|job| format!("@{:.12}  {}", job.address, job.label));
    let jobs = jobs.chain(unlisted(MOST_JOBS_OF_A_CYCLE, cycle.jobs.len() as u64));
    lines.extend(jobs.map(|job| format!("  job {job}")));
    lines
}

fn unlisted(listed: usize, count: u64) -> Option<String> {
    let more = count.saturating_sub(listed as u64);
    (more > 0).then(|| format!("… and {} more", grouped(more)))
}
