//! Replays a proof's moves, on terms and on patterns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Refusal, Result, require};
use crate::{
    budget::{Budget, Meter},
    prove::proof::{ANY, Move, Number, VARIABLE},
    term::{Builder, Builtin, HashCons, Id, Leaf, Term, View, truth},
};

/// The most work that one proof gets, in units of about one node.
const MOST_WORK: usize = 1 << 23;

/// The terms that a proof's moves have led through.
pub(in crate::prove) struct Walk {
    pub(in crate::prove) terms: Builder,
    /// By their [numbers](Number).
    pub(in crate::prove) leaves: Vec<Id>,
    pub(in crate::prove) start: Id,
    /// Each with the term that it led to.
    pub(in crate::prove) moves: Vec<(Move, Id)>,
}

pub(super) struct Walker {
    pub(super) walk: Walk,
    pub(super) is_weak: bool,
    normal_forms: FxHashMap<Id, Id>,
    meter: Meter,
}

impl Walker {
    pub(super) fn new(term: &Term, is_weak: bool, budget: &Budget) -> Result<Walker> {
        let (mut terms, own) = (Builder::default(), term.distinct_leaves());
        let unused = |name: &str| {
            let mut name = name.to_owned();
            while own.contains(&Leaf::Name(name.as_str().into())) {
                name.push('\'');
            }
            Leaf::Name(name.into())
        };
        let all = Builtin::all().map(Leaf::Builtin).chain([unused("_"), unused("x")]);
        let leaves = all.chain(own.iter().cloned()).map(|leaf| Ok(terms.leaf(&leaf)?));
        let (leaves, start) = (leaves.collect::<Result<_>>()?, terms.insert(term)?);
        let walk = Walk { terms, leaves, start, moves: Vec::new() };
        Ok(Walker { walk, is_weak, normal_forms: FxHashMap::default(), meter: budget.meter() })
    }

    pub(super) fn spend(&mut self, work: usize) -> Result<()> {
        self.meter.spend(work, self.walk.terms.bytes()).map_err(Refusal::Stopped)?;
        if self.meter.ticks() > MOST_WORK as u64 { Err(Refusal::TooLong) } else { Ok(()) }
    }

    pub(super) fn follow(&mut self, mut term: Id, moves: &[Move]) -> Result<Id> {
        for &next in moves {
            term = self.make(next, term)?;
            self.walk.moves.push((next, term));
        }
        Ok(term)
    }

    fn make(&mut self, next: Move, term: Id) -> Result<Id> {
        let (head, mut arguments) = self.spine(term)?;
        let (builtin, count) = (Builtin::with_id(head), arguments.len());
        let is_function = builtin.is_some_and(|it| it.is_function_with(count));
        let missing = Refusal::Wrong("a move names an argument that is not there");
        match next {
            Move::Step => self.step(term)?.ok_or(Refusal::Wrong("a step has no redex")),
            Move::Simplify(place) => {
                let argument = arguments.get_mut(usize::from(place)).ok_or(missing)?;
                *argument = self.normal_form(*argument)?;
                self.applied(head, &arguments)
            }
            Move::Argument(place) => {
                let is_needed = match builtin {
                    Some(Builtin::If) => place == 0,
                    Some(it) if it.is_combinator() => is_function && self.is_weak,
                    _ => head != self.walk.leaves[usize::from(ANY)],
                };
                require(is_needed, "it enters an argument that may be erased")?;
                arguments.get(usize::from(place)).copied().ok_or(missing)
            }
            Move::Function => Ok(self.walk.terms.parts(term)?.ok_or(missing)?.0),
            Move::Variable => {
                require(is_function && !self.is_weak, "it gives a variable where none is due")?;
                self.applied(term, &[self.walk.leaves[usize::from(VARIABLE)]])
            }
        }
    }

    /// A term's head, and its arguments from the left.
    fn spine(&mut self, mut term: Id) -> Result<(Id, Vec<Id>)> {
        let mut arguments = Vec::new();
        while let View::Apply(function, argument) = self.walk.terms.view(term) {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        self.spend(1 + arguments.len()).map(|()| (term, arguments))
    }

    fn applied(&mut self, head: Id, arguments: &[Id]) -> Result<Id> {
        Ok(arguments.iter().try_fold(head, |function, &it| self.walk.terms.apply(function, it))?)
    }

    /// The term after one step, if its head is a combinator that has its arguments, or an `if` that
    /// has a constant to go by.
    fn step(&mut self, term: Id) -> Result<Option<Id>> {
        let (head, arguments) = self.spine(term)?;
        let Some(head) = Builtin::with_id(head) else { return Ok(None) };
        let Some((own, rest)) = arguments.split_at_checked(head.arity()) else { return Ok(None) };
        if let (Builtin::If, &[condition]) = (head, own)
            && let View::Leaf(leaf) = self.walk.terms.view(condition)
            && let Some(is_true) = truth(leaf)
        {
            let second = self.applied(Builtin::K.id(), &[Builtin::I.id()])?;
            return self.applied(if is_true { Builtin::K.id() } else { second }, rest).map(Some);
        }
        let own = std::array::from_fn(|place| own.get(place).copied().unwrap_or(term));
        let contractum = head.contract(own, |left, right| self.walk.terms.apply(left, right))?;
        contractum.map(|contractum| self.applied(contractum, rest)).transpose()
    }

    fn normal_form(&mut self, term: Id) -> Result<Id> {
        let mut waiting = vec![term];
        while let Some(&top) = waiting.last() {
            let parts = match (self.step(top)?, self.walk.terms.parts(top)?) {
                (Some(reduct), _) => vec![reduct],
                (None, parts) => parts.map_or(Vec::new(), |(left, right)| vec![left, right]),
            };
            if let Some(&open) = parts.iter().find(|it| !self.normal_forms.contains_key(it)) {
                waiting.push(open);
                continue;
            }
            let forms = Vec::from_iter(parts.iter().map(|part| self.normal_forms[part]));
            let form = forms.split_first().map_or(Ok(top), |it| self.applied(*it.0, it.1))?;
            self.normal_forms.insert(top, form);
            waiting.pop();
        }
        Ok(self.normal_forms[&term])
    }

    pub(super) fn pattern(&mut self, applications: &[[Number; 2]]) -> Result<Id> {
        let (mut ids, malformed) = (self.walk.leaves.clone(), Refusal::Wrong("it is malformed"));
        for parts in applications {
            let [left, right] = parts.map(|part| ids.get(usize::from(part)).ok_or(malformed));
            ids.push(self.walk.terms.apply(*left?, *right?)?);
        }
        ids[self.walk.leaves.len()..].last().copied().ok_or(malformed)
    }

    /// Whether `term` is `pattern` with something for each wildcard. They need not be alike.
    pub(super) fn is_instance(&mut self, term: Id, pattern: Id) -> Result<bool> {
        let (mut waiting, mut seen) = (vec![(term, pattern)], FxHashSet::default());
        while let Some(pair @ (term, pattern)) = waiting.pop() {
            self.spend(1)?;
            if term == pattern
                || pattern == self.walk.leaves[usize::from(ANY)]
                || !seen.insert(pair)
            {
                continue;
            }
            let terms = &self.walk.terms;
            let Some((own, wanted)) = terms.parts(term)?.zip(terms.parts(pattern)?) else {
                return Ok(false);
            };
            waiting.extend([(own.0, wanted.0), (own.1, wanted.1)]);
        }
        Ok(true)
    }
}
