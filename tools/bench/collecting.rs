//! `--remember results`: the fresh workloads beside nf.c, loops, limits and checkpoints.

mod limits;
mod loops;
pub mod normal_forms;

use std::fs;
use std::time::Duration;

use crate::process::{alternate, count, measure};
use crate::report::{Ratio, against_peer, bytes, digits, grouped, table, time};
use crate::subject::Store;
use crate::workloads::Workload;
use crate::{Arguments, Result};

const RESULTS: [&str; 2] = ["--remember", "results"];

pub fn run(arguments: &Arguments) -> Result<()> {
    fresh_workloads(arguments)?;
    loops::run(arguments)?;
    limits::run(arguments)?;
    checkpoints(arguments)
}

fn fresh_workloads(arguments: &Arguments) -> Result<()> {
    let (combo, peer) = (&arguments.combo, arguments.peers.iter().find(|peer| peer.name == "nf"));
    let (mut rows, mut ratios) = (Vec::new(), Vec::new());
    for workload in Workload::all(arguments)?.iter().filter(|it| it.group == "fresh") {
        eprintln!("workload {}", workload.name);
        let [own, other] = alternate(arguments.runs(), |case| {
            let folder = arguments.folder()?;
            let (outcome, answer) = match peer.filter(|_| case == 1) {
                None => {
                    let outcome =
                        combo.reduce(Store::Disk(folder.path()), &workload.file, &RESULTS)?;
                    let answer = Some(outcome.output.clone());
                    (outcome, answer)
                }
                Some(peer) => {
                    let input = peer.input(combo, &workload.file, folder.path())?;
                    let outcome =
                        measure(&peer.words, Some(&input), Some(arguments.peer_limits()))?;
                    let answer = peer.answer(combo, &outcome.output, folder.path())?;
                    (outcome, answer)
                }
            };
            let wrong = || format!("{}, but its answer is wrong", outcome.account).into();
            answer
                .filter(|answer| workload.is_answer(answer))
                .map(|_| outcome.cost)
                .ok_or_else(wrong)
        })?;
        let ratio = peer.map(|_| Ratio { value: own.seconds / other.seconds, is_bound: false });
        let peer_time = peer.map_or("–".to_owned(), |_| time(other.seconds));
        let figures = [time(own.seconds), peer_time, Ratio::text(ratio), bytes(own.peak_bytes)];
        rows.push([&[workload.name.clone()][..], &figures].concat());
        ratios.push(ratio);
    }
    let columns = ["Workload", "Time, on disk", "nf.c's time", "Ratio", "Memory"];
    table("Fresh workloads under `--remember results`", &columns, &rows);
    println!("{}", against_peer(&ratios));
    Ok(())
}

/// A list of numbers is rewritten for ever, so that no checkpoint shares anything with the last.
fn checkpoints(arguments: &Arguments) -> Result<()> {
    let seconds = Duration::from_millis(arguments.scaled(20_000)).as_secs_f64().to_string();
    let mut rows = Vec::new();
    for length in [10_000, 100_000].map(|length| arguments.scaled(length)) {
        let program = format!(
            r"Y (\r l. foldl (\s i. s + i) 0 l < 0 ? a : r (map (\i. i + {length}) l))
                (take (church {length}) (iterate (\i. i + 1) 0))"
        );
        let run = |interval: &str| -> Result<(u64, u64)> {
            let folder = arguments.folder()?;
            let file = folder.path().join("program.combo");
            fs::write(&file, &program)?;
            let file = file.display().to_string();
            let flags =
                ["--json", "--prelude", "--timeout", &seconds, "--checkpoint-every", interval];
            let flags = [&["-f", &file][..], &RESULTS, &flags].concat();
            let stopped =
                arguments.combo.run("reduce", Store::Disk(folder.path()), &flags)?.json()?;
            Ok((count(&stopped, "steps")?, arguments.combo.info(folder.path())?.nodes))
        };
        let ((steps, nodes), (saving_steps, saving_nodes)) = (run("1000h")?, run("0s")?);
        let ratios = [saving_steps as f64 / steps as f64, saving_nodes as f64 / nodes as f64];
        rows.push([[grouped(length), grouped(nodes)], ratios.map(digits)].concat());
    }
    let heading =
        format!("Checkpoints as often as is allowed for {seconds} s, against one at the end");
    table(
        &heading,
        &["Live numbers", "Nodes in one", "Steps, as a ratio", "Store, as a ratio"],
        &rows,
    );
    Ok(())
}
