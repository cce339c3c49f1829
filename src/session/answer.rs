//! What a request has to say of one term.

use serde::Serialize;

use super::{Advice, Comparison, Failure, FrontEnd, Message, json};
use crate::{Address, Goal, Outcome, Reduction, Remember, Statistics, Status, Stop, Term, Warning};

/// How a request has ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exit {
    /// With a result.
    #[default]
    Done,
    /// With bad input, a damaged store or an I/O error.
    Failed,
    /// With a request that makes no sense.
    Usage,
    /// With no normal form.
    Cyclic,
    /// At a limit.
    Stopped,
    /// With a no: a query has no result, or two terms differ.
    No,
    /// With an interrupt.
    Interrupted,
    /// With the code that a Lazy K program gives.
    Program(u8),
}

impl Exit {
    /// The number with which a process says so.
    pub fn code(self) -> u8 {
        match self {
            Exit::Done => 0,
            Exit::Failed => 1,
            Exit::Usage => 2,
            Exit::Cyclic => 3,
            Exit::Stopped => 4,
            Exit::No => 5,
            Exit::Interrupted => 130,
            Exit::Program(code) => code,
        }
    }

    /// How a stop ends a request.
    pub fn of_stop(stop: Stop) -> Exit {
        if stop == Stop::Interrupt { Exit::Interrupted } else { Exit::Stopped }
    }

    /// The first of the two that is not [`Exit::Done`].
    #[must_use]
    pub fn or(self, later: Exit) -> Exit {
        if self == Exit::Done { later } else { self }
    }
}

/// The answer for one term. Its JSON leaves out the fields that do not apply, and those from
/// [`exit`](Self::exit) on. Addresses and sizes may need [`Settings::details`](super::Settings).
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// What became of the term. It is `None`, and `error` in JSON, after a failure.
    #[serde(serialize_with = "json::status_or_error")]
    pub status: Option<Status>,
    /// The term's address.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub address: Option<Address>,
    /// The result, in the notation that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<String>,
    /// What the result stands for, if that is [wanted](super::Settings::readings) and is anything.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub readings: Option<super::Readings>,
    /// The address of a finite result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result_address: Option<Address>,
    /// The engine that gave the answer, as [`Reduction::engine`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<Remember>,
    /// The steps of this request.
    pub steps: u64,
    /// The nodes that it added to the store.
    pub new_nodes: u64,
    /// Its steps, by rule.
    pub by_rule: Statistics,
    /// The result's leaves as a tree, in decimal digits, as they may be very many.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result_leaves: Option<String>,
    /// The result's distinct subterms.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result_nodes: Option<usize>,
    /// The term that a stopped reduction has come to, if [that](super::Settings::current) was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current: Option<String>,
    /// Its leaves as a tree, in decimal digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current_leaves: Option<String>,
    /// Its distinct subterms.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current_nodes: Option<usize>,
    /// The term that a cyclic reduction comes back to, if the remark names one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recurs: Option<String>,
    /// Why a divergent term has no normal form.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<super::ProofReport>,
    /// The verdict on two terms.
    #[serde(flatten)]
    pub comparison: Option<Comparison>,
    /// The cause of a failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// The failure's place in the input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// Its place in that line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
    /// What stopped the request.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop: Option<Stop>,
    /// The last steps of a stopped run, if they could not be saved. Going on takes them again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unsaved_steps: Option<u64>,
    /// A time limit that should do, if this one ended before the run got back to the job's place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds_to_resume: Option<u64>,
    /// The front end's [command](FrontEnd::command) that goes on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resume: Option<String>,
    /// The disk that a stopped run took, if that is much.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grown_bytes: Option<u64>,
    /// The front end's command that frees that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub free: Option<String>,
    /// The term, if it was asked for by its address.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub term: Option<String>,
    /// The steps, if they were traced.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Vec<Traced>>,
    /// The limit at which the trace stops short. JSON has only `true`.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "json::is_some")]
    pub trace_cut: Option<Advice>,
    /// The input's warnings.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<WarningReport>,
    /// What went wrong without ending the run, such as a checkpoint.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub run_warnings: Vec<String>,
    /// How the request has ended.
    #[serde(skip)]
    pub exit: Exit,
    /// What to tell a person besides the result, such as why there is none.
    #[serde(skip)]
    pub remark: Option<Message>,
    /// Whether the remark is of a failure to read the input, and so shows the place itself.
    #[serde(skip)]
    pub is_of_source: bool,
    /// The result as a term, or why there is none.
    #[serde(skip)]
    pub outcome: Option<Outcome>,
    /// The term that a cyclic reduction came back to. It may hold dummy variables.
    #[serde(skip)]
    pub met_again: Option<Term>,
    /// [`current`](Self::current), as a term.
    #[serde(skip)]
    pub current_term: Option<Term>,
}

/// A line of a trace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Traced {
    /// A step of the machine.
    Step {
        /// The term that was contracted.
        redex: String,
        /// What it became.
        contractum: String,
        /// Whether a learned rule took the step.
        learned: bool,
    },
    /// A rule of bracket abstraction.
    Abstraction {
        /// The rule.
        rule: String,
        /// The whole term after it.
        term: String,
    },
}

/// The JSON of a [`Warning`], whose methods say what the fields hold.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct WarningReport {
    pub message: String,
    pub line: usize,
    pub column: usize,
    pub source: String,
    pub kind: &'static str,
    pub help: Vec<String>,
}

impl WarningReport {
    /// A warning of the input as a whole stands at its start.
    pub(super) fn all(warnings: &[Warning], front: &impl FrontEnd) -> Vec<WarningReport> {
        let report = |warning: &Warning| WarningReport {
            message: warning.message().to_owned(),
            line: warning.line().unwrap_or(1),
            column: warning.column().unwrap_or(1),
            source: warning.source_name().to_owned(),
            kind: warning.kind(),
            help: warning.help(&|setting| front.spell(&Advice::Input(setting))),
        };
        warnings.iter().map(report).collect()
    }
}

/// An answer of any other kind, with its input's warnings.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Warned<T> {
    /// The answer.
    #[serde(flatten)]
    pub answer: T,
    /// The warnings.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<WarningReport>,
}

impl Answer {
    pub(super) fn new(status: Status) -> Answer {
        Answer { status: Some(status), ..Answer::default() }
    }

    /// The answer for a term on which no work was done.
    pub fn failed(failure: &Failure, front: &impl FrontEnd) -> Answer {
        let mut answer = Answer::default();
        answer.fail(failure, front);
        answer
    }

    /// Makes it an error. What it says of the run stays true, and is kept.
    pub(super) fn fail(&mut self, failure: &Failure, front: &impl FrontEnd) {
        let report = failure.report(front);
        (self.status, self.exit, self.remark) = (None, failure.exit(), Some(failure.remark(front)));
        (self.message, self.line, self.column) = (Some(report.message), report.line, report.column);
        (self.stop, self.warnings) = (report.stop, report.warnings);
        self.is_of_source = matches!(failure, Failure::Source(_));
    }

    pub(super) fn count_work(&mut self, reduction: &Reduction) {
        self.by_rule += &reduction.statistics;
        (self.steps, self.new_nodes) = (self.by_rule.steps(), self.new_nodes + reduction.new_nodes);
    }

    /// Adds to the remark.
    pub(super) fn say(&mut self, more: impl Into<Message>) {
        self.remark = Some(self.remark.take().unwrap_or_default() + more);
    }

    /// Says that there is no normal form, and why if that is known.
    pub(super) fn say_cyclic(&mut self, goal: Goal, reason: &str) {
        let form = if goal == Goal::Head { "head normal form" } else { "normal form" };
        self.exit = Exit::Cyclic;
        self.say(format!("cyclic: the term has no {form}{reason}"));
        if goal == Goal::Normal {
            self.say(Message::from("\n  = help: ") + Advice::Rational);
            self.say(" looks for an infinite one");
        }
    }

    /// Takes the size of the result, if there is one.
    pub(super) fn measure(&mut self, outcome: &Outcome) {
        self.result_leaves = outcome.term().map(|term| term.leaf_count().to_string());
        self.result_nodes = match outcome {
            Outcome::Rational(infinite) => Some(infinite.node_count()),
            _ => outcome.term().map(Term::node_count),
        };
    }
}
