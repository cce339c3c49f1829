//! A session's store, opened only when and as far as it is needed.

use std::{
    cell::OnceCell,
    path::{Path, PathBuf},
    sync::atomic::Ordering::SeqCst,
    time::Duration,
};

use super::{Failure, FrontEnd, Result, Session, text::file_name};
use crate::{AddressPrefix, ErrorKind, Resolver, Store, Term, platform::thread};

const BETWEEN_TRIES: Duration = Duration::from_millis(20);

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
}

impl LazyStore {
    pub(super) fn new(place: Place, in_memory: String) -> LazyStore {
        LazyStore { place, reader: OnceCell::new(), writer: None, in_memory }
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
        self.crash_safe_writer()?;
        self.front.writing(true);
        self.store.opened()
    }

    /// As [`writer`](Self::writer), for a change that is made whole or not at all, such as an import.
    /// The front end is not told, as it may end the process at any moment.
    pub fn crash_safe_writer(&mut self) -> Result<&mut Store> {
        self.store.reader.take();
        if self.store.writer.is_none() {
            self.store.writer = Some(match self.folder()?.map(Path::to_owned) {
                Some(folder) => self.when_free(|| Store::try_open(&folder))?,
                None => Store::in_memory()?,
            });
        }
        self.store.opened()
    }

    /// Tries again for as long as the store has another writer, if the session waits.
    pub fn when_free<T>(
        &mut self,
        mut attempt: impl FnMut() -> Result<T, crate::Error>,
    ) -> Result<T> {
        let mut has_said = false;
        loop {
            match attempt() {
                Err(error) if error.kind() == ErrorKind::Busy && self.waits => {
                    if !std::mem::replace(&mut has_said, true) {
                        self.front
                            .note(&(Failure::from(error).message() + "; waiting for it to finish"));
                    }
                }
                done => return Ok(done?),
            }
            thread::sleep(BETWEEN_TRIES);
            if self.interrupt.load(SeqCst) {
                return Err(Failure::Interrupted);
            }
        }
    }

    /// Saves what was written. What is read next includes the commits of others.
    pub fn commit(&mut self) -> Result<()> {
        self.store.reader.take();
        Ok(self.store.writer.as_mut().map_or(Ok(()), Store::commit)?)
    }

    /// Commits, and lets other writers in. A store in memory keeps what it holds.
    pub fn close(&mut self) -> Result<()> {
        let committed = self.commit();
        self.store.writer.take_if(|store| store.path().is_some());
        self.front.writing(false);
        committed
    }
}
