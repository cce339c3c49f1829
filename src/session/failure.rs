//! What ends a request early.

use std::{fmt, io, path::Path};

use serde::Serialize;

use super::{
    Advice, Exit, FrontEnd, Message, WarningReport,
    text::{file_name, printable},
};
use crate::{ErrorKind, RenderError, SourceError, Stop};

/// What a request gives, unless it fails.
pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// What ends a request early. A message starts in lower case, and names the cause.
#[derive(Debug)]
#[non_exhaustive]
pub enum Failure {
    /// An error of no other kind.
    Error(Message),
    /// The store is damaged.
    Damaged(Message),
    /// The request makes no sense, whatever the input is.
    Usage(Message),
    /// The input cannot be read or compiled.
    Source(SourceError),
    /// A term cannot be finished or printed, though others can.
    Term(Message),
    /// A stage that saves nothing has run out of budget. The text completes "while …".
    Stopped(Stop, &'static str),
    /// A limit was reached before the work could begin, so the store is as it was.
    NotBegun(Stop, Message),
    /// The user has interrupted a wait.
    Interrupted,
    /// Nobody reads the output any more.
    ClosedPipe,
}

/// The JSON of a [`Failure`].
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "status", rename = "error")]
#[non_exhaustive]
pub struct FailureReport {
    /// The cause.
    pub message: String,
    /// The place in the input, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// The place in that line, in characters counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
    /// The warnings for which the input was refused.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<WarningReport>,
    /// The limit that was reached.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop: Option<Stop>,
}

impl Failure {
    /// A [`Failure::Error`] with no advice.
    pub fn new(message: impl fmt::Display) -> Failure {
        Failure::Error(message.to_string().into())
    }

    /// `action` completes "cannot …" and is followed by the path.
    pub fn io(action: &str, path: &Path, cause: &io::Error) -> Failure {
        Failure::new(format_args!("cannot {action} {}: {cause}", file_name(path)))
    }

    /// Whether it concerns one term only, so that a batch can go on with the next.
    pub fn is_of_term(&self) -> bool {
        matches!(self, Failure::Source(_) | Failure::Term(_) | Failure::Stopped(..))
    }

    /// How it ends the request.
    pub fn exit(&self) -> Exit {
        match self {
            Failure::Usage(_) => Exit::Usage,
            Failure::Stopped(stop, _) | Failure::NotBegun(stop, _) => Exit::of_stop(*stop),
            Failure::Interrupted => Exit::Interrupted,
            Failure::ClosedPipe => Exit::Done,
            _ => Exit::Failed,
        }
    }

    /// The cause alone.
    pub fn message(&self) -> Message {
        match self {
            Failure::Error(message)
            | Failure::Damaged(message)
            | Failure::Usage(message)
            | Failure::NotBegun(_, message)
            | Failure::Term(message) => message.clone(),
            Failure::Source(error) => error.message().into(),
            Failure::Stopped(stop, stage) => Message::of_stop(*stop) + " while " + *stage,
            Failure::Interrupted => "interrupted".into(),
            Failure::ClosedPipe => "the output was closed".into(),
        }
    }

    /// All that a user should read of it, with the place in the input if it has one.
    pub fn remark(&self, front: &impl FrontEnd) -> Message {
        match self {
            Failure::Source(error) => error.render(&|it| front.spell(&Advice::Input(it))).into(),
            Failure::Interrupted | Failure::Stopped(..) | Failure::NotBegun(..) => self.message(),
            _ => Message::from("error: ") + self.message(),
        }
    }

    /// What a script should read of it.
    pub fn report(&self, front: &impl FrontEnd) -> FailureReport {
        let source = if let Failure::Source(error) = self { Some(error) } else { None };
        FailureReport {
            message: self.message().spell(front),
            line: source.and_then(SourceError::line),
            column: source.and_then(SourceError::column),
            warnings: WarningReport::all(source.map_or(&[], SourceError::warnings), front),
            stop: match self {
                Failure::Stopped(stop, _) | Failure::NotBegun(stop, _) => Some(*stop),
                _ => None,
            },
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(formatter)
    }
}

impl std::error::Error for Failure {}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Failure {
        // Any error may name a file. Only one kind has several lines of its own.
        let message = printable(&error.to_string()).into();
        match error.kind() {
            _ if let Some(stop) = error.stop() => Failure::NotBegun(stop, message),
            ErrorKind::AmbiguousAddress => Failure::Term(error.to_string().into()),
            ErrorKind::TooLarge => Failure::Term(message),
            ErrorKind::Damaged => Failure::Damaged(message),
            _ => Failure::Error(message),
        }
    }
}

impl From<SourceError> for Failure {
    fn from(error: SourceError) -> Failure {
        error.stop().map_or(Failure::Source(error), |stop| Failure::Stopped(stop, "compiling"))
    }
}

impl From<RenderError> for Failure {
    fn from(error: RenderError) -> Failure {
        let message = Message::from(error.to_string());
        match error {
            RenderError::TooLarge { .. } => Failure::Term(message + "; raise " + Advice::MaxOutput),
            RenderError::Stopped(stop) => Failure::Stopped(stop, "printing"),
            _ => Failure::Term(message),
        }
    }
}
