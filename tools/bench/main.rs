//! The benchmark: runs `combo` and its peers as whole processes, checks every answer, and prints
//! Markdown tables on standard output.
//!
//! ```text
//! cargo build --release
//! cargo run --release --example bench -- --combo target/release/combo
//! ```

mod arguments;
mod census;
mod collecting;
mod depth;
mod error;
mod grading;
mod growth;
mod lambda_peer;
mod peer;
mod process;
mod programs;
mod python;
mod report;
mod store;
mod streams;
mod subject;
mod workloads;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Section};
use error::Result;

fn run(arguments: &Arguments) -> Result<()> {
    println!("{}", report::machine());
    let scale =
        if arguments.quick { " Quick scale: the targets are set for full size." } else { "" };
    println!("Whole processes; medians of {} alternated runs.{scale}", arguments.runs());
    for section in arguments.sections.iter().flat_map(|section| section.parts()) {
        match section {
            Section::Workloads => workloads::run(arguments)?,
            Section::Collecting => collecting::run(arguments)?,
            Section::Auto => workloads::auto::run(arguments)?,
            Section::NormalForms => collecting::normal_forms::run(arguments)?,
            Section::Beta => workloads::beta::run(arguments)?,
            Section::Streams => streams::run(arguments)?,
            Section::Scaling => growth::scaling(arguments)?,
            Section::Query => store::query(arguments)?,
            Section::Jobs => store::jobs(arguments)?,
            Section::Size => store::size(arguments)?,
            Section::Depth => depth::run(arguments)?,
            Section::Census => census::run(arguments)?,
            Section::Grading => grading::run(arguments)?,
            Section::Python => python::run(arguments)?,
            Section::Huge => growth::huge(arguments)?,
            Section::All => {}
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match words.split_first() {
        Some((first, rest)) if first == process::METER_FLAG => process::meter(rest),
        Some((first, _)) if first == lambda_peer::FLAG => lambda_peer::run(),
        _ => run(&Arguments::parse()),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
