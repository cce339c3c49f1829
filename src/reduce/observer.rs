//! Watching a run.

use std::time::Duration;

use crate::term::Term;

/// One contraction. Its terms may hold dummy variables, which print as `#0`, `#1`, ….
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The term that was contracted. For a learned rule it may not look like a redex, since the
    /// rule is matched against what the term's head is known to reduce to.
    pub redex: Term,
    /// What it became, with any part whose head normal form is known replaced by that.
    pub contractum: Term,
    /// Whether a learned rule took the step.
    pub is_learned: bool,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The steps of this run.
    pub steps: u64,
    /// The time that it has taken.
    pub elapsed: Duration,
    /// The nodes in the whole store.
    pub nodes: u64,
    /// The size of the whole store.
    pub bytes: u64,
}

/// Is told what a run does. Each method does nothing by default.
pub trait Observer {
    /// Whether to call [`step`](Self::step). It is asked again after each, until it says no.
    fn wants_steps(&self) -> bool {
        false
    }

    /// Is called after a step.
    fn step(&mut self, _step: &Step) {}

    /// Is called, if steps are wanted, when the run first uses the work of an earlier one.
    fn remembered(&mut self) {}

    /// Is called when a long run has saved its work so far, and any that was
    /// [deferred](crate::Options::defer_commit) before it.
    fn committed(&mut self) {}

    /// Is called when something has failed that the run can do without, such as a checkpoint.
    fn warning(&mut self, _message: &str) {}

    /// Is called when a run that [takes turns](crate::Options::take_turns) has been kept waiting. The
    /// message names the process and the job that it waits for.
    fn waiting(&mut self, _message: &str) {}

    /// Is called about ten times a second.
    fn progress(&mut self, _progress: &Progress) {}
}
