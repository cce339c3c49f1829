//! The infinite normal forms that a store's links hold.

use super::{RationalTerm, headless::erase_headless};
use crate::{
    budget::Budget,
    error::{Error, ErrorKind},
    reduce::{Equation, Halt, known_equations},
    store::{Arena, Mode},
    term::{Id, TooLarge},
};

/// The infinite normal form of `root`, if the machine has reduced every part of it.
pub(crate) fn known_rational(
    arena: &Arena,
    root: Id,
    mode: Mode,
    budget: &Budget,
) -> Result<Option<RationalTerm>, Halt> {
    let equations = known_equations(arena, root, mode, &mut budget.meter())?;
    equations.map(|equations| solve(&equations, budget)).transpose()
}

/// As [`known_rational`], but with bottom for each part that has no head.
pub(crate) fn known_boehm_tree(
    arena: &Arena,
    root: Id,
    mode: Mode,
    budget: &Budget,
) -> Result<Option<RationalTerm>, Halt> {
    let meter = &mut budget.meter();
    let Some(mut equations) = known_equations(arena, root, mode, meter)? else { return Ok(None) };
    erase_headless(&mut equations, meter)?;
    solve(&equations, budget).map(Some)
}

/// The tree that the first equation unfolds to.
pub(crate) fn solve(equations: &[Equation], budget: &Budget) -> Result<RationalTerm, Halt> {
    RationalTerm::solve_within(equations, 0, &mut budget.meter()).map_err(|cause| match cause {
        TooLarge::Stopped(stop) => stop.into(),
        _ => Error::new(ErrorKind::TooLarge, cause.to_string()).into(),
    })
}
