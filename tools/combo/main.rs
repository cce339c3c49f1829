//! The `combo` command: a file or folder for each subcommand, on the library's public API alone.

mod arguments;
mod bare;
mod census;
mod check;
mod common;
mod compile;
mod completions;
mod diagram;
mod dot;
mod equal;
mod grade;
mod info;
mod jobs;
mod list;
mod query;
mod reduce;
mod repl;
mod resume;
mod rules;
mod run;
mod steps;
mod terminal;
mod transfer;
mod typing;

use std::process::ExitCode;

use clap::CommandFactory;

use arguments::{Arguments, Command};
use common::{Exit, Failure, Globals, Result, output, signals};
use terminal::Terminal;

fn run(command: Option<Command>, bare: bare::Arguments, globals: &Globals) -> Result<Exit> {
    let command = command.or_else(|| bare.dialogue().map(Command::Repl));
    signals::install(matches!(command, Some(Command::Repl(_))), globals)?;
    let Some(command) = command else { return bare::run(&bare, globals) };
    match command {
        Command::Compile(arguments) => compile::run(&arguments, globals),
        Command::Reduce(arguments) => reduce::run(&arguments, globals),
        Command::Run(arguments) => run::run(&arguments, globals),
        Command::Resume(arguments) => resume::run(&arguments, globals),
        Command::Query(arguments) => query::run(arguments, globals),
        Command::List(arguments) => list::run(&arguments, globals),
        Command::Jobs(arguments) => jobs::run(&arguments, globals),
        Command::Equal(arguments) => equal::run(&arguments, globals),
        Command::Repl(arguments) => repl::run(&arguments, globals),
        Command::Steps(arguments) => steps::run(&arguments, globals),
        Command::Type(arguments) => typing::run(&arguments, globals),
        Command::Grade(arguments) => grade::run(&arguments, globals),
        Command::Diagram(arguments) => diagram::run(&arguments, globals),
        Command::Dot(command) => dot::run(command, globals),
        Command::Check(command) => check::run(command, globals),
        Command::Info => info::run(globals),
        Command::Rules => rules::run(globals),
        Command::Transfer(command) => transfer::run(command, globals),
        Command::Census(command) => census::run(command, globals),
        Command::Completions(arguments) => completions::run(&arguments, Arguments::command()),
    }
}

fn run_and_report(Arguments { command, bare, globals }: Arguments) -> Exit {
    let is_check = matches!(command, Some(Command::Check(_)));
    let is_of_store =
        is_check || matches!(command, Some(Command::Transfer(_) | Command::Census(_)));
    run(command, bare, &globals).unwrap_or_else(|failure| {
        let exit = Terminal::new(&globals).report(&failure, !is_of_store);
        if matches!(failure, Failure::Damaged(_)) && !is_check {
            output::note(format_args!("  = help: run combo check{}", globals.store_flag()));
        }
        exit
    })
}

fn main() -> ExitCode {
    ExitCode::from(Arguments::read().map_or_else(|exit| exit, run_and_report).code())
}
