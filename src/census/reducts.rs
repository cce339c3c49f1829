//! A worker's quick way to a normal form.
//!
//! A worker's store is thrown away, so it need not hold the steps from a term to its normal form.
//! The worker starts from a reduct, which earlier terms have often had too. For `f a` that is built
//! from the normal forms of f and a. For a lambda it is the body, which the machine would have to get
//! back from the combinators step by step.

use rustc_hash::{FxHashMap, FxHashSet};

use super::inserter::Body;
use crate::{
    reduce::{Found, Halt, Machine, Statistics, Stop},
    store::{Goal, Mode},
    term::{Id, abstract_dummy},
};

/// If a term or one of its two parts needs more steps than this, the term is reduced as it is, so
/// that its cycle can be found again from the term alone. The term's own steps count towards its limit.
const MOST_STEPS: u64 = 64;

#[derive(Default)]
pub(super) struct Reducts {
    /// The parts whose normal forms were not soon found.
    slow_parts: FxHashSet<Id>,
    /// By the number of lambdas around a normal body, and that body: the whole normal form.
    closed: FxHashMap<(usize, Id), Id>,
    /// The steps that parts have taken. They are kept off the term's limit, as it may discard its parts.
    pub(super) steps_of_parts: Statistics,
}

impl Reducts {
    /// The normal form of the term with this body, if that is soon found.
    #[inline]
    pub(super) fn normal_form(
        &mut self,
        machine: &mut Machine<'_>,
        Body { lambdas, function, argument, .. }: Body,
        mode: Mode,
    ) -> Result<Option<Id>, Halt> {
        let Some(function) = self.part(machine, function, mode)? else { return Ok(None) };
        let Some(argument) = self.part(machine, argument, mode)? else { return Ok(None) };
        let reduct = machine.arena.apply(function, argument)?;
        let Some(body) = soon_normal(machine, reduct, mode)? else { return Ok(None) };
        if lambdas == 0 {
            return Ok(Some(body));
        } else if let Some(&known) = self.closed.get(&(lambdas, body)) {
            return Ok(Some(known));
        }
        let bind = |body, dummy| abstract_dummy(machine, dummy, body, mode);
        let form = (0..lambdas as u32).rev().try_fold(body, bind)?;
        Ok(Some(*self.closed.entry((lambdas, body)).or_insert(form)))
    }

    #[inline]
    fn part(
        &mut self,
        machine: &mut Machine<'_>,
        part: Id,
        mode: Mode,
    ) -> Result<Option<Id>, Halt> {
        if let known @ Some(_) = machine.arena.normal_form(part, mode)? {
            return Ok(known);
        } else if self.slow_parts.contains(&part) {
            return Ok(None);
        }
        let form = soon_normal(machine, part, mode);
        self.steps_of_parts += &std::mem::take(&mut machine.statistics);
        self.slow_parts.extend(matches!(form, Ok(None)).then_some(part));
        form
    }
}

#[inline]
fn soon_normal(machine: &mut Machine<'_>, term: Id, mode: Mode) -> Result<Option<Id>, Halt> {
    if let known @ Some(_) = machine.arena.normal_form(term, mode)? {
        return Ok(known);
    }
    match machine.for_steps(MOST_STEPS, |it| it.pursue(term, Goal::Normal)) {
        Ok(Some(Found::Term(form))) => Ok(Some(form)),
        Ok(_) | Err(Halt::Cyclic(_) | Halt::Stopped(Stop::Steps)) => Ok(None),
        Err(halt) => Err(halt),
    }
}
