//! Errors and warnings as a reader finds them, before they are set beside the input.

use std::fmt;

use super::format::Format;
use super::span::Span;
use crate::budget::Stop;
use crate::term::TooLarge;

/// A way to read the input that an error or a warning recommends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// [`Source::with_format`](crate::Source::with_format).
    Format(Format),
    /// [`Source::lines`](crate::Source::lines).
    Lines,
    /// [`Compiler::load_prelude`](crate::Compiler::load_prelude).
    Prelude,
    /// [`Compiler::set_capture`](crate::Compiler::set_capture).
    Capture,
    /// [`Compiler::set_pure`](crate::Compiler::set_pure).
    Pure,
    /// [`Store::equal`](crate::Store::equal), since the input states an equation.
    Equal,
    /// Grading, since the input is a derivation.
    Grade,
}

impl fmt::Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Setting::Format(format) => write!(formatter, "the {format} format"),
            Setting::Lines => formatter.write_str("each line as a source"),
            Setting::Prelude => formatter.write_str("the prelude"),
            Setting::Capture => formatter.write_str("capturing binders"),
            Setting::Pure => formatter.write_str("pure input"),
            Setting::Equal => formatter.write_str("the test for equal normal forms"),
            Setting::Grade => formatter.write_str("the grader"),
        }
    }
}

/// An error or a warning. It is boxed, so that a reader's results stay small.
#[derive(Debug)]
pub(crate) struct Problem(pub(super) Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Details {
    pub(super) message: String,
    pub(super) span: Option<Span>,
    /// Another part of the input that explains this one.
    pub(super) related: Option<(Span, String)>,
    /// Each remedy, and the setting with which its sentence ends.
    pub(super) help: Vec<(String, Option<Setting>)>,
    pub(super) incomplete: bool,
    pub(super) stop: Option<Stop>,
}

impl Problem {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Problem {
        let mut problem = Problem::general(message);
        problem.0.span = Some(span);
        problem
    }

    /// A problem with the input as a whole.
    pub(crate) fn general(message: impl Into<String>) -> Problem {
        Problem(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    pub(crate) fn help(mut self, remedy: impl Into<String>) -> Problem {
        self.0.help.push((remedy.into(), None));
        self
    }

    /// Drops the remedies, to make way for one that knows the cause.
    pub(super) fn without_help(mut self) -> Problem {
        self.0.help.clear();
        self
    }

    /// Moves the problem to its cause. Where it was noticed becomes a note.
    pub(super) fn caused_at(self, cause: Span, message: &str) -> Problem {
        let Details { message: effect, span, incomplete, .. } = *self.0;
        let problem = Problem::new(cause, message).incomplete(incomplete);
        problem.related(span.unwrap_or(cause), effect + ",")
    }

    /// Adds a remedy whose sentence ends with a setting.
    pub(crate) fn suggest(mut self, start: impl Into<String>, setting: Setting) -> Problem {
        self.0.help.push((start.into(), Some(setting)));
        self
    }

    pub(crate) fn related(mut self, span: Span, note: impl Into<String>) -> Problem {
        self.0.related = Some((span, note.into()));
        self
    }

    /// Says that more input could mend it.
    pub(super) fn incomplete(mut self, incomplete: bool) -> Problem {
        self.0.incomplete = incomplete;
        self
    }

    pub(crate) fn start(&self) -> Option<u32> {
        self.0.span.map(|span| span.start)
    }

    /// Of the errors of two readings, the one that got further says more.
    pub(super) fn or_later(self, other: Option<Problem>) -> Problem {
        other.filter(|other| other.start() > self.start()).unwrap_or(self)
    }
}

impl From<TooLarge> for Problem {
    fn from(limit: TooLarge) -> Problem {
        let TooLarge::Stopped(stop) = limit else { return Problem::general(limit.to_string()) };
        let mut problem = Problem::general(format!("{stop} while compiling"));
        problem.0.stop = Some(stop);
        problem
    }
}

/// The first few warnings of each kind, and a count of the rest.
#[derive(Debug, Default)]
pub(crate) struct Warnings(Vec<Alike>);

#[derive(Debug)]
struct Alike {
    kind: &'static str,
    first: Vec<Problem>,
    count: usize,
}

impl Warnings {
    const MOST: usize = 10;
    const MOST_ALIKE: usize = 3;

    pub(crate) fn push(&mut self, kind: &'static str, warning: Problem) {
        debug_assert!(super::Warning::KINDS.contains(&kind), "{kind} is not listed");
        let Some(alike) = self.0.iter_mut().find(|alike| alike.kind == kind) else {
            return self.0.push(Alike { kind, first: vec![warning], count: 1 });
        };
        if alike.first.iter().any(|earlier| earlier.0 == warning.0) {
            return;
        }
        alike.count += 1;
        let is_new = alike.first.iter().all(|earlier| earlier.0.message != warning.0.message);
        if is_new && alike.first.len() < Warnings::MOST_ALIKE {
            alike.first.push(warning);
        }
    }

    pub(crate) fn remove(&mut self, kinds: &[&str]) {
        self.0.retain(|alike| !kinds.contains(&alike.kind));
    }

    pub(crate) fn has(&self, kind: &str) -> bool {
        self.0.iter().any(|alike| alike.kind == kind)
    }

    /// At most ten, with their kinds, in the order of the input. The last of a kind counts the rest.
    pub(super) fn summary(mut self) -> Vec<(&'static str, Problem)> {
        self.0.truncate(Warnings::MOST);
        let most_alike = Warnings::MOST / self.0.len().max(1);
        let mut shown = Vec::new();
        for Alike { kind, mut first, count } in self.0 {
            first.truncate(most_alike);
            let rest = count - first.len();
            if let Some(last) = first.last_mut().filter(|_| rest > 0) {
                last.0.message += &format!(" (and {rest} more like it)");
            }
            shown.extend(first.into_iter().map(|warning| (kind, warning)));
        }
        shown.sort_by_key(|(_, warning)| warning.start());
        shown
    }
}

/// A piece of the input in backquotes, cut short if it is long.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
