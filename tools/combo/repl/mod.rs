//! `combo repl`, which is also bare `combo` on a terminal.

mod keyboard;

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use clap::Args;
use combo::session::{Dialogue, Entry, Reply, Settings};
use rustyline::error::ReadlineError;

use crate::{
    common::{Exit, Failure, Globals, Reducing, Result, Scope, output, signals},
    diagram,
    dot::Destination,
    equal, grade,
    list::{Layout, remark_on},
    steps,
    terminal::{Session, Style, finish},
    typing,
};
use keyboard::{Keyboard, unreadable};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub scope: Scope,
    #[command(flatten)]
    pub reducing: Reducing,
}

pub fn run(Arguments { scope, reducing }: &Arguments, globals: &Globals) -> Result<Exit> {
    let mut dialogue = Dialogue::new(globals.settings(&[scope, reducing]));
    let session = &mut globals.session();
    scope.load(session, &dialogue.settings)?;
    (session.front.style, session.is_single_use) = (Style::Dialogue, false);
    finish(session, Ok(()))?;
    let (mut keyboard, mut has_ended) = (Keyboard::open()?, false);
    if scope.pure && scope.prelude && io::stdin().is_terminal() {
        output::note(
            "This is the pure lambda calculus, with the prelude's definitions (:names). Try add 2 3.",
        );
    }
    while !has_ended {
        match keyboard.read(!dialogue.is_in_entry(), session.names()) {
            Ok(text) => dialogue.push(session, &text),
            Err(ReadlineError::Eof) => {
                dialogue.push(session, "");
                has_ended = true;
            }
            Err(ReadlineError::Interrupted) => dialogue.cancel(),
            Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => {
                session.front.report(&Failure::new("the line is not valid UTF-8"), false);
            }
            Err(cause) => return Err(unreadable(&cause)),
        }
        signals::lower()?;
        session.front.is_full = dialogue.settings.full;
        while let Some(Entry { text, reply, .. }) = dialogue.next_entry(session) {
            keyboard.remember(&text);
            let wants_to_leave = matches!(reply, Ok(Reply::Quit));
            session.front.is_full = dialogue.settings.full;
            let shown = reply.and_then(|reply| show(session, reply, &dialogue.settings));
            match finish(session, shown) {
                Err(Failure::ClosedPipe) => return Ok(Exit::Done),
                Err(failure) => _ = session.front.report(&failure, true),
                Ok(()) if wants_to_leave => return Ok(Exit::Done),
                Ok(()) => {}
            }
            if signals::lower().is_err() {
                return Ok(Exit::Interrupted);
            }
        }
    }
    Ok(Exit::Done)
}

fn show(session: &mut Session, reply: Reply, settings: &Settings) -> Result<()> {
    let destination = |file: Option<PathBuf>, kind: fn(_) -> Result<Destination, &'static str>| {
        let Some(file) = file else { return Ok(None) };
        let file = kind(session.front.at_home(&file)).map_err(Failure::new)?;
        file.check(session.front.loaded.iter().map(PathBuf::as_path)).map(|()| Some(file))
    };
    match reply {
        Reply::Note(note) => session.front.remark(note),
        Reply::Text(text) => session.front.print(text),
        Reply::Reduced(answer) => _ = session.front.reduction(*answer, settings)?,
        Reply::Stepped(answer) => _ = session.front.stepped(*answer)?,
        Reply::Queried(answer) => _ = session.front.answer(*answer)?,
        Reply::Listed(entries, has_more) => {
            Layout::of(session).print(&entries)?;
            remark_on(entries.len(), has_more, settings);
        }
        Reply::Compared(answer) => _ = equal::show(session, *answer, settings)?,
        Reply::Steps(stepper) => _ = steps::show(session, *stepper, settings)?,
        Reply::Dot(dot, file) => match destination(file, Destination::new)? {
            Some(file) => file.save(&dot, settings)?,
            None => output::text(dot)?,
        },
        Reply::Picked(choices) => {
            for mut line in choices.to_string().lines().map(str::to_owned) {
                session.front.fit(&mut line);
                session.front.print(line);
            }
        }
        Reply::Graph(graph, file) => {
            let file = destination(file, Destination::new)?;
            steps::show_graph(session, *graph, file.as_ref(), settings)?;
        }
        Reply::Typed(typed) => _ = typing::show(session, typed)?,
        Reply::Graded(grades) => {
            output::rows(
                grade::lines_of(&grades, |_| true).chain([grade::summary(grades.iter())]),
            )?;
        }
        Reply::Diagram(drawn, file) => {
            let file = destination(file, diagram::destination)?;
            diagram::show(session, &drawn, file.as_ref(), settings)?;
        }
        _ => {}
    }
    Ok(())
}
