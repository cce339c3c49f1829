//! Checks that each claim about a grammar's sets follows from the claims in one step.
//!
//! Then all are true. For if any were false, take the shortest reduction that shows one to be so.
//! A part of that reduction would show another to be false, and is shorter.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Refusal, Result, moves::Walker, require};
use crate::{
    prove::proof::{Claim, Grammar, Number, Spine, VARIABLE},
    term::{Builtin, Id, View},
};

/// Gives the set that holds `term`, if none of its terms has a normal form.
pub(super) fn check(grammar: &Grammar, walker: &mut Walker, term: Id) -> Result<Number> {
    let Grammar { productions, claims } = grammar;
    let mut members: FxHashMap<Number, Vec<[Number; 2]>> = FxHashMap::default();
    for &[function, argument, set] in productions {
        members.entry(set).or_default().push([function, argument]);
    }
    let known = |claim| (claim, FxHashSet::from_iter(Claim::functions(claim)));
    let mut checker = Checker {
        sets: productions.iter().map(|&[left, right, set]| ([left, right], set)).collect(),
        claims: claims.iter().map(|claim| (&claim.spine[..], known(claim))).collect(),
        walker,
    };
    require(checker.claims.len() == claims.len(), "it has two claims about the same terms")?;
    for claim in claims {
        match claim.spine[..] {
            [] => return Err(Refusal::Wrong("it is malformed")),
            [set] => {
                checker.allows_leaf(claim, set)?;
                for &[function, argument] in members.get(&set).into_iter().flatten() {
                    checker.allows_application(claim, &[function], argument)?;
                }
            }
            [ref function @ .., argument] => {
                checker.allows_application(claim, function, argument)?
            }
        }
        if claim.diverges {
            let has_none = claim.functions.iter().all(|it| checker.has_no_normal_form(it));
            require(has_none && !claim.can_stick, "a set that it calls divergent may end")?;
        }
    }
    let set = checker.set_of(term)?;
    require(checker.diverges(&[set]), "it does not claim that the term diverges").map(|()| set)
}

impl Claim {
    fn functions(&self) -> impl Iterator<Item = &[Number]> {
        self.functions.iter().map(Vec::as_slice)
    }
}

struct Checker<'a> {
    sets: FxHashMap<[Number; 2], Number>,
    /// By spine, each with its functions.
    claims: FxHashMap<&'a [Number], (&'a Claim, FxHashSet<&'a [Number]>)>,
    walker: &'a mut Walker,
}

impl<'a> Checker<'a> {
    fn claim(&self, spine: &[Number]) -> Result<&'a Claim> {
        let missing = Refusal::Wrong("it has no claim about terms that reduction may meet");
        self.claims.get(spine).map(|known| known.0).ok_or(missing)
    }

    fn diverges(&self, spine: &[Number]) -> bool {
        self.claim(spine).is_ok_and(|claim| claim.diverges)
    }

    fn set_of_application(&self, function: Number, argument: Number) -> Result<Number> {
        let missing = Refusal::Wrong("a term that may arise is in none of its sets");
        self.sets.get(&[function, argument]).copied().ok_or(missing)
    }

    fn set_of(&self, term: Id) -> Result<Number> {
        let walk = &self.walker.walk;
        let mut sets = FxHashMap::<Id, Number>::default();
        // A builtin has a second number as a leaf of the term, but the first is the one that counts.
        for (number, &leaf) in (0..=Number::MAX).zip(&walk.leaves) {
            sets.entry(leaf).or_insert(number);
        }
        let mut waiting = vec![term];
        while let Some(top) = waiting.pop() {
            match walk.terms.view(top) {
                _ if sets.contains_key(&top) => {}
                View::Leaf(_) => return Err(Refusal::TooLong),
                View::Apply(left, right) => match (sets.get(&left), sets.get(&right)) {
                    (Some(&f), Some(&a)) => _ = sets.insert(top, self.set_of_application(f, a)?),
                    _ => waiting.extend([top, left, right]),
                },
            }
        }
        Ok(sets[&term])
    }

    /// Requires the claim to allow these head normal forms.
    fn allows<'f>(
        &mut self,
        claim: &Claim,
        can_stick: bool,
        functions: impl IntoIterator<Item = &'f [Number]>,
    ) -> Result<()> {
        const FLAW: &str = "a claim leaves out a head normal form";
        require(claim.can_stick || !can_stick, FLAW)?;
        let allowed = &self.claims[&claim.spine[..]].1;
        for function in functions {
            self.walker.spend(1)?;
            require(allowed.contains(function), FLAW)?;
        }
        // Finding the claim has hashed its whole spine.
        self.walker.spend(1 + claim.spine.len() / 64)
    }

    fn allows_leaf(&mut self, claim: &Claim, set: Number) -> Result<()> {
        match takes_arguments(set) {
            Some(_) => self.allows(claim, false, [&[set][..]]),
            None => self.allows(claim, usize::from(set) < self.walker.walk.leaves.len(), []),
        }
    }

    /// Requires the claim to allow whatever can become of `function` applied to `argument`.
    fn allows_application(
        &mut self,
        claim: &Claim,
        function: &[Number],
        argument: Number,
    ) -> Result<()> {
        let (function, may_end) = (self.claim(function)?, !self.diverges(&[argument]));
        self.allows(claim, function.can_stick && may_end, [])?;
        for partial in function.functions() {
            self.walker.spend(1)?;
            let head = partial.first().and_then(|&head| takes_arguments(head));
            let head = head.filter(|head| partial.len() <= head.arity());
            let head = head.ok_or(Refusal::Wrong("it is malformed"))?;
            let whole = [partial, &[argument]].concat();
            if whole.len() <= head.arity() {
                self.allows(claim, false, [&whole[..]])?;
            } else if let Some(contractum) = self.contract(head, &whole[1..])? {
                let reduct = self.claim(&contractum)?;
                self.allows(claim, reduct.can_stick, reduct.functions())?;
            } else if may_end {
                // An `if` is stuck, or else becomes `K` or `K I`.
                let [k, i] = [Builtin::K, Builtin::I].map(|it| it as Number);
                self.allows(claim, true, [&[k][..], &[k, i]])?;
            }
        }
        Ok(())
    }

    fn contract(&self, head: Builtin, arguments: &[Number]) -> Result<Option<Spine>> {
        // The rule's terms are built as spines, and are named by their places in this list.
        let mut spines = Vec::from_iter(arguments.iter().map(|&set| vec![set]));
        let contractum = head.contract([0, 1, 2], |function, argument: usize| {
            let mut parts = spines[argument].iter().copied();
            let first = parts.next().unwrap_or_default();
            let set = parts.try_fold(first, |left, right| self.set_of_application(left, right))?;
            spines.push([&spines[function][..], &[set]].concat());
            Ok::<_, Refusal>(spines.len() - 1)
        })?;
        Ok(contractum.map(|place| spines.swap_remove(place)))
    }

    /// Whether the claims say so of a builtin that lacks arguments.
    fn has_no_normal_form(&self, function: &[Number]) -> bool {
        match self.walker.is_weak {
            true => function.iter().skip(1).any(|&argument| self.diverges(&[argument])),
            false => function.len() > 1 && self.diverges(&[function, &[VARIABLE]].concat()),
        }
    }
}

/// The combinator or the `if` that a set is named for. Every other leaf counts as stuck.
fn takes_arguments(set: Number) -> Option<Builtin> {
    Builtin::at(set.into()).filter(|it| it.is_combinator() || *it == Builtin::If)
}
