//! Taking over a store from a release whose format or semantics were older.

use super::{MOST, NORMAL_LINKS};
use crate::{
    error::Result,
    store::{Arena, Status, column::Column},
};

impl Arena {
    /// Makes the files that formats 1 and 2 lack. They are strays until the next commit names them.
    pub(super) fn add_files_of_format_3(&mut self) -> Result<()> {
        self.normal_links[2] = Column::create(&self.home, NORMAL_LINKS[2], MOST)?;
        self.job_index = self.index_log(&self.home)?.into();
        // No word on the disk is void, but there is something to commit.
        self.committed.dirty = 1;
        Ok(())
    }
}

/// Copies the terms, each to the id that it has, and the jobs, which are suspended once more.
pub(super) fn copy_without_facts(old: &Arena, new: &mut Arena) -> Result<()> {
    old.ids().try_for_each(|id| new.copy_node(old, id))?;
    for logged in old.logged_runs() {
        let mut logged = logged?;
        logged.run.status = Status::Suspended;
        logged.run.checkpoint = None;
        new.adopt_run(logged)?;
    }
    Ok(())
}
