//! How either engine ends when it gives no result.

use crate::{
    budget::Stop,
    error::{Error, ErrorKind},
    term::Id,
};

/// Why an engine gives no result.
#[derive(Debug)]
pub(crate) enum Halt {
    /// This term was met again while it was being reduced. The collecting engine has no stored term
    /// to name, and gives [`Id::NONE`].
    Cyclic(Id),
    /// A limit was reached.
    Stopped(Stop),
    /// Another run on the same term has the answer, or needs this one to halt for it.
    Overtaken,
    /// The run gave way to another writer, and cannot go on from its dump: the store was replaced,
    /// or the lock was not had again. Its work is committed. Nothing may be written until the caller
    /// has taken a new turn, and then it must look its term up again.
    Displaced,
    Failed(Error),
}

impl Halt {
    /// Takes a halt apart for a caller to whom a stop is no error, and a cycle is the answer `cyclic`.
    pub(crate) fn settle<T>(ended: Result<T, Halt>, cyclic: T) -> Result<Result<T, Stop>, Error> {
        match ended {
            Ok(value) => Ok(Ok(value)),
            Err(Halt::Cyclic(_)) => Ok(Ok(cyclic)),
            Err(Halt::Stopped(stop)) => Ok(Err(stop)),
            Err(Halt::Overtaken) => Ok(Err(Stop::Interrupt)),
            // This is no stop, after which the caller might go on writing.
            Err(Halt::Displaced) => {
                Err(Error::new(ErrorKind::Busy, "another writer has the store"))
            }
            Err(Halt::Failed(error)) => Err(error),
        }
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        let stop = error.stop().or(error.is_out_of_memory().then_some(Stop::Memory));
        stop.map_or(Halt::Failed(error), Halt::Stopped)
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stopped(stop)
    }
}
