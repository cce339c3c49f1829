//! The requests to draw a term, which reduce it first if the drawing needs that.

use serde::Serialize;

use super::{
    Advice, Answer, Exit, Failure, FrontEnd, Message, Printer, Result, Session, Settings, Subject,
};
use crate::{Diagram, DotOptions, Goal, LambdaTerm, Names, Notation, Outcome, Term};

/// Far more than a picture can show.
const STEPS_FOR_LINKS: u64 = 10_000;

/// What there is to draw, or the answer that says why the term has no result to draw.
pub type Found<T> = Result<T, Box<Answer>>;

/// The JSON of a drawing.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Picture {
    /// A graph in Graphviz's DOT language.
    Dot(String),
    /// Tromp's diagram, as text.
    Diagram(String),
}

impl<F: FrontEnd> Session<F> {
    /// The graph of a term, or `of_result` that of its result, in DOT. The notations of lambda terms
    /// give a tree, which has no links. For links, a term that is new to the store is reduced first.
    pub fn draw(
        &mut self,
        subject: &Subject,
        of_result: bool,
        mut drawing: DotOptions,
        settings: &Settings,
    ) -> Result<Found<String>> {
        drawing.mode = settings.mode;
        let of_result = of_result || !drawing.links && settings.goal != Goal::Normal;
        if settings.notation.is_some_and(|notation| notation != Notation::Combinators) {
            let term = self.lambda_term(subject, of_result, settings)?;
            return Ok(term.map(|term| term.to_dot(&drawing)));
        }
        drawing.names = self.find_names(subject, settings)?;
        if settings.current {
            return Ok(self.latest(subject, settings)?.map(|term| term.to_dot(&drawing)));
        } else if !of_result && !drawing.links {
            self.spent = Default::default();
            return Ok(Ok(subject.term.to_dot(&drawing)));
        }
        let mut limited = settings.clone();
        let is_glance = !of_result && settings.max_steps.is_none() && settings.timeout.is_none();
        limited.max_steps = limited.max_steps.or(is_glance.then_some(STEPS_FOR_LINKS));
        let known_enough = |known: &Outcome| is_glance && *known != Outcome::Unknown;
        let outcome = match self.outcome(subject, &limited, known_enough)? {
            Err(lack) if of_result || lack.exit == Exit::Interrupted => return Ok(Err(lack)),
            // The links of a cyclic or unfinished reduction are as good to look at as any.
            Err(lack) => {
                lack.remark.iter().for_each(|remark| self.front.note(remark));
                self.warnings = lack.warnings;
                Outcome::Unknown
            }
            Ok(outcome) => outcome,
        };
        self.using_store(|session| {
            let store = session.reader()?;
            Ok(Ok(match outcome {
                Outcome::Rational(result) if of_result => result.to_dot(&drawing),
                Outcome::Normal(result) | Outcome::Head(result) if of_result => {
                    store.draw(&result, &drawing)?
                }
                _ => store.draw(&subject.term, &drawing)?,
            }))
        })
    }

    /// Tromp's diagram of a term, or `of_result` that of its result.
    pub fn diagram(
        &mut self,
        subject: &Subject,
        of_result: bool,
        settings: &Settings,
    ) -> Result<Found<Diagram>> {
        let budget = self.budget(settings);
        Ok(match self.lambda_term(subject, of_result, settings)? {
            Ok(term) => Ok(term
                .diagram_within(&budget)?
                .map_err(|stop| Failure::Stopped(stop, "drawing"))?),
            Err(lack) => Err(lack),
        })
    }

    /// The diagram of a term as it was written, with the strategy's next redex marked.
    pub fn marked_diagram(&mut self, subject: &Subject, settings: &Settings) -> Result<Diagram> {
        let budget = self.budget(settings);
        let drawn = self.by_substitution(subject, settings)?.diagram(&budget)?;
        drawn.map_err(|stop| Failure::Stopped(stop, "drawing"))
    }

    /// A term as it was written, or `of_result` its result as a lambda term: for a tree or a diagram.
    /// Under [`Notation::Names`], a part that equals a definition is that definition's name.
    pub fn lambda_term(
        &mut self,
        subject: &Subject,
        of_result: bool,
        settings: &Settings,
    ) -> Result<Found<LambdaTerm>> {
        let names: Names = self.printer(subject, settings)?.names;
        let budget = self.budget(settings);
        if settings.current {
            return Ok(match self.latest(subject, settings)? {
                Ok(term) => Ok(term.to_named_lambda_term(&names, &budget)?),
                Err(lack) => Err(lack),
            });
        } else if !of_result {
            self.spent = Default::default();
            return Ok(Ok(match settings.notation {
                Some(Notation::Names) => subject.term.to_named_lambda_term(&names, &budget)?,
                _ => self.written(subject, settings)?,
            }));
        }
        let outcome = match self.outcome(subject, settings, |_| false)? {
            Ok(outcome) => outcome,
            Err(lack) => return Ok(Err(lack)),
        };
        let infinite = Message::from("the result is infinite, so it has no tree; leave out ");
        let result = outcome.term().ok_or_else(|| Failure::Term(infinite + Advice::Notation))?;
        Ok(Ok(result.to_named_lambda_term(&names, &budget)?))
    }

    /// The term that a stopped reduction has come to, or the result of one that has finished.
    fn latest(&mut self, subject: &Subject, settings: &Settings) -> Result<Found<Term>> {
        let (term, budget) = (&subject.term, &self.budget(settings));
        self.spent = Default::default();
        let latest =
            self.using_store(|session| match session.known(term, settings, budget)? {
                Outcome::Suspended => session.current(term, settings, budget),
                outcome => Ok(outcome.term().cloned()),
            })?;
        let plain = Settings { details: settings.details, ..settings.aim() };
        latest.map_or_else(|| Ok(Err(self.query(subject, &plain)?.into())), |term| Ok(Ok(term)))
    }

    /// The result, which the term is reduced for unless the store has it, or knows enough.
    fn outcome(
        &mut self,
        subject: &Subject,
        settings: &Settings,
        is_enough: impl Fn(&Outcome) -> bool,
    ) -> Result<Found<Outcome>> {
        let has_result = |it: &Outcome| it.term().is_some() || matches!(it, Outcome::Rational(_));
        let known =
            self.reading(settings, |it, budget| it.known(&subject.term, settings, budget))?;
        if has_result(&known) || is_enough(&known) {
            self.spent = Default::default();
            return Ok(Ok(known));
        }
        // The drawing's notation is not one that the job should keep.
        let settings = &Settings { notation: None, trace: false, ..settings.modest() };
        let printer = &Printer::new(settings);
        let run = self.using_store(|session| session.run(subject, settings, printer))?;
        Ok(match has_result(&run.reduction.outcome) {
            true => Ok(run.reduction.outcome),
            false => Err(Box::new(self.describe(run, settings, printer))),
        })
    }
}
