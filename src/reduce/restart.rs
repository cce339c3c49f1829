//! A stuck `if` whose operand turns out, by extensionality, to be an integer or a truth value.
//!
//! `if (B I 1) a b` is head normal, since `B I 1` is a function. But the strong normal form of that
//! function is 1, so the `if` becomes `K` after all, and `b` must never be normalised.

use super::{
    Counter, Halt, Machine,
    normal::{Frame, Next, Wait},
};
use crate::term::{Builtin, Id};

impl Machine<'_> {
    /// The function of `term` has turned out to be `head`. This applies `head` to all the arguments
    /// that wait on the dump, as they are, and reduces the result afresh.
    #[cold]
    pub(super) fn restart_spine(
        &mut self,
        mut term: Id,
        head: Id,
        dump: &mut Vec<Frame>,
    ) -> Result<Next, Halt> {
        let mut rebuilt = head;
        loop {
            rebuilt = self.reapply(term, rebuilt)?;
            self.restarts.insert(term, rebuilt);
            match dump.pop_if(|frame| frame.waits_for_function()) {
                Some(parent) => term = parent.term,
                None => break,
            }
        }
        dump.push(Frame { term, waits_for: Wait::Reduct });
        Ok(Next::Normalise(rebuilt))
    }

    /// Applies `function` to the argument of `stuck`. Making a new term in this way counts as a step
    /// of `if`, since a spine could otherwise grow for ever and never reach the step limit.
    pub(super) fn reapply(&mut self, stuck: Id, function: Id) -> Result<Id, Halt> {
        let argument = self.arena.application(stuck)?.1;
        self.count_work(1);
        if let Some(known) = self.arena.find_application(function, argument)? {
            return Ok(known);
        }
        self.allow_step()?;
        let rebuilt = self.arena.apply(function, argument)?;
        self.count_step(stuck, rebuilt, Counter::of(Builtin::If))?;
        Ok(rebuilt)
    }
}
