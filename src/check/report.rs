//! What checks and repairs report.

use std::path::PathBuf;

use crate::{
    error::{ErrorKind, Result},
    store::Mode,
    term::Address,
};

/// What a check has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The nodes that were checked.
    pub nodes: u64,
    /// What is cut, garbled or wrong.
    pub damage: Findings,
    /// The facts that were derived again; `None` unless the check was deep and the files are whole.
    pub confirmed: Option<u64>,
    /// The facts that could be neither confirmed nor refuted within the limits.
    pub unconfirmed: Findings,
    /// What is worth knowing and is no damage, such as a crash that awaits recovery.
    pub notes: Vec<String>,
    /// The first cyclic link chains, those that jobs run into before the others.
    pub cycles: Vec<Cycle>,
    /// The number of cyclic link chains in all. They are not sought in a damaged store.
    pub cycle_count: u64,
}

/// A cyclic link chain: each of its terms waits for the next, so none has a normal form.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle {
    /// The start of each of its first terms. They may hold dummy variables.
    pub terms: Vec<String>,
    /// The number of its terms.
    pub length: u64,
    /// The mode in which normalising goes round it; `None` if head reduction does, in all.
    pub mode: Option<Mode>,
    /// Whether some term waits for a part of itself, such as its head, and not for a reduct.
    pub passes_through_part: bool,
    /// The address and the label of each job that runs into it.
    pub jobs: Vec<(Address, String)>,
}

/// What a repair has done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    /// What was wrong with the store.
    pub damage: Findings,
    /// What the store no longer holds, because it was wrong or could not be read.
    pub dropped: Findings,
    /// The facts that it still holds, though they could be neither confirmed nor refuted.
    pub unconfirmed: Findings,
    /// The folder that has the damaged files, if they held terms or jobs that are now lost.
    pub kept_files: Option<PathBuf>,
}

/// Findings of one kind. There may be millions, so only the first are spelled out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Findings {
    listed: Vec<String>,
    count: u64,
    most_listed: usize,
}

impl Findings {
    pub(crate) fn new(most_listed: usize) -> Findings {
        Findings { listed: Vec::new(), count: 0, most_listed }
    }

    /// The first of them, up to [`CheckOptions::max_listed`](crate::CheckOptions::max_listed).
    pub fn listed(&self) -> &[String] {
        &self.listed
    }

    /// How many there are in all.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub(crate) fn add(&mut self, describe: impl FnOnce() -> String) {
        self.count += 1;
        if self.listed.len() < self.most_listed {
            self.listed.push(describe());
        }
    }

    /// Gives what was read, or else takes note of the damage. Other errors are passed on.
    pub(crate) fn note<T>(&mut self, read: Result<T>) -> Result<Option<T>> {
        match read {
            Err(error) if error.kind() == ErrorKind::Damaged => {
                self.add(|| error.detail().into());
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    pub(super) fn append(&mut self, other: Findings) {
        self.count += other.count;
        self.listed.extend(other.listed);
        self.listed.truncate(self.most_listed);
    }
}
