//! A term with each part replaced by the last that it is known to reduce to.
//!
//! A part may reduce to a term that holds it again, as `Y f` does to `f (Y f)`. Such a part is left
//! unreduced. To unroll it would keep its old parts beside the new ones, and a job that went from one
//! engine to the other again and again would double each time.

use super::copy::{Draft, Terms};
use crate::{
    budget::Meter,
    error::Result,
    reduce::Halt,
    store::Mode,
    term::{Builder, HashCons, Id, IdMap, Leaf, Piece, abstract_dummy},
};

/// How much of what is known about a term is to be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    /// Its normal form, or the work on its parts and under its binder.
    Normal,
    /// What it reduces to at its head.
    Head,
    /// Nothing: the term stays as it is.
    Nothing,
}

pub(super) type Goal = (Id, Use);

/// What the latest form of a term is made from.
pub(super) enum Made {
    Leaf(Leaf),
    Reduct(Goal),
    Body { dummy: u32, body: Goal },
    Application(Goal, Goal),
}

impl Made {
    /// From a term's own parts, each with that use.
    pub(super) fn of(terms: &impl Terms, term: Id, parts: Use) -> Result<Made> {
        Ok(match terms.get(term)? {
            Piece::Leaf(leaf) => Made::Leaf(leaf),
            Piece::Apply(left, right) => Made::Application((left, parts), (right, parts)),
        })
    }
}

/// Terms, and what some of them reduce to.
pub(super) trait Reductions {
    fn terms(&self) -> &impl Terms;

    /// Is asked only for [`Use::Normal`] and [`Use::Head`].
    fn made(&self, goal: Goal) -> Result<Made>;

    /// Whether a term's head reduction is under way. It may hold all of a job's work, so that is
    /// kept even if the term comes back inside it.
    fn is_under_way(&self, term: Id) -> Result<bool>;
}

/// In place of a goal's result, while its parts are being found.
const OPEN: Id = Id(u32::MAX - 1);

const CREDIT_FOR_A_RESULT: usize = 16;

/// `end` is more than the id of any term of `known`.
pub(super) fn latest(
    known: &impl Reductions,
    (root, end): (Goal, Id),
    mode: Mode,
    meter: &mut Meter,
) -> Result<Draft, Halt> {
    let mut walk =
        Walk { known, results: Default::default(), end, frames: Vec::new(), credit: 1 << 16 };
    let mut terms = Builder::default();
    walk.open(root);
    while let Some(&frame) = walk.frames.last() {
        meter.tick(terms.bytes() + size_of_val(&*walk.frames))?;
        let made = walk.made(frame)?;
        let result = match made {
            Made::Leaf(leaf) => terms.leaf(&leaf)?,
            Made::Reduct(part) | Made::Body { body: part, .. } => {
                let Some(part) = walk.need(part)? else { continue };
                match made {
                    Made::Body { dummy, .. } => abstract_dummy(&mut terms, dummy, part, mode)?,
                    _ => part,
                }
            }
            Made::Application(left, right) => {
                let Some(left) = walk.need(left)? else { continue };
                let Some(right) = walk.need(right)? else { continue };
                terms.apply(left, right)?
            }
        };
        walk.frames.pop();
        walk.set(frame.goal, result);
        walk.credit += CREDIT_FOR_A_RESULT;
    }
    Ok(Draft { root: walk.get(root), terms })
}

#[derive(Clone, Copy)]
struct Frame {
    goal: Goal,
    /// Whether its term has turned out to come back, and is left unreduced.
    is_recursive: bool,
}

struct Walk<'a, R> {
    known: &'a R,
    /// For each use of a term: its latest form, [`OPEN`], or [`Id::NONE`].
    results: [IdMap; 3],
    end: Id,
    frames: Vec<Frame>,
    /// The frames that may yet be searched or given up. Each result earns a few, which keeps the
    /// time linear however the cycles are tangled.
    credit: usize,
}

impl<R: Reductions> Walk<'_, R> {
    fn get(&self, (term, how): Goal) -> Id {
        self.results[how as usize].get(term).unwrap_or(Id::NONE)
    }

    fn set(&mut self, (term, how): Goal, result: Id) {
        self.results[how as usize].insert(term, result, self.end);
    }

    fn open(&mut self, goal: Goal) {
        self.set(goal, OPEN);
        self.frames.push(Frame { goal, is_recursive: false });
    }

    fn made(&self, Frame { goal, is_recursive }: Frame) -> Result<Made> {
        match goal.1 {
            Use::Nothing => Made::of(self.known.terms(), goal.0, Use::Nothing),
            _ if is_recursive => Made::of(self.known.terms(), goal.0, Use::Head),
            Use::Normal | Use::Head => self.known.made(goal),
        }
    }

    /// The result for a part of the top frame. If there is none yet, the frames have changed.
    fn need(&mut self, mut part: Goal) -> Result<Option<Id>> {
        if self.get(part) == OPEN {
            let as_it_is = (part.0, Use::Nothing);
            if self.get(as_it_is) == Id::NONE && self.break_cycle(part)? {
                return Ok(None);
            }
            part = as_it_is;
        }
        if self.get(part) == Id::NONE {
            self.open(part);
            return Ok(None);
        }
        Ok(Some(self.get(part)))
    }

    /// The frames from `goal` up are a cycle. No term is its own part, so one of them is a reduction.
    /// Takes back the first that is not under way, and says whether there was one.
    fn break_cycle(&mut self, goal: Goal) -> Result<bool> {
        let found = self.frames.iter().rev().take(self.credit).position(|it| it.goal == goal);
        self.credit -= found.map_or(self.credit, |above| above + 1);
        let Some(above) = found else { return Ok(false) };
        for at in self.frames.len() - 1 - above..self.frames.len() {
            let frame = self.frames[at];
            if matches!(self.made(frame)?, Made::Application(..))
                || self.known.is_under_way(frame.goal.0)?
            {
                continue;
            }
            for given_up in self.frames.split_off(at + 1) {
                self.set(given_up.goal, Id::NONE);
            }
            self.frames[at].is_recursive = true;
            return Ok(true);
        }
        Ok(false)
    }
}
