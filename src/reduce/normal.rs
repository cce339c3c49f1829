//! Normalising, as in the paper's section 7.2. The rules have their numbers there.
//!
//! First comes the head normal form, then its parts, or outside weak mode its body under a dummy.

use super::{
    Halt, Machine, Stop,
    dump::{CycleWatch, FRAMES_AHEAD},
    shortcut::shortcut,
    takes_dummy,
};
use crate::{
    error::Result,
    platform::reserve_stack,
    store::{Mode, Verdict},
    term::{HashCons, Id, abstract_dummy},
};

/// A term that is being normalised, and the normal form that it waits for. The numbers on the kinds
/// of `Wait` are the paper's for its frames.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) term: Id,
    pub(super) waits_for: Wait,
}

impl Frame {
    pub(super) fn waits_for_function(&self) -> bool {
        matches!(self.waits_for, Wait::Function)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Wait {
    /// 2: the normal form of a term that it reduces to.
    Reduct,
    /// 4: that of its function.
    Function,
    /// 4: that of its argument.
    Argument { normal_function: Id },
    /// 5: that of itself applied to a new dummy.
    Body,
}

/// The paper's state and term.
pub(super) enum Next {
    /// `s, C`
    Normalise(Id),
    /// `e, C`
    Return(Id),
}

impl Machine<'_> {
    /// The normal form of `term`. If a cycle is found, each term on the dump is recorded as cyclic.
    pub(crate) fn normal_form(&mut self, term: Id) -> Result<Id, Halt> {
        let mut dump = Vec::new();
        let result = self.normalise(term, &mut dump);
        if let Err(Halt::Cyclic(_)) = result {
            for term in dump.iter().map(|frame| frame.term).chain([term]) {
                self.arena.record_verdict(term, self.mode, Verdict::Cyclic)?;
            }
        }
        result
    }

    fn normalise(&mut self, term: Id, dump: &mut Vec<Frame>) -> Result<Id, Halt> {
        let (mut next, mut watch) = (Next::Normalise(term), CycleWatch::default());
        loop {
            self.tick_and_poll()?;
            // One transition pushes two frames at most.
            reserve_stack(dump, 2).map_err(|_| Stop::Memory)?;
            next = match next {
                // No cycle is sought while a spine waits for its function. If that turns out to be an
                // `if` that can go on, the spine's frames are dropped, so a repeat proves nothing.
                Next::Normalise(term) => {
                    if !dump.last().is_some_and(Frame::waits_for_function)
                        && let Some(met_again) = watch.find(dump, |frame| frame.term)
                    {
                        return Err(Halt::Cyclic(met_again));
                    }
                    self.enter(term, dump)?
                }
                Next::Return(normal_form) => match dump.pop() {
                    Some(frame) => {
                        if let Some(later) = dump.get(dump.len().wrapping_sub(FRAMES_AHEAD)) {
                            self.arena.view().prefetch(later.term);
                        }
                        self.leave(frame, normal_form, dump)?
                    }
                    // 2a:   e, C  →  halt
                    None => return Ok(normal_form),
                },
            };
        }
    }

    /// Rule 1a, where the normal form of `term` is known; or the [shortcut], where that of its
    /// argument is.
    #[inline(always)]
    fn recall(&mut self, term: Id, dump: &mut Vec<Frame>) -> Result<Option<Next>> {
        if let Some(normal_form) = self.arena.normal_form(term, self.mode)? {
            if normal_form != term {
                self.remembered(term);
            }
            return Ok(Some(Next::Return(normal_form)));
        }
        if self.mode.enters_functions()
            && let Some((function, argument)) = shortcut(self.arena, term, self.mode)?
        {
            self.remembered(self.arena.application(term)?.1);
            self.start(term);
            self.arena.record_shortcut(term)?;
            dump.push(Frame { term, waits_for: Wait::Reduct });
            return Ok(Some(Next::Normalise(self.arena.apply(function, argument)?)));
        }
        Ok(None)
    }

    /// The paper's start state `s`: begins to normalise `term`.
    #[inline(always)]
    fn enter(&mut self, term: Id, dump: &mut Vec<Frame>) -> Result<Next, Halt> {
        if let Some(known) = self.recall(term, dump)? {
            return Ok(known);
        }
        if let Some(&head) = self.restarts.get(&term)
            && let Some(parent) = dump.pop_if(|frame| frame.waits_for_function())
        {
            return self.restart_spine(parent.term, head, dump);
        }
        // 1b and 1c, all the way to the head normal form H:   s, R : D  →  s, H : 2 : R : D
        let value = match self.mode {
            Mode::Weak => self.head_normal_form(term)?,
            Mode::Strong | Mode::Beta => self.value(term)?,
        };
        if value != term {
            dump.push(Frame { term, waits_for: Wait::Reduct });
            if let Some(known) = self.recall(value, dump)? {
                return Ok(known);
            }
        }
        self.start(value);
        let attributes = self.arena.attributes(value)?;
        let (waits_for, part) = if takes_dummy(attributes, self.mode) {
            // 1d:   s, H : D  →  s, (H x) : 5 : H : D
            (Wait::Body, self.arena.body(value)?)
        } else {
            // 1d:   s, (T U) : D  →  s, T : 4 : (T U) : D
            (Wait::Function, self.arena.application(value)?.0)
        };
        dump.push(Frame { term: value, waits_for });
        Ok(Next::Normalise(part))
    }

    /// The end state: hands a normal form to the top frame.
    #[inline(always)]
    fn leave(&mut self, frame: Frame, found: Id, dump: &mut Vec<Frame>) -> Result<Next, Halt> {
        let term = frame.term;
        let normal_form = match frame.waits_for {
            // 2c:   e, C : 2 : P : D  →  e, C : D
            Wait::Reduct => found,
            // 2f:   e, C : 5 : H : D  →  e, [x]C : D
            Wait::Body => {
                let dummy = self.arena.attributes(term)?.dummy_bound();
                let function = abstract_dummy(self, dummy, found, self.mode)?;
                self.arena.record_verdict(function, self.mode, Verdict::Normal(function))?;
                function
            }
            // 2e and 1d:   e, C : 4 : (T U) : D  →  s, U : 4 : (T U) : D
            Wait::Function => {
                let (function, argument) = self.arena.application(term)?;
                if self.arena.attributes(found)?.arity() != self.arena.attributes(function)?.arity()
                {
                    return self.restart_spine(term, found, dump);
                }
                dump.push(Frame { term, waits_for: Wait::Argument { normal_function: found } });
                return Ok(Next::Normalise(argument));
            }
            // 2e and 1d:   e, C : 4 : (T U) : D  →  e, ([T] C) : D
            Wait::Argument { normal_function } => {
                let rebuilt = self.arena.apply(normal_function, found)?;
                // An operand such as `\x. 1 x` is an integer only once it is strongly normal.
                if !self.arena.attributes(rebuilt)?.is_head_normal() {
                    dump.push(Frame { term, waits_for: Wait::Reduct });
                    return Ok(Next::Normalise(rebuilt));
                }
                self.arena.record_verdict(rebuilt, self.mode, Verdict::Normal(rebuilt))?;
                rebuilt
            }
        };
        self.arena.record_verdict(term, self.mode, Verdict::Normal(normal_form))?;
        Ok(Next::Return(normal_form))
    }
}

/// The machine abstracts from normal forms only, so in strong mode each abstraction on the way is
/// strongly normal too.
impl HashCons for Machine<'_> {
    type Error = Halt;

    #[inline(always)]
    fn parts(&self, id: Id) -> Result<Option<(Id, Id)>, Halt> {
        Ok(self.arena.parts(id)?)
    }

    #[inline(always)]
    fn dummy_bound(&self, id: Id) -> Result<u32, Halt> {
        Ok(self.arena.attributes(id)?.dummy_bound())
    }

    #[inline(always)]
    fn apply(&mut self, left: Id, right: Id) -> Result<Id, Halt> {
        Ok(self.arena.apply(left, right)?)
    }

    #[inline(always)]
    fn abstracted(&mut self, result: Id) -> Result<(), Halt> {
        if self.mode == Mode::Strong {
            self.arena.record_strongly_normal(result)?;
        }
        self.tick_and_poll()
    }
}
