//! The request for a lambda term's beta steps.

use serde::Serialize;

use super::{
    Advice, Exit, FrontEnd, Message, Result, Session, Settings, Subject, json::stop_name,
    text::counted,
};
use crate::{BetaReduction, Budget, Contraction, Status, Stop, budget::see_room_to_double};

const MOST_STEPS: u64 = 1000;

/// A term and then each of its steps, as text, within the limits. [`Session::steps`] makes one.
#[derive(Clone, Debug)]
pub struct Stepper {
    reduction: BetaReduction,
    settings: Settings,
    budget: Budget,
    /// The text so far, or `None` before the first term.
    bytes: Option<u64>,
    cutoff: Option<Cutoff>,
}

/// Why steps are left.
#[derive(Clone, Debug)]
struct Cutoff {
    /// The value of [`Steps::stop`].
    name: &'static str,
    cause: Message,
    exit: Exit,
}

impl Cutoff {
    fn of(stop: Stop, detail: Option<Message>) -> Cutoff {
        let detail = detail.map(|detail| Message::from(" (") + detail + ")");
        let cause = Message::from(stop.to_string()) + detail.unwrap_or_default();
        Cutoff { name: stop_name(stop), cause, exit: Exit::of_stop(stop) }
    }
}

/// What has come of a term's steps.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Steps {
    /// Normal, cyclic or suspended.
    pub status: Status,
    /// How many there were.
    pub steps: u64,
    /// The limit that was reached: as in an [`Answer`](super::Answer)'s JSON, or `output`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop: Option<&'static str>,
    /// The normal form.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<String>,
    /// The term, and then the term after each step.
    pub terms: Vec<String>,
    /// How the request has ended.
    #[serde(skip)]
    pub exit: Exit,
    /// Why there is no normal form.
    #[serde(skip)]
    pub remark: Option<Message>,
}

impl<F: FrontEnd> Session<F> {
    /// Starts on a term's steps by substitution. They use no store, and are at most 1,000 by default.
    pub fn steps(&mut self, subject: &Subject, settings: &Settings) -> Result<Stepper> {
        let budget = self.budget(settings);
        self.spent = Default::default();
        let mut reduction = BetaReduction::new(self.written(subject, settings)?, settings.strategy);
        if settings.eta {
            reduction = reduction.with_eta();
        }
        Ok(Stepper { reduction, settings: settings.clone(), budget, bytes: None, cutoff: None })
    }
}

impl Stepper {
    /// As `next`, with a function that writes the term, perhaps with its redex marked.
    pub fn next_with(&mut self, write: impl FnOnce(&BetaReduction) -> String) -> Option<String> {
        if let Some(bytes) = self.bytes {
            if self.cutoff.is_some() || self.reduction.is_cyclic() || self.reduction.is_finished() {
                return None;
            } else if let Err(cutoff) = self.advance(bytes) {
                self.cutoff = Some(cutoff);
                return None;
            }
        }
        let line = write(&self.reduction);
        *self.bytes.get_or_insert(0) += line.len() as u64;
        Some(line)
    }

    /// Goes on to the next term that is shown.
    fn advance(&mut self, bytes: u64) -> Result<(), Cutoff> {
        if self.reduction.steps() >= self.settings.max_steps.unwrap_or(MOST_STEPS) {
            return Err(Cutoff::of(Stop::Steps, Some(Advice::MaxSteps.into())));
        } else if bytes >= self.settings.most_bytes() {
            let cause = Message::from("stopped at the output limit (") + Advice::MaxOutput + ")";
            return Err(Cutoff { name: "output", cause, exit: Exit::Stopped });
        }
        loop {
            self.budget.check(0).map_err(|stop| Cutoff::of(stop, None))?;
            // A step may well double the term. The new one is built in a growing vector, copied
            // into place, and written out, each of which takes its size.
            see_room_to_double(2 * 3 * self.reduction.term().bytes())
                .map_err(|stop| Cutoff::of(stop, Some(Advice::MoreMemory.into())))?;
            match self.reduction.advance() {
                Ok(Some(Contraction::Unfolding)) if !self.settings.unfold => {}
                Ok(_) => return Ok(()),
                Err(error) => return Err(Cutoff::of(Stop::Growth, Some(error.to_string().into()))),
            }
        }
    }

    /// Takes the steps that are left. The answer's `terms` are those that `next` has not given.
    pub fn finish(mut self) -> Steps {
        let terms: Vec<String> = self.by_ref().collect();
        let steps = self.reduction.steps();
        let after = format!(" after {}", counted(steps, "step"));
        let (status, exit, remark) = match &self.cutoff {
            Some(cutoff) => (Status::Suspended, cutoff.exit, Some(cutoff.cause.clone())),
            None if self.reduction.is_cyclic() => {
                (Status::Cyclic, Exit::Cyclic, Some("cyclic: a term comes back".into()))
            }
            None => (Status::Normal, Exit::Done, None),
        };
        let result = (status == Status::Normal).then(|| self.reduction.term().to_string());
        let (stop, remark) = (self.cutoff.map(|it| it.name), remark.map(|cause| cause + after));
        Steps { status, steps, stop, result, terms, exit, remark }
    }
}

impl Iterator for Stepper {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        self.next_with(|reduction| reduction.term().to_string())
    }
}
