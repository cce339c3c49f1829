//! The public face of the store and the machine.

mod builders;
mod census;
mod check;
mod drawing;
mod equality;
mod info;
mod jobs;
mod list;
mod namer;
mod outcome;
mod program;
mod query;
mod rewrites;
mod rules;
mod run;
mod transfer;

use std::{fmt, path::Path};

pub(crate) use equality::Foresight;
pub use info::{BytesByFile, BytesByWork, Info};
pub use jobs::Job;
pub use list::{Listed, Listing};
pub use namer::Namer;
pub use outcome::{Outcome, Reduction};
pub use program::{Ending, Program};
pub use rewrites::Rewrites;
pub use rules::Rule;

use crate::{
    budget::Budget,
    error::Result,
    reduce::Rulebook,
    store::{Arena, Folder, Ticket, Wait, Waiting},
};

/// Terms, and all that reducing them has found. It is a folder on disk, or is in memory.
///
/// A store on disk has one writer at a time, and any number of readers.
pub struct Store {
    pub(crate) arena: Arena,
    pub(crate) rulebook: Option<Box<Rulebook>>,
}

impl Store {
    pub(crate) fn new(arena: Arena) -> Store {
        Store { arena, rulebook: None }
    }

    /// An empty store that is not saved.
    ///
    /// # Errors
    /// If the system has no memory for it.
    pub fn in_memory() -> Result<Store> {
        Arena::in_memory().map(Store::new)
    }

    /// Opens the store in a folder as its writer, after waiting for any other writer to close it.
    /// The store is made if need be, and recovered after a crash.
    ///
    /// # Errors
    /// If the folder holds something else, or a damaged or newer store, or cannot be written.
    pub fn open(folder: impl AsRef<Path>) -> Result<Store> {
        Arena::open_writer(&Folder::new(folder.as_ref()), Wait::Yes).map(Store::new)
    }

    /// As [`Store::open`], without the wait.
    ///
    /// # Errors
    /// Also [`ErrorKind::Busy`](crate::ErrorKind::Busy), if it has a writer.
    pub fn try_open(folder: impl AsRef<Path>) -> Result<Store> {
        Arena::open_writer(&Folder::new(folder.as_ref()), Wait::No).map(Store::new)
    }

    /// As [`Store::open`], but the wait answers to a budget. If the wait is not short, `waiting` is
    /// told once which process has the store, and for which job.
    ///
    /// # Errors
    /// Also [`ErrorKind::Stopped`](crate::ErrorKind::Stopped), if the budget runs out first.
    pub fn open_within(
        folder: impl AsRef<Path>,
        budget: &Budget,
        mut waiting: impl FnMut(&str),
    ) -> Result<Store> {
        let waiting = Waiting { budget, has_grace: false, tell: &mut waiting };
        Ticket::new(&Folder::new(folder.as_ref())).wait(waiting, || Store::try_open(&folder))
    }

    /// Opens a store to read what its last commit holds. This never waits, and needs no
    /// permission to write.
    ///
    /// # Errors
    /// [`ErrorKind::Missing`](crate::ErrorKind::Missing) if there is no store there yet, and
    /// others if the folder holds something else, or a damaged or newer store.
    pub fn open_reader(folder: impl AsRef<Path>) -> Result<Store> {
        Arena::open_reader(&Folder::new(folder.as_ref())).map(Store::new)
    }

    /// Its folder, unless it is in memory.
    pub fn path(&self) -> Option<&Path> {
        self.arena.path()
    }

    /// Whether it can be written. A writer becomes a reader only if a run that
    /// [takes turns](crate::Options::take_turns) ends while another process has the store.
    pub fn is_writer(&self) -> bool {
        self.arena.is_writable()
    }

    /// The name of the network file system that it is on, such as `NFS` or `Lustre`. Writing to a
    /// store there is safe only from one machine at a time, so a user should be warned.
    pub fn network_file_system(&self) -> Option<&'static str> {
        self.arena.folder()?.network_file_system()
    }

    /// Saves the runs that [deferred](crate::Options::defer_commit) their commit. Dropping the
    /// store does too, but cannot report an error.
    ///
    /// # Errors
    /// If the disk fails. The store must then be opened again.
    pub fn commit(&mut self) -> Result<()> {
        self.arena.commit()
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Store").field("path", &self.path()).finish_non_exhaustive()
    }
}
