//! A reduction in which the user picks each redex, and may go back.

use std::fmt;

use serde::Serialize;

use super::{Failure, FrontEnd, Result, Session, Settings, Subject, text};
use crate::{BetaReduction, Contraction, print::latex_steps};

/// The most redexes that the text of [`Choices`] lists, and the most characters of each.
const MOST_LISTED: usize = 20;
const LONGEST_LISTED: usize = 72;

/// A term, and the terms that it has come from. [`Session::picker`] makes one.
#[derive(Clone, Debug)]
pub struct Picker {
    earlier: Vec<Earlier>,
    present: BetaReduction,
    /// Roughly the memory that `earlier` holds.
    bytes: u64,
}

/// A term that a pick has left behind.
#[derive(Clone, Debug)]
struct Earlier {
    reduction: BetaReduction,
    /// The node at which the redex that was picked starts.
    redex: Option<usize>,
    contraction: Contraction,
}

/// One pick, as a line of a derivation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Picked {
    /// The term before it.
    pub term: String,
    /// The start and the end of the redex, in characters of the term.
    pub redex: Option<(usize, usize)>,
    /// `β`, `η`, `δ` for a primitive, a combinator's letter, or `≡` if a name was only unfolded.
    pub rule: &'static str,
}

/// A term with the steps that it can take. It prints as the term, and a numbered line for each.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Choices {
    /// The term.
    pub term: String,
    /// The steps that have led to it.
    pub steps: u64,
    /// The start and the end of each redex, or of a name that hides some, in characters of the term.
    pub redexes: Vec<(usize, usize)>,
    /// The index of the one that the strategy takes.
    pub next: Option<usize>,
}

impl<F: FrontEnd> Session<F> {
    /// Starts on a term, with the redexes of [`steps`](Self::steps).
    pub fn picker(&mut self, subject: &Subject, settings: &Settings) -> Result<Picker> {
        Ok(Picker {
            earlier: Vec::new(),
            bytes: 0,
            present: self.by_substitution(subject, settings)?,
        })
    }
}

impl Picker {
    /// The reduction as far as it has come.
    pub fn reduction(&self) -> &BetaReduction {
        &self.present
    }

    /// The present term, and its redexes.
    pub fn choices(&self) -> Choices {
        let (term, next) = self.present.text_and_redex();
        let all = self.present.redexes();
        let next = all.iter().position(|redex| Some(redex) == next.as_ref());
        let starts = Vec::from_iter(term.char_indices().map(|(start, _)| start));
        let counted = |byte| starts.partition_point(|&start| start < byte);
        let redexes = all.iter().map(|redex| (counted(redex.start), counted(redex.end))).collect();
        Choices { term, steps: self.present.steps(), redexes, next }
    }

    /// Contracts the redex with this index among the [`Choices`], or else takes the strategy's step.
    pub fn pick(&mut self, index: Option<usize>) -> Result<()> {
        let mut next = self.present.clone();
        let mut done = match index {
            Some(index) => next.contract(index)?,
            None => next.advance()?,
        };
        while index.is_none() && done == Some(Contraction::Unfolding) {
            done = next.advance()?;
        }
        let Some(contraction) = done else {
            return Err(Failure::new(match (self.present.redex_starts().len(), index) {
                (0, _) => "the term is in normal form".to_owned(),
                (_, None) => {
                    "the strategy has no step left, but a redex can be picked by its number"
                        .to_owned()
                }
                (count, _) => format!("the redexes are numbered from 1 to {count}"),
            }));
        };
        let redex = match index {
            Some(index) => self.present.redex_starts().get(index).copied(),
            None => self.present.next_redex_at(),
        };
        self.bytes += Picker::bytes_of(&self.present);
        let reduction = std::mem::replace(&mut self.present, next);
        self.earlier.push(Earlier { reduction, redex, contraction });
        Ok(())
    }

    /// Takes back the last pick. Says whether there was one.
    pub fn back(&mut self) -> bool {
        let Some(earlier) = self.earlier.pop() else { return false };
        self.bytes -= Picker::bytes_of(&earlier.reduction);
        self.present = earlier.reduction;
        true
    }

    /// The picks that stand, from the first. Each is written out only when it is asked for.
    pub fn history(&self) -> impl DoubleEndedIterator<Item = Picked> + ExactSizeIterator {
        self.earlier.iter().map(|earlier| {
            let (term, redex) = earlier.reduction.marked_at(earlier.redex);
            let counted = |bytes: usize| term[..bytes].chars().count();
            let redex = redex.map(|redex| (counted(redex.start), counted(redex.end)));
            let rule = match earlier.contraction {
                Contraction::Beta => "β",
                Contraction::Eta => "η",
                Contraction::Primitive => "δ",
                Contraction::Unfolding => "≡",
                Contraction::Combinator(builtin) => builtin.spelling(),
            };
            Picked { term, redex, rule }
        })
    }

    /// The leaves of each term, from the first to the present one.
    pub fn sizes(&self) -> Vec<usize> {
        let earlier = self.earlier.iter().map(|earlier| &earlier.reduction);
        earlier.chain([&self.present]).map(|reduction| reduction.term().leaves()).collect()
    }

    /// The terms as aligned lines of LaTeX, with each redex that was picked underlined.
    pub fn to_latex(&self) -> String {
        let earlier = self.earlier.iter().map(|it| it.reduction.marked_at(it.redex));
        let terms = Vec::from_iter(earlier.chain([self.present.marked_at(None)]));
        let arrows = [None].into_iter().chain(self.earlier.iter().map(|it| Some(it.contraction)));
        latex_steps(
            terms.iter().zip(arrows).map(|((text, at), arrow)| (&**text, arrow, at.clone())),
        )
    }

    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// A reduction holds its term, and a hash of each term before it.
    fn bytes_of(reduction: &BetaReduction) -> u64 {
        reduction.term().bytes() as u64 + 64 * reduction.steps()
    }
}

impl fmt::Display for Choices {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.term)?;
        for (index, &(start, end)) in self.redexes.iter().enumerate().take(MOST_LISTED) {
            let mut redex = String::from_iter(self.term.chars().take(end).skip(start));
            text::shorten(&mut redex, LONGEST_LISTED);
            let mark = if self.next == Some(index) { '*' } else { ' ' };
            write!(formatter, "\n {mark}{:>2}  {redex}", index + 1)?;
        }
        match self.redexes.len() {
            0 => write!(formatter, "\n-- normal form, after {}", text::counted(self.steps, "step")),
            1..=MOST_LISTED => Ok(()),
            count => write!(formatter, "\n-- and {} more", count - MOST_LISTED),
        }
    }
}
