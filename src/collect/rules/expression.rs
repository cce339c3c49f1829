//! Arithmetic that is cheaper to work out than to suspend ("cheap eagerness").
//!
//! A loop that adds to `s` without looking at it would build a chain of thunks `s + i`. If the
//! operands of such a thunk are integers already, and no operator fails, its value can be found at
//! once. No result can change by that, since the work is bounded and is given up at any failure.

use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub};

use crate::term::{Builtin, Operated, operate_on};

/// What a thunk's template computes from its captures. A truth is 1 or 0 in it.
///
/// Whoever makes one bounds its size, so recursion on it is safe.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::collect) enum Expression {
    Number(i64),
    Truth(bool),
    /// A capture that must be an integer.
    Capture(u32),
    /// A capture that `if` is given, which may also be `true` or `false`.
    Condition(u32),
    Operate(Builtin, Box<[Expression; 2]>),
    /// `if` with its condition and its two branches.
    Choose(Box<[Expression; 3]>),
}

/// An integer type in which expressions are worked out.
pub(in crate::collect) trait Integer:
    Ord + From<i64> + CheckedAdd + CheckedSub + CheckedMul + CheckedDiv
{
}

impl<N: Ord + From<i64> + CheckedAdd + CheckedSub + CheckedMul + CheckedDiv> Integer for N {}

impl Expression {
    /// Whether its value is `true` or `false`, and no integer.
    pub(in crate::collect) fn is_truth(&self) -> bool {
        match self {
            Expression::Truth(_) => true,
            Expression::Operate(operator, _) => operator.is_comparison(),
            Expression::Choose(parts) => parts[1].is_truth(),
            Expression::Number(_) | Expression::Capture(_) | Expression::Condition(_) => false,
        }
    }

    /// One more than the highest capture that it reads.
    pub(in crate::collect) fn captures(&self) -> u32 {
        let most = |parts: &[Expression]| parts.iter().map(Expression::captures).max().unwrap_or(0);
        match self {
            Expression::Number(_) | Expression::Truth(_) => 0,
            Expression::Capture(number) | Expression::Condition(number) => number + 1,
            Expression::Operate(_, parts) => most(&parts[..]),
            Expression::Choose(parts) => most(&parts[..]),
        }
    }

    /// `None` if a capture that is needed has no such value yet, or an operator fails in `N`.
    pub(in crate::collect) fn value<N: Integer>(
        &self,
        capture: &impl Fn(u32) -> Option<Operated<N>>,
    ) -> Option<Operated<N>> {
        let value = self.number(capture)?;
        Some(match self.is_truth() {
            true => Operated::Truth(value != N::from(0)),
            false => Operated::Number(value),
        })
    }

    fn number<N: Integer>(&self, capture: &impl Fn(u32) -> Option<Operated<N>>) -> Option<N> {
        let value = match self {
            Expression::Number(number) => return Some(N::from(*number)),
            Expression::Truth(holds) => Operated::Truth(*holds),
            Expression::Capture(number) => {
                capture(*number).filter(|value| matches!(value, Operated::Number(_)))?
            }
            Expression::Condition(number) => capture(*number)?,
            Expression::Operate(operator, parts) => {
                operate_on(*operator, &parts[0].number(capture)?, &parts[1].number(capture)?)?
            }
            Expression::Choose(parts) => {
                let holds = parts[0].number(capture)? != N::from(0);
                return parts[if holds { 1 } else { 2 }].number(capture);
            }
        };
        Some(match value {
            Operated::Number(number) => number,
            Operated::Truth(holds) => N::from(holds.into()),
        })
    }
}
