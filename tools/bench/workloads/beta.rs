//! Beta mode beside strong mode, on each workload and on both engines.

use std::fs;

use super::Workload;
use crate::process::{Cost, alternate};
use crate::report::{at_most, table, time};
use crate::subject::Store;
use crate::{Arguments, Result};

const MOST: f64 = 1.3;

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut rows = Vec::new();
    for workload in Workload::all(arguments)? {
        // Only the SCD machine can finish the workloads whose work repeats.
        let engines = if workload.group == "fresh" { &["all", "results"][..] } else { &["all"] };
        for engine in engines {
            eprintln!("workload {}, in beta mode under --remember {engine}", workload.name);
            let mut row = vec![workload.name.clone(), (*engine).to_owned()];
            for notation in ["combinators", "lambda"] {
                let flags = ["--remember", engine, "--as", notation];
                let [strong, beta] = compare(arguments, &workload, &flags)?.map(|it| it.seconds);
                row.extend([time(strong), time(beta), at_most(beta / strong, MOST)]);
            }
            rows.push(row);
        }
    }
    let columns = [
        "Workload",
        "--remember",
        "Strong",
        "Beta",
        "Beta ÷ strong, at most 1.3",
        "Strong, as lambda",
        "Beta, as lambda",
        "Beta ÷ strong, at most 1.3",
    ];
    table("Beta mode beside strong mode, in memory", &columns, &rows);
    Ok(())
}

/// The cost in strong mode, and in beta mode.
fn compare(arguments: &Arguments, workload: &Workload, flags: &[&str]) -> Result<[Cost; 2]> {
    let (combo, folder) = (&arguments.combo, arguments.folder()?);
    let mut confirmed: Vec<Vec<u8>> = Vec::new();
    alternate(arguments.runs(), |case| {
        let flags = [flags, [&[][..], &["--beta"]][case]].concat();
        let outcome = combo.reduce(Store::Memory, &workload.file, &flags)?;
        // The known answer is a strong normal form in combinators. Reading a result back takes its
        // eta steps, and so must give that.
        if !workload.is_answer(&outcome.output) && !confirmed.contains(&outcome.output) {
            let file = folder.path().join("result.combo");
            fs::write(&file, &outcome.output)?;
            workload.cost_of(combo.compile(&file, &[])?.succeeded()?)?;
            confirmed.push(outcome.output);
        }
        Ok(outcome.cost)
    })
}
