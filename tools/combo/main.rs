//! The `combo` command.

mod census;
mod check;
#[allow(dead_code, unused_imports)]
mod common;
mod compile;
mod dot;
mod reduce;
mod transfer;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use common::{Exit, Globals, Result, signals};

/// Reduces combinators and lambda terms, and remembers every reduction
#[derive(Parser)]
#[command(name = "combo", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    globals: Globals,
}

#[derive(Subcommand)]
enum Command {
    /// Print a term's combinator form
    Compile(compile::Arguments),
    /// Print a term's normal form
    Reduce(reduce::Arguments),
    #[command(flatten)]
    Dot(dot::Command),
    #[command(flatten)]
    Check(check::Command),
    #[command(flatten)]
    Transfer(transfer::Command),
    #[command(flatten)]
    Census(census::Command),
}

fn run(command: Command, globals: &Globals) -> Result<Exit> {
    signals::install()?;
    match command {
        Command::Compile(arguments) => compile::run(&arguments, globals),
        Command::Reduce(arguments) => reduce::run(&arguments, globals),
        Command::Dot(command) => dot::run(command, globals),
        Command::Check(command) => check::run(command, globals),
        Command::Transfer(command) => transfer::run(command, globals),
        Command::Census(command) => census::run(command, globals),
    }
}

fn main() -> ExitCode {
    let Arguments { command, globals } = Arguments::parse();
    let exit = run(command, &globals).unwrap_or_else(|failure| failure.report(globals.json));
    ExitCode::from(exit as u8)
}
