//! Giving the writer's lock up in the middle of a run, and taking it back.
//!
//! Between its turns a writer is a reader of its own last commit, and must write nothing. Others only
//! add to the files, so its ids still hold afterwards, unless one of them has replaced the files.
//! docs/store-format.md has the argument.

use std::time::Duration;

use super::{
    Arena, Folder, Ticket, Waiting,
    column::Home,
    header::Header,
    notice::Notice,
    open::{Writer, take_lock},
    queue::{WRITER, is_anyone_due},
};
use crate::{
    error::{Error, ErrorKind, Result},
    platform::{Instant, disk::DiskFile, process_id},
};

/// A writer looks for tickets this often, so no turn is shorter.
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// What a writer keeps from one turn to the next.
#[derive(Default)]
pub(super) struct Turns {
    /// Between turns, the header file. Keeping it open stops the system from reusing its inode, so
    /// a store that was deleted and made anew cannot be mistaken for this one.
    header: Option<DiskFile>,
    /// What the writer is doing, for those that wait.
    purpose: Option<String>,
    looked_at: Option<Instant>,
    /// What other writers have added to the store, less what they have pruned.
    bytes_of_others: i64,
    nodes_of_others: i64,
}

impl Arena {
    /// The bytes in use, without the changes that other writers made between this one's turns.
    pub(crate) fn own_bytes(&self) -> u64 {
        self.bytes().saturating_sub_signed(self.turns.bytes_of_others)
    }

    /// The same for the number of nodes.
    pub(crate) fn own_node_count(&self) -> u64 {
        self.node_count().saturating_sub_signed(self.turns.nodes_of_others)
    }

    /// Lets those that wait know what this writer is doing, until [`Self::end_purpose`].
    pub(crate) fn state_purpose(&mut self, purpose: impl FnOnce() -> String) {
        let (Home::Disk { folder, .. }, Some(writer)) = (&self.home, &mut self.writer) else {
            return;
        };
        if writer.notice.is_none() {
            let purpose = self.turns.purpose.get_or_insert_with(purpose);
            let text = format!("process {}, on {purpose}", process_id());
            writer.notice = Notice::post(folder, WRITER, text.as_bytes()).ok().flatten();
        }
    }

    pub(crate) fn end_purpose(&mut self) {
        self.turns.purpose = None;
        self.writer.iter_mut().for_each(|writer| writer.notice = None);
    }

    /// Whether another writer waits for its turn. It is cheap enough to ask very often.
    pub(crate) fn is_wanted(&mut self) -> bool {
        let Home::Disk { folder, .. } = &self.home else { return false };
        let looked_at = self.turns.looked_at.get_or_insert_with(Instant::now);
        if self.writer.is_none() || looked_at.elapsed() < BETWEEN_LOOKS {
            return false;
        }
        *looked_at = Instant::now();
        is_anyone_due(folder)
    }

    /// The store's folder, if this is a writer between its turns.
    pub(crate) fn paused_in(&self) -> Option<Folder> {
        self.folder().filter(|_| !self.is_writable()).cloned()
    }

    /// Commits, and gives up the lock. In memory it does nothing.
    pub(crate) fn pause(&mut self) -> Result<()> {
        if self.writer.is_none() {
            return Ok(());
        }
        self.trim_and_commit()?;
        self.turns.header = self.writer.take().map(|writer| writer.header);
        self.set_writable(false);
        Ok(())
    }

    /// Tries the lock, and takes in what others have committed since the [pause](Self::pause). Says
    /// whether writing may go on. It may not if the files have been replaced, as by a prune: every
    /// id is then out of date, and the arena stays paused.
    pub(crate) fn try_go_on(&mut self) -> Result<bool> {
        self.try_turn(|arena, writer, header| arena.catch_up(writer, header).map(|it| it.is_none()))
    }

    /// The same for a caller that holds no id, and so can go on with whichever files there are.
    pub(crate) fn try_start_again(&mut self) -> Result<()> {
        self.try_turn(|arena, writer, header| {
            if let Some(writer) = arena.catch_up(writer, header)?
                && let Some(folder) = arena.folder()
            {
                let next = Arena::with_writer(folder, writer, header)?;
                arena.become_successor(next);
            }
            Ok(())
        })
    }

    /// Waits to [start again](Self::try_start_again). A writer that has its turn goes straight on.
    pub(crate) fn wait_for_turn(&mut self, waiting: Waiting<'_>) -> Result<()> {
        let Some(folder) = self.paused_in() else { return self.begin() };
        Ticket::new(&folder).wait(waiting, || self.try_start_again())
    }

    fn try_turn<T>(
        &mut self,
        take: impl FnOnce(&mut Arena, Writer, Header) -> Result<T>,
    ) -> Result<T> {
        let not_paused = || Error::new(ErrorKind::Unsupported, "the writer has not given way");
        let (writer, header) = take_lock(&self.paused_in().ok_or_else(not_paused)?)?;
        let (bytes, nodes) = (self.bytes(), self.node_count());
        let taken = take(self, writer, header);
        self.turns.bytes_of_others += self.bytes().cast_signed() - bytes.cast_signed();
        self.turns.nodes_of_others += self.node_count().cast_signed() - nodes.cast_signed();
        self.turns.looked_at = None;
        if self.writer.is_some() {
            self.turns.purpose.clone().into_iter().for_each(|it| self.state_purpose(|| it));
            // Under a clean header nothing may be written, since nobody would recover from it.
            self.begin().inspect_err(|_| {
                self.writer = None;
                self.set_writable(false);
            })?;
        }
        taken
    }

    /// Becomes the writer again of the same files. If those have gone, it gives `writer` back.
    fn catch_up(&mut self, writer: Writer, header: Header) -> Result<Option<Writer>> {
        let old = self.committed;
        // It is taken, so that after a failure below the files are opened afresh.
        let is_same_store =
            self.turns.header.take().is_some_and(|it| it.is_same_as(&writer.header));
        let has_only_grown = (header.generation, header.semantics)
            == (old.generation, old.semantics)
            && header.sequence >= old.sequence
            && header.nodes >= old.nodes;
        if !is_same_store || !has_only_grown {
            return Ok(Some(writer));
        }
        self.set_writable(true);
        self.return_to(header).inspect_err(|_| self.set_writable(false))?;
        // A writer was killed in its turn.
        if header.dirty != 0 {
            self.recover();
        }
        self.writer = Some(writer);
        // Recovery must last before the ids of the undone nodes are used again.
        self.commit().map(|()| None)
    }

    /// Takes the place of `next`, which is the same store in other files.
    pub(super) fn become_successor(&mut self, mut next: Arena) {
        next.turns = std::mem::take(&mut self.turns);
        *self = next;
    }

    fn set_writable(&mut self, is_writable: bool) {
        if let Home::Disk { writable, .. } = &mut self.home {
            *writable = is_writable;
        }
    }
}
