//! How the costs grow with the work.

use crate::process::alternate;
use crate::programs::{Program, counter, counter_of_nodes, numeral};
use crate::report::{at_most, bytes, digits, grouped, table, time, verdict};
use crate::subject::Store;
use crate::{Arguments, Result};

/// The most that ten times the work may multiply the time by.
pub const MOST_TIME: f64 = 13.0;
const MOST_MEMORY: f64 = 11.0;

/// A name, the program of each size, and the smaller size to run.
type Family = (&'static str, fn(u64) -> Program, u64);

const FAMILIES: [Family; 2] = [("counter", counter, 300_000), ("numeral", numeral, 1_000_000)];

pub fn scaling(arguments: &Arguments) -> Result<()> {
    let (combo, folder) = (&arguments.combo, arguments.folder()?);
    let mut rows = Vec::new();
    for (name, program, size) in FAMILIES {
        eprintln!("scaling {name}");
        let size = arguments.scaled(size);
        let programs = [size, 10 * size].map(program);
        let (small_steps, _) = programs[0].counts(combo, folder.path())?;
        let (large_steps, large_nodes) = programs[1].counts(combo, folder.path())?;
        let [small, large] = alternate(arguments.runs(), |which| {
            programs[which].reduce(combo, Store::Memory, folder.path())
        })?;
        rows.push(vec![
            format!("{name}, {} → {}", grouped(size), grouped(10 * size)),
            grouped(large_nodes),
            digits(large_steps as f64 / small_steps as f64),
            format!("{} → {}", time(small.seconds), time(large.seconds)),
            at_most(large.seconds / small.seconds, MOST_TIME),
            format!("{} → {}", bytes(small.peak_bytes), bytes(large.peak_bytes)),
            at_most(large.peak_bytes / small.peak_bytes, MOST_MEMORY),
        ]);
    }
    let (time, memory) = (format!("× (at most {MOST_TIME})"), format!("× (at most {MOST_MEMORY})"));
    let columns = ["Program", "Nodes, larger", "Steps ×", "Time", &time, "Peak", &memory];
    table("Ten times the work, in memory", &columns, &rows);
    Ok(())
}

pub fn huge(arguments: &Arguments) -> Result<()> {
    let least = arguments.scaled(200_000_000);
    eprintln!("a run of {} nodes", grouped(least));
    let folder = arguments.folder()?;
    let program = counter_of_nodes(arguments, least)?;
    let cost = program.reduce(&arguments.combo, Store::Disk(folder.path()), folder.path())?;
    let info = arguments.combo.info(folder.path())?;
    let row = vec![
        "counter".to_owned(),
        format!("{}, {}", grouped(info.nodes), verdict(info.nodes > least)),
        time(cost.seconds),
        digits(cost.seconds * 1e9 / info.nodes as f64) + " ns",
        bytes(cost.peak_bytes),
        bytes(info.disk_bytes as f64),
    ];
    let nodes = format!("Nodes (over {})", grouped(least));
    let columns = ["Program", &nodes, "Time", "For a node", "Peak", "Disk use"];
    table("One large run, on disk", &columns, &[row]);
    Ok(())
}
