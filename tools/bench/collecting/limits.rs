//! How closely a run keeps to `--timeout` and `--max-growth` when all that it makes stays live.

use crate::process::Cost;
use crate::report::{at_most, bytes, digits, table, time};
use crate::subject::{Store, UNLIMITED};
use crate::{Arguments, Result};

const GROWING: [&str; 2] = ["--prelude", r"Y (\r i l. i < 0 ? l : r (i + 1) (cons i l)) 0 nil"];

pub fn run(arguments: &Arguments) -> Result<()> {
    timeouts(arguments)?;
    growth(arguments)
}

/// The cost of a run that a limit stops.
fn stopped(arguments: &Arguments, store: Store<'_>, flags: &[&str]) -> Result<Cost> {
    let outcome = arguments.combo.run("reduce", store, &[&GROWING, flags].concat())?;
    if outcome.code == Some(4) { Ok(outcome.cost) } else { Err(outcome.account.into()) }
}

/// A run may take a second longer than its limit, or a fifth of that limit if that is more.
fn timeouts(arguments: &Arguments) -> Result<()> {
    let mut rows = Vec::new();
    for engine in ["all", "results"] {
        for limit in [500, 2000, 8000].map(|limit| arguments.scaled(limit) as f64 / 1000.0) {
            let (folder, seconds) = (arguments.folder()?, limit.to_string());
            let flags = [&["--remember", engine, "--timeout", &seconds][..], &UNLIMITED].concat();
            let mut row = vec![engine.to_owned(), time(limit)];
            for _ in 0..2 {
                let cost = stopped(arguments, Store::Disk(folder.path()), &flags)?;
                row.push(at_most(cost.seconds / (limit + (limit / 5.0).max(1.0)), 1.0));
            }
            rows.push(row);
        }
    }
    let columns = ["`--remember`", "`--timeout`", "First run", "Resumed"];
    table("The time of a stopped run, as a share of what it is allowed", &columns, &rows);
    Ok(())
}

fn growth(arguments: &Arguments) -> Result<()> {
    let mut rows = Vec::new();
    for limit in [32 << 20, 128 << 20].map(|limit| arguments.scaled(limit)) {
        let (folder, size) = (arguments.folder()?, limit.to_string());
        let mut row = vec![bytes(limit as f64)];
        for store in [Store::Memory, Store::Disk(folder.path())] {
            let cost =
                stopped(arguments, store, &["--remember", "results", "--max-growth", &size])?;
            row.push(digits(cost.peak_bytes / limit as f64));
        }
        rows.push(row);
    }
    let columns = ["`--max-growth`", "Not saved", "With the pages of its checkpoint"];
    table("The collecting engine's peak memory, as a ratio to its limit", &columns, &rows);
    Ok(())
}
