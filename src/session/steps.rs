//! The request for a lambda term's steps by substitution.

use serde::Serialize;

use super::{
    Advice, Exit, Failure, FrontEnd, Message, Result, Session, Settings, Subject,
    json::stop_name,
    text::{MOST_SET, counted, shorten_around},
};
use crate::{
    BetaReduction, Budget, Contraction, Notation, Status, Stop,
    budget::see_room_to_double,
    print::{latex_steps, web_steps},
};

const MOST_STEPS: u64 = 1000;

/// A term and then each of its steps, as text, within the limits. [`Session::steps`] makes one.
#[derive(Clone, Debug)]
pub struct Stepper {
    reduction: BetaReduction,
    settings: Settings,
    budget: Budget,
    /// The text so far, or `None` before the first term.
    bytes: Option<u64>,
    /// What has led to the present term.
    contraction: Option<Contraction>,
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

/// One term among the steps.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Line {
    /// Its text.
    pub term: String,
    /// The steps that have led to it.
    pub steps: u64,
    /// Its leaves.
    pub size: usize,
    /// The start and the end of its next redex, in characters, unless it has none.
    pub redex: Option<(usize, usize)>,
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
    /// The leaves of each of those.
    pub sizes: Vec<usize>,
    /// The start and the end of each one's next redex, in characters, unless it has none.
    pub redexes: Vec<Option<(usize, usize)>>,
    /// The same terms as aligned lines, under [`Notation::Latex`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latex: Option<String>,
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
        let (reduction, settings) = (self.by_substitution(subject, settings)?, settings.clone());
        Ok(Stepper { reduction, settings, budget, bytes: None, contraction: None, cutoff: None })
    }

    /// The reduction that the settings ask for, before its first step.
    pub(super) fn by_substitution(
        &mut self,
        subject: &Subject,
        settings: &Settings,
    ) -> Result<BetaReduction> {
        let budget = self.budget(settings);
        self.spent = Default::default();
        if !settings.combinators {
            let reduction = BetaReduction::new(self.written(subject, settings)?, settings.strategy);
            return Ok(if settings.eta { reduction.with_eta() } else { reduction });
        }
        let term = match settings.basis {
            Some(basis) => &(self.written(subject, settings)?.compile(basis, &budget)?)
                .map_err(|stop| Failure::Stopped(stop, "compiling"))?,
            None => &subject.term,
        };
        Ok(BetaReduction::of_combinators(term, settings.strategy)?)
    }
}

impl Stepper {
    /// As `next`, with a function that writes the term, perhaps with its redex marked.
    pub fn next_with(&mut self, write: impl FnOnce(&BetaReduction) -> String) -> Option<String> {
        match self.bytes {
            Some(bytes) => self.moves_on(bytes).then_some(())?,
            None => while self.settings.last && self.moves_on(0) {},
        }
        let line = write(&self.reduction);
        *self.bytes.get_or_insert(0) += line.len() as u64;
        Some(line)
    }

    /// As `next`, with what else is known of the term.
    pub fn next_line(&mut self) -> Option<Line> {
        let mut redex = None;
        let term = self.next_with(|reduction| {
            let (text, bytes) = reduction.text_and_redex();
            let counted = |bytes: usize| text[..bytes].chars().count();
            redex = bytes.map(|bytes| (counted(bytes.start), counted(bytes.end)));
            text
        })?;
        Some(Line {
            term,
            steps: self.reduction.steps(),
            size: self.reduction.term().leaves(),
            redex,
        })
    }

    /// Takes up to `most` terms, and sets them as [`mathematics`](super::text::mathematics) with each
    /// redex underlined. A long term is shortened around that, and dots stand for any further terms.
    pub fn mathematics(&mut self, most: usize) -> String {
        let mut lines = Vec::new();
        while lines.len() < most && self.next_line().is_some() {
            let (mut text, redex) = self.reduction.marked();
            let focus = redex.as_ref().map_or(0, |redex| redex.start);
            let moved = shorten_around(&mut text, focus, MOST_SET).unwrap_or(0);
            let redex = redex.map(|redex| redex.start - moved..redex.end - moved);
            lines.push((text, self.contraction.filter(|_| !lines.is_empty()), redex));
        }
        if self.cutoff.is_some() || !(self.reduction.is_cyclic() || self.reduction.is_finished()) {
            lines.push(("…".to_owned(), None, None));
        }
        web_steps(lines.iter().map(|(text, led_here, redex)| (&**text, *led_here, redex.clone())))
    }

    /// Whether there is a next term within the limits, which is then the present one.
    fn moves_on(&mut self, bytes: u64) -> bool {
        if self.cutoff.is_some() || self.reduction.is_cyclic() || self.reduction.is_finished() {
            return false;
        }
        self.cutoff = self.advance(bytes).err();
        self.cutoff.is_none()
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
                Ok(contraction) => {
                    self.contraction = contraction;
                    return Ok(());
                }
                Err(error) => return Err(Cutoff::of(Stop::Growth, Some(error.to_string().into()))),
            }
        }
    }

    /// Takes the steps that are left. The answer's `terms` are those that `next` has not given.
    pub fn finish(mut self) -> Steps {
        let (mut terms, mut sizes, mut redexes, mut set) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let is_latex = self.settings.notation == Some(Notation::Latex);
        while let Some(line) = self.next_line() {
            let led_here = self.contraction.filter(|_| !terms.is_empty());
            set.extend(is_latex.then(|| (self.reduction.marked(), led_here)));
            terms.push(line.term);
            sizes.push(line.size);
            redexes.push(line.redex);
        }
        let lines = set.iter().map(|((text, redex), led_here)| (&**text, *led_here, redex.clone()));
        let latex = is_latex.then(|| latex_steps(lines));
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
        Steps { status, steps, stop, result, terms, sizes, redexes, latex, exit, remark }
    }
}

impl Iterator for Stepper {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        self.next_with(|reduction| reduction.term().to_string())
    }
}
