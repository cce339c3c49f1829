//! `combo export`.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use combo::{Contents, Term, session::reports::PackReport};

use super::{contents, destination::Destination};
use crate::common::{
    Beta, Failure, Globals, Input, Result,
    output::{self, size},
};

#[derive(Args)]
#[command(mut_arg("term", |term| term.help(
    "The term to export, with what is known of it; without it or -f, the whole store"
)))]
pub struct Arguments {
    /// The pack to write; - is standard output
    #[arg(short, long, value_name = "PACK", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Only the finished jobs, with their results
    #[arg(long, conflicts_with_all = ["term", "file"])]
    results: bool,
    /// Those, and the result or status of every other term, such as a census's; no steps
    #[arg(long, conflicts_with_all = ["term", "file", "results"])]
    verdicts: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    beta: Beta,
}

impl Arguments {
    fn contents<'a>(&self, term: Option<&'a Term>) -> Contents<'a> {
        match term {
            Some(term) => Contents::Term(term),
            None if self.results => Contents::Results,
            None if self.verdicts => Contents::Verdicts,
            None => Contents::Everything,
        }
    }
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<()> {
    let (input, path) = (&arguments.input, &arguments.output);
    let (session, settings) =
        (&mut globals.session(), &globals.settings(&[&input.scope, &arguments.beta]));
    let term = input.is_given().then(|| input.read(session, settings)).transpose()?;
    let (term, store) = (term.map(|subject| subject.term), session.existing_reader()?);
    let mut destination = Destination::new(path, store.path())?;
    let exported = store.export(arguments.contents(term.as_ref()), &mut destination);
    let pack = exported.map_err(|error| destination.failure().unwrap_or(Failure::from(error)))?;
    destination.finish()?;
    if term.is_some() && pack.facts == 0 && pack.jobs == 0 {
        output::note(
            "warning: the store has no job or link for this term, so the pack holds just the term",
        );
    }
    let name = path.to_string_lossy();
    let report = match globals.json {
        true => output::to_json(&session.with_warnings(PackReport::new(name.into(), pack)))?,
        false => format!("{}: {}; {}", output::printable(&name), contents(&pack), size(pack.bytes)),
    };
    if destination.is_standard_output() {
        output::note(report);
        return Ok(());
    }
    output::line(report)
}
