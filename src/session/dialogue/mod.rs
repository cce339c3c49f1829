//! The REPL's language: lines go in, and a reply comes out for each whole entry.

mod commands;
mod completion;
mod layout;
mod obey;
mod operands;
mod switches;

use std::{collections::VecDeque, path::PathBuf, sync::Arc};

pub use completion::Completions;

use super::{
    Answer, Choices, Failure, FrontEnd, Picker, Reductions, Result, Session, Settings, Stepper,
    Subject, Typed,
};
use crate::{Diagram, Entered, Grade, Source, SourceError};
use commands::Verb;
use layout::Definitions;

/// Takes what the REPL takes: terms, definitions, and commands that start with a colon.
///
/// [`push`](Self::push) text, and then call [`next_entry`](Self::next_entry) until it gives `None`.
/// An entry may go over several lines. An empty line ends it, so push one at the end of the input.
#[derive(Default)]
pub struct Dialogue {
    /// The settings of every entry, which the commands change.
    pub settings: Settings,
    /// Lines that wait for their turn.
    lines: VecDeque<String>,
    /// The start of an entry that is not whole yet.
    entry: String,
    /// The last entry, if an indented line could go on with it.
    open: Option<Definitions>,
    /// The last term.
    last: Option<Arc<Subject>>,
    /// The steps that `:step` has taken on it. What is remembered takes no steps, so they are taken
    /// in a store of their own.
    stepping: Option<Session>,
    /// The redexes that `:pick` has contracted in it.
    picking: Option<Picker>,
}

/// A whole entry, and what came of it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Its lines, for a history.
    pub text: String,
    /// A failure ends this entry only.
    pub reply: Result<Reply>,
}

/// What a front end is to show for an entry.
#[derive(Debug)]
#[non_exhaustive]
pub enum Reply {
    /// Nothing, as after a definition.
    Done,
    /// A remark, such as what a setting now is.
    Note(String),
    /// Text that was asked for, such as a definition or the help.
    Text(String),
    /// The answer for a term.
    Reduced(Box<Answer>),
    /// A few steps of the machine, as the answer's trace, and the result if they reach it.
    Stepped(Box<Answer>),
    /// What the store knows of a term.
    Queried(Box<Answer>),
    /// Terms that the store knows, and whether the limit has left any out.
    Listed(Vec<super::ListEntry>, bool),
    /// The answer for two terms.
    Compared(Box<Answer>),
    /// Beta steps, which are yet to be taken.
    Steps(Box<Stepper>),
    /// A graph in DOT, and the file that it is wanted in.
    Dot(String, Option<PathBuf>),
    /// Tromp's diagram, and the file that it is wanted in.
    Diagram(Diagram, Option<PathBuf>),
    /// A term whose redexes can be picked.
    Picked(Choices),
    /// The graph of all reductions, and the file that it is wanted in.
    Graph(Box<Reductions>, Option<PathBuf>),
    /// A term's type.
    Typed(Typed),
    /// The grades of a file.
    Graded(Vec<Grade>),
    /// The user wants to leave.
    Quit,
}

impl Dialogue {
    /// A dialogue in which nothing has been entered.
    pub fn new(mut settings: Settings) -> Dialogue {
        settings.readings |= settings.pure;
        Dialogue { settings, ..Dialogue::default() }
    }

    /// Takes a line, or text that came at once as pasted text does.
    pub fn push(&mut self, session: &Session<impl FrontEnd>, text: &str) {
        let is_one = self.is_in_entry()
            || !text.contains('\n')
            || self.try_out(session, text).is_ok_and(|whole| !whole.has_layout);
        self.lines.extend(if is_one { vec![text.to_owned()] } else { layout::entries(text) });
    }

    /// Whether an entry has begun, and needs another line.
    pub fn is_in_entry(&self) -> bool {
        !self.entry.is_empty()
    }

    /// Drops what has been pushed and not yet acted on.
    pub fn cancel(&mut self) {
        self.entry.clear();
        self.lines.clear();
    }

    /// Acts on the next whole entry, if there is one.
    pub fn next_entry(&mut self, session: &mut Session<impl FrontEnd>) -> Option<Entry> {
        loop {
            // A command ends the entry before it, as an empty line does.
            let breaks_in =
                self.is_in_entry() && commands::breaks_in(self.lines.front()?, &self.entry);
            let line = if breaks_in { String::new() } else { self.lines.pop_front()? };
            // An empty line ends an entry that will not end by itself, and so shows its error.
            let is_last_line = line.trim().is_empty();
            let mut text = std::mem::take(&mut self.entry);
            if !is_last_line {
                if text.is_empty() {
                    text = self.reopen(session, &line).unwrap_or_default();
                }
                text = if text.is_empty() { line } else { format!("{text}\n{line}") };
            }
            session.spent = Default::default();
            let reply = session.using_store(|session| self.enter(session, &text));
            // No further line can mend a file that ends too early.
            let is_load = matches!(command_in(&text), Some(Ok((Verb::Load, _))));
            match reply {
                Err(Failure::Source(error))
                    if error.is_incomplete() && !is_last_line && !is_load =>
                {
                    self.entry = text;
                }
                reply => return Some(Entry { text, reply }),
            }
        }
    }

    /// What an entry would come to. Nothing is defined.
    fn try_out<F>(&self, session: &Session<F>, entry: &str) -> Result<Entered, SourceError> {
        let mut compiler = (*session.compiler).clone();
        compiler.set_deny_warnings(false);
        compiler.set_pure(self.settings.pure);
        compiler.enter(&self.source(entry), &session.store)
    }

    /// Takes back the last entry and gives its text, if `line` goes on with it.
    fn reopen<F>(&mut self, session: &mut Session<F>, line: &str) -> Option<String> {
        let is_wrong_alone = || self.try_out(session, line).is_err_and(|it| !it.is_incomplete());
        let goes_on = self.open.as_ref()?.go_on_with(line, is_wrong_alone);
        let Definitions { text, before, .. } = self.open.take_if(|_| goes_on)?;
        session.compiler = before;
        Some(text)
    }

    /// Makes a term the last one, on which no step has been taken.
    fn begin(&mut self, subject: Subject) {
        (self.last, self.stepping, self.picking) = (Some(Arc::new(subject)), None, None);
    }

    fn source(&self, text: &str) -> Source {
        Source::text("<input>", text).with_format(self.settings.format)
    }

    fn enter(&mut self, session: &mut Session<impl FrontEnd>, entry: &str) -> Result<Reply> {
        let above = self.open.take();
        if let Some((verb, operands)) = command_in(entry).transpose()? {
            return self.obey(session, verb, operands);
        }
        let mut source = self.source(entry);
        if source.lines().next().is_none() {
            self.open = above.filter(|_| !entry.is_empty());
            return Ok(Reply::Done);
        }
        let word = entry.trim();
        if let Some(pointer) = commands::pointer(word)
            && !session.names().any(|name| name == word)
        {
            return Ok(Reply::Note(pointer.to_owned()));
        }
        if above.is_some_and(|above| above.are_left_of(entry))
            && self.try_out(session, entry).is_ok_and(|entered| entered.term.is_some())
        {
            source = layout::warn_of_indent(source);
        }
        session.configure(&self.settings)?;
        let before = Arc::clone(&session.compiler);
        let Entered { term, has_layout, warnings, .. } = session
            .reading(&self.settings, |it, _| {
                Ok(Arc::make_mut(&mut it.compiler).enter(&source, &it.store)?)
            })?;
        session.warn(&warnings)?;
        let Some(term) = term else {
            self.open = Some(Definitions { text: entry.to_owned(), before, has_layout });
            return Ok(Reply::Done);
        };
        self.begin(Subject::new(term, source, before));
        self.obey(session, Verb::Resume, "")
    }
}

fn command_in(entry: &str) -> Option<Result<(Verb, &str)>> {
    entry.trim_start().strip_prefix(':').map(commands::parse)
}
