//! Waiting for the writer's lock: in order, within a budget, and with word of who has it.
//!
//! A process that waits posts a *ticket*, which says when its turn is due. A writer that takes turns
//! looks for due tickets, and a process tries the lock only if no ticket is ahead of its own. Tickets
//! serve fairness alone. It is the lock that keeps writers apart, whatever becomes of them.

use std::time::Duration;

use super::{Folder, Running, notice::Notice, open::LOCK};
use crate::{
    budget::{Budget, Stop},
    error::{Error, ErrorKind, Result},
    platform::{Instant, SystemTime, process_id, thread},
};

const PREFIX: &str = "waiting-";
/// The notice in which a long writer says what it is doing.
pub(super) const WRITER: &str = "writer";

/// A writer that has given way leaves the others this long before it asks for the lock back.
const TURN: Duration = Duration::from_secs(1);
/// A ticket that has not been renewed for this long is passed over. Its process may be stopped.
const STALE: Duration = Duration::from_millis(1500);
const BETWEEN_TRIES: Duration = Duration::from_millis(5);
/// A shorter wait is not worth a word.
const WORTH_TELLING: Duration = Duration::from_millis(500);
/// How much longer a process that has work to save waits, once it is out of time or is interrupted.
const GRACE_AFTER_TIMEOUT: Duration = Duration::from_secs(2);
const GRACE_AFTER_INTERRUPT: Duration = Duration::from_secs(10);

/// How long to wait, and whom to tell.
pub(crate) struct Waiting<'a> {
    pub(crate) budget: &'a Budget,
    /// Whether work is lost if the wait fails. It then goes on for a little past the budget.
    pub(crate) has_grace: bool,
    /// Is told once what is waited for, if the wait is not short.
    pub(crate) tell: &'a mut dyn FnMut(&str),
}

impl Waiting<'_> {
    /// Calls `attempt` until it gives something other than [`ErrorKind::Busy`]. `cause` says why it
    /// does not, and is told after `quiet`.
    pub(crate) fn until_free<T>(
        self,
        quiet: Duration,
        cause: impl Fn() -> String,
        mut attempt: impl FnMut() -> Result<T>,
    ) -> Result<T> {
        let (mut tell_at, mut stopped_at) = (Some(Instant::now() + quiet), None);
        loop {
            match attempt() {
                Err(error) if error.kind() == ErrorKind::Busy => {}
                done => return done,
            }
            if let Err(stop) = self.budget.check(0) {
                let grace = match stop {
                    _ if !self.has_grace => Duration::ZERO,
                    Stop::Interrupt => GRACE_AFTER_INTERRUPT,
                    _ => GRACE_AFTER_TIMEOUT,
                };
                if stopped_at.get_or_insert_with(Instant::now).elapsed() >= grace {
                    return Err(Error::stopped(stop, format_args!("while waiting: {}", cause())));
                }
            }
            if tell_at.take_if(|at| Instant::now() >= *at).is_some() {
                (self.tell)(&format!("{}; waiting for it", cause()));
            }
            thread::sleep(BETWEEN_TRIES);
        }
    }
}

/// A place in the queue for a store's lock.
pub(crate) struct Ticket {
    folder: Folder,
    /// In nanoseconds from the start of 1970.
    due: u64,
    /// It is posted once the lock has been found taken.
    notice: Option<Notice>,
}

impl Ticket {
    /// For a process that wants the lock as soon as it can be had.
    pub(crate) fn new(folder: &Folder) -> Ticket {
        Ticket { folder: folder.clone(), due: now(), notice: None }
    }

    /// For a writer that has just given way. Whoever comes within a turn goes before it.
    pub(crate) fn after_a_turn(folder: &Folder) -> Ticket {
        Ticket { due: now().saturating_add(TURN.as_nanos() as u64), ..Ticket::new(folder) }
    }

    /// Calls `take`, which tries the lock, unless somebody is ahead. It is `None` if there is no lock
    /// to be had now. Nobody is asked to give way.
    pub(crate) fn try_once<T>(&self, take: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let is_next = waiting(&self.folder).all(|due| due >= self.due);
        match is_next.then(take).transpose() {
            Err(error) if error.kind() == ErrorKind::Busy => Ok(None),
            tried => tried,
        }
    }

    /// The same, but if there is no lock to be had, the error is [`ErrorKind::Busy`] and the ticket
    /// keeps its place for a later attempt.
    pub(crate) fn attempt<T>(&mut self, take: impl FnOnce() -> Result<T>) -> Result<T> {
        if let Some(taken) = self.try_once(take)? {
            return Ok(taken);
        }
        match &self.notice {
            Some(notice) => drop(notice.file.touch()),
            None => {
                Notice::clear_dead(&self.folder, PREFIX);
                let name = format!("{PREFIX}{}-{}", self.due, process_id());
                self.notice = Notice::post(&self.folder, &name, &[]).ok().flatten();
            }
        }
        Err(Error::new(ErrorKind::Busy, is_writing(&self.folder)))
    }

    /// Makes attempts until one has the lock, or the budget runs out.
    pub(crate) fn wait<T>(
        mut self,
        waiting: Waiting<'_>,
        mut take: impl FnMut() -> Result<T>,
    ) -> Result<T> {
        let (folder, until_due) = (self.folder.clone(), self.due.saturating_sub(now()));
        // Between long writers, each of the others has a turn first.
        let quiet = WORTH_TELLING + 5 * Duration::from_nanos(until_due);
        waiting.until_free(quiet, || who_is_writing(&folder), || self.attempt(&mut take))
    }
}

fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_nanos() as u64)
}

/// When each of the live tickets is due.
fn waiting(folder: &Folder) -> impl Iterator<Item = u64> {
    let fresh =
        Notice::all(folder, PREFIX).filter(|(_, file)| file.age().is_ok_and(|age| age < STALE));
    fresh.filter_map(|(name, _)| name.split_once('-')?.0.parse().ok())
}

/// Whether somebody's turn is due.
pub(super) fn is_anyone_due(folder: &Folder) -> bool {
    // No ticket is due more than a turn from now, unless the clock has been set back.
    let not_yet = now() + 1..now() + 2 * TURN.as_nanos() as u64;
    waiting(folder).any(|due| !not_yet.contains(&due))
}

pub(super) fn is_writing(folder: &Folder) -> String {
    format!("another process is writing to {}", folder.path.display())
}

/// Says that the store has a writer, and names its process and its job as far as those are known.
pub(crate) fn who_is_writing(folder: &Folder) -> String {
    let said = || String::from_utf8(Notice::find(folder, WRITER)?.read_start(1024).ok()?).ok();
    let from_system = || folder.open(LOCK, false).ok()??.lock_holder();
    let who = said().or_else(|| Running::by_older_release(folder)).or_else(from_system);
    // The words come from other processes, and could hold a terminal's control codes.
    let who = who.map(|who| format!(": {}", who.replace(char::is_control, " ")));
    is_writing(folder) + &who.unwrap_or_default()
}
