//! Head reduction of a template on unknown arguments, until an unknown is at the head.

use super::simplify::Simplifier;
use crate::{error::Result, term::Id};

/// The most steps in one rule, once the program's definitions have been put in place.
const MOST_STEPS: usize = 48;
/// No template is taller, so that taking one apart a level at a time has a bounded cost.
pub(super) const TALLEST: u16 = 1024;

/// What a template reduces to: a head applied to arguments.
pub(super) struct Call {
    pub(super) head: Id,
    /// The first argument is last.
    pub(super) arguments: Vec<Id>,
    /// How many unknown arguments were used. They are numbered as holes, after the template's own.
    pub(super) takes: u32,
}

/// Reduces `template`, whose number of holes is `holes`, on up to `offered` unknown arguments.
pub(super) fn derive(
    simplifier: &mut Simplifier,
    template: Id,
    holes: u32,
    offered: u32,
) -> Result<Call> {
    let mut call = Call { head: template, arguments: Vec::new(), takes: 0 };
    if let Some((function, argument)) = simplifier.code.parts(template)
        && !simplifier.code.is_function(template)
    {
        (call.head, call.arguments) = (function, vec![argument]);
    }
    let mut derivation = Derivation { simplifier, template, offered, call };
    for steps in 0.. {
        if !derivation.unwind(steps == 0)? {
            break;
        }
        let Derivation { simplifier, call, .. } = &mut derivation;
        let static_end = simplifier.static_end();
        if steps >= if simplifier.code.len() < static_end { static_end } else { MOST_STEPS } {
            // The rule has used up its steps. The rest of the call becomes one thunk, whose own
            // rule will go on with the same closed arguments built in.
            while let Some(argument) = call.arguments.pop() {
                call.head = simplifier.code.apply(call.head, argument)?;
            }
            break;
        }
        let argument = match call.arguments.pop() {
            Some(argument) => argument,
            None => {
                call.takes += 1;
                simplifier.code.hole((holes + call.takes - 1) as usize)?
            }
        };
        call.head = simplifier.step(call.head, argument)?;
    }
    Ok(derivation.call)
}

struct Derivation<'a> {
    simplifier: &'a mut Simplifier,
    template: Id,
    offered: u32,
    call: Call,
}

impl Derivation<'_> {
    /// Walks down the spine of the call's head, moving the arguments to the call. Says whether a
    /// step can follow: the head is now a function, and there is an argument for it.
    fn unwind(&mut self, mut is_function_part: bool) -> Result<bool> {
        loop {
            let (head, code) = (self.call.head, &self.simplifier.code);
            let has_argument = !self.call.arguments.is_empty() || self.call.takes < self.offered;
            if code.is_function(head) {
                return Ok(has_argument);
            }
            let Some((function, argument)) = code.parts(head) else { return Ok(false) };
            let is_wrapper = code.wrapped(head).is_some();
            if !is_wrapper && self.is_unshared(head, is_function_part) {
                self.call.arguments.push(argument);
                (self.call.head, is_function_part) = (function, true);
                continue;
            }
            is_function_part = false;
            let value = self.simplifier.value(head)?;
            match value.filter(|&value| self.is_worth_opening(value)) {
                Some(value) => self.call.head = value,
                None if is_wrapper && self.is_only_use(head, argument) => self.call.head = argument,
                None => return Ok(false),
            }
        }
    }

    /// Whether to inline the function `value` into the rule. A large one is called instead, unless
    /// it is being applied to itself or to some `g g`, which is how a recursive function is made.
    fn is_worth_opening(&self, value: Id) -> bool {
        let code = &self.simplifier.code;
        let defines = |&argument: &Id| {
            let argument = code.unwrap(argument);
            argument == value || code.applied_to_itself(argument).is_some()
        };
        self.simplifier.is_small(value) || self.call.arguments.last().is_some_and(defines)
    }

    /// Whether nothing else refers to the application `term`, so that reducing it inside this rule
    /// loses no sharing.
    fn is_unshared(&mut self, term: Id, is_function_part: bool) -> bool {
        let code = &self.simplifier.code;
        let attributes = code.attributes(term);
        let is_cyclic = term == self.template || code.applied_to_itself(term).is_some();
        if is_cyclic || attributes.height > TALLEST {
            return false;
        }
        if !attributes.is_open {
            return attributes.parents <= 1 && !code.attributes(self.template).is_open;
        }
        attributes.parents <= u8::from(is_function_part) || !self.is_in_arguments(term)
    }

    fn is_only_use(&mut self, wrapper: Id, term: Id) -> bool {
        self.simplifier.code.attributes(wrapper).is_open && !self.is_in_arguments(term)
    }

    fn is_in_arguments(&mut self, sought: Id) -> bool {
        let mut is_found = false;
        self.simplifier.code.walk(&self.call.arguments, |code, term| {
            is_found |= term == sought;
            !is_found && term > sought && code.attributes(term).is_open
        });
        is_found
    }
}
