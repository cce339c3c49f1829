//! Decides whether a proof is right. It trusts nothing in the proof, which may come from any pack.
//!
//! An operator counts as a constant here, and an `if` with an unknown condition as either choice. That can only give a term more
//! normal forms than it really has.

mod grammar;
mod model;
mod moves;

pub(super) use self::moves::Walk;
use self::{model::Model, moves::Walker};
use super::proof::{Evidence, Move, Proof, Reason};
use crate::{
    budget::{Budget, Stop},
    term::{Builtin, Id, Leaf, Mode, TooLarge},
};

/// Why a proof was not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// With its flaw.
    Wrong(&'static str),
    /// Checking it would take far more work than the search ever needs.
    TooLong,
    Stopped(Stop),
}

impl From<TooLarge> for Refusal {
    fn from(cause: TooLarge) -> Refusal {
        if let TooLarge::Stopped(stop) = cause { Refusal::Stopped(stop) } else { Refusal::TooLong }
    }
}

type Result<T> = std::result::Result<T, Refusal>;

fn require(holds: bool, flaw: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Refusal::Wrong(flaw)) }
}

/// It keeps the last model that it has verified, since many proofs have the same one.
#[derive(Default)]
pub(crate) struct Checker {
    model: Option<Model>,
}

/// What checking a proof has worked out, from which it can be explained.
pub(crate) struct Checked {
    pub(super) walk: Walk,
    pub(super) ending: Ending,
}

pub(super) enum Ending {
    /// The pattern, whose moves are those of the walk from this one on.
    Loop { pattern: Id, first_move: usize },
    /// The set that holds the last term of the walk.
    Grammar { set: u16 },
    /// The values of that term's function and argument, and those that normal forms have.
    Model { parts: [u8; 2], normal: Vec<u8> },
}

impl Checker {
    pub(crate) fn check(&mut self, proof: &Proof, budget: &Budget) -> Result<Checked> {
        let Evidence { lead, reason } = &*proof.evidence;
        let can_erase = |leaf: &Leaf| matches!(leaf, Leaf::Builtin(Builtin::K | Builtin::If));
        // Church's theorem: with no erasing, a term that has a normal form has no endless reduction.
        let carries_over = lead.is_weak && !proof.term.distinct_leaves().iter().any(can_erase);
        require(lead.is_weak == (proof.mode == Mode::Weak) || carries_over, "the mode is another")?;

        let mut walker = Walker::new(&proof.term, lead.is_weak, budget)?;
        let end = walker.follow(walker.walk.start, &lead.moves)?;
        // A function with no normal form can have one once it is applied, as `T (D D)` has with `K I`.
        // So only a function with no head normal form tells us anything of the whole term.
        let drops_argument = |moves: &[Move]| moves.contains(&Move::Function);
        let ending = match reason {
            Reason::Loop { pattern, moves } => {
                let all = lead.moves.iter().chain(moves).chain(moves);
                let mut after_a_drop = all.skip_while(|&&it| it != Move::Function);
                let keeps_to_head = !after_a_drop.any(|it| matches!(it, Move::Argument(_)));
                require(keeps_to_head, "it enters an argument after it has dropped one")?;
                require(moves.contains(&Move::Step), "its loop takes no step")?;
                let pattern = walker.pattern(pattern)?;
                require(walker.is_instance(end, pattern)?, "the term does not fit the pattern")?;
                let again = walker.follow(pattern, moves)?;
                require(walker.is_instance(again, pattern)?, "the pattern does not come back")?;
                Ending::Loop { pattern, first_move: lead.moves.len() }
            }
            _ if drops_argument(&lead.moves) => {
                return Err(Refusal::Wrong("it drops an argument, but has no loop"));
            }
            Reason::Grammar(grammar) => {
                Ending::Grammar { set: grammar::check(grammar, &mut walker, end)? }
            }
            Reason::Model(table) => {
                require(lead.is_weak, "a model speaks only of weak normal forms")?;
                let known = self.model.take().filter(|model| model.table == *table);
                let model = self.model.insert(known.map_or_else(|| Model::verify(table), Ok)?);
                model.check(&walker.walk.terms.term(end))?
            }
        };
        Ok(Checked { walk: walker.walk, ending })
    }
}
