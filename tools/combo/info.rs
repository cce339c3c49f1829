//! `combo info`.

use serde_json::json;

use crate::common::{
    Exit, Globals, Result,
    output::{self, grouped, size},
};

pub fn run(globals: &Globals) -> Result<Exit> {
    let (folder, store) = (globals.folder()?, globals.reader_or_empty()?);
    let info = store.info()?;
    let path = folder.map(|folder| folder.display().to_string());
    let exists = store.path().is_some();
    if globals.json {
        output::line(json!({
            "path": path,
            "exists": exists,
            "format": info.format,
            "nodes": info.nodes,
            "max_nodes": info.max_nodes,
            "addressed_nodes": info.addressed_nodes,
            "jobs": info.jobs,
            "rules": info.rules,
            "bytes": info.bytes,
            "disk_bytes": info.disk_bytes,
        }))?;
        return Ok(Exit::Done);
    }
    let place = match path {
        Some(path) if exists => path,
        Some(path) => format!("{path} (not made yet)"),
        None => "in memory".to_owned(),
    };
    let rows = [
        ("store", place),
        ("format", info.format.to_string()),
        ("nodes", format!("{} (at most {})", grouped(info.nodes), grouped(info.max_nodes))),
        ("addressed", grouped(info.addressed_nodes)),
        ("jobs", grouped(info.jobs)),
        ("rules", grouped(info.rules)),
        ("in use", size(info.bytes)),
        ("on disk", size(info.disk_bytes)),
    ];
    output::lines(rows.map(|(name, value)| format!("{name:10} {value}")))?;
    Ok(Exit::Done)
}
