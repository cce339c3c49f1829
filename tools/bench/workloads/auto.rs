//! `--remember auto` beside each engine alone, on every workload.

use super::Workload;
use crate::process::median;
use crate::report::{digits, table, time, verdict};
use crate::subject::Store;
use crate::{Arguments, Result};

/// The target: at most this many times the better engine's time, and this many seconds more.
const MOST: f64 = 1.3;
const ALLOWANCE: f64 = 0.010;
/// The collecting engine may never finish work that repeats. It is stopped after this many times the
/// SCD machine's time, and this many seconds more, when it is plainly not the better one.
const PATIENCE: f64 = 2.0;
const LEAST_PATIENCE: f64 = 0.1;

pub fn run(arguments: &Arguments) -> Result<()> {
    for (place, is_on_disk) in [("in memory", false), ("on disk", true)] {
        let mut rows = Vec::new();
        for workload in Workload::all(arguments)? {
            eprintln!("workload {}, under --remember auto {place}", workload.name);
            let rounds = (0..arguments.runs()).map(|_| round(arguments, &workload, is_on_disk));
            let rounds = rounds.collect::<Result<Vec<_>>>()?;
            let [all, results, auto] = [0, 1, 2].map(|at| median(rounds.iter().map(|it| it[at])));
            let better = all.min(results);
            rows.push(vec![
                workload.name,
                time(all),
                if results.is_finite() { time(results) } else { "stopped".to_owned() },
                time(auto),
                digits(auto / better),
                verdict(auto <= MOST * better + ALLOWANCE).to_owned(),
            ]);
        }
        let columns =
            ["Workload", "`all`", "`results`", "`auto`", "÷ the better", "At most 1.3, plus 10 ms"];
        table(&format!("Both engines at once, {place}"), &columns, &rows);
    }
    Ok(())
}

/// The seconds under `all`, `results` and `auto`. Those of a run that was stopped are infinite.
fn round(arguments: &Arguments, workload: &Workload, is_on_disk: bool) -> Result<[f64; 3]> {
    let run = |remember: &str| -> Result<f64> {
        let folder = arguments.folder()?;
        let store = if is_on_disk { Store::Disk(folder.path()) } else { Store::Memory };
        let outcome = arguments.combo.reduce(store, &workload.file, &["--remember", remember])?;
        Ok(workload.cost_of(outcome)?.seconds)
    };
    let all = run("all")?;
    // A run with a time limit may save a checkpoint to learn how long that takes, so it is not timed.
    let (file, limit) =
        (workload.file.display().to_string(), (PATIENCE * all + LEAST_PATIENCE).to_string());
    let trial = ["-f", &file, "--remember", "results", "--timeout", &limit];
    let is_stopped = arguments.combo.run("reduce", Store::Memory, &trial)?.code == Some(4);
    Ok([all, if is_stopped { f64::INFINITY } else { run("results")? }, run("auto")?])
}
