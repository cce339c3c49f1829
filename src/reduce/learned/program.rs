//! A rule compiled to a straight line of applications on registers.

use std::convert::Infallible;

use rustc_hash::FxHashMap;

use super::{
    derive::{MOST_ARGUMENTS, MOST_NODES},
    matcher::look,
};
use crate::{
    error::{Error, Result},
    reduce::{Counter, dump::HeadFrame},
    store::{Arena, Lease, RuleRecord},
    term::{Builtin, Id},
};

fn malformed_rule() -> Error {
    Error::damaged("a learned rule is malformed")
}

impl RuleRecord {
    /// The head of the pattern, and its dummy arguments from the left.
    pub(crate) fn split(&self, arena: &Arena) -> Result<(Id, Vec<Id>)> {
        if !(1..=MOST_ARGUMENTS).contains(&self.arity) {
            return Err(malformed_rule());
        }
        let (mut head, mut arguments) = (Id(self.pattern), Vec::new());
        for _ in 0..self.arity {
            let (function, argument) = arena.application(head)?;
            head = function;
            arguments.push(argument);
        }
        arguments.reverse();
        Ok((head, arguments))
    }
}

/// The code that builds a rule's contractum. Each kind of input has its own list, so that loading
/// the inputs needs no test of their kind.
pub(super) struct Program {
    pub(super) arity: usize,
    pub(super) counter: Counter,
    /// A register for each node of the contractum. Those of constants are filled once, and stay.
    registers: Vec<Id>,
    /// For each argument: its register, and the index of its frame, where the last argument's is 0.
    arguments: Vec<(u16, u16)>,
    /// For each hole of a general rule: its register, and the position in the head that fills it.
    positions: Vec<(u16, u16)>,
    /// For each application to build: its register, and those of its function and argument. The
    /// last is the contractum. If there are none, the contractum is in register 0.
    applications: Vec<(u16, u16, u16)>,
}

impl Program {
    fn empty(arity: usize, counter: Counter) -> Program {
        let (registers, arguments, positions, applications) = Default::default();
        Program { arity, counter, registers, arguments, positions, applications }
    }

    fn add_register(&mut self) -> u16 {
        self.registers.push(Id::NONE);
        self.registers.len() as u16 - 1
    }

    pub(super) fn of_combinator(combinator: Builtin) -> Program {
        let mut program = Program::empty(combinator.arity(), Counter::of(combinator));
        for frame in (0..combinator.arity() as u16).rev() {
            let register = program.add_register();
            program.arguments.push((register, frame));
        }
        let Ok(_) = combinator.contract([0, 1, 2], |left, right| {
            let register = program.add_register();
            program.applications.push((register, left, right));
            Ok::<u16, Infallible>(register)
        });
        program
    }

    pub(super) fn of_rule(arena: &Arena, rule: &RuleRecord) -> Result<Program> {
        let (head, arguments) = rule.split(arena)?;
        let mut positions = vec![head];
        for probe in &rule.probes {
            if look(arena, &mut positions, probe.position)? != probe.seen {
                return Err(malformed_rule());
            }
        }
        let mut program = Program::empty(arguments.len(), Counter::LEARNED);
        let (mut registers, mut waiting) = (FxHashMap::default(), vec![Id(rule.template)]);
        while let Some(&term) = waiting.last() {
            let (register, mut constant) = (program.registers.len() as u16, Id::NONE);
            if usize::from(register) + waiting.len() > 8 * MOST_NODES {
                return Err(malformed_rule());
            } else if arena.attributes(term)?.dummy_bound() == 0 {
                constant = arena.follow(term)?;
            } else if let Some(frame) = arguments.iter().rev().position(|&each| each == term) {
                program.arguments.push((register, frame as u16));
            } else if let Some(position) = positions.iter().rposition(|&each| each == term) {
                program.positions.push((register, position as u16));
            } else {
                let (left, right) = arena.parts(term)?.ok_or_else(malformed_rule)?;
                let (Some(&left), Some(&right)) = (registers.get(&left), registers.get(&right))
                else {
                    waiting.push(if registers.contains_key(&left) { right } else { left });
                    continue;
                };
                program.applications.push((register, left, right));
            }
            waiting.pop();
            registers.insert(term, register);
            program.registers.push(constant);
        }
        Ok(program)
    }

    /// The constants that the program applies to something. Call this only before its first run,
    /// while the other registers are still empty.
    pub(super) fn constant_functions(&self) -> impl Iterator<Item = Id> {
        let functions = self.applications.iter().map(|each| self.registers[usize::from(each.1)]);
        functions.filter(|&function| function != Id::NONE)
    }

    /// Takes in the parts of a general rule's head.
    pub(super) fn load_positions(&mut self, positions: &[Id]) -> Result<()> {
        for &(register, position) in &self.positions {
            let part = positions.get(usize::from(position)).ok_or_else(malformed_rule)?;
            self.registers[usize::from(register)] = *part;
        }
        Ok(())
    }

    /// Builds the contractum. `frames` are those of the arguments, the last argument's first.
    #[inline(always)]
    pub(super) fn run(&mut self, lease: &mut Lease<'_>, frames: &[HeadFrame]) -> Result<Id> {
        let (registers, nodes) = (&mut *self.registers, lease.nodes());
        let mut has_new_value = false;
        for &(register, frame) in &self.arguments {
            let argument = frames[usize::from(frame)].argument;
            registers[usize::from(register)] = argument;
            nodes.prefetch_after(argument);
            has_new_value |= nodes.get(argument)?.link().is_finished();
        }
        for &(register, _) in &self.positions {
            has_new_value |= nodes.get(registers[usize::from(register)])?.link().is_finished();
        }
        if has_new_value {
            // The contractum may have been built before these inputs had values. If so, that term is
            // used. One built from the values would be a new term, and its work would be redone.
            if let Some(built) = find(&self.applications, registers, lease)? {
                return Ok(built);
            }
            for &(register, _) in self.arguments.iter().chain(&self.positions) {
                let given = &mut registers[usize::from(register)];
                *given = nodes.follow(*given)?;
            }
        }
        let mut last = registers[0];
        for &(register, left, right) in &self.applications {
            last = lease.apply(registers[usize::from(left)], registers[usize::from(right)])?;
            let is_old = last.index() < nodes.len();
            registers[usize::from(register)] = if is_old { nodes.follow(last)? } else { last };
        }
        Ok(last)
    }
}

/// The last of the applications, if all of them are stored.
#[inline(always)]
fn find(
    applications: &[(u16, u16, u16)],
    registers: &mut [Id],
    lease: &mut Lease<'_>,
) -> Result<Option<Id>> {
    let mut found = None;
    for &(register, left, right) in applications {
        found =
            lease.find_application(registers[usize::from(left)], registers[usize::from(right)])?;
        let Some(found) = found else { break };
        registers[usize::from(register)] = found;
    }
    Ok(found)
}
