//! What a run or a query gives.

use std::time::Duration;

use crate::{
    prove::Proof,
    rational::RationalTerm,
    reduce::{Statistics, Stop},
    store::{Remember, Status},
    term::{Address, Term},
};

/// What has become of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Its normal form.
    Normal(Term),
    /// Its head normal form, for [`Goal::Head`](crate::Goal::Head).
    Head(Term),
    /// Its infinite normal form, for [`Goal::Rational`](crate::Goal::Rational).
    Rational(RationalTerm),
    /// Reducing it comes back to a term that is already being reduced.
    Cyclic,
    /// Its reduction was stopped. Reducing it again goes on from there.
    Suspended,
    /// It has not been reduced. Only a query gives this.
    Unknown,
    /// It has no normal form, as this shows. Only [`Options::prove`](crate::Options::prove) finds that.
    Divergent(Proof),
}

impl Outcome {
    /// Which kind of outcome it is.
    pub fn status(&self) -> Status {
        match self {
            Outcome::Normal(_) => Status::Normal,
            Outcome::Head(_) => Status::Head,
            Outcome::Rational(_) => Status::Rational,
            Outcome::Cyclic => Status::Cyclic,
            Outcome::Suspended => Status::Suspended,
            Outcome::Unknown => Status::Unknown,
            Outcome::Divergent(_) => Status::Divergent,
        }
    }

    /// The normal form or head normal form.
    pub fn term(&self) -> Option<&Term> {
        match self {
            Outcome::Normal(term) | Outcome::Head(term) => Some(term),
            _ => None,
        }
    }
}

/// The report of one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction {
    /// What became of the term.
    pub outcome: Outcome,
    /// The address of the term.
    pub address: Address,
    /// The address of [`Outcome::term`], if that is small or
    /// [`Options::address_result`](crate::Options::address_result) is set.
    pub result_address: Option<Address>,
    /// Why the run was [suspended](Outcome::Suspended).
    pub stop: Option<Stop>,
    /// The last steps of a suspended run that were not saved, and that resuming takes again. There
    /// are none unless memory ran out, or [`Options::save_when_stopped`](crate::Options) is off.
    pub unsaved_steps: u64,
    /// If the time limit was too short even to get back to where the job had stopped: a limit that is
    /// likely to be enough.
    pub time_to_resume: Option<Duration>,
    /// The term that a [cyclic](Outcome::Cyclic) reduction came back to. It may hold dummies.
    pub met_again: Option<Term>,
    /// The engine that gave the answer, or whose stop ended the run: [`Remember::All`] or
    /// [`Remember::Results`]. An answer that was known counts as that of the engine that was asked.
    pub engine: Remember,
    /// The steps of this run. Remembered work takes none. Under [`Remember::Auto`] they are those of
    /// [`engine`](Self::engine) alone.
    pub statistics: Statistics,
    /// The nodes that this run added to the store.
    pub new_nodes: u64,
    /// The time that it took.
    pub elapsed: Duration,
}
