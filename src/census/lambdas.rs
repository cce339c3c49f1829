//! Numbers the closed lambda terms of one size in Tromp's binary lambda calculus.
//!
//! A lambda and an application each take two bits, and the variable with de Bruijn index i takes
//! i + 1. Of the terms of one size, the variable comes first, then the lambdas, and then the
//! applications: by the size of the function, then by the function, then by the argument.

use super::family::{BadCensus, Member, Split};

/// The number of closed terms passes 64 bits well before this size.
const BEYOND_COUNTING: usize = 96;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Lambdas {
    /// By the size, and then by the number of lambdas around the term. A count that does not fit is
    /// `u64::MAX`, and then so is the count of any term that has such a part.
    counts: Vec<Vec<u64>>,
}

impl Lambdas {
    pub(super) fn new(bits: usize) -> Result<Lambdas, BadCensus> {
        if bits == 0 {
            return Err(BadCensus::NoBits);
        }
        let (most, mut lambdas) = (bits.min(BEYOND_COUNTING), Lambdas { counts: Vec::new() });
        for size in 0..=most {
            let count =
                |depth| lambdas.kinds(size, depth).fold(0, |sum: u64, it| sum.saturating_add(it.1));
            let row = Vec::from_iter((0..=(most - size) / 2).map(count));
            if row[0] == u64::MAX {
                return Err(BadCensus::TooManyLambdas { largest_size: size - 1 });
            }
            lambdas.counts.push(row);
        }
        Ok(lambdas)
    }

    pub(super) fn size(&self) -> usize {
        self.counts.len() - 1
    }

    pub(super) fn count(&self, size: usize, depth: usize) -> u64 {
        self.counts[size][depth]
    }

    /// The kinds of term of one size under `depth` lambdas, in order, each with its number of terms.
    #[inline]
    fn kinds(&self, size: usize, depth: usize) -> impl Iterator<Item = (Kind, u64)> {
        let variable = (2..=depth + 1).contains(&size).then_some((Kind::Variable, 1));
        let lambdas = size.checked_sub(2).map(|body| (Kind::Lambda, self.count(body, depth + 1)));
        let applications = (2..size.saturating_sub(3)).map(move |left| {
            let (functions, arguments) =
                (self.count(left, depth), self.count(size - 2 - left, depth));
            (Kind::Apply { left }, functions.saturating_mul(arguments))
        });
        variable.into_iter().chain(lambdas).chain(applications)
    }

    /// `member.index` must be less than the count of its size and depth.
    #[inline]
    pub(super) fn split(&self, Member { size, depth, mut index }: Member) -> Split {
        let is_its = |&(_, count): &(Kind, u64)| {
            index.checked_sub(count).inspect(|&rest| index = rest).is_none()
        };
        match self.kinds(size, depth).find(is_its) {
            Some((Kind::Lambda, _)) => {
                Split::Lambda(Member { size: size - 2, depth: depth + 1, index })
            }
            Some((Kind::Apply { left }, _)) => {
                let right = size - 2 - left;
                let arguments = self.count(right, depth);
                Split::Apply(
                    Member { size: left, depth, index: index / arguments },
                    Member { size: right, depth, index: index % arguments },
                )
            }
            Some((Kind::Variable, _)) | None => Split::Variable(size - 1),
        }
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Variable,
    Lambda,
    /// With the size of its function.
    Apply {
        left: usize,
    },
}
