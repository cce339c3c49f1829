//! What can go wrong with a store.

use std::{fmt, io, path::Path};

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
}

/// An error from a [`Store`](crate::Store). Its text names the cause.
#[derive(Debug)]
pub struct Error(Box<Details>);

// Boxed, so that the machine's results fit in registers.
#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Details { kind, message: message.into() }))
    }

    /// `action` completes "cannot …" and is followed by the path.
    #[cold]
    pub(crate) fn io(action: &str, path: &Path, cause: &io::Error) -> Error {
        Error::new(ErrorKind::Io, format!("cannot {action} {}: {cause}", path.display()))
    }

    #[cold]
    pub(crate) fn damaged(what: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Damaged, format!("the store is damaged: {what}"))
    }

    /// What kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}
