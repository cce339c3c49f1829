//! What can go wrong with a store.

use std::{
    fmt, io,
    panic::{RefUnwindSafe, UnwindSafe},
    path::Path,
};

use crate::budget::Stop;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system refused a call: a full disk, a missing permission, no memory.
    Io,
    /// There is no store at that path yet.
    Missing,
    /// The path holds something other than a store.
    NotAStore,
    /// A later release wrote the store or pack.
    NewerFormat,
    /// The store's files are cut or garbled.
    Damaged,
    /// Another writer has the store open.
    Busy,
    /// The store was opened for reading only.
    ReadOnly,
    /// The store, or a value in it, would pass one of its limits.
    TooLarge,
    /// No stored term or job has that address.
    UnknownAddress,
    /// More than one stored term has an address with that start.
    AmbiguousAddress,
    /// A pack is cut, garbled or malformed, or says what is not so.
    BadPack,
    /// A program's output is not the list that it should be.
    BadOutput,
    /// What was asked does not apply to that job.
    Unsupported,
    /// A limit was reached before the work could begin. [`Error::stop`] says which.
    Stopped,
}

/// An error from a [`Store`](crate::Store). Its text names the cause.
///
/// If another error has led to it, such as the system's [`io::Error`], that is its
/// [`source`](std::error::Error::source).
#[derive(Debug)]
pub struct Error(Box<Details>);

// Boxed, so that the machine's results fit in registers.
#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    /// What is at fault, such as the store or a pack. The text starts with it.
    heading: &'static str,
    detail: String,
    source: Option<Box<dyn std::error::Error + Send + Sync>>,
}

// An error never changes once it is made.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error::headed(kind, "", message.into())
    }

    #[cold]
    pub(crate) fn headed(kind: ErrorKind, heading: &'static str, detail: String) -> Error {
        Error(Box::new(Details { kind, heading, detail, source: None }))
    }

    /// The text is `context`, and then that of `source`.
    #[cold]
    pub(crate) fn caused(
        kind: ErrorKind,
        context: impl fmt::Display,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> Error {
        let mut error = Error::new(kind, format!("{context}: {source}"));
        error.0.source = Some(Box::new(source));
        error
    }

    /// `action` completes "cannot …" and is followed by the path.
    #[cold]
    pub(crate) fn io(action: &str, path: &Path, source: io::Error) -> Error {
        Error::caused(ErrorKind::Io, format_args!("cannot {action} {}", path.display()), source)
    }

    #[cold]
    pub(crate) fn damaged(what: impl fmt::Display) -> Error {
        Error::headed(ErrorKind::Damaged, "the store is damaged: ", what.to_string())
    }

    #[cold]
    pub(crate) fn out_of_memory() -> Error {
        Error::caused(
            ErrorKind::Io,
            "cannot grow the heap",
            io::Error::from(io::ErrorKind::OutOfMemory),
        )
    }

    /// What the system said, if it refused a call.
    pub(crate) fn io_source(&self) -> Option<&io::Error> {
        self.0.source.as_ref()?.downcast_ref()
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.io_source().is_some_and(|source| source.kind() == io::ErrorKind::OutOfMemory)
    }

    /// The text without its heading.
    pub(crate) fn detail(&self) -> &str {
        &self.0.detail
    }

    /// The text starts with the limit, and goes on with `rest`.
    #[cold]
    pub(crate) fn stopped(stop: Stop, rest: impl fmt::Display) -> Error {
        let mut error = Error::new(ErrorKind::Stopped, format!("{stop} {rest}"));
        error.0.source = Some(Box::new(stop));
        error
    }

    /// The limit behind an error of the kind [`ErrorKind::Stopped`].
    pub fn stop(&self) -> Option<Stop> {
        self.0.source.as_ref()?.downcast_ref().copied()
    }

    /// What kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", self.0.heading, self.0.detail)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
