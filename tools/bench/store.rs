//! What a store costs to keep and to ask.

use std::fs;

use crate::process::{alternate, count};
use crate::programs::{counter, counter_of_nodes};
use crate::report::{at_most, bytes, digits, grouped, table, time, verdict};
use crate::subject::Store;
use crate::{Arguments, Result};

const MOST_QUERY_RATIO: f64 = 1.5;
const MOST_JOBS_RATIO: f64 = 2.0;
const FEW_JOBS: u64 = 1000;
const MOST_BYTES_A_NODE: f64 = 48.0;
const NEW_STORE_BYTES: u64 = 1 << 20;

/// A term to ask about, and its normal form.
const PROBE: (&str, &str) = (r"two = \f x. f (f x), two two g a", "g (g (g (g a)))");

pub fn query(arguments: &Arguments) -> Result<()> {
    let (combo, least) = (&arguments.combo, arguments.scaled(50_000_000));
    eprintln!("query: filling a store with {} nodes", grouped(least));
    let folders = [arguments.folder()?, arguments.folder()?];
    let stores = folders.each_ref().map(|folder| Store::Disk(folder.path()));
    let mut address = String::new();
    for store in stores {
        let reduced = combo.run("reduce", store, &["--json", PROBE.0])?.succeeded()?.json()?;
        address = format!("@{}", reduced["address"].as_str().ok_or("combo printed no address")?);
    }
    counter_of_nodes(arguments, least)?.reduce(combo, stores[1], folders[1].path())?;
    let [small, large] = [combo.info(folders[0].path())?, combo.info(folders[1].path())?];
    if large.nodes < least {
        return Err(format!("the large store has only {} nodes", large.nodes).into());
    }
    let mut rows = Vec::new();
    for (name, question) in [("by text", PROBE.0), ("by address", &address)] {
        // A query takes about as long as starting a process, so it needs more runs.
        let [small, large] = alternate(20 * arguments.runs(), |which| {
            let outcome = combo.run("query", stores[which], &["--json", question])?.succeeded()?;
            if outcome.json()?["result"] != PROBE.1 {
                return Err(format!("{}, but its answer is wrong", outcome.account).into());
            }
            Ok(outcome.cost)
        })?;
        let ratio = at_most(large.seconds / small.seconds, MOST_QUERY_RATIO);
        rows.push(vec![name.to_owned(), time(small.seconds), time(large.seconds), ratio]);
    }
    let [small, large] = [small, large].map(|info| grouped(info.nodes) + " nodes");
    let ratio = format!("× (at most {MOST_QUERY_RATIO})");
    table("Queries", &["Query", &small, &large, &ratio], &rows);
    Ok(())
}

pub fn jobs(arguments: &Arguments) -> Result<()> {
    let (combo, counts) = (&arguments.combo, [FEW_JOBS, arguments.scaled(1_000_000)]);
    eprintln!("jobs: making {}", grouped(counts[1]));
    let folders = [arguments.folder()?, arguments.folder()?];
    let stores = folders.each_ref().map(|folder| Store::Disk(folder.path()));
    for ((store, folder), count) in stores.into_iter().zip(&folders).zip(counts) {
        // The jobs that are asked for are the oldest, so that every other is in the way.
        combo.run("reduce", store, &["--name", "probe", PROBE.0])?.answering(PROBE.1)?;
        combo.run("reduce", store, &["--max-steps", "5", "S S S (S S) S S"])?;
        let lines = folder.path().join("lines");
        fs::write(&lines, String::from_iter((2..count).map(|line| format!("K {line} a\n"))))?;
        combo.reduce(store, &lines, &["--lines"])?;
    }
    let questions: [(&str, &[&str]); 5] = [
        ("jobs", &["--last", "1"]),
        ("query", &["probe"]),
        ("info", &[]),
        ("resume", &["probe"]),
        ("resume", &["--max-steps", "1"]),
    ];
    let mut rows = Vec::new();
    for (command, words) in questions {
        let [few, many] = alternate(10 * arguments.runs(), |which| {
            let outcome = combo.run(command, stores[which], &[words, &["--json"]].concat())?;
            let answer = outcome.json()?;
            let is_right = match (command, words) {
                ("jobs", _) => answer["input"] == format!("K {} a", counts[which] - 1),
                ("info", _) => count(&answer, "jobs")? == counts[which],
                (_, ["probe"]) => answer["result"] == PROBE.1,
                _ => answer["status"] == "suspended" && answer["steps"] == 1,
            };
            if !is_right {
                return Err(format!("{}, but its answer is wrong", outcome.account).into());
            }
            Ok(outcome.cost)
        })?;
        let name = format!("`{}`", [&[command], words].concat().join(" "));
        let ratio = at_most(many.seconds / few.seconds, MOST_JOBS_RATIO);
        rows.push(vec![name, time(few.seconds), time(many.seconds), ratio]);
    }
    let [few, many] = counts.map(|count| grouped(count) + " jobs");
    table("Many jobs", &["Command", &few, &many, &format!("× (at most {MOST_JOBS_RATIO})")], &rows);
    Ok(())
}

pub fn size(arguments: &Arguments) -> Result<()> {
    eprintln!("size");
    let (combo, folder) = (&arguments.combo, arguments.folder()?);
    let store = Store::Disk(folder.path());
    combo.run("reduce", store, &["K a b"])?.answering("a")?;
    let new = combo.info(folder.path())?;
    counter(arguments.scaled(1_000_000)).reduce(combo, store, folder.path())?;
    let reduced = combo.info(folder.path())?;
    // To be sure that no node has this address, combo has to address them all.
    let miss = combo.run("query", store, &["@0000000000"])?;
    if !matches!(miss.code, Some(1 | 5)) {
        return Err(miss.account.into());
    }
    let addressed = combo.info(folder.path())?;
    let is_small = verdict(new.disk_bytes < NEW_STORE_BYTES);
    let is_dense = verdict(reduced.bytes_a_node() <= MOST_BYTES_A_NODE);
    let rows = [
        ("new".to_owned(), new, format!("under {}: {is_small}", bytes(NEW_STORE_BYTES as f64))),
        (
            "after a reduction".to_owned(),
            reduced,
            format!("at most {MOST_BYTES_A_NODE}: {is_dense}"),
        ),
        (format!("every node addressed, in {}", time(miss.cost.seconds)), addressed, "none".into()),
    ]
    .map(|(name, info, target)| {
        let disk = bytes(info.disk_bytes as f64);
        vec![name, grouped(info.nodes), disk, digits(info.bytes_a_node()), target]
    });
    table("Disk use", &["Store", "Nodes", "Disk use", "Bytes a node", "Target"], &rows);
    Ok(())
}
