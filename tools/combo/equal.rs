//! `combo equal`.

use std::path::PathBuf;

use clap::Args;
use combo::{
    Source,
    session::{Answer, Settings},
};

use crate::{
    common::{
        Aim, Engine, Exit, Failure, Globals, Limits, Printing, Prove, Result, Scope, TermArgument,
        input,
    },
    terminal::{Session, finish},
};

#[derive(Args)]
#[command(override_usage = "combo equal [OPTIONS] <A> <B>")]
// Terms with different head normal forms may yet be equal.
#[command(mut_arg("head", |head| head.hide(true)))]
pub struct Arguments {
    /// The two terms
    #[arg(value_name = "TERM")]
    terms: Vec<TermArgument>,
    /// Read one of the terms from a file; may be given twice
    #[arg(short, long, value_name = "FILE", help_heading = "Input")]
    file: Vec<PathBuf>,
    /// Reduce nothing: compare the terms as they are written, up to the names of bound variables
    #[arg(long, conflicts_with_all = ["weak", "rational", "prove"], help_heading = "Reduction")]
    alpha: bool,
    #[command(flatten)]
    scope: Scope,
    #[command(flatten)]
    aim: Aim,
    #[command(flatten)]
    prove: Prove,
    #[command(flatten)]
    engine: Engine,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    printing: Printing,
    /// Count the steps of each rule, on standard error
    #[arg(long, help_heading = "Output")]
    stats: bool,
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let Arguments { scope, aim, prove, engine, limits, printing, .. } = arguments;
    if aim.head {
        return Err(Failure::Usage("equal compares normal forms, and takes no --head".into()));
    }
    let mut settings = globals.settings(&[scope, aim, prove, engine, limits, printing]);
    settings.stats = arguments.stats;
    let session = &mut globals.session();
    let [first, second] = read(arguments, session, &settings)?;
    scope.load(session, &settings)?;
    let subjects = [&session.read(first, &settings)?, &session.read(second, &settings)?];
    let answer = match arguments.alpha {
        true => session.alpha_equal(subjects, &settings)?,
        false => session.equal(subjects, &settings)?,
    };
    let exit = show(session, answer, &settings);
    finish(session, exit)
}

pub fn show(session: &mut Session, answer: Answer, settings: &Settings) -> Result<Exit> {
    let statistics = settings.stats.then(|| answer.by_rule.to_string());
    let exit = session.front.answer(answer);
    statistics.into_iter().for_each(|line| session.front.remark(line));
    exit
}

fn read(arguments: &Arguments, session: &mut Session, settings: &Settings) -> Result<[Source; 2]> {
    let Arguments { terms, file, scope, .. } = arguments;
    let mut text_of = |path| input::file(session, path, scope.from, settings);
    Ok(match (&terms[..], &file[..]) {
        ([first, second], []) => [scope.argument(first)?, scope.argument(second)?],
        ([term], [file]) => [scope.argument(term)?, text_of(file)?],
        ([], [first, second]) => [text_of(first)?, text_of(second)?],
        _ => {
            let count = terms.len() + file.len();
            let tip = if terms.len() > 2 { "; quote each term: 'S K K x'" } else { "" };
            let message = format!("equal takes two terms, but was given {count}{tip}");
            return Err(Failure::Usage(message.into()));
        }
    })
}
