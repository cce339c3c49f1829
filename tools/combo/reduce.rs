//! `combo reduce`.

use clap::Args;
use combo::session::Settings;

use crate::{
    common::{Exit, Globals, Reducing, Result},
    terminal::{Session, Terms, serve},
};

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    pub terms: Terms,
    #[command(flatten)]
    pub reducing: Reducing,
}

pub fn run(Arguments { terms, reducing }: &Arguments, globals: &Globals) -> Result<Exit> {
    answer(&mut globals.session(), terms, &globals.settings(&[&terms.input.scope, reducing]))
}

pub fn answer(session: &mut Session, terms: &Terms, settings: &Settings) -> Result<Exit> {
    serve(session, terms, settings, |session, source| {
        let subject = session.read(source, settings)?;
        session.front.heading(&subject.term);
        let answer = session.reduce(&subject, settings)?;
        session.front.reduction(answer, settings)
    })
}
