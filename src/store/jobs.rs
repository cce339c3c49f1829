//! Runs and jobs.

use std::fmt;

use super::Mode;
use crate::term::{Address, Id};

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
    /// To the end of a [`Program`](crate::Program)'s output. Only a job has this goal.
    Stream,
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
    /// It is a [`Program`](crate::Program) whose output has ended.
    Finished,
    /// A live process is working on it.
    Running,
    /// A [proof](crate::Proof) shows that it has no normal form.
    Divergent,
}

/// What a reduction keeps in the store, and so which engine it runs on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remember {
    /// Every term and every step, on the SCD machine. No reduction is done twice.
    #[default]
    All,
    /// The input, the result and the latest checkpoint, on the collecting engine. Fresh work takes
    /// far less time and memory, but work that repeats is done again.
    Results,
    /// Whatever both engines keep, as they run at once. The first to finish gives the answer, and
    /// when a limit stops one, the other goes on. Each has the limits on steps and growth to itself.
    Auto,
}

impl Remember {
    /// Every choice.
    pub const ALL: &[Remember] = &[Remember::All, Remember::Results, Remember::Auto];
}

/// How far a job has come, where its term's links do not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Checkpoint {
    /// The collecting engine's heap, written as a term.
    Heap(Id),
    /// A term with the same normal form, whose links are the SCD machine's work.
    Term(Id),
}

impl Checkpoint {
    pub(crate) fn term(self) -> Id {
        let (Checkpoint::Heap(term) | Checkpoint::Term(term)) = self;
        term
    }

    /// The same in another store, or none if that lacks the term.
    pub(crate) fn moved(self, new_id: impl FnOnce(Id) -> Option<Id>) -> Option<Checkpoint> {
        match self {
            Checkpoint::Heap(term) => new_id(term).map(Checkpoint::Heap),
            Checkpoint::Term(term) => new_id(term).map(Checkpoint::Term),
        }
    }
}

impl Status {
    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        let names = [
            "normal",
            "head",
            "rational",
            "cyclic",
            "suspended",
            "unknown",
            "finished",
            "running",
            "divergent",
        ];
        names[self as usize]
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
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
    /// The engine that did the work, so never [`Remember::Auto`].
    pub(crate) remember: Remember,
    /// Whether the other engine ran beside it, under [`Remember::Auto`].
    pub(crate) is_raced: bool,
    pub(crate) checkpoint: Option<Checkpoint>,
    /// The job's name, and the notation for its result. Each is empty if the run gave none.
    pub(crate) name: String,
    pub(crate) notation: String,
    /// The start of the input.
    pub(crate) label: String,
}

/// What the runs of one job share.
pub(crate) type JobKey = (Id, Mode, Goal);

impl Run {
    pub(crate) const LABEL_CHARACTERS: usize = 80;

    /// A run that has done nothing yet.
    pub(crate) fn new(term: Id, address: Address, mode: Mode, goal: Goal) -> Run {
        Run {
            term,
            address,
            mode,
            goal,
            status: Status::Suspended,
            steps: 0,
            microseconds: 0,
            ended: 0,
            remember: Remember::All,
            is_raced: false,
            checkpoint: None,
            name: String::new(),
            notation: String::new(),
            label: String::new(),
        }
    }

    /// How a message names its job.
    pub(crate) fn title(&self) -> String {
        let name = if self.name.is_empty() { String::new() } else { format!("[{}] ", self.name) };
        format!("job @{:.16} {name}{}", self.address, self.label)
    }

    /// Unlike their [keys](Self::key), this holds for runs of different stores.
    pub(crate) fn is_same_job(&self, other: &Run) -> bool {
        (self.address, self.mode, self.goal) == (other.address, other.mode, other.goal)
    }

    pub(crate) fn key(&self) -> JobKey {
        (self.term, self.mode, self.goal)
    }
}

/// A run, with what the log adds to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LoggedRun {
    pub(crate) run: Run,
    /// When it was first logged, in nanoseconds from the start of 1970. With the term, this tells
    /// a run from every other, in any store.
    pub(crate) stamp: u64,
    /// One more than the highest id when it was logged. The nodes that it made lie between the
    /// `nodes_end` of the run before it and this.
    pub(crate) nodes_end: u32,
    pub(crate) is_imported: bool,
}
