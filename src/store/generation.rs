//! Replacing a store's files all at once.
//!
//! The next generation is built beside the present one, and one write of the header swaps it in.
//! Until then it is a stray, which the next writer removes. Readers keep the files that they have.

use super::{
    Arena, Folder, Goal, LoggedRun, Run, Verdict, column::Home, header::Header, open::Writer,
};
use crate::error::{Error, Result};

impl Arena {
    /// Replaces the store with what `build` makes of an empty one, given this one to read.
    ///
    /// On an error or a crash the store is the old one or the new, whole.
    pub(crate) fn rebuild<T>(
        &mut self,
        build: impl FnOnce(&Arena, &mut Arena) -> Result<T>,
    ) -> Result<T> {
        self.replace(|old| old.empty_successor(), build)
    }

    /// Replaces the store with what `change` makes of a copy of its files, which are in `folder`.
    ///
    /// So the change is made whole or not at all. An ordinary commit would not do, since recovery
    /// keeps a new link between two old nodes.
    pub(crate) fn amend<T>(
        &mut self,
        folder: &Folder,
        change: impl FnOnce(&mut Arena) -> Result<T>,
    ) -> Result<T> {
        self.replace(|old| old.copy_files(folder), |_, copy| change(copy))
    }

    fn copy_files(&self, folder: &Folder) -> Result<Arena> {
        let generation = self.committed.generation.wrapping_add(1);
        for name in self.file_names() {
            let missing = || Error::damaged(format_args!("{name} is missing"));
            let source = folder.open(&name, false)?.ok_or_else(missing)?;
            let (_, column) = name.split_once('.').ok_or_else(missing)?;
            folder.create(&Home::file_name(generation, column), true)?.copy_from(&source)?;
        }
        Arena::at_commit(folder, Header { generation, ..self.committed }, true)
    }

    /// Logs a run from another generation or store. Its id for the term must be this one's.
    pub(crate) fn adopt_run(&mut self, logged: LoggedRun) -> Result<()> {
        self.enter_job(&logged.run)?;
        self.append_logged_run(logged)
    }

    /// Makes a job's term one that is found by its address, and marks it as suspended.
    pub(crate) fn enter_job(&mut self, run: &Run) -> Result<()> {
        self.enter_address(run.term, &run.address)?;
        if run.goal != Goal::Head {
            self.record_verdict(run.term, run.mode, Verdict::Suspended)?;
        }
        Ok(())
    }

    /// An empty store beside this one, which no header names.
    pub(crate) fn empty_successor(&self) -> Result<Arena> {
        let mut home = self.home.clone();
        if let Home::Disk { generation, .. } = &mut home {
            *generation = generation.wrapping_add(1);
        }
        Arena::create(home)
    }

    fn replace<T>(
        &mut self,
        start: impl FnOnce(&Arena) -> Result<Arena>,
        build: impl FnOnce(&Arena, &mut Arena) -> Result<T>,
    ) -> Result<T> {
        // A reader is refused as it is for any other write.
        if !self.is_writable() {
            self.begin()?;
        }
        self.commit()?;
        self.sweep()?;
        let replaced = start(self).and_then(|mut next| {
            let made = build(self, &mut next)?;
            next.succeed(&self.committed, &mut self.writer)?;
            self.become_successor(next);
            Ok(made)
        });
        // After a failed write of the header, the disk may name either generation.
        let is_header_known = self.writer.as_ref().is_some_and(|writer| !writer.has_failed);
        replaced.inspect_err(|_| drop(is_header_known.then(|| self.sweep())))
    }

    /// Makes this generation the store, in place of the one with the header `old`. It takes the
    /// writer, unless it fails.
    pub(crate) fn succeed(&mut self, old: &Header, writer: &mut Option<Writer>) -> Result<()> {
        self.sync_columns()?;
        self.folder().map_or(Ok(()), |folder| folder.sync())?;
        (self.committed.sequence, self.writer) = (old.sequence, writer.take());
        self.write_header(self.next_header(false)).inspect_err(|_| {
            self.abandon();
            *writer = self.writer.take();
        })?;
        self.remove_old_tables();
        // The swap stands even if old files cannot be removed: the next writer tries again.
        let _ = self.sweep();
        Ok(())
    }

    pub(super) fn sweep(&self) -> Result<()> {
        self.folder().map_or(Ok(()), |folder| self.remove_strays(folder))
    }
}
