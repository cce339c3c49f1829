//! Measures normal forms without writing them out.

use rustc_hash::FxHashMap;

use super::family::Family;
use crate::{
    budget::{Budget, Meter},
    error::{Error, ErrorKind, Result},
    print::binary_size,
    reduce::Halt,
    store::Arena,
    term::{Builtin, Id, Natural},
};

pub(super) enum Sizes {
    Leaves(LeafCounter),
    /// The bits of each normal form so far. Many terms have the same one.
    Bits(FxHashMap<Id, u64>, Meter),
}

impl Sizes {
    pub(super) fn new(family: &Family, budget: &Budget) -> Sizes {
        match family {
            Family::Combinators(_) => Sizes::Leaves(LeafCounter::default()),
            Family::Lambdas(_) => Sizes::Bits(FxHashMap::default(), budget.meter()),
        }
    }

    /// The size of the term written out in full, unless it is less than `least`.
    #[inline]
    pub(super) fn at_least(
        &mut self,
        arena: &Arena,
        term: Id,
        least: &Natural,
    ) -> Result<Option<Natural>, Halt> {
        let (known, meter) = match self {
            Sizes::Leaves(counter) => return Ok(counter.at_least(arena, term, least)?),
            Sizes::Bits(known, meter) => (known, meter),
        };
        let bits = match known.get(&term) {
            Some(&bits) => bits,
            None => {
                let too_large =
                    || Error::new(ErrorKind::TooLarge, "a normal form is too large to measure");
                let bits = binary_size(&arena.term(term)?, meter)?.ok_or_else(too_large)?;
                *known.entry(term).or_insert(bits)
            }
        };
        Ok(least.to_u64().is_some_and(|least| bits >= least).then(|| bits.into()))
    }
}

/// Counts each shared part only once in a whole census.
#[derive(Default)]
pub(super) struct LeafCounter {
    counts: FxHashMap<Id, u64>,
    waiting: Vec<Id>,
}

impl LeafCounter {
    #[inline]
    fn at_least(&mut self, arena: &Arena, term: Id, least: &Natural) -> Result<Option<Natural>> {
        let leaves = match self.saturating(arena, term)? {
            u64::MAX => arena.term(term)?.leaf_count(),
            few if least.to_u64().is_none_or(|least| few < least) => return Ok(None),
            leaves => Natural::from(leaves),
        };
        Ok((leaves >= *least).then_some(leaves))
    }

    #[inline]
    fn known(&self, id: Id) -> Option<u64> {
        if Builtin::with_id(id).is_some() { Some(1) } else { self.counts.get(&id).copied() }
    }

    fn saturating(&mut self, arena: &Arena, root: Id) -> Result<u64> {
        if let Some(count) = self.known(root) {
            return Ok(count);
        }
        let mut count = 0;
        self.waiting.push(root);
        while let Some(&id) = self.waiting.last() {
            count = match arena.parts(id)? {
                None => 1,
                Some((left, right)) => match (self.known(left), self.known(right)) {
                    (Some(left), Some(right)) => left.saturating_add(right),
                    (of_left, _) => {
                        self.waiting.push(if of_left.is_none() { left } else { right });
                        continue;
                    }
                },
            };
            self.counts.insert(id, count);
            self.waiting.pop();
        }
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_exact_past_a_machine_word() {
        let (mut arena, mut counter) = (Arena::in_memory().unwrap(), LeafCounter::default());
        let leaf = Builtin::S.id();
        let power = (0..70).fold(leaf, |half, _| arena.apply(half, half).unwrap());
        let one_more = arena.apply(power, leaf).unwrap();
        let mut at_least = |term, least: &Natural| counter.at_least(&arena, term, least).unwrap();
        let most = at_least(one_more, &Natural::default()).unwrap();
        assert_eq!(most.to_string(), ((1_u128 << 70) + 1).to_string());
        assert_eq!(at_least(one_more, &most), Some(most.clone()));
        assert_eq!((at_least(power, &most), at_least(leaf, &most)), (None, None));
    }
}
