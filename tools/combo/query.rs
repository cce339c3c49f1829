//! `combo query`.

use std::ffi::OsStr;

use clap::Args;

use crate::{
    common::{Aim, BudgetLimits, Exit, Globals, Printing, Result},
    terminal::{Terms, serve},
};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    terms: Terms,
    /// For a stopped reduction, print the term that it has come to
    #[arg(long)]
    current: bool,
    #[command(flatten)]
    aim: Aim,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    limits: BudgetLimits,
}

pub fn run(arguments: Arguments, globals: &Globals) -> Result<Exit> {
    let Arguments { mut terms, current, aim, printing, limits } = arguments;
    let settings = &mut globals.settings(&[&terms.input.scope, &aim, &printing, &limits]);
    settings.current = current;
    let session = &mut globals.session();
    session.expected_reader()?;
    let word = terms.input.term.as_ref().and_then(|term| term.as_os_str().to_str());
    if let Some(address) = word.and_then(|word| session.address_for(word)) {
        terms.input.term = Some(OsStr::new(&address).into());
    }
    serve(session, &terms, settings, |session, source| {
        let answer = session.query_source(source, settings)?;
        session.front.answer(answer)
    })
}
