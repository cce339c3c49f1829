//! `combo reduce`.

use clap::Args;
use combo::{Outcome, Stop};
use serde_json::{Map, Value, json};

use crate::common::{
    Aim, Exit, Globals, Input, LazyStore, Limits, Meter, Printing, Result, output,
};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    aim: Aim,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    printing: Printing,
    /// Count the steps of each rule, on standard error
    #[arg(long, help_heading = "Output")]
    stats: bool,
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let mut store = LazyStore::new(globals);
    let term = arguments.input.compile(&store)?;
    let mut options = arguments.limits.options(arguments.aim);
    options.address_result = globals.json;
    let reduction = store.writer()?.reduce_observed(&term, &options, &mut Meter::start())?;
    store.close()?;
    let result = arguments.printing.outcome(&reduction.outcome)?;
    if globals.json {
        let counts = reduction.statistics.by_rule();
        let by_rule: Map<String, Value> = counts.map(|(rule, n)| (rule.into(), n.into())).collect();
        output::line(json!({
            "status": reduction.outcome.status().to_string(),
            "address": reduction.address.to_string(),
            "result": result,
            "result_address": reduction.result_address.map(|address| address.to_string()),
            "steps": reduction.statistics.steps(),
            "new_nodes": reduction.new_nodes,
            "by_rule": by_rule,
        }))?;
    } else if let Some(result) = result {
        output::text(result + "\n")?;
    }
    if arguments.stats {
        output::note(&reduction.statistics);
    }
    reduction.stop.iter().for_each(output::note);
    Ok(match reduction.stop {
        Some(Stop::Interrupt) => Exit::Interrupted,
        Some(_) => Exit::Stopped,
        None if reduction.outcome == Outcome::Cyclic => Exit::Cyclic,
        None => Exit::Done,
    })
}
