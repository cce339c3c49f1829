//! Cutting the term that a template reduces to into heap objects.
//!
//! Work inside a function's template would be done again at each call, so it is cut out into
//! thunks: for `K (#0 #1)`, the rule allocates a thunk for `#0 #1`, and a function `K #0` that
//! captures the thunk. A thunk's template holds all the work that no other object shares.

use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{code::Code, derive::TALLEST, simplify::Simplifier};
use crate::{error::Result, term::Id};

/// A function that needs more new thunks than this is itself delayed in a thunk, since it may never
/// be called.
const MOST_THUNKS: usize = 4;
/// A function that needs more captures is cut into several.
const MOST_CAPTURES: usize = 24;
/// The most terms that one rule simplifies.
const MOST_SIMPLIFIED: u32 = 64;

/// What stands for a term when the rule runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Hole(u32),
    Constant(Id),
    /// One of the [`Layout::objects`].
    Object(usize),
    /// The object that was entered.
    Entered,
}

pub(super) struct Object {
    /// What it stands for. An object that it captures mostly has a lower id.
    pub(super) term: Id,
    pub(super) template: Id,
    pub(super) captures: Vec<Value>,
}

pub(super) struct Layout {
    pub(super) objects: Vec<Object>,
    /// One for each of the terms that were asked for.
    pub(super) values: Vec<Value>,
}

/// The object whose template holds an open term.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Thunk(Id),
    /// The term is a partial application that several templates hold. Any work inside it gets an
    /// object of its own, so that they share it.
    Several,
    /// It has an object of its own.
    Itself,
}

enum Shape {
    Thunk,
    Function { term: Id, holes: FxHashSet<Id> },
    Same(Id),
}

/// Lays out `terms`, of which the last is the head. They come from reducing the template `entered`,
/// and may come back to it.
pub(super) fn lay_out(
    simplifier: &mut Simplifier,
    entered: Option<Id>,
    terms: &[Id],
) -> Result<Layout> {
    if let Some(entered) = entered {
        let tied = lay_out_with(simplifier, entered, terms)?;
        if !tied.keeps_work_on_a_cycle(&simplifier.code) {
            return Ok(tied);
        }
    }
    lay_out_with(simplifier, Id::NONE, terms)
}

impl Layout {
    /// Whether a thunk, or a value that the rule passes on, leads back to the entered object. That
    /// cycle would keep alive all that the thunk ever evaluates to, such as every cell of a stream
    /// that has been read. With a fresh copy of the entered object, those cells become garbage.
    fn keeps_work_on_a_cycle(&self, code: &Code) -> bool {
        let is_thunk = |object: &&Object| !code.is_function(object.template);
        // A head that is called may pass its captures on, so it counts as passed too, unless it is
        // the entered object itself.
        let is_called = self.values.len() > 1 && self.values.last() != Some(&Value::Entered);
        let passed = self.values.iter().rev().skip(usize::from(!is_called));
        let captured = self.objects.iter().filter(is_thunk).flat_map(|object| &object.captures);
        let mut waiting: Vec<Value> = passed.chain(captured).copied().collect();
        let mut seen = FxHashSet::default();
        while let Some(value) = waiting.pop() {
            match value {
                Value::Entered => return true,
                Value::Object(number) if seen.insert(number) => {
                    waiting.extend(&self.objects[number].captures);
                }
                _ => {}
            }
        }
        false
    }
}

/// Each use of the term `entered` becomes the object that was entered.
fn lay_out_with(simplifier: &mut Simplifier, entered: Id, terms: &[Id]) -> Result<Layout> {
    let head = terms.last().map_or(Ok(Id::NONE), |&head| simplifier.code.canonical(head))?;
    let mut planner = Planner {
        old_end: simplifier.code.len(),
        simplifier,
        entered,
        head,
        simplified: 0,
        waiting: BinaryHeap::new(),
        owners: FxHashMap::default(),
        shapes: FxHashMap::default(),
        numbers: FxHashMap::default(),
        numbered: Vec::new(),
    };
    terms.iter().try_for_each(|&term| planner.demand(term))?;
    planner.plan()?;
    let values = terms.iter().map(|&term| planner.value(term)).collect::<Result<_>>()?;
    let mut objects = Vec::new();
    while let Some(&term) = planner.numbered.get(objects.len()) {
        objects.push(planner.object(term)?);
    }
    Ok(Layout { objects, values })
}

struct Planner<'a> {
    simplifier: &'a mut Simplifier,
    entered: Id,
    head: Id,
    /// The terms from this id on were made by simplifying. They are not simplified again, or a
    /// recursion would unfold for ever.
    old_end: usize,
    simplified: u32,
    /// Parents come before their parts, so that a part's owner is known when it is reached.
    waiting: BinaryHeap<Id>,
    owners: FxHashMap<Id, Owner>,
    shapes: FxHashMap<Id, Shape>,
    numbers: FxHashMap<Id, usize>,
    numbered: Vec<Id>,
}

impl Planner<'_> {
    fn is_open_application(&self, term: Id) -> bool {
        let code = &self.simplifier.code;
        code.attributes(term).is_open && code.parts(term).is_some()
    }

    /// Whether a term is a hole in every template but its own, whoever else uses it.
    fn is_always_apart(&self, term: Id) -> bool {
        let code = &self.simplifier.code;
        term == self.entered
            || code.wrapped(term).is_some()
            || code.applied_to_itself(term).is_some() && !code.is_function(term)
            || code.attributes(term).height > TALLEST
    }

    /// Gives a term an object of its own, if it needs one.
    fn demand(&mut self, term: Id) -> Result<()> {
        let term = self.simplifier.code.canonical(term)?;
        if self.is_open_application(term)
            && term != self.entered
            && self.owners.insert(term, Owner::Itself) != Some(Owner::Itself)
        {
            self.waiting.push(term);
        }
        Ok(())
    }

    fn plan(&mut self) -> Result<()> {
        while let Some(term) = self.waiting.pop() {
            match self.owners[&term] {
                Owner::Itself if self.shapes.contains_key(&term) => {}
                Owner::Itself => {
                    let shape = self.shape(term)?;
                    match &shape {
                        Shape::Thunk => self.hand_down(term, Owner::Thunk(term))?,
                        Shape::Same(other) => self.demand(*other)?,
                        Shape::Function { holes, .. } => {
                            holes.iter().try_for_each(|&hole| self.demand(hole))?;
                        }
                    }
                    self.shapes.insert(term, shape);
                }
                owner => self.hand_down(term, owner)?,
            }
        }
        Ok(())
    }

    fn hand_down(&mut self, term: Id, owner: Owner) -> Result<()> {
        for part in self.simplifier.code.parts(term).into_iter().flat_map(<[Id; 2]>::from) {
            if !self.is_open_application(part) {
                continue;
            }
            let old = self.owners.get(&part).copied();
            let new = if old.is_none_or(|old| old == owner) { owner } else { Owner::Several };
            let is_shared_work = new == Owner::Several && !self.simplifier.code.is_partial(part);
            if is_shared_work || self.is_always_apart(part) {
                self.demand(part)?;
            } else if old != Some(new) && old != Some(Owner::Itself) {
                self.owners.insert(part, new);
                self.waiting.push(part);
            }
        }
        Ok(())
    }

    fn simplify(&mut self, term: Id) -> Result<Option<Id>> {
        if self.simplifier.code.is_function(term) {
            return Ok(Some(term));
        }
        if term.index() >= self.old_end || self.simplified == MOST_SIMPLIFIED {
            return Ok(None);
        }
        self.simplified += 1;
        self.simplifier.value(term)
    }

    fn shape(&mut self, term: Id) -> Result<Shape> {
        let Some(value) = self.simplify(term)? else { return Ok(Shape::Thunk) };
        if !self.is_open_application(value) {
            return Ok(Shape::Same(value));
        }
        let function = self.simplify_inside(value)?;
        if !self.is_open_application(function) {
            return Ok(Shape::Same(function));
        }
        let mut holes = self.holes(function);
        if holes.len() > MOST_CAPTURES {
            holes = self.fewer_holes(function);
        }
        let is_new = |&&hole: &&Id| {
            let hole = self.simplifier.code.unwrap(hole);
            self.is_open_application(hole) && self.owners.get(&hole) != Some(&Owner::Itself)
        };
        if term != self.head && holes.iter().filter(is_new).count() > MOST_THUNKS {
            return Ok(Shape::Thunk);
        }
        Ok(Shape::Function { term: function, holes: holes.into_iter().collect() })
    }

    /// Replaces each piece of work inside `function` that simplifies to a small function by that
    /// result, which spares a thunk.
    fn simplify_inside(&mut self, function: Id) -> Result<Id> {
        if !self.simplifier.code.attributes(function).has_open_work
            || !self.simplifier.specialises()
        {
            return Ok(function);
        }
        let mut values = FxHashMap::default();
        for hole in self.holes(function) {
            if self.is_open_application(hole)
                && !self.is_always_apart(hole)
                && let Some(value) = self.simplify(hole)?
                && self.simplifier.is_small(value)
            {
                values.insert(hole, value);
            }
        }
        if values.is_empty() {
            return Ok(function);
        }
        self.simplifier.code.rewrite(function, |code, part| {
            let is_kept = !code.is_function(part) || !code.attributes(part).has_open_work;
            Ok(values.get(&part).copied().or(is_kept.then_some(part)))
        })
    }

    /// The parts that `function` must capture: its outermost open parts that are not partial
    /// applications.
    fn holes(&mut self, function: Id) -> Vec<Id> {
        let mut holes = Vec::new();
        self.simplifier.code.walk(&[function], |code, part| {
            let attributes = code.attributes(part);
            let is_inside = code.is_partial(part) && attributes.height <= TALLEST;
            if attributes.is_open && !is_inside && part != function {
                holes.push(part);
                return false;
            }
            attributes.is_open
        });
        holes
    }

    /// The parts to capture when `holes` finds too many. `function` is split from the top down only
    /// while the pieces number at most `MOST_CAPTURES`.
    fn fewer_holes(&self, function: Id) -> Vec<Id> {
        let code = &self.simplifier.code;
        let (mut holes, mut seen) = (Vec::new(), FxHashSet::default());
        let mut waiting = BinaryHeap::from([function]);
        while let Some(term) = waiting.pop() {
            let is_inside = code.is_function(term) && code.attributes(term).height <= TALLEST;
            let can_split = holes.len() + waiting.len() + 2 <= MOST_CAPTURES;
            match code.parts(term).filter(|_| term == function || is_inside && can_split) {
                Some((left, right)) => waiting.extend(
                    [left, right]
                        .into_iter()
                        .filter(|&part| code.attributes(part).is_open && seen.insert(part)),
                ),
                None => holes.push(term),
            }
        }
        holes
    }

    fn value(&mut self, term: Id) -> Result<Value> {
        let mut term = self.simplifier.code.canonical(term)?;
        if let Some(&Shape::Same(other)) = self.shapes.get(&term) {
            term = other;
        }
        if let Some(number) = self.simplifier.code.hole_number(term) {
            return Ok(Value::Hole(number));
        }
        if !self.simplifier.code.attributes(term).is_open {
            // A value that holds a `LET` is made by the constant's own rule.
            let value = self.simplifier.value(term)?;
            let value = value.filter(|&value| !self.simplifier.code.attributes(value).is_open);
            return Ok(Value::Constant(value.unwrap_or(term)));
        }
        if term == self.entered {
            return Ok(Value::Entered);
        }
        let number = *self.numbers.entry(term).or_insert(self.numbered.len());
        if number == self.numbered.len() {
            self.numbered.push(term);
        }
        Ok(Value::Object(number))
    }

    fn object(&mut self, term: Id) -> Result<Object> {
        let (root, holes) = match self.shapes.remove(&term) {
            Some(Shape::Function { term, holes }) => (term, holes),
            _ => (term, self.thunk_holes(term)),
        };
        let mut captured: Vec<Id> = Vec::new();
        let template = self.simplifier.code.rewrite(root, |code, part| {
            if !holes.contains(&part) {
                return Ok((!code.attributes(part).is_open).then_some(part));
            }
            captured.push(part);
            code.hole(captured.len() - 1).map(Some)
        })?;
        let captures = captured.into_iter().map(|part| self.value(part)).collect::<Result<_>>()?;
        Ok(Object { term, template, captures })
    }

    fn thunk_holes(&self, thunk: Id) -> FxHashSet<Id> {
        let code = &self.simplifier.code;
        let (mut holes, mut seen, mut waiting) =
            (FxHashSet::default(), FxHashSet::default(), vec![thunk]);
        while let Some((left, right)) = waiting.pop().and_then(|term| code.parts(term)) {
            for part in [left, right] {
                if !code.attributes(part).is_open || !seen.insert(part) {
                    continue;
                }
                match self.owners.get(&part) {
                    Some(Owner::Thunk(_) | Owner::Several) => waiting.push(part),
                    _ => drop(holes.insert(part)),
                }
            }
        }
        holes
    }
}
