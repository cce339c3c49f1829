//! Commits, and recovery from the lack of one.

use std::{sync::atomic::Ordering::Relaxed, time::Duration};

use super::{
    Arena, Verdict, column::Home, header::Header, job_index::JobIndex, links::SUSPENDED, node::Word,
};
use crate::{
    error::{Error, ErrorKind, Result},
    platform::{Instant, thread},
    term::Id,
};

const BETWEEN_COMMITS: Duration = Duration::from_secs(3);

impl Arena {
    /// Must come before the first write after a commit. It raises the header's dirty flag.
    pub(crate) fn begin(&mut self) -> Result<()> {
        if !self.is_writable() {
            return Err(Error::new(ErrorKind::ReadOnly, "the store is open for reading only"));
        }
        self.refuse_after_failure()?;
        if self.writer.is_none() || self.committed.dirty != 0 {
            return Ok(());
        }
        self.write_header(self.committed.dirtied()).inspect_err(|_| self.abandon())
    }

    /// Makes all that was written durable, and lowers the dirty flag.
    pub(crate) fn commit(&mut self) -> Result<()> {
        self.save(false)
    }

    /// The last commit of a turn. The pages that were made ready ahead are cut off first, so that
    /// they are not written.
    pub(crate) fn trim_and_commit(&mut self) -> Result<()> {
        self.refuse_after_failure()?;
        // If the files stay too long, the next writer cuts them.
        let _ = self.writer.is_some().then(|| self.trim());
        self.commit()
    }

    /// Commits in the middle of a run. The dirty flag stays raised, so writing can go on.
    pub(crate) fn commit_and_continue(&mut self) -> Result<()> {
        self.save(true)
    }

    /// Whether a long run should [commit](Self::commit_and_continue) now.
    pub(crate) fn is_commit_due(&self) -> bool {
        self.writer.is_some() && self.committed_at.elapsed() >= BETWEEN_COMMITS
    }

    /// Prepares for a commit that may be needed at any moment. A run that goes on to its end is
    /// better off without this, since it then changes most of its pages again.
    pub(crate) fn write_early(&mut self) {
        self.nodes.write_early();
    }

    fn save(&mut self, dirty: bool) -> Result<()> {
        self.refuse_after_failure()?;
        if self.writer.is_none() || self.committed.dirty == 0 {
            return Ok(());
        }
        let saved = self.sync_columns().and_then(|()| self.write_header(self.next_header(dirty)));
        saved.inspect_err(|_| self.abandon())?;
        self.links_at_risk = 0;
        self.remove_old_tables();
        Ok(())
    }

    /// A commit stands even if a table that it no longer names cannot be removed. The next writer
    /// tries again.
    pub(super) fn remove_old_tables(&mut self) {
        let jobs = self.job_index.get_mut().map(|index| &mut index.table);
        for table in [&mut self.index, &mut self.address_index].into_iter().chain(jobs) {
            let _ = table.committed(&self.home);
        }
    }

    /// Undoes all that was written since the last commit, and gives its disk space back. Writing
    /// may go on afterwards. It takes a pass over the store. In memory it does nothing.
    ///
    /// Every id from [`Arena::end`] on is void afterwards, and so is a rulebook that has learned
    /// anything since that commit.
    pub(crate) fn roll_back(&mut self) -> Result<()> {
        self.refuse_after_failure()?;
        if self.writer.is_none() || self.committed.dirty == 0 {
            return Ok(());
        }
        self.return_to(self.committed).inspect_err(|_| self.abandon())?;
        self.recover();
        // Recovery must last before the ids of the undone nodes are used again.
        self.commit_and_continue()
    }

    /// Gives each column the size that it has in `header`, and cuts off the rest of its file.
    pub(super) fn return_to(&mut self, header: Header) -> Result<()> {
        // The filter knows nothing of what another writer has entered.
        self.filter = Default::default();
        self.nodes.return_to(header.nodes)?;
        self.addresses.return_to(header.addresses)?;
        for (column, len) in self.normal_links.iter_mut().zip(header.normal_links) {
            column.return_to(len)?;
        }
        self.leaves.words.return_to(header.leaves)?;
        self.jobs.words.return_to(header.jobs)?;
        self.rules.words.return_to(header.rules)?;
        self.index.return_to(&self.home, header.index)?;
        self.address_index.return_to(&self.home, header.address_index)?;
        if let Some(index) = self.job_index.get_mut() {
            index.return_to(&self.home, header.job_index)?;
        }
        (self.committed, self.node_checksum) = (header, header.node_checksum);
        self.sweep()
    }

    /// Gives up all that was written since the last commit. The next writer recovers.
    pub(crate) fn abandon(&mut self) {
        if let Some(writer) = &mut self.writer {
            writer.has_failed = true;
        }
    }

    fn refuse_after_failure(&self) -> Result<()> {
        if self.writer.as_ref().is_some_and(|writer| writer.has_failed) {
            let message = "an earlier write to the store failed: open it again to recover it";
            return Err(Error::new(ErrorKind::Io, message));
        }
        Ok(())
    }

    pub(super) fn sync_columns(&self) -> Result<()> {
        self.nodes.sync()?;
        self.addresses.sync()?;
        self.normal_links.iter().try_for_each(|column| column.sync())?;
        [&self.leaves, &self.jobs, &self.rules].iter().try_for_each(|log| log.words.sync())?;
        let jobs = self.job_index.get();
        jobs.map_or(Ok(()), |jobs| jobs.entries.sync())?;
        let mut tables = vec![&self.index, &self.address_index];
        tables.extend(jobs.map(|jobs| &jobs.table));
        tables.iter().try_for_each(|table| table.sync())?;
        match &self.home {
            Home::Disk { folder, .. } if tables.iter().any(|table| table.has_moved()) => {
                folder.sync()
            }
            _ => Ok(()),
        }
    }

    pub(super) fn write_header(&mut self, header: Header) -> Result<()> {
        if let Some(writer) = &self.writer {
            header.write(&writer.header)?;
            (self.committed, self.committed_at) = (header, Instant::now());
        }
        Ok(())
    }

    /// Clears every word that points past the last commit. It is safe to cut off and do again.
    pub(super) fn recover(&mut self) {
        let end = self.end();
        let clear_past_end = |word: &Word, target: u32| {
            if target >= end {
                word.set(0);
            }
        };
        for node in self.nodes.iter() {
            clear_past_end(&node.link, node.link().target().0);
            clear_past_end(&node.first, node.first_parent().0);
            clear_past_end(&node.next, node.next.get());
        }
        for word in self.normal_links.iter().flat_map(|column| column.iter()) {
            let verdict = Verdict::of_word(u32::from_le(word.load(Relaxed)));
            if verdict.and_then(Verdict::target).is_some_and(|target| target.0 >= end) {
                // The term becomes suspended, not unknown: it may have been a suspended job before,
                // and its reduction had begun in any case.
                word.store(SUSPENDED.to_le(), Relaxed);
            }
        }
        self.index.cut_back(end);
        // The mark of overflow may have reached the disk before the copies did. And a slot that was
        // cleared just now may end the search for a copy, so this must come second.
        for (id, node) in (0..).map(Id).zip(self.nodes.iter()) {
            if node.has_overflowed() && !self.may_be_overflowed(id, node) {
                node.first.set(node.first_parent().0);
            }
        }
        self.address_index.cut_back(end);
        self.job_index.get_mut().into_iter().for_each(JobIndex::recover);
    }

    /// Gives back the blocks that were allocated ahead.
    pub(super) fn trim(&mut self) -> Result<()> {
        self.nodes.trim()?;
        self.addresses.trim()?;
        self.job_index.get_mut().map_or(Ok(()), |index| index.entries.trim())?;
        self.normal_links.iter_mut().try_for_each(|column| column.trim())?;
        let mut logs = [&mut self.leaves, &mut self.jobs, &mut self.rules];
        logs.iter_mut().try_for_each(|log| log.words.trim())
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        // A panic may have cut an update in half, so nothing is committed, and the next writer recovers.
        if self.writer.is_some() && !thread::panicking() {
            // An error cannot be reported here. A caller that cares commits before the drop.
            let _ = self.trim_and_commit();
        }
    }
}
