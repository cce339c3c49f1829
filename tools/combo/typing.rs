//! `combo type`.

use clap::Args;
use combo::session::Typed;

use crate::{
    common::{BudgetLimits, Exit, Globals, Result, output, parse_size},
    terminal::{Session, Terms, serve},
};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    terms: Terms,
    #[command(flatten)]
    limits: BudgetLimits,
    /// The most text that a type may take [default: 64MiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_output: Option<u64>,
}

pub fn run(Arguments { terms, limits, max_output }: &Arguments, globals: &Globals) -> Result<Exit> {
    let mut settings = globals.settings(&[&terms.input.scope, limits]);
    settings.max_output = *max_output;
    serve(&mut globals.session(), terms, &settings, |session, source| {
        let subject = session.read(source, &settings)?;
        let typed = session.principal_type(&subject, &settings)?;
        if terms.lines && !globals.json && !matches!(typed, Typed::Typed { .. }) {
            // A comment keeps each type on the line of its term.
            session.front.print("-- untypable".to_owned());
        }
        show(session, typed)
    })
}

pub fn show(session: &mut Session, typed: Typed) -> Result<Exit> {
    let (typed, terminal) = (session.with_warnings(typed), &mut session.front);
    let json = terminal.globals.json;
    if json {
        terminal.print(output::to_json(&typed)?);
    }
    match typed.answer {
        Typed::Typed { .. } if json => {}
        Typed::Typed { principal, context, .. } => {
            terminal.print(principal);
            let context =
                Vec::from_iter(context.iter().map(|(name, own)| format!("{name} : {own}")));
            if !context.is_empty() {
                terminal.remark(format!("where {}", context.join(", ")));
            }
        }
        Typed::Untypable { message, .. } => {
            terminal.remark(message);
            return Ok(Exit::No);
        }
    }
    Ok(Exit::Done)
}
