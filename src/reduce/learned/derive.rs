//! Working out a rule: reduce the head on dummies until one of them is at the front, then
//! simplify the arguments that it is left with.
//!
//! Every bound here is fixed and no link is read, so the same head always gives the same rule,
//! and deriving ends whatever the term does.

use std::convert::Infallible;

use super::scratch::{Cell, Ref, Scratch};
use crate::{
    error::Result,
    store::{Arena, Arity, Probe, RuleRecord},
    term::Id,
};

pub(crate) const MOST_ARGUMENTS: u32 = 64;
/// The most nodes that one use of a rule makes.
pub(crate) const MOST_NODES: usize = 128;
/// Simplifying arguments may make nodes that are never needed, so it stops sooner.
const MOST_SIMPLIFIED_NODES: usize = 48;
/// The steps allowed at the head. The next smaller budget is tried if a budget runs out, or if it
/// leads to a rule that would make too many nodes.
const HEAD_BUDGETS: [u32; 4] = [2048, 64, 8, 1];
const ARGUMENT_BUDGET: u32 = 2048;
/// A part without dummies that needs more steps than this is real work, for the machine to share.
const CONSTANT_BUDGET: u32 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    General,
    Exact,
}

/// A term as its head and its arguments, the first of them last.
struct Spine {
    head: Ref,
    arguments: Vec<Ref>,
    steps: u32,
    /// The state at the moment when a *constant*, a part without dummies, came to the head. It is
    /// kept until a step uses an argument from outside the constant. If the constant alone takes
    /// too many steps, `stuck` goes back to this state.
    constant: Option<Entered>,
}

#[derive(Clone, Copy)]
struct Entered {
    head: Ref,
    arguments: usize,
    steps: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Stepped,
    LacksArguments,
    Stuck,
}

pub(super) struct Derivation {
    /// `None` if the head takes no step, or only its combinator's.
    pub(super) rule: Option<RuleRecord>,
    /// Which parts of a general rule's head deriving looked at, and what it saw in each.
    pub(super) probes: Vec<Probe>,
    /// The steps that deriving took, kept or not.
    pub(super) work: u64,
}

/// Derives the rule of a head that a pack or a damaged store may have named, and stores its terms.
pub(crate) fn derive_rule(
    arena: &mut Arena,
    head: Id,
    is_general: bool,
) -> Result<Option<RuleRecord>> {
    let attributes = arena.attributes(head)?;
    let kind = match attributes.arity() {
        Arity::One | Arity::Two if is_general => Kind::General,
        _ if !is_general && attributes.dummy_bound() == 0 => Kind::Exact,
        _ => return Ok(None),
    };
    Ok(derive(arena, head, kind)?.rule)
}

/// Derives the rule for `head`, which for an exact rule holds no dummy, and stores its terms.
pub(super) fn derive(arena: &mut Arena, head: Id, kind: Kind) -> Result<Derivation> {
    let mut scratch = Scratch::new(arena, (kind == Kind::General).then_some(head));
    let head = match kind {
        Kind::General => scratch.make(Cell::Position(0)),
        Kind::Exact => scratch.stored(head),
    };
    let mut deriver = Deriver { scratch, work: 0, spare_steps: ARGUMENT_BUDGET };
    let mut rule = None;
    for budget in HEAD_BUDGETS {
        let (mut spine, arity, outcome) = deriver.reduce_on_dummies(head, budget)?;
        let unsimplified = deriver.fold(&spine);
        let cost = deriver.scratch.cost(unsimplified, MOST_NODES);
        if cost > MOST_NODES || outcome == Outcome::Stepped && budget == HEAD_BUDGETS[0] {
            continue;
        }
        // A general rule of one step is no better than the combinator's own. An exact rule of one
        // step still helps, since it is found without matching.
        if arity > 0 && spine.steps >= if kind == Kind::Exact { 1 } else { 2 } {
            let spare_nodes = MOST_SIMPLIFIED_NODES.saturating_sub(cost);
            let template = deriver.simplify_arguments(&mut spine, spare_nodes)?;
            let pattern = (0..arity).fold(head, |function, number| {
                let argument = deriver.scratch.make(Cell::Argument(number));
                deriver.scratch.apply(function, argument)
            });
            let scratch = &mut deriver.scratch;
            let (pattern, template) = (scratch.store(pattern)?.0, scratch.store(template)?.0);
            let (steps, probes) = (spine.steps, scratch.probes.clone());
            rule = Some(RuleRecord { pattern, template, arity, steps, probes });
        }
        break;
    }
    Ok(Derivation { probes: deriver.scratch.probes, rule, work: deriver.work })
}

struct Deriver<'a> {
    scratch: Scratch<'a>,
    work: u64,
    /// The steps that are left for simplifying arguments.
    spare_steps: u32,
}

impl Spine {
    fn new(head: Ref) -> Spine {
        Spine { head, arguments: Vec::new(), steps: 0, constant: None }
    }

    /// Gives up. Any steps that were taken inside a constant are undone.
    fn stuck(&mut self) -> Outcome {
        if let Some(Entered { head, arguments, steps }) = self.constant.take() {
            (self.head, self.steps) = (head, steps);
            self.arguments.truncate(arguments);
        }
        Outcome::Stuck
    }
}

impl Deriver<'_> {
    /// Reduces `head`, adding a dummy argument whenever one is lacking. Gives the term that is
    /// reached, the number of dummies, and why it went no further.
    fn reduce_on_dummies(&mut self, head: Ref, budget: u32) -> Result<(Spine, u32, Outcome)> {
        let (mut spine, mut arity) = (Spine::new(head), 0);
        while spine.steps < budget || spine.constant.is_some() {
            match self.step(&mut spine)? {
                Outcome::Stepped => {}
                Outcome::LacksArguments if arity < MOST_ARGUMENTS => {
                    spine.arguments.insert(0, self.scratch.make(Cell::Argument(arity)));
                    arity += 1;
                }
                outcome => return Ok((spine, arity, outcome)),
            }
        }
        Ok((spine, arity, Outcome::Stepped))
    }

    fn step(&mut self, spine: &mut Spine) -> Result<Outcome> {
        let combinator = loop {
            self.work += 1;
            let (head, steps) = (spine.head, spine.steps);
            if spine.constant.is_none() && !self.scratch.varies(head) {
                spine.constant = Some(Entered { head, arguments: spine.arguments.len(), steps });
            }
            let opened = match self.scratch.cell(head) {
                Cell::Combinator(combinator) => break combinator,
                // A stored spine may be millions long.
                _ if spine.arguments.len() > 2 * MOST_NODES => None,
                Cell::Argument(_) => None,
                Cell::Stored(id) => self.scratch.open_stored(id)?,
                Cell::Position(position) => self.scratch.open_position(position)?,
                Cell::Apply(function, argument) => {
                    spine.arguments.push(argument);
                    Some(function)
                }
            };
            let Some(opened) = opened else { return Ok(spine.stuck()) };
            spine.head = opened;
        };
        let Some(rest) = spine.arguments.len().checked_sub(combinator.arity()) else {
            spine.constant = None;
            return Ok(Outcome::LacksArguments);
        };
        spine.constant.take_if(|entered| rest < entered.arguments);
        if spine.constant.is_some_and(|entered| spine.steps - entered.steps >= CONSTANT_BUDGET) {
            return Ok(spine.stuck());
        }
        let mut arguments = [spine.head; 3];
        arguments.iter_mut().zip(spine.arguments.drain(rest..).rev()).for_each(|(to, x)| *to = x);
        let Ok(contractum) = combinator.contract(arguments, |left, right| {
            Ok::<_, Infallible>(self.scratch.apply(left, right))
        });
        spine.head = contractum.unwrap_or(spine.head);
        spine.steps += 1;
        Ok(Outcome::Stepped)
    }

    fn fold(&mut self, spine: &Spine) -> Ref {
        let arguments = spine.arguments.iter().rev();
        arguments.fold(spine.head, |function, &argument| self.scratch.apply(function, argument))
    }

    /// Replaces each argument that is a choice between cases by that choice, to spare a step.
    fn simplify_arguments(&mut self, spine: &mut Spine, mut spare_nodes: usize) -> Result<Ref> {
        for argument in spine.arguments.iter_mut().rev() {
            let Some(choice) = self.as_choice(*argument)? else { continue };
            let [cost, new_cost] = [*argument, choice].map(|t| self.scratch.cost(t, MOST_NODES));
            if let Some(left) = spare_nodes.checked_sub(new_cost.saturating_sub(cost)) {
                (*argument, spare_nodes) = (choice, left);
            }
        }
        Ok(self.fold(spine))
    }

    /// What `term` reduces to, if that is a dummy applied to cases that need no work.
    ///
    /// Simplifying to any other form would lose sharing. The machine builds a term from the values
    /// that its parts have at that time. If `f (n - 1)` is built before n is reduced, it holds the
    /// unreduced n, and so is a different node for each way of writing the same number.
    fn as_choice(&mut self, term: Ref) -> Result<Option<Ref>> {
        if !self.scratch.varies(term) {
            return Ok(None);
        }
        let (spine, outcome) = self.reduce_argument(term)?;
        if outcome != Outcome::Stuck || spine.steps == 0 || !self.scratch.varies(spine.head) {
            return Ok(None);
        }
        for &case in &spine.arguments {
            let needs_no_work = self.scratch.is_atom(case)
                || self.scratch.is_flat(case)
                    && self.reduce_argument(case)?.1 == Outcome::LacksArguments;
            if !needs_no_work {
                return Ok(None);
            }
        }
        Ok(Some(self.fold(&spine)))
    }

    fn reduce_argument(&mut self, term: Ref) -> Result<(Spine, Outcome)> {
        let (mut spine, mut outcome) = (Spine::new(term), Outcome::Stepped);
        while outcome == Outcome::Stepped && self.spare_steps > 0 {
            self.spare_steps -= 1;
            outcome = self.step(&mut spine)?;
        }
        Ok((spine, outcome))
    }
}
