//! `combo compile`.

use clap::Args;
use combo::session::{Answer, FrontEnd, Settings, Traced};

use crate::{
    common::{Beta, BudgetLimits, Exit, Globals, Printing, Result, output},
    terminal::{Session, Terminal, Terms, serve},
};

/// The rules stand in a column, right of the terms that are no longer than this.
const WIDEST_ALIGNED: usize = 60;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    terms: Terms,
    #[command(flatten)]
    beta: Beta,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    limits: BudgetLimits,
    /// Print bracket abstraction, rule by rule
    #[arg(long, help_heading = "Output")]
    trace: bool,
    /// The most rules that a trace prints [default: 1024]
    #[arg(long, value_name = "N", help_heading = "Output")]
    max_trace: Option<u64>,
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let Arguments { terms, beta, printing, limits, .. } = arguments;
    let mut settings = globals.settings(&[&terms.input.scope, beta, printing, limits]);
    (settings.trace, settings.max_trace) = (arguments.trace, arguments.max_trace);
    answer(&mut globals.session(), terms, &settings)
}

pub fn answer(session: &mut Session, terms: &Terms, settings: &Settings) -> Result<Exit> {
    serve(session, terms, settings, |session, source| {
        let subject = session.read(source, settings)?;
        let answer = session.compile(&subject, settings)?;
        if settings.trace && !session.front.globals.json {
            let start = session.written(&subject, settings)?;
            session.front.print(start.to_string());
            print_trace(&mut session.front, &answer);
        }
        session.front.answer(answer)
    })
}

fn print_trace(terminal: &mut Terminal, answer: &Answer) {
    let steps = Vec::from_iter(answer.trace.iter().flatten().filter_map(|step| match step {
        Traced::Abstraction { rule, term } => Some((rule, term)),
        _ => None,
    }));
    let widths = steps.iter().map(|(_, term)| term.chars().count());
    let width = widths.filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
    steps.iter().for_each(|(rule, term)| terminal.print(format!("{term:width$}  -- {rule}")));
    if let Some(limit) = &answer.trace_cut {
        let (rules, limit) = (output::counted(steps.len() as u64, "rule"), terminal.spell(limit));
        terminal.print(format!("-- the trace stops after {rules} ({limit})"));
    }
}
