//! The ways to write a result.

use std::{fmt, str::FromStr};

use super::advice::with_advice;
use crate::budget::Stop;
use crate::term::Term;

/// A limit for [`Term::render`] that suits most uses: 64 MiB.
pub const DEFAULT_MAX_OUTPUT: u64 = 64 << 20;

/// How [`Term::render`] writes a term. It parses from, and prints as, its name in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// The shared form, as `to_string` gives it.
    #[default]
    Combinators,
    /// A lambda term, with definitions for large parts that repeat.
    Lambda,
    /// A Church numeral or an integer, in decimal.
    Number,
    /// A Church boolean or a constant, as `true` or `false`.
    Bool,
    /// A list of pairs, a Scott list or a Church list, as `[1, 2, 3]`.
    List,
    /// A closed lambda term in Tromp's binary lambda calculus, a character for each bit.
    Blc,
    /// As [`Notation::Lambda`], with names for the parts that equal definitions. It is
    /// [`Term::render_named`] that is given those.
    Names,
    /// A lambda term with de Bruijn indices, which count from 1: `λ λ 2 (2 1)`.
    DeBruijn,
    /// As [`Notation::Lambda`], in LaTeX's mathematics, without the `$` around it.
    Latex,
}

impl Notation {
    /// Every notation.
    pub const ALL: &[Notation] = &[
        Self::Combinators,
        Self::Lambda,
        Self::Number,
        Self::Bool,
        Self::List,
        Self::Blc,
        Self::Names,
        Self::DeBruijn,
        Self::Latex,
    ];

    /// Its name, such as `lambda`.
    pub fn name(self) -> &'static str {
        match self {
            Notation::Combinators => "combinators",
            Notation::Lambda => "lambda",
            Notation::Number => "number",
            Notation::Bool => "bool",
            Notation::List => "list",
            Notation::Blc => "blc",
            Notation::Names => "names",
            Notation::DeBruijn => "debruijn",
            Notation::Latex => "latex",
        }
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// Text that names no [`Notation`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the notations are {}", Notation::ALL.iter().map(|each| each.name()).collect::<Vec<_>>().join(", "))]
#[non_exhaustive]
pub struct BadNotation;

impl FromStr for Notation {
    type Err = BadNotation;

    fn from_str(text: &str) -> Result<Notation, BadNotation> {
        Notation::ALL.iter().copied().find(|notation| notation.name() == text).ok_or(BadNotation)
    }
}

/// Why a term was not written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// The term is not of the shape that the notation needs.
    #[error("cannot write the term as {notation}: {reason}")]
    #[non_exhaustive]
    WrongShape {
        /// What was asked for.
        notation: Notation,
        /// What stands in the way.
        reason: String,
    },
    /// The text would pass the limit.
    #[error("writing the term as {notation} takes {}", excess(*bytes, *most_bytes))]
    #[non_exhaustive]
    TooLarge {
        /// What was asked for.
        notation: Notation,
        /// The size of the text, unless working out the size was itself too much for the limit,
        /// or it does not fit 64 bits.
        bytes: Option<u64>,
        /// The limit.
        most_bytes: u64,
    },
    /// The budget ran out.
    #[error("{0} while printing")]
    Stopped(#[from] Stop),
}

fn excess(bytes: Option<u64>, most_bytes: u64) -> String {
    match bytes {
        Some(bytes) => format!("{bytes} bytes, over the limit of {most_bytes}"),
        None => format!("more than the limit of {most_bytes} bytes"),
    }
}

/// A [`RenderError`] without what the caller knows already.
pub(super) enum Refusal {
    WrongShape(String),
    TooLarge(Option<u64>),
    Stopped(Stop),
}

impl Refusal {
    pub(super) fn into_error(
        self,
        term: &Term,
        notation: Notation,
        most_bytes: u64,
    ) -> RenderError {
        match self {
            Refusal::WrongShape(reason) => {
                let is_scalar = matches!(notation, Notation::Number | Notation::Bool);
                Refusal::WrongShape(with_advice(reason, term, is_scalar))
            }
            other => other,
        }
        .into_plain_error(notation, most_bytes)
    }

    pub(super) fn into_plain_error(self, notation: Notation, most_bytes: u64) -> RenderError {
        match self {
            Refusal::WrongShape(reason) => RenderError::WrongShape { notation, reason },
            Refusal::TooLarge(bytes) => RenderError::TooLarge { notation, bytes, most_bytes },
            Refusal::Stopped(stop) => RenderError::Stopped(stop),
        }
    }
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        Refusal::Stopped(stop)
    }
}

/// `bytes` as the capacity for a text, if that is within the limit. `u64::MAX` stands for more.
pub(super) fn within(bytes: u64, most_bytes: u64) -> Result<usize, Refusal> {
    match isize::try_from(bytes) {
        Ok(capacity) if bytes <= most_bytes => Ok(capacity.unsigned_abs()),
        _ => Err(Refusal::TooLarge((bytes < u64::MAX).then_some(bytes))),
    }
}

/// An empty string with the capacity for a text of a known size.
pub(super) fn reserve(bytes: u64, most_bytes: u64) -> Result<String, Refusal> {
    let mut text = String::new();
    match text.try_reserve_exact(within(bytes, most_bytes)?) {
        Ok(()) => Ok(text),
        Err(_) => Err(Refusal::WrongShape(format!("its {bytes} bytes do not fit in memory"))),
    }
}
