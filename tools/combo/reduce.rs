//! `combo reduce`.

use clap::Args;

use crate::{
    common::{Aim, Exit, Globals, Limits, Result},
    session::{Reducer, Reporting, Session, Style, Terms},
};

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    pub terms: Terms,
    #[command(flatten)]
    pub aim: Aim,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub reporting: Reporting,
}

pub fn run(arguments: Arguments, globals: &Globals) -> Result<Exit> {
    run_in(Style::Plain, arguments, globals)
}

pub fn run_in(style: Style, arguments: Arguments, globals: &Globals) -> Result<Exit> {
    let Arguments { terms, aim, limits, reporting } = arguments;
    let mut reducer = Reducer::new(aim, limits, reporting, style);
    Session::new(globals).serve(&terms, |session, compiler, source| {
        let term = session.compile(compiler, source)?;
        reducer.respond(session, &term, Some(source.excerpt()))
    })
}
