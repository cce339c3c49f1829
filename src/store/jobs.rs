//! The log of runs, from which the list of jobs is added up.

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Mode, Storage};
use crate::{
    error::{Error, Result},
    term::{Address, Id},
};

/// Room for one run with the longest label.
const RUN_WORDS: usize = 128;

/// How far to reduce.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Goal {
    /// To normal form.
    #[default]
    Normal,
    /// To head normal form.
    Head,
    /// To normal form, which may be infinite if it has finitely many distinct subterms.
    Rational,
}

/// What became of a term. It prints in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Its normal form was found.
    Normal,
    /// Its head normal form was found.
    Head,
    /// Its infinite normal form was found.
    Rational,
    /// It has no normal form.
    Cyclic,
    /// Its reduction was stopped, and can go on.
    Suspended,
    /// It has not been reduced.
    Unknown,
}

// The order of each is part of the format.
const GOALS: [Goal; 3] = [Goal::Normal, Goal::Head, Goal::Rational];
const STATUSES: [Status; 5] =
    [Status::Normal, Status::Head, Status::Rational, Status::Cyclic, Status::Suspended];

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = ["normal", "head", "rational", "cyclic", "suspended", "unknown"];
        formatter.pad(names[*self as usize])
    }
}

/// A stretch of work on one term, or the sum of several.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) term: Id,
    pub(crate) address: Address,
    pub(crate) mode: Mode,
    pub(crate) goal: Goal,
    pub(crate) status: Status,
    pub(crate) steps: u64,
    pub(crate) microseconds: u64,
    /// When it ended, in seconds from the start of 1970.
    pub(crate) ended: u64,
    /// The start of the input.
    pub(crate) label: String,
}

impl Run {
    pub(crate) const LABEL_CHARACTERS: usize = 80;
}

#[derive(rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
struct RunRecord {
    term: u32,
    address: [u8; 32],
    mode: u8,
    goal: u8,
    status: u8,
    steps: u64,
    microseconds: u64,
    ended: u64,
    label: String,
}

impl Storage {
    /// Sees that a full disk cannot keep the next run out of the log.
    pub(crate) fn reserve_run(&mut self) -> Result<()> {
        self.jobs.words.reserve(self.jobs.words.len() + RUN_WORDS)
    }

    pub(crate) fn append_run(&mut self, run: &Run) -> Result<()> {
        let record = RunRecord {
            term: run.term.0,
            address: run.address.0,
            mode: run.mode as u8,
            goal: run.goal as u8,
            status: run.status as u8,
            steps: run.steps,
            microseconds: run.microseconds,
            ended: run.ended,
            label: run.label.clone(),
        };
        self.jobs.append(&record).map(drop)
    }

    /// The runs, oldest first. A garbled one is the last.
    pub(crate) fn runs(&self) -> impl Iterator<Item = Result<Run>> {
        let run = |record: RunRecord| {
            Some(Run {
                term: (1..self.end()).contains(&record.term).then_some(Id(record.term))?,
                address: Address(record.address),
                mode: *Mode::BOTH.get(usize::from(record.mode))?,
                goal: *GOALS.get(usize::from(record.goal))?,
                status: *STATUSES.get(usize::from(record.status))?,
                steps: record.steps,
                microseconds: record.microseconds,
                ended: record.ended,
                label: record.label,
            })
        };
        let malformed = || Error::damaged("a record in the jobs file is malformed");
        self.jobs.records().map(move |record| run(record?).ok_or_else(malformed))
    }

    /// The runs added up for each term, mode and goal, in the order in which they last ran.
    pub(crate) fn jobs(&self) -> Result<Vec<Run>> {
        let mut jobs: FxHashMap<(Id, Mode, Goal), (usize, Run)> = FxHashMap::default();
        for (place, run) in self.runs().enumerate() {
            let mut run = run?;
            let key = (run.term, run.mode, run.goal);
            if let Some((_, earlier)) = jobs.remove(&key) {
                run.steps = run.steps.saturating_add(earlier.steps);
                run.microseconds = run.microseconds.saturating_add(earlier.microseconds);
                run.label = earlier.label;
                if run.status == Status::Suspended {
                    run.status = earlier.status;
                }
            }
            jobs.insert(key, (place, run));
        }
        let mut jobs: Vec<(usize, Run)> = jobs.into_values().collect();
        jobs.sort_unstable_by_key(|job| job.0);
        Ok(jobs.into_iter().map(|job| job.1).collect())
    }
}
