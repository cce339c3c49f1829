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
    use Section::{
        All, Beta, Census, Collecting, Depth, Huge, Jobs, Query, Scaling, Size, Streams, Workloads,
    };
    println!("{}", report::machine());
    let scale =
        if arguments.quick { " Quick scale: the targets are set for full size." } else { "" };
    println!("Whole processes; medians of {} alternated runs.{scale}", arguments.runs());
    let every = [
        Workloads,
        Collecting,
        Beta,
        Streams,
        Scaling,
        Query,
        Jobs,
        Size,
        Depth,
        Census,
        Section::Grading,
        Section::Python,
    ];
    for section in &arguments.sections {
        for section in if *section == All { &every } else { std::slice::from_ref(section) } {
            match section {
                Workloads => workloads::run(arguments)?,
                Collecting => collecting::run(arguments)?,
                Beta => workloads::beta::run(arguments)?,
                Streams => streams::run(arguments)?,
                Scaling => growth::scaling(arguments)?,
                Query => store::query(arguments)?,
                Jobs => store::jobs(arguments)?,
                Size => store::size(arguments)?,
                Depth => depth::run(arguments)?,
                Census => census::run(arguments)?,
                Section::Grading => grading::run(arguments)?,
                Section::Python => python::run(arguments)?,
                Huge => growth::huge(arguments)?,
                All => {}
            }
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
