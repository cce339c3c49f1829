//! Answering for one term, or under `--lines` for each line of the input.

use std::time::Duration;

use clap::Args;
use combo::{Source, session::Settings};

use super::{Session, finish, flush, pieces::Pieces};
use crate::common::{Exit, Input, Result, signals};

/// How long the input may be idle before other writers are let in.
const IDLE: Duration = Duration::from_millis(100);

// One term, or with `--lines` many.
#[derive(Args, Clone)]
pub struct Terms {
    #[command(flatten)]
    pub input: Input,
    /// Read a term from each line, and print a line for each
    #[arg(long, help_heading = "Input")]
    pub lines: bool,
}

type Respond<'a> = &'a mut dyn FnMut(&mut Session, Source) -> Result<Exit>;

/// Loads the definitions, calls `respond` for each term, and gives the first exit code that is not 0.
pub fn serve(
    session: &mut Session,
    Terms { input, lines }: &Terms,
    settings: &Settings,
    mut respond: impl FnMut(&mut Session, Source) -> Result<Exit>,
) -> Result<Exit> {
    input.scope.load(session, settings)?;
    (session.is_batch, session.is_single_use) = (*lines, !lines);
    let exit = match lines.then(|| input.stream()).transpose()? {
        None => input.source(session, settings).and_then(|source| respond(session, source)),
        Some(Some(stream)) => serve_stream(session, Pieces::new(stream), &mut |session, line| {
            respond(session, input.applied(line, settings))
        }),
        Some(None) => {
            let source = input.source(session, settings)?;
            serve_lines(session, &source, &mut respond)
        }
    };
    std::mem::take(&mut session.front.tally).summary().for_each(|note| session.front.remark(note));
    finish(session, exit)
}

fn serve_stream(session: &mut Session, mut pieces: Pieces, respond: Respond<'_>) -> Result<Exit> {
    let mut exit = Exit::Done;
    while !pieces.has_ended() {
        // Whoever writes the next line may be waiting for the last answer.
        if !pieces.is_ready(Duration::ZERO) {
            flush(session)?;
            if !pieces.is_ready(IDLE) {
                session.close()?;
            }
        }
        signals::check()?;
        match serve_lines(session, &pieces.read()?, respond)? {
            Exit::Interrupted => return Ok(Exit::Interrupted),
            later => exit = exit.or(later),
        }
    }
    Ok(exit)
}

fn serve_lines(session: &mut Session, source: &Source, respond: Respond<'_>) -> Result<Exit> {
    let mut exit = Exit::Done;
    for line in source.lines() {
        signals::check()?;
        session.front.line = Some(line.excerpt());
        exit = exit.or(match respond(session, line) {
            Ok(Exit::Interrupted) => return Ok(Exit::Interrupted),
            Err(failure) if failure.is_of_term() => {
                let answer = session.answer_failure(&failure);
                session.front.answer(answer)?
            }
            answered => answered?,
        });
        if session.front.held.is_due() {
            flush(session)?;
        }
    }
    Ok(exit)
}
