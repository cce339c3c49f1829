//! Telling two terms apart by their heads, without finding their normal forms.
//!
//! No step changes the head of a head normal form, or the number of its arguments. So `a t` and `b`
//! are different whatever `t` comes to, and `f t a` and `f u b` are too.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Halt, Learn, Machine, Options, takes_dummy};
use crate::{
    budget::Budget,
    store::{Arena, Mode},
    term::{Builtin, Id, Leaf, Term},
};

/// The steps that a pair of parts is given at first. One that needs more waits for the others, and
/// then gets twice as many, so a part that never ends hides no difference.
const FIRST_TURN: u64 = 64;

/// The most steps of the search. It comes before the terms are reduced, and is mostly in vain.
const MOST_STEPS: u64 = 1 << 16;

/// Two parts in the same place whose heads differ, if a short search finds any. It works in
/// a store of its own, and gives up on any failure, which reducing the terms will then report.
pub(crate) fn differing_heads(terms: [&Term; 2], mode: Mode, budget: &Budget) -> Option<[Term; 2]> {
    let mut arena = Arena::in_memory().ok()?;
    let roots = [arena.insert(terms[0]).ok()?, arena.insert(terms[1]).ok()?];
    let (options, mut no_rules) =
        (Options { mode, learn: Learn::Never, ..Options::default() }, None);
    let budget = budget.with_max_steps(Some(budget.max_steps().min(MOST_STEPS)));
    let mut machine = Machine::new(&mut arena, &mut no_rules, &options, None).within(budget);
    let [first, second] = machine.search_heads(roots).ok()??;
    Some([arena.term(first).ok()?, arena.term(second).ok()?])
}

impl Machine<'_> {
    fn search_heads(&mut self, roots: [Id; 2]) -> Result<Option<[Id; 2]>, Halt> {
        let (mut waiting, mut seen) = (VecDeque::from([(roots, FIRST_TURN)]), FxHashSet::default());
        // Parts that are head normal already take no steps, so the pairs are bounded too.
        while let Some((pair, turn)) = waiting.pop_front()
            && (seen.len() as u64) < MOST_STEPS
        {
            self.tick_and_poll()?;
            let heads =
                |it: &mut Self| Ok([it.head_normal_form(pair[0])?, it.head_normal_form(pair[1])?]);
            match self.for_steps(turn, heads) {
                Ok(Some(heads)) => {
                    let Some(parts) = self.parts_to_compare(heads)? else { return Ok(Some(heads)) };
                    let new = parts.into_iter().filter(|it| it[0] != it[1] && seen.insert(*it));
                    waiting.extend(new.map(|pair| (pair, FIRST_TURN)));
                }
                Ok(None) if self.allow_step().is_ok() => {
                    waiting.push_back((pair, turn.saturating_mul(2)))
                }
                Ok(None) | Err(Halt::Cyclic(_)) => {}
                Err(halt) => return Err(halt),
            }
        }
        Ok(None)
    }

    /// The pairs that must be equal if two head normal forms are, or `None` if their heads differ.
    fn parts_to_compare(&mut self, heads: [Id; 2]) -> Result<Option<Vec<[Id; 2]>>, Halt> {
        let attributes = [self.arena.attributes(heads[0])?, self.arena.attributes(heads[1])?];
        if attributes.iter().any(|&it| takes_dummy(it, self.mode)) {
            // Equal terms are equal on a new variable, with or without eta.
            let number = attributes[0].dummy_bound().max(attributes[1].dummy_bound());
            let dummy = self.arena.insert_leaf(&Leaf::Dummy(number))?;
            return Ok(Some(vec![[
                self.arena.apply(heads[0], dummy)?,
                self.arena.apply(heads[1], dummy)?,
            ]]));
        }
        let (mut left, mut right) = (Vec::new(), Vec::new());
        let first = self.arena.spine(heads[0], &mut left)?;
        let second = self.arena.spine(heads[1], &mut right)?;
        self.count_work((left.len() + right.len()) as u64);
        // A stuck primitive may yet go on, if an operand such as `\x. 1 x` becomes an integer.
        let may_go_on = |head| Builtin::with_id(head).is_some_and(|it| it.arity() > 0);
        if self.mode.enters_functions() && (may_go_on(first) || may_go_on(second)) {
            left.clear();
        } else if first != second || left.len() != right.len() {
            return Ok(None);
        }
        Ok(Some(left.into_iter().zip(right).map(<[Id; 2]>::from).collect()))
    }
}
