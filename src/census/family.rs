//! Numbers the terms of one size, so that any of them is reached at once.
//!
//! Terms of combinators are ordered by the size of the function, then by the function, then by the
//! argument.

use super::lambdas::Lambdas;
use crate::term::{Builtin, Natural};

/// Why there is no such [`Census`](crate::Census).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadCensus {
    /// The basis is empty.
    #[error("the basis needs at least one combinator")]
    NoBasis,
    /// The basis has this letter, which is no combinator.
    #[error("{0:?} is not a combinator; a basis is some of the letters I K D T W U B C S F")]
    NoCombinator(char),
    /// The basis has this letter twice.
    #[error("the basis has {0} twice")]
    Repeated(char),
    /// The size is 0.
    #[error("a term has at least one leaf")]
    NoLeaves,
    /// The number of terms does not fit in 64 bits.
    #[error("too many terms to count in 64 bits; this basis allows up to {largest_size} leaves")]
    TooMany {
        /// The largest size that this basis allows.
        largest_size: usize,
    },
    /// The shard's number is 0, or more than the number of shards.
    #[error("there is no such shard; those of I/N count from 1 to N")]
    NoSuchShard,
    /// The size of lambda terms is 0.
    #[error("a lambda term has at least one bit")]
    NoBits,
    /// The number of lambda terms does not fit in 64 bits.
    #[error("too many terms to count in 64 bits; lambda terms may have up to {largest_size} bits")]
    TooManyLambdas {
        /// The largest size that is allowed.
        largest_size: usize,
    },
}

/// One term of a family, or a part of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Member {
    /// Its leaves, or for a lambda term its bits.
    pub(super) size: usize,
    /// The number of lambdas around it.
    pub(super) depth: usize,
    /// Its place among the terms of that size and depth.
    pub(super) index: u64,
}

pub(super) enum Split {
    Leaf(Builtin),
    Apply(Member, Member),
    /// With its de Bruijn index, counted from 1.
    Variable(usize),
    Lambda(Member),
}

/// All the terms of one kind, up to some size.
///
/// A count must fit in 64 bits, so no term is even 50 nodes deep, and a walk of one may recurse.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Combinators(Combinators),
    Lambdas(Lambdas),
}

impl Family {
    pub(super) fn size(&self) -> usize {
        match self {
            Family::Combinators(family) => family.counts.len() - 1,
            Family::Lambdas(family) => family.size(),
        }
    }

    pub(super) fn count(&self, size: usize, depth: usize) -> u64 {
        match self {
            Family::Combinators(family) => family.counts[size],
            Family::Lambdas(family) => family.count(size, depth),
        }
    }

    /// The size of its whole terms, if that is more than `other`.
    pub(super) fn size_above(&self, other: &Natural) -> Option<Natural> {
        let size = self.size() as u64;
        other.to_u64().is_some_and(|other| size > other).then(|| size.into())
    }

    /// The number of whole terms of the largest size.
    pub(super) fn terms(&self) -> u64 {
        self.count(self.size(), 0)
    }

    /// One of those.
    pub(super) fn member(&self, index: u64) -> Member {
        Member { size: self.size(), depth: 0, index }
    }

    /// `member.index` must be less than the count of its size and depth.
    #[inline]
    pub(super) fn split(&self, member: Member) -> Split {
        match self {
            Family::Combinators(family) => family.split(member),
            Family::Lambdas(family) => family.split(member),
        }
    }

    /// The term written out in full. A lambda term has de Bruijn indices.
    pub(super) fn text(&self, member: Member) -> String {
        let part = |part: Member, is_argument: bool| match self.split(part) {
            Split::Lambda(_) => format!("({})", self.text(part)),
            Split::Apply(..) if is_argument => format!("({})", self.text(part)),
            _ => self.text(part),
        };
        match self.split(member) {
            Split::Leaf(builtin) => builtin.spelling().to_owned(),
            Split::Apply(left, right) => format!("{} {}", part(left, false), part(right, true)),
            Split::Variable(index) => index.to_string(),
            Split::Lambda(body) => format!("λ {}", self.text(body)),
        }
    }
}

/// All the terms over a basis.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Combinators {
    /// In the table's order, however it was spelled.
    basis: Vec<Builtin>,
    /// The number of terms of each size, from 0.
    counts: Vec<u64>,
}

impl Combinators {
    pub(super) fn new(letters: &str, size: usize) -> Result<Combinators, BadCensus> {
        let basis = read_basis(letters)?;
        if size == 0 {
            return Err(BadCensus::NoLeaves);
        }
        let mut counts = vec![0, basis.len() as u64];
        while counts.len() <= size {
            let mut pairs = counts[1..].iter().zip(counts[1..].iter().rev());
            let count = pairs.try_fold(0_u64, |sum, (&functions, &arguments)| {
                sum.checked_add(functions.checked_mul(arguments)?)
            });
            counts.push(count.ok_or(BadCensus::TooMany { largest_size: counts.len() - 1 })?);
        }
        Ok(Combinators { basis, counts })
    }

    #[inline]
    fn split(&self, Member { size, depth, mut index }: Member) -> Split {
        for left in 1..size {
            let (right, arguments) = (size - left, self.counts[size - left]);
            match index.checked_sub(self.counts[left] * arguments) {
                Some(rest) => index = rest,
                None => {
                    let function = Member { size: left, depth, index: index / arguments };
                    return Split::Apply(
                        function,
                        Member { size: right, depth, index: index % arguments },
                    );
                }
            }
        }
        Split::Leaf(self.basis[index as usize])
    }
}

fn read_basis(letters: &str) -> Result<Vec<Builtin>, BadCensus> {
    let mut basis = Vec::new();
    for letter in letters.chars().filter(|&letter| letter != ',' && !letter.is_whitespace()) {
        let builtin = Builtin::named(&letter.to_string()).ok_or(BadCensus::NoCombinator(letter))?;
        if basis.contains(&builtin) {
            return Err(BadCensus::Repeated(letter));
        }
        basis.push(builtin);
    }
    basis.sort_unstable();
    if basis.is_empty() { Err(BadCensus::NoBasis) } else { Ok(basis) }
}
