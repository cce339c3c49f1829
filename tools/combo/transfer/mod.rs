//! `combo export`, `combo import` and `combo prune`.

mod destination;
mod export;
mod import;
mod prune;

use clap::Subcommand;
use combo::PackSummary;

use crate::common::{Exit, Globals, Result, output::counted};

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Give disk space back: keep the jobs and their results, and forget the rest
    Prune(prune::Arguments),
    /// Write the store, its results or one term to a pack
    Export(export::Arguments),
    /// Merge packs into the store
    Import(import::Arguments),
}

pub fn run(command: Command, globals: &Globals) -> Result<Exit> {
    match command {
        Command::Prune(arguments) => prune::run(&arguments, globals),
        Command::Export(arguments) => export::run(&arguments, globals),
        Command::Import(arguments) => import::run(&arguments, globals),
    }
    .map(|()| Exit::Done)
}

/// `7 nodes, 2 facts, 1 job, 0 rules`.
fn contents(pack: &PackSummary) -> String {
    let counts =
        [(pack.nodes, "node"), (pack.facts, "fact"), (pack.jobs, "job"), (pack.rules, "rule")];
    counts.map(|(count, noun)| counted(count, noun)).join(", ")
}
