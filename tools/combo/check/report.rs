//! What a check or a repair has found, as text or as JSON.

use combo::{Check, Cycle, Findings, Repair};
use serde_json::{Value, json};

use crate::common::{
    Exit, Globals, Result,
    output::{self, counted, grouped},
};

const MOST_JOBS_OF_A_CYCLE: usize = 8;

/// One report in both forms.
struct Report {
    lines: Vec<String>,
    object: Value,
}

impl Report {
    fn new() -> Report {
        Report { lines: Vec::new(), object: json!({ "status": null }) }
    }

    fn list(&mut self, kind: &str, listed: &[String], count: u64) {
        self.lines.extend(listed.iter().map(|finding| format!("{kind}: {finding}")));
        self.lines.extend(unlisted(listed.len(), count).map(|more| format!("{kind}: {more}")));
        self.object[kind] = json!(listed);
        self.object[format!("{kind}_count")] = count.into();
    }

    fn findings(&mut self, kind: &str, findings: &Findings) {
        self.list(kind, findings.listed(), findings.count());
    }

    fn cycle(&mut self, cycle: &Cycle) -> Value {
        let kind = match (cycle.mode, cycle.passes_through_part) {
            (Some(mode), _) => format!(", met in {mode} normalisation"),
            (None, true) => ", through a head".into(),
            (None, false) => String::new(),
        };
        self.lines.push(format!("cycle of {}{kind}:", counted(cycle.length, "term")));
        let terms = cycle.terms.iter().cloned().chain(unlisted(cycle.terms.len(), cycle.length));
        self.lines.extend(terms.map(|term| format!("    {term}")));
        let jobs = cycle.jobs.iter().take(MOST_JOBS_OF_A_CYCLE);
        let jobs = jobs.map(|(address, label)| format!("@{address:.12}  {label}"));
        let jobs = jobs.chain(unlisted(MOST_JOBS_OF_A_CYCLE, cycle.jobs.len() as u64));
        self.lines.extend(jobs.map(|job| format!("  job {job}")));
        let job = |(address, label): &(combo::Address, String)| json!({ "address": address.to_string(), "label": label });
        json!({
            "length": cycle.length,
            "terms": cycle.terms,
            "mode": cycle.mode.map(|mode| mode.to_string()),
            "through_part": cycle.passes_through_part,
            "jobs": Vec::from_iter(cycle.jobs.iter().map(job)),
        })
    }

    fn print(mut self, status: &str, summary: &str, globals: &Globals) -> Result<()> {
        self.object["status"] = status.into();
        self.lines.push(summary.into());
        if globals.json { output::line(self.object) } else { output::lines(self.lines) }
    }

    fn end_damaged(self, count: u64, globals: &Globals) -> Result<Exit> {
        self.print(
            "damaged",
            &format!("the store is damaged: {}", counted(count, "finding")),
            globals,
        )?;
        output::note(format_args!("to repair it: combo check --repair{}", globals.store_flag()));
        Ok(Exit::Failed)
    }

    /// For a store in which nothing is known to be wrong.
    fn end(
        self,
        status: &str,
        summary: &str,
        unconfirmed: &Findings,
        globals: &Globals,
    ) -> Result<Exit> {
        if unconfirmed.is_empty() {
            return self.print(status, summary, globals).map(|()| Exit::Done);
        }
        let facts = counted(unconfirmed.count(), "fact");
        let summary = format!("{summary}; {facts} neither confirmed nor refuted");
        self.print("unconfirmed", &summary, globals)?;
        let store = globals.store_flag();
        output::note(format_args!(
            "to try harder, raise --max-steps and --max-growth\n\
             to drop what is unconfirmed: combo check --repair --drop-unconfirmed{store}"
        ));
        Ok(Exit::Stopped)
    }
}

fn unlisted(listed: usize, count: u64) -> Option<String> {
    let more = count.saturating_sub(listed as u64);
    (more > 0).then(|| format!("… and {} more", grouped(more)))
}

pub fn check(check: &Check, globals: &Globals) -> Result<Exit> {
    let mut report = Report::new();
    (report.object["nodes"], report.object["confirmed"]) =
        (check.nodes.into(), check.confirmed.into());
    report.findings("damage", &check.damage);
    report.findings("unconfirmed", &check.unconfirmed);
    report.object["cycles"] = check.cycles.iter().map(|cycle| report.cycle(cycle)).collect();
    report.object["cycle_count"] = check.cycle_count.into();
    let more = unlisted(check.cycles.len(), check.cycle_count);
    report.lines.extend(more.map(|more| format!("cycles: {more}")));
    report.object["notes"] = json!(check.notes);
    report.lines.extend(check.notes.iter().map(|note| format!("note: {note}")));
    if !check.damage.is_empty() {
        return report.end_damaged(check.damage.count(), globals);
    }
    let facts = check.confirmed.map(|count| format!("{} confirmed, ", counted(count, "fact")));
    let (nodes, cycles) = (counted(check.nodes, "node"), counted(check.cycle_count, "cycle"));
    let summary = format!("no damage found: {nodes}, {}{cycles}", facts.unwrap_or_default());
    report.end("ok", &summary, &check.unconfirmed, globals)
}

/// For a store that is too damaged to open.
pub fn unopened(error: &combo::Error, globals: &Globals) -> Result<Exit> {
    let mut report = Report::new();
    let message = error.to_string();
    let cause = message.split_once(": ").map_or(&*message, |(_, cause)| cause);
    report.list("damage", &[cause.into()], 1);
    report.end_damaged(1, globals)
}

pub fn repair(repair: &Repair, globals: &Globals) -> Result<Exit> {
    let mut report = Report::new();
    report.findings("damage", &repair.damage);
    report.findings("dropped", &repair.dropped);
    report.findings("unconfirmed", &repair.unconfirmed);
    let kept = repair.kept_files.as_ref().map(|folder| folder.display().to_string());
    report
        .lines
        .extend(kept.iter().map(|kept| format!("note: the damaged files are kept in {kept}")));
    report.object["kept_files"] = kept.into();
    let (status, summary) = match (repair.damage.count(), repair.dropped.count()) {
        (0, 0) => ("ok", "no damage found: nothing to repair"),
        (_, 0) => ("repaired", "repaired, with nothing dropped"),
        _ => ("repaired", "repaired, but for what was dropped"),
    };
    report.end(status, summary, &repair.unconfirmed, globals)
}
