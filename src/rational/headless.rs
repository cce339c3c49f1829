//! Finds the equations that have no head normal form, and makes them all bottom.
//!
//! What is left is the Böhm tree, which equal terms have in common. Without this step, terms with
//! no head need not look alike: `Y I` is bottom, but `Y (B I)` is a lambda whose body is itself.

use super::Equation;
use crate::budget::{Meter, Stop};
use crate::term::{Builtin, Leaf};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Head {
    Unseen,
    /// There is no head. An equation also has this mark while its head is being sought, so a search
    /// that comes back to it finds none.
    Missing,
    /// A primitive that lacks so many strict operands.
    Strict(usize),
    Other,
}

/// A primitive has no head if one of its operands has none, and a lambda has none if its body has
/// none: `⊥ + 1` and `\x. ⊥` both become bottom.
pub(crate) fn erase_headless(equations: &mut [Equation], meter: &mut Meter) -> Result<(), Stop> {
    let mut heads = vec![Head::Unseen; equations.len()];
    let mut path = Vec::new();
    for start in 0..equations.len() {
        path.extend((heads[start] == Head::Unseen).then_some(start));
        while let Some(&unknown) = path.last() {
            meter.tick(0)?;
            heads[unknown] = Head::Missing;
            match head_of(&equations[unknown], &heads) {
                Ok(head) => heads[path.pop().unwrap_or(unknown)] = head,
                Err(first) => path.push(first),
            }
        }
    }
    for ((unknown, equation), head) in (0..).zip(equations).zip(heads) {
        if head == Head::Missing {
            *equation = Equation::Same(unknown);
        }
    }
    Ok(())
}

/// The head of an equation, or as `Err` the number of another whose head must be found first.
fn head_of(equation: &Equation, heads: &[Head]) -> Result<Head, usize> {
    let seen = |unknown: u32| match heads.get(unknown as usize) {
        Some(Head::Unseen) => Err(unknown as usize),
        head => Ok(head.copied().unwrap_or(Head::Missing)),
    };
    let unless_missing =
        |part, head| seen(part).map(|found| if found == Head::Missing { found } else { head });
    match *equation {
        Equation::Leaf(Leaf::Builtin(builtin))
            if builtin.is_operator() || builtin == Builtin::If =>
        {
            Ok(Head::Strict(builtin.arity()))
        }
        Equation::Leaf(_) => Ok(Head::Other),
        Equation::Same(other) => seen(other),
        Equation::Lambda { body, .. } => unless_missing(body, Head::Other),
        Equation::Apply(function, argument) => match seen(function)? {
            Head::Strict(1) => unless_missing(argument, Head::Other),
            Head::Strict(lacking) => unless_missing(argument, Head::Strict(lacking - 1)),
            head => Ok(head),
        },
    }
}
