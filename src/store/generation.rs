//! Replacing a store's files all at once.
//!
//! The next generation is built beside the present one, and one write of the header swaps it in.
//! Until then it is a stray, which the next writer removes. Readers keep the files that they have.

use super::{Storage, column::Home};
use crate::error::Result;

impl Storage {
    /// Replaces the store with what `build` makes of an empty one, given this one to read.
    ///
    /// On an error or a crash the store is the old one or the new, whole.
    pub(crate) fn rebuild<T>(
        &mut self,
        build: impl FnOnce(&Storage, &mut Storage) -> Result<T>,
    ) -> Result<T> {
        self.replace(|_, home| Storage::create(home), build)
    }

    fn replace<T>(
        &mut self,
        start: impl FnOnce(&Storage, Home) -> Result<Storage>,
        build: impl FnOnce(&Storage, &mut Storage) -> Result<T>,
    ) -> Result<T> {
        // A reader is refused as it is for any other write.
        if !self.is_writable() {
            self.begin()?;
        }
        self.commit()?;
        self.sweep()?;
        let built = start(self, self.next_home()).and_then(|mut next| {
            let made = build(self, &mut next)?;
            next.sync_columns()?;
            next.folder().map_or(Ok(()), |folder| folder.sync())?;
            Ok((next, made))
        });
        let (mut next, made) = built.inspect_err(|_| drop(self.sweep()))?;

        next.committed.sequence = self.committed.sequence;
        // If this fails, the disk may name either generation, so both stay.
        self.write_header(next.next_header(false)).inspect_err(|_| self.abandon())?;
        (next.committed, next.committed_at) = (self.committed, self.committed_at);
        next.writer = self.writer.take();
        *self = next;
        // The swap stands even if old files cannot be removed: the next writer tries again.
        let _ = self.index.committed(&self.home);
        let _ = self.address_index.committed(&self.home);
        let _ = self.sweep();
        Ok(made)
    }

    fn next_home(&self) -> Home {
        let mut home = self.home.clone();
        if let Home::Disk { generation, .. } = &mut home {
            *generation = generation.wrapping_add(1);
        }
        home
    }

    fn sweep(&self) -> Result<()> {
        self.folder().map_or(Ok(()), |folder| self.remove_strays(folder))
    }
}
