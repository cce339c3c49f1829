//! `combo` with no command: the paper's report, the C program's flags, or the REPL.

use std::io::{self, IsTerminal};

use clap::Args;
use combo::{Learn, Statistics};

use crate::{
    common::{Exit, Globals, Result, TermArgument, output},
    compile, reduce, repl,
    session::{Reducer, Style},
};

const HEADING: &str = "The C program's flags (in memory, weak, all on standard output)";

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    reduce: reduce::Arguments,
    /// Print each step
    #[arg(short = 's', help_heading = HEADING)]
    shows_steps: bool,
    /// Reduce with extensionality
    #[arg(short = 'e', conflicts_with = "weak", help_heading = HEADING)]
    is_extensional: bool,
    /// Print the statistics
    #[arg(short = 'x', help_heading = HEADING)]
    shows_statistics: bool,
    /// Compile only
    #[arg(short = 'c', help_heading = HEADING)]
    compiles_only: bool,
    #[arg(short = '?', hide = true, action = clap::ArgAction::HelpShort)]
    _asks_for_help: Option<bool>,
}

impl Arguments {
    pub fn term(&self) -> Option<&TermArgument> {
        self.reduce.terms.input.term.as_ref()
    }

    fn is_classic(&self) -> bool {
        self.shows_steps || self.is_extensional || self.shows_statistics || self.compiles_only
    }

    /// The REPL's settings, if there is a user at a terminal and no other input.
    pub fn dialogue(&self) -> Option<repl::Arguments> {
        let reduce::Arguments { terms, aim, limits, reporting } = &self.reduce;
        let has_task = self.is_classic() || terms.lines || terms.input.is_given();
        (!has_task && io::stdin().is_terminal()).then(|| repl::Arguments {
            scope: terms.input.scope.clone(),
            aim: *aim,
            limits: limits.clone(),
            reporting: reporting.clone(),
        })
    }
}

pub fn run(mut arguments: Arguments, globals: &Globals) -> Result<Exit> {
    if arguments.is_classic() {
        return run_classic(arguments, &Globals { memory: true, ..globals.clone() });
    }
    let reporting = &mut arguments.reduce.reporting;
    reporting.trace |= !globals.json;
    reporting.stats |= !globals.json;
    reduce::run_in(Style::Report, arguments.reduce, globals)
}

fn run_classic(arguments: Arguments, globals: &Globals) -> Result<Exit> {
    let mut reduce = arguments.reduce;
    reduce.aim.weak = !arguments.is_extensional;
    reduce.limits.learn.get_or_insert(Learn::Never);
    reduce.reporting.trace |= arguments.shows_steps;
    reduce.reporting.stats |= arguments.shows_statistics;
    if !arguments.compiles_only {
        return reduce::run_in(Style::Classic, reduce, globals);
    }
    let reduce::Arguments { terms, aim, reporting, .. } = reduce;
    let exit = compile::run(&compile::Arguments { terms, printing: reporting.printing }, globals)?;
    if reporting.stats && !globals.json {
        output::line(Reducer::classic_statistics(&Statistics::default(), aim))?;
    }
    Ok(exit)
}
