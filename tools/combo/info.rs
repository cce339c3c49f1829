//! `combo info`.

use combo::{BytesByFile, BytesByWork, session::reports::InfoReport};

use crate::common::{
    Exit, Globals, Result,
    output::{self, grouped, size},
};

pub fn run(globals: &Globals) -> Result<Exit> {
    let report = globals.session().info()?;
    if globals.json {
        return output::json(&report).map(|()| Exit::Done);
    }
    let InfoReport { path, exists, info, .. } = report;
    let BytesByFile { terms, index, verdicts, addresses, logs, .. } = info.bytes_by_file;
    let BytesByWork { suspended, finished, other, .. } = info.bytes_by_work;
    let by_file = [
        ("terms", terms),
        ("index", index),
        ("verdicts", verdicts),
        ("addresses", addresses),
        ("logs", logs),
    ];
    let by_work = [("suspended", suspended), ("finished", finished), ("other", other)];
    let location = match path {
        Some(path) if exists => path.display().to_string(),
        Some(path) => format!("{} (not made yet)", path.display()),
        None => "in memory".to_owned(),
    };
    let rows = [
        ("store", location),
        ("format", info.format.to_string()),
        ("nodes", format!("{} (at most {})", grouped(info.nodes), grouped(info.max_nodes))),
        ("addressed", grouped(info.addressed_nodes)),
        ("jobs", grouped(info.jobs)),
        ("rules", grouped(info.rules)),
        ("in use", size(info.bytes)),
        ("on disk", size(info.disk_bytes)),
        ("by file", to_line(&by_file)),
        ("by work", to_line(&by_work)),
    ];
    output::rows(rows.map(|(name, value)| format!("{name:10} {value}")))?;
    Ok(Exit::Done)
}

fn to_line(parts: &[(&str, u64)]) -> String {
    let parts = parts.iter().map(|(name, bytes)| format!("{name} {}", size(*bytes)));
    parts.collect::<Vec<_>>().join(", ")
}
