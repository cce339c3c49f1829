//! A session's store, opened only when and as far as it is needed.

use std::{
    cell::OnceCell,
    path::{Path, PathBuf},
};

use super::{
    Failure, FrontEnd, Result, Session,
    text::{file_name, printable},
};
use crate::{
    AddressPrefix, Budget, ErrorKind, Resolver, Stop, Store, Term,
    store::{Folder, Ticket, Waiting, who_is_writing},
};

/// Where a session's store is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Place {
    /// In memory. It starts empty, and lasts as long as the session.
    Memory,
    /// In a folder, which is made when something is first written.
    Folder(PathBuf),
    /// The front end has found no folder. A request that needs the store fails with this message.
    Nowhere(String),
}

/// As a [`Resolver`] it only reads, so that bad input leaves the store as it was, or unmade.
pub(super) struct LazyStore {
    place: Place,
    reader: OnceCell<Store>,
    writer: Option<Store>,
    /// The front end's words for why a store in memory lacks a term.
    in_memory: String,
    has_seen_file_system: bool,
}

impl LazyStore {
    pub(super) fn new(place: Place, in_memory: String) -> LazyStore {
        LazyStore {
            place,
            reader: OnceCell::new(),
            writer: None,
            in_memory,
            has_seen_file_system: false,
        }
    }

    fn folder(&self) -> Result<Option<&Path>> {
        match &self.place {
            Place::Memory => Ok(None),
            Place::Folder(folder) => Ok(Some(folder)),
            Place::Nowhere(reason) => Err(Failure::new(reason)),
        }
    }

    pub(super) fn is_in_memory(&self) -> bool {
        matches!(self.place, Place::Memory)
    }

    /// The writer if that is open, or else a reader. If there is no store yet, that is an error
    /// where one `must_exist`, and elsewhere an empty one in memory stands in for it.
    fn reader(&self, must_exist: bool) -> Result<&Store> {
        if let Some(store) = self.writer.as_ref().or(self.reader.get()) {
            return Ok(store);
        }
        let store = match self.folder()?.map_or_else(Store::in_memory, Store::open_reader) {
            Err(error) if error.kind() == ErrorKind::Missing && !must_exist => Store::in_memory()?,
            opened => opened.inspect(Store::remove_leftovers)?,
        };
        Ok(self.reader.get_or_init(|| store))
    }

    /// What to say if `store` only stands in for one that is not there.
    fn absence(&self, store: &Store) -> Option<String> {
        let folder = self.folder().ok()?.filter(|_| store.path().is_none())?;
        Some(format!("there is no store at {}", file_name(folder)))
    }

    /// The writer, once [`Session::writer`] has opened it.
    pub(super) fn opened(&mut self) -> Result<&mut Store> {
        self.writer.as_mut().ok_or_else(|| Failure::new("the store is not open to write"))
    }
}

impl Resolver for LazyStore {
    fn resolve(&self, prefix: &AddressPrefix) -> Result<Term, String> {
        let store = self.reader(false).map_err(|failure| failure.to_string())?;
        store.resolve(prefix).map_err(|message| match self.absence(store) {
            Some(absence) => format!("{message}: {absence}"),
            None if self.is_in_memory() => format!("{message}: {}", self.in_memory),
            None => message,
        })
    }
}

impl<F: FrontEnd> Session<F> {
    /// The store's folder, or `None` if it is in memory.
    pub fn folder(&self) -> Result<Option<&Path>> {
        self.store.folder()
    }

    /// The store, to read. One that is not made yet reads as empty.
    pub fn reader(&self) -> Result<&Store> {
        self.store.reader(false)
    }

    /// As [`reader`](Self::reader), with a note if there is no store: its name may be misspelt.
    pub fn expected_reader(&mut self) -> Result<&Store> {
        let store = self.store.reader(false)?;
        if let Some(absence) = self.store.absence(store) {
            self.front.note(&format!("note: {absence}").into());
        }
        Ok(store)
    }

    /// As [`reader`](Self::reader), but it is an error if there is no store.
    pub fn existing_reader(&mut self) -> Result<&mut Store> {
        self.store.reader.take();
        self.store.reader(true)?;
        let store = self.store.writer.as_mut().or(self.store.reader.get_mut());
        store.ok_or_else(|| Failure::new("the store is not open"))
    }

    /// The store, to write. It is made if need be, and stays open until [`close`](Self::close).
    pub fn writer(&mut self) -> Result<&mut Store> {
        self.writer_within(&self.unlimited())
    }

    /// As [`writer`](Self::writer), but any wait for another writer answers to a budget.
    pub fn writer_within(&mut self, budget: &Budget) -> Result<&mut Store> {
        self.open_writer(budget)?;
        self.front.writing(true);
        self.store.opened()
    }

    /// As [`writer`](Self::writer), for a change that is made whole or not at all, such as an import.
    /// The front end is not told, as it may end the process at any moment.
    pub fn crash_safe_writer(&mut self) -> Result<&mut Store> {
        self.open_writer(&self.unlimited())?;
        self.store.opened()
    }

    /// A budget that only an interrupt ends.
    fn unlimited(&self) -> Budget {
        Budget::new(None, None, Some(self.interrupt.clone()))
    }

    fn open_writer(&mut self, budget: &Budget) -> Result<()> {
        if self.try_writer()? {
            return Ok(());
        }
        let Some(folder) = self.folder()?.map(Folder::new) else { return Ok(()) };
        let open = || Store::try_open(&folder.path);
        let store = self.wait(&folder, Ticket::new(&folder), (budget, false), open)?;
        self.keep_writer(store);
        Ok(())
    }

    /// Opens the writer if that needs no wait, and says whether it is open.
    pub(super) fn try_writer(&mut self) -> Result<bool> {
        // A run that ended while another process had the store has left a reader.
        self.store.writer.take_if(|store| !store.is_writer());
        self.store.reader.take();
        if self.store.writer.is_none() {
            let opened = match self.folder()? {
                Some(path) => Ticket::new(&Folder::new(path)).try_once(|| Store::try_open(path))?,
                None => Some(Store::in_memory()?),
            };
            opened.into_iter().for_each(|store| self.keep_writer(store));
        }
        Ok(self.store.writer.is_some())
    }

    fn keep_writer(&mut self, store: Store) {
        if !std::mem::replace(&mut self.store.has_seen_file_system, true)
            && let Some((path, system)) = store.path().zip(store.network_file_system())
        {
            let warning = format!(
                "warning: the store {} is on {system}, where writers on two machines can damage it; \
                 use it from one machine at a time, or keep a store on each local disk and merge packs",
                file_name(path)
            );
            self.front.note(&warning.into());
        }
        self.store.writer = Some(store);
    }

    /// Between the requests of a batch, lets any writer that waits have its turn. The wait for the
    /// store to come back may pass the budget by a little, since those turns are short.
    pub(super) fn give_way(&mut self, budget: &Budget) -> Result<()> {
        let is_wanted = self.store.writer.as_mut().is_some_and(|store| store.arena.is_wanted());
        let Some(folder) = self.folder()?.filter(|_| is_wanted).map(Folder::new) else {
            return Ok(());
        };
        self.close()?;
        self.front.committed()?;
        let open = || Store::try_open(&folder.path);
        // Even a session that was told not to wait must do so here, to finish its batch.
        let waits = std::mem::replace(&mut self.waits, true);
        let store = self.wait(
            &folder,
            Ticket::after_a_turn(&folder),
            (budget, budget.time_left().is_some()),
            open,
        );
        self.waits = waits;
        store.map(|store| self.keep_writer(store))
    }

    /// Tries again for as long as the store has another writer, if the session waits.
    pub fn when_free<T>(
        &mut self,
        mut attempt: impl FnMut() -> Result<T, crate::Error>,
    ) -> Result<T> {
        let Some(folder) = self.folder()?.map(Folder::new) else { return Ok(attempt()?) };
        self.wait(&folder, Ticket::new(&folder), (&self.unlimited(), false), attempt)
    }

    fn wait<T>(
        &mut self,
        folder: &Folder,
        ticket: Ticket,
        (budget, has_grace): (&Budget, bool),
        mut attempt: impl FnMut() -> Result<T, crate::Error>,
    ) -> Result<T> {
        let tell = &mut |cause: &str| self.front.note(&printable(cause).into());
        let waiting = Waiting { budget, has_grace, tell };
        match if self.waits { ticket.wait(waiting, attempt) } else { attempt() } {
            Err(error) if error.stop() == Some(Stop::Interrupt) => Err(Failure::Interrupted),
            Err(error) if error.kind() == ErrorKind::Busy => {
                Err(Failure::new(printable(&who_is_writing(folder))))
            }
            done => Ok(done?),
        }
    }

    /// Saves what was written. What is read next includes the commits of others.
    pub fn commit(&mut self) -> Result<()> {
        self.store.reader.take();
        Ok(self.store.writer.as_mut().map_or(Ok(()), Store::commit)?)
    }

    /// Commits, and lets other writers in. A store in memory keeps what it holds.
    pub fn close(&mut self) -> Result<()> {
        self.store.reader.take();
        let writer = self.store.writer.take_if(|store| store.path().is_some());
        let committed = writer.map_or(Ok(()), |mut store| store.arena.trim_and_commit());
        self.front.writing(false);
        Ok(committed?)
    }
}
