//! Exporting, importing and pruning.

use std::io::Write;

use super::Store;
use crate::{
    error::Result,
    pack::{Contents, ImportOptions, Imported, Pack, PackSummary, export, import},
    prune::{PruneOptions, Pruned, prune},
    store::{Arena, Wait},
};

impl Store {
    /// Writes a pack, which [`Store::import`] merges into any store. A reader can do this.
    ///
    /// # Errors
    /// If the store is damaged, or writing fails. What was written is then no whole pack.
    pub fn export(&self, contents: Contents<'_>, pack: impl Write) -> Result<PackSummary> {
        export(&self.arena, contents, pack)
    }

    /// Merges packs into the store: all of them, or after an error or a crash, none. To that end
    /// it copies the store's files, once for each call.
    ///
    /// ```
    /// use combo::{Contents, ImportOptions, Options, Pack, Store, Term};
    ///
    /// let term: Term = "S K K a".parse()?;
    /// let (mut here, mut there) = (Store::in_memory()?, Store::in_memory()?);
    /// here.reduce(&term, &Options::default())?;
    /// let mut bytes = Vec::new();
    /// here.export(Contents::Term(&term), &mut bytes)?;
    ///
    /// there.import([Pack::stream("the pack", &bytes[..])], &ImportOptions::default())?;
    /// assert_eq!(there.reduce(&term, &Options::default())?.statistics.steps(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`ErrorKind::BadPack`](crate::ErrorKind::BadPack) if a pack is cut, garbled or oversized, contradicts the store, or
    /// fails verification. Others if it cannot be read, or the store is a reader, is damaged or
    /// cannot grow.
    pub fn import<'a>(
        &mut self,
        packs: impl IntoIterator<Item = Pack<'a>>,
        options: &ImportOptions,
    ) -> Result<Imported> {
        self.rulebook = None;
        import(&mut self.arena, packs, options)
    }

    /// Keeps the jobs' terms and results, what suspended jobs need and what censuses have found,
    /// and forgets the rest.
    ///
    /// The smaller store is built beside this one and swapped in at once, so an error or a crash
    /// leaves one or the other. Readers go on with the old one.
    ///
    /// ```
    /// use combo::{Options, PruneOptions, Store, Term};
    ///
    /// let term: Term = r"two = \f x. f (f x), two two two".parse()?;
    /// let mut store = Store::in_memory()?;
    /// store.reduce(&term, &Options::default())?;
    /// let pruned = store.prune(&PruneOptions::default())?;
    /// assert!(pruned.after.nodes < pruned.before.nodes);
    /// assert_eq!(store.reduce(&term, &Options::default())?.statistics.steps(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If an address to forget is that of no job's term, or of several. If the store is a reader
    /// or is damaged, or the disk has no space for what is kept.
    pub fn prune(&mut self, options: &PruneOptions) -> Result<Pruned> {
        self.rulebook.take_if(|_| !options.dry_run);
        prune(&mut self.arena, options)
    }

    /// Removes the unfinished copy that a killed prune, import or repair has left in the folder.
    ///
    /// A writer does so as it opens the store. A reader can call this: it becomes the writer for a
    /// moment, and so does nothing if the store has one, or may not be written.
    pub fn remove_leftovers(&self) {
        if let Some(folder) = self.arena.folder_to_tidy()
            && self.arena.has_other_generation(folder)
        {
            drop(Arena::open_writer(folder, Wait::No));
        }
    }
}
