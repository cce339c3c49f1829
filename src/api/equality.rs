//! Whether two terms are equal by the rules.

use super::{Outcome, Store};
use crate::{
    budget::{Budget, Stop},
    error::Result,
    rational::known_boehm_tree,
    reduce::{Halt, Options, differing_heads},
    store::Mode,
    term::Term,
};

/// Terms whose verdict is known beforehand are reduced this far by default, to show and to remember.
const STEPS_FOR_A_REPORT: u64 = 100_000;

/// What can be told of two terms before they are reduced.
pub(crate) struct Foresight {
    pub(crate) are_equal: Option<bool>,
    /// Two parts in the same place whose heads differ.
    pub(crate) heads: Option<[Term; 2]>,
}

impl Foresight {
    pub(crate) fn of(terms: [&Term; 2], options: &Options) -> Foresight {
        if terms[0] == terms[1] {
            return Foresight { are_equal: Some(true), heads: None };
        }
        let heads = differing_heads(terms, options.mode, &options.budget());
        Foresight { are_equal: heads.is_some().then_some(false), heads }
    }

    /// The most steps for each term, given the user's own limit.
    pub(crate) fn limit(&self, max_steps: Option<u64>) -> Option<u64> {
        max_steps.or(self.are_equal.map(|_| STEPS_FOR_A_REPORT))
    }
}

impl Outcome {
    /// Whether two terms are equal, given their outcomes in one mode and to one goal.
    /// `None` if these do not tell; for two infinite normal forms, [`Store::tells_apart`] may.
    pub fn decides_equality(&self, other: &Outcome) -> Option<bool> {
        use Outcome::{Cyclic, Divergent, Head, Normal, Rational};
        match (self, other) {
            // Terms with different head normal forms may yet be equal, as may infinite normal
            // forms that differ where they have no head.
            (Head(_), Head(_)) | (Rational(_), Rational(_)) => (self == other).then_some(true),
            (Normal(_) | Rational(_), Normal(_) | Rational(_)) => Some(self == other),
            // A cyclic term differs from one with a normal form. Against an infinite normal form
            // nothing is decided, since the cyclic term may have the same one.
            (Normal(_) | Head(_), Cyclic) | (Cyclic, Normal(_) | Head(_)) => Some(false),
            (Normal(_), Divergent(_)) | (Divergent(_), Normal(_)) => Some(false),
            _ => None,
        }
    }
}

impl Store {
    /// Whether two terms have the same normal form. `None` if a limit stops either run, or neither
    /// term has one. But a term always equals itself, and terms differ if a short search finds parts
    /// with different heads in the same place. By contrast, `==` compares terms just as they are.
    ///
    /// ```
    /// use combo::{Mode, Options, Store};
    ///
    /// let (first, second) = ("S K K".parse()?, "I".parse()?);
    /// let (mut store, strong) = (Store::in_memory()?, Options::default());
    /// assert_eq!(store.equal(&first, &second, &strong)?, Some(true));
    /// assert_eq!(store.equal(&first, &second, &strong.with_mode(Mode::Weak))?, Some(false));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Store::reduce`].
    pub fn equal(
        &mut self,
        first: &Term,
        second: &Term,
        options: &Options,
    ) -> Result<Option<bool>> {
        let foresight = Foresight::of([first, second], options);
        if foresight.are_equal == Some(true) {
            return Ok(Some(true));
        }
        let options = &Options { max_steps: foresight.limit(options.max_steps), ..options.clone() };
        let one = self.reduce(first, options)?.outcome;
        if one == Outcome::Suspended {
            return Ok(foresight.are_equal);
        }
        let (budget, other) = (options.budget(), self.reduce(second, options)?.outcome);
        let decided =
            self.decide_equality([first, second], [&one, &other], options.mode, &budget)?;
        Ok(decided.unwrap_or(None).or(foresight.are_equal))
    }

    /// Whether two terms are equal, given what reducing them in this store has come to.
    pub(crate) fn decide_equality(
        &self,
        terms: [&Term; 2],
        outcomes: [&Outcome; 2],
        mode: Mode,
        budget: &Budget,
    ) -> Result<Result<Option<bool>, Stop>> {
        Ok(match outcomes {
            [Outcome::Rational(one), Outcome::Rational(other)] if one != other => {
                self.tells_apart(terms, mode, budget)?.map(|differ| differ.then_some(false))
            }
            [one, other] => Ok(one.decides_equality(other)),
        })
    }

    /// Whether the infinite normal forms that the store holds of two terms prove them different.
    ///
    /// Two [rational](Outcome::Rational) results may differ though their terms are equal, where a
    /// part has no head. So this compares their Böhm trees, in which all such parts are alike.
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn tells_apart(
        &self,
        terms: [&Term; 2],
        mode: Mode,
        budget: &Budget,
    ) -> Result<Result<bool, Stop>> {
        let tree = |term| match self.arena.find(term)? {
            Some(id) => known_boehm_tree(&self.arena, id, mode, budget),
            None => Ok(None),
        };
        let compare = || Ok(tree(terms[0])?.zip(tree(terms[1])?).is_some_and(|(a, b)| a != b));
        Halt::settle(compare(), false)
    }
}
