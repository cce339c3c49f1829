//! `combo` with no command: the paper's report, the C program's flags, or the REPL.

use std::io::{self, IsTerminal};

use clap::Args;
use combo::{Learn, Mode, Remember, Statistics};

use crate::{
    common::{Exit, Globals, Result, TermArgument},
    compile, reduce, repl,
    terminal::{Style, finish},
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
    #[arg(short = 'e', conflicts_with_all = ["weak", "beta"], help_heading = HEADING)]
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
        let reduce::Arguments { terms, reducing } = &self.reduce;
        let has_task = self.is_classic()
            || terms.lines
            || terms.input.is_given()
            || !terms.input.apply.is_empty();
        let mut scope = terms.input.scope.clone();
        // A student's first `add 2 3` should work. A course that brings definitions gets only those.
        scope.prelude |= scope.pure && scope.load.is_empty();
        (!has_task && io::stdin().is_terminal())
            .then(|| repl::Arguments { scope, reducing: reducing.clone() })
    }
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let reduce::Arguments { terms, reducing } = &arguments.reduce;
    let globals = Globals { memory: globals.memory || arguments.is_classic(), ..globals.clone() };
    let mut settings = globals.settings(&[&terms.input.scope, reducing]);
    let session = &mut globals.session();
    if !arguments.is_classic() && settings.pure {
        // The report is of combinators, which pure input does not have.
        return reduce::answer(session, terms, &settings);
    } else if !arguments.is_classic() {
        (session.front.style, session.front.is_full) = (Style::Report, settings.full);
        settings.trace |= !globals.json && settings.remembers() != Remember::Results;
        settings.stats |= !globals.json;
        return reduce::answer(session, terms, &settings);
    }
    session.front.style = Style::Classic;
    if settings.mode == Mode::Strong && !arguments.is_extensional {
        settings.mode = Mode::Weak;
    }
    settings.learn.get_or_insert(Learn::Never);
    settings.trace = (settings.trace || arguments.shows_steps) && !arguments.compiles_only;
    settings.stats |= arguments.shows_statistics;
    if !arguments.compiles_only {
        return reduce::answer(session, terms, &settings);
    }
    let exit = compile::answer(session, terms, &settings)?;
    if settings.stats && !globals.json {
        session.front.statistics(&Statistics::default(), &settings);
    }
    finish(session, Ok(exit))
}
