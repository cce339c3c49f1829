//! Partial evaluation: finding out, in a few steps, whether a term reduces to a function.

use rustc_hash::FxHashMap;

use super::{cheap::arithmetic, code::Code};
use crate::{error::Result, term::Id};

/// The most leaves of a function that is copied to where it is called.
const SMALL: u16 = 48;
/// The most steps that simplifying one term takes.
const MOST_STEPS: u32 = 24;
/// Substituting a program's definitions into it makes about this many nodes for each of its own.
const STATIC_NODES_PER_NODE: usize = 4;
/// Past this many nodes for each of the program's, no new template refers to a closed argument.
const SPECIALISED_NODES_PER_NODE: usize = 256;
/// A program counts as at least this large.
const FEWEST_NODES: usize = 64;

pub(super) struct Simplifier {
    pub(super) code: Code,
    values: FxHashMap<Id, Option<Id>>,
    /// The size of the program. It limits *specialising*: building closed arguments into templates.
    program_nodes: usize,
}

impl Simplifier {
    pub(super) fn new() -> Result<Simplifier> {
        Ok(Simplifier { code: Code::new()?, values: FxHashMap::default(), program_nodes: 0 })
    }

    /// Records that the terms made so far are the whole program.
    pub(super) fn end_program(&mut self) {
        self.program_nodes = self.code.len().max(FEWEST_NODES);
    }

    /// The closed terms below this id are *static*: they are the program and its definitions. Later
    /// ones are data, which a run may make without end, so they are captured and make no templates.
    pub(super) fn static_end(&self) -> usize {
        self.program_nodes * STATIC_NODES_PER_NODE
    }

    pub(super) fn specialises(&self) -> bool {
        self.code.len() < self.program_nodes * SPECIALISED_NODES_PER_NODE
    }

    pub(super) fn is_small(&self, term: Id) -> bool {
        self.code.attributes(term).size <= SMALL
    }

    /// Applies a function. The argument is wrapped, so that no work in it is ever doubled.
    pub(super) fn step(&mut self, function: Id, argument: Id) -> Result<Id> {
        let code = &self.code;
        if code.parts(argument).is_none()
            || code.wrapped(argument).is_some()
            || self.is_arithmetic_function(argument)
        {
            return self.code.instantiate(function, argument);
        }
        let is_recursion = function == argument || code.applied_to_itself(argument).is_some();
        let is_static = !code.attributes(argument).is_open
            && (is_recursion || argument.index() < self.static_end())
            && self.specialises()
            // A number is data. Built into the templates, it would grow with each round of a loop.
            && arithmetic(code, argument).is_none();
        let wrapped = self.code.wrap(argument, is_static)?;
        self.code.instantiate(function, wrapped)
    }

    /// Whether a term is a small function such as `C (+) i` or `(+) s`, which holds no work. It is not
    /// wrapped, so that a thunk that calls it can be seen to be mere arithmetic.
    fn is_arithmetic_function(&self, term: Id) -> bool {
        let (code, attributes) = (&self.code, self.code.attributes(term));
        let holds_no_work = code.is_partial(term) && !attributes.has_open_work;
        let is_arithmetic = attributes.is_open && attributes.has_primitive;
        holds_no_work && is_arithmetic && self.is_small(term) && self.specialises()
    }

    /// The partial application or the leaf that a term comes to, if that takes no real work.
    pub(super) fn value(&mut self, term: Id) -> Result<Option<Id>> {
        self.value_within(term, &mut MOST_STEPS.clone())
    }

    fn value_within(&mut self, term: Id, steps: &mut u32) -> Result<Option<Id>> {
        let term = self.code.canonical(term)?;
        let parts = self.code.parts(term).filter(|_| !self.code.is_function(term));
        let Some((left, right)) = parts else { return Ok(Some(term)) };
        if let Some(&known) = self.values.get(&term) {
            return Ok(known);
        }
        let Some(fewer) = steps.checked_sub(1) else { return Ok(None) };
        let is_first = std::mem::replace(steps, fewer) == MOST_STEPS;
        let is_open = self.code.attributes(term).is_open;
        let is_recursion = self.code.applied_to_itself(term).is_some();
        // An open `g g` stays a thunk, which its own rule makes cyclic.
        let function = if is_open && is_recursion { None } else { self.value_within(left, steps)? };
        let defines = !is_open && (is_recursion || self.code.applied_to_itself(right).is_some());
        let value = match function.filter(|&function| self.code.is_function(function)) {
            Some(function) if defines || self.is_small(function) => {
                let contractum = self.step(function, right)?;
                self.value_within(contractum, steps)?
            }
            _ => None,
        };
        if value.is_some() || *steps > 0 || is_first {
            self.values.insert(term, value);
        }
        Ok(value)
    }
}
