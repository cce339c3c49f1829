//! How either engine ends when it gives no result.

use crate::{budget::Stop, error::Error, term::Id};

/// Why an engine gives no result.
#[derive(Debug)]
pub(crate) enum Halt {
    /// This term was met again while it was being reduced. The collecting engine has no stored term
    /// to name, and gives [`Id::NONE`].
    Cyclic(Id),
    /// A limit was reached.
    Stopped(Stop),
    /// Another run on the same term has ended first, and has the answer.
    Overtaken,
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
            Err(Halt::Failed(error)) => Err(error),
        }
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        if error.is_out_of_memory() { Halt::Stopped(Stop::Memory) } else { Halt::Failed(error) }
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stopped(stop)
    }
}
