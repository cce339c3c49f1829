//! Reading an infinite normal form off the links.
//!
//! The links are the record of a rational result. Each term that it unfolds through becomes an
//! equation, and a term that is met again closes a loop.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Halt, KnownHead, awaited, known_head, takes_dummy};
use crate::{
    budget::Meter,
    error::Result,
    store::{Arena, Arity, Attributes, Mode, Verdict},
    term::{Id, Leaf, Piece},
};

/// An estimate of the memory for one equation, with its entries in the tables of a [`System`].
const BYTES_FOR_AN_EQUATION: usize = 80;

/// Defines one unknown of a system in terms of others, which it names by their indices. These may
/// form cycles: `[Apply(1, 0), Leaf(f)]` says that x₀ = x₁ x₀ and x₁ = f, so x₀ is `f (f (f …))`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Equation {
    Leaf(Leaf),
    Apply(u32, u32),
    /// `[#dummy] body`, by the abstraction of `mode`. Every dummy that is free in it is lower than `dummy`.
    Lambda {
        dummy: u32,
        body: u32,
        mode: Mode,
    },
    /// It equals another unknown. A cycle of these alone has no head, and is called bottom.
    Same(u32),
}

/// In strong mode, the stuck primitive at a term's head, and the applications around it, outermost first.
pub(super) fn stuck_primitive(
    arena: &Arena,
    meaning: Meaning,
    mode: Mode,
) -> Result<Option<(Id, Vec<Id>)>> {
    let (Meaning::Reduced(mut term), Mode::Strong) = (meaning, mode) else { return Ok(None) };
    let mut spine = Vec::new();
    while arena.attributes(term)?.arity() == Arity::Stuck
        && let Some((function, _)) = arena.parts(term)?
    {
        if arena.attributes(function)?.arity() == Arity::StrictOne {
            return Ok(Some((term, spine)));
        }
        spine.push(term);
        term = function;
    }
    Ok(None)
}

/// The strong normal form of a stuck primitive, if that takes arguments as `K` does.
pub(super) fn unstuck(arena: &Arena, redex: Id) -> Result<Option<Id>> {
    let Some(normal_form) = arena.normal_form(redex, Mode::Strong)? else { return Ok(None) };
    Ok((arena.attributes(normal_form)?.arity() != Arity::Stuck).then_some(normal_form))
}

/// The equations of the infinite normal form of `root`, starting with the equation of `root`
/// itself. `None` if some part has not been [unfolded](super::unfold) yet.
pub(crate) fn known_equations(
    arena: &Arena,
    root: Id,
    mode: Mode,
    meter: &mut Meter,
) -> Result<Option<Vec<Equation>>, Halt> {
    let mut system = System {
        arena,
        mode,
        unknowns: FxHashMap::default(),
        terms: Vec::new(),
        headless: FxHashSet::default(),
    };
    system.unknown(Meaning::Reduced(root));
    let mut equations = Vec::new();
    while let Some(&term) = system.terms.get(equations.len()) {
        meter.tick(equations.len() * BYTES_FOR_AN_EQUATION)?;
        let Some(equation) = system.equation(term)? else { return Ok(None) };
        equations.push(equation);
    }
    Ok(Some(equations))
}

/// What an equation is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    /// The normal form of a term.
    Reduced(Id),
    /// The normal form of the function part of a stuck application. The primitive at its head, if
    /// any, is already known to stay stuck, so the spine is not searched for it again.
    Stuck(Id),
    /// A part of a finite normal form, taken as it is. Its own verdict is not asked for, since a
    /// power loss may have lost that.
    Literal(Id),
}

impl Meaning {
    pub(super) fn term(self) -> Id {
        let (Meaning::Reduced(term) | Meaning::Stuck(term) | Meaning::Literal(term)) = self;
        term
    }

    /// The meaning to give the function of a term that has these attributes.
    pub(super) fn of_function(attributes: Attributes) -> fn(Id) -> Meaning {
        if attributes.arity() == Arity::Stuck { Meaning::Stuck } else { Meaning::Reduced }
    }
}

struct System<'a> {
    arena: &'a Arena,
    mode: Mode,
    unknowns: FxHashMap<Meaning, u32>,
    terms: Vec<Meaning>,
    /// The terms that are known to have no head normal form.
    headless: FxHashSet<Id>,
}

impl System<'_> {
    fn unknown(&mut self, term: Meaning) -> u32 {
        *self.unknowns.entry(term).or_insert_with(|| {
            self.terms.push(term);
            self.terms.len() as u32 - 1
        })
    }

    fn equation(&mut self, meaning: Meaning) -> Result<Option<Equation>> {
        let term = meaning.term();
        if let Meaning::Literal(_) = meaning {
            return self.of_parts(term, [Meaning::Literal; 2]).map(Some);
        }
        let (arena, attributes) = (self.arena, self.arena.attributes(term)?);
        let normal_form = arena.normal_form(term, self.mode)?.map(Meaning::Literal);
        let reduct = arena.link(term)?.map(|link| Meaning::Reduced(link.target()));
        if let Some(same) = normal_form.or(reduct) {
            return Ok(Some(Equation::Same(self.unknown(same))));
        }
        if attributes.is_head_normal() && takes_dummy(attributes, self.mode) {
            let (dummy, mode) = (attributes.dummy_bound(), self.mode);
            let body = arena.find_body(term)?.map(Meaning::Reduced);
            return Ok(body.map(|body| Equation::Lambda { dummy, body: self.unknown(body), mode }));
        }
        // A writer may have given the term a link since we looked.
        if !attributes.is_head_normal() && (!self.is_headless(term)? || arena.link(term)?.is_some())
        {
            return Ok(None);
        }
        if let Some((redex, spine)) = stuck_primitive(arena, meaning, self.mode)? {
            if !matches!(
                arena.verdict(redex, self.mode)?,
                Some(Verdict::Normal(_) | Verdict::Cyclic)
            ) {
                return Ok(None);
            }
            if let Some(mut restarted) = unstuck(arena, redex)? {
                for &stuck in spine.iter().rev() {
                    let found = arena.find_application(restarted, arena.application(stuck)?.1)?;
                    let Some(found) = found else { return Ok(None) };
                    restarted = found;
                }
                return Ok(Some(Equation::Same(self.unknown(Meaning::Reduced(restarted)))));
            }
        }
        self.of_parts(term, [Meaning::of_function(attributes), Meaning::Reduced]).map(Some)
    }

    fn of_parts(&mut self, term: Id, meanings: [fn(Id) -> Meaning; 2]) -> Result<Equation> {
        Ok(match self.arena.piece(term)? {
            Piece::Leaf(leaf) => Equation::Leaf(leaf),
            Piece::Apply(left, right) => {
                Equation::Apply(self.unknown(meanings[0](left)), self.unknown(meanings[1](right)))
            }
        })
    }

    fn is_headless(&mut self, mut term: Id) -> Result<bool> {
        let headless = &mut self.headless;
        let next = awaited(self.arena, term)?;
        if !next.is_some_and(|next| headless.contains(&next))
            && known_head(self.arena, term)? != KnownHead::Cyclic
        {
            return Ok(false);
        }
        while headless.insert(term) {
            term = awaited(self.arena, term)?.unwrap_or(term);
        }
        Ok(true)
    }
}
