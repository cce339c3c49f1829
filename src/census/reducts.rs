//! A worker's quick way to a normal form.
//!
//! A worker's store is thrown away, so it need not hold the steps from a term to its normal form.
//! The worker starts from a reduct, which earlier terms have often had too. For `f a` that is built
//! from the values of f and a. For a lambda it is the body, which the machine would have to get back
//! from the combinators step by step.

use rustc_hash::FxHashMap;

use super::inserter::Body;
use crate::{
    reduce::{Found, Halt, Machine, Stop},
    store::{Goal, Mode},
    term::{Id, abstract_dummy},
};

/// A term that needs more steps than this is reduced as it is, so that its cycle can be found again
/// from the term alone. These steps count towards its limit.
const MOST_STEPS: u64 = 64;

/// By the number of lambdas around a normal body, and that body: the whole normal form.
#[derive(Default)]
pub(super) struct Reducts(FxHashMap<(usize, Id), Id>);

impl Reducts {
    /// The normal form of the term with this body, if that is soon found.
    #[inline]
    pub(super) fn normal_form(
        &mut self,
        machine: &mut Machine<'_>,
        Body { lambdas, function, argument, .. }: Body,
        mode: Mode,
    ) -> Result<Option<Id>, Halt> {
        let arena = &mut *machine.arena;
        let values = (arena.follow(function)?, arena.follow(argument)?);
        let reduct = arena.apply(values.0, values.1)?;
        let body = match arena.normal_form(reduct, mode)? {
            Some(known) => known,
            None => match machine.for_steps(MOST_STEPS, |it| it.pursue(reduct, Goal::Normal)) {
                Ok(Some(Found::Term(form))) => form,
                Ok(_) | Err(Halt::Cyclic(_) | Halt::Stopped(Stop::Steps)) => return Ok(None),
                Err(halt) => return Err(halt),
            },
        };
        if lambdas == 0 {
            return Ok(Some(body));
        } else if let Some(&known) = self.0.get(&(lambdas, body)) {
            return Ok(Some(known));
        }
        let bind = |body, dummy| abstract_dummy(machine, dummy, body, mode);
        let form = (0..lambdas as u32).rev().try_fold(body, bind)?;
        Ok(Some(*self.0.entry((lambdas, body)).or_insert(form)))
    }
}
