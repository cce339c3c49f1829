//! Evaluating an object to weak head normal form, with all that the step loop leaves to do.

use super::{
    collector::Collector,
    heap::{Exhausted, Heap},
    interpreter::{Dispatch, Entry, Exit, FOLLOW, Hot, SPECIAL, UPDATE, interpret},
    native::Native,
    object::*,
    rules::{Kind, Known, Template, Templates},
};
use crate::{
    budget::Stop,
    error::{Error, ErrorKind},
    reduce::{Halt, Tuning},
    term::{Builder, Builtin, Id, Leaf, TooLarge},
};

/// The work between two polls, counted in about the time of a step.
pub(super) const BETWEEN_POLLS: u32 = 1 << 16;
/// What deriving costs by that measure, for each node that it makes.
const WORK_PER_NODE: usize = 16;

/// Why the evaluator has no value yet. It goes on from there when it is called again.
#[derive(Debug)]
pub(super) enum Pause {
    /// It is time to look at the limits.
    Poll,
    /// It wants to take a step, and has no fuel.
    OutOfFuel,
    /// The focus is the input that has not been read.
    Input,
    /// The run must end.
    Halted(Halt),
}

impl Pause {
    /// A value is needed to find itself.
    pub(super) const CYCLIC: Pause = Pause::Halted(Halt::Cyclic(Id::NONE));
}

impl<T: Into<Error>> From<T> for Pause {
    fn from(error: T) -> Pause {
        Pause::Halted(error.into().into())
    }
}

impl From<TooLarge> for Halt {
    fn from(error: TooLarge) -> Halt {
        Error::from(error).into()
    }
}

impl From<TooLarge> for Error {
    fn from(error: TooLarge) -> Error {
        match error {
            TooLarge::Stopped(Stop::Memory) => Error::out_of_memory(),
            _ => Error::new(ErrorKind::TooLarge, error.to_string()),
        }
    }
}

impl From<Exhausted> for Error {
    fn from(_: Exhausted) -> Error {
        Error::out_of_memory()
    }
}

pub(crate) struct Evaluator {
    pub(super) heap: Heap,
    pub(super) templates: Templates,
    pub(super) collector: Collector,
    pub(super) dispatch: Dispatch,
    pub(super) native: Native,
    /// The steps that native code has taken.
    #[cfg(test)]
    pub(super) native_steps: u64,
    pub(super) cold_uses: u32,
    /// The steps that each primitive has taken outside native code.
    pub(super) primitive_uses: [u32; Builtin::COUNT],
    /// Work other than steps, since the last poll.
    work: u32,
}

impl Evaluator {
    pub(super) fn new(tuning: &Tuning) -> Result<Evaluator, Error> {
        let mut dispatch = Dispatch::default();
        for header in (0..FIRST_TEMPLATE).step_by(ROW as usize) {
            match header {
                INDIRECTION => dispatch.add_row(FOLLOW, FOLLOW),
                NORMAL | INTEGER | STUCK | SECTION | BINDER => dispatch.add_row(UPDATE, SPECIAL),
                _ => dispatch.add_row(SPECIAL, SPECIAL),
            }
        }
        let mut evaluator = Evaluator {
            heap: Heap::new(tuning.least_free)?,
            templates: Templates::new()?,
            collector: Collector::new(tuning.least_free, tuning.is_tight),
            dispatch,
            native: Native::new(tuning.waits_for_code),
            #[cfg(test)]
            native_steps: 0,
            cold_uses: tuning.cold_uses,
            primitive_uses: [0; Builtin::COUNT],
            work: 0,
        };
        let second = evaluator.templates.code_mut().apply(Builtin::K.id(), Builtin::I.id())?;
        // In this order they come to be where `Pointer` expects them.
        for term in [Builtin::K.id(), second, Builtin::False.id(), Builtin::True.id()] {
            evaluator.constant(term)?;
        }
        evaluator.reserve(0)?;
        Ok(evaluator)
    }

    /// Makes space for `words`, and for the constants of any new templates. Objects may move.
    #[inline]
    pub(super) fn reserve(&mut self, words: usize) -> Result<(), Exhausted> {
        let is_current = self.dispatch.slots.len() == self.templates.end() as usize;
        if is_current && words <= self.heap.free_words() as usize {
            return Ok(());
        }
        self.make_space(u32::try_from(words).map_err(|_| Exhausted)?)
    }

    #[inline(never)]
    fn make_space(&mut self, words: u32) -> Result<(), Exhausted> {
        let constants_end = constant_at(self.templates.constants.len()).0;
        if constants_end > self.heap.objects_start || words > self.heap.free_words() {
            // The live data is measured now, so the limit on it is due.
            self.work = BETWEEN_POLLS;
            self.collector.collect(&mut self.heap, &mut self.templates, words)?;
        }
        let new_headers = self.dispatch.slots.len() as u32..self.templates.end();
        for header in new_headers.step_by(ROW as usize) {
            let template = self.templates.get(header);
            let is_value = !matches!(template.kind, Kind::Thunk | Kind::Integer);
            self.dispatch.add_row(if is_value { UPDATE } else { SPECIAL }, SPECIAL);
            self.heap.captures.push(template.captures);
            if let Some(constant) = template.constant {
                self.heap[constant] = header;
            }
        }
        self.heap.constants_end = constants_end;
        Ok(())
    }

    /// Collects all garbage now. Objects move.
    pub(super) fn compact(&mut self) {
        self.collector.compact(&mut self.heap, &self.templates);
    }

    /// An object for a term, whose dummies are added to `results`. Objects may move.
    pub(super) fn object_for(&mut self, term: Id, results: &mut Builder) -> Result<Pointer, Error> {
        let header = self.templates.header(term)?;
        let Template { captures, constant, .. } = *self.templates.get(header);
        self.reserve(1 + 3 * captures as usize)?;
        let mut dummies = Vec::new();
        for number in 0..captures {
            dummies.push(self.heap.allocate(&[NORMAL, results.leaf(&Leaf::Dummy(number))?.0], &[]));
        }
        Ok(constant.unwrap_or_else(|| self.heap.allocate(&[header], &dummies)))
    }

    /// The constant for a closed term. It is there from the next [`reserve`](Self::reserve) on.
    pub(super) fn constant(&mut self, term: Id) -> Result<Pointer, Error> {
        let header = self.templates.header(term)?;
        self.templates.constant(header)
    }

    /// The header and the value of each constant that was a thunk, and has been evaluated.
    pub(super) fn evaluated_constants(&self) -> impl Iterator<Item = (u32, Pointer)> {
        let cells = (0..).map(constant_at).take_while(|&cell| self.heap.is_constant(cell));
        (self.templates.constants.iter().zip(cells))
            .filter(|&(&header, _)| self.templates.get(header).kind == Kind::Thunk)
            .filter(|&(_, cell)| self.heap[cell] == INDIRECTION)
            .map(|(&header, cell)| (header, self.heap.follow(cell)))
    }

    /// Counts work that is no step, and pauses if a poll is due.
    #[inline]
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Pause> {
        self.work += work.min(BETWEEN_POLLS as usize) as u32;
        if self.work < BETWEEN_POLLS {
            return Ok(());
        }
        self.work = 0;
        Err(Pause::Poll)
    }

    /// Evaluates the focus, or goes on doing so. The value becomes the focus.
    #[inline]
    pub(super) fn evaluate(&mut self) -> Result<Pointer, Pause> {
        if self.heap.is_stack_empty() {
            let focus = self.heap.follow(self.heap.registers.focus);
            self.heap.registers.focus = focus;
            if self.dispatch.is_value(self.heap[focus]) {
                return Ok(focus);
            }
            self.reserve(4)?;
            self.await_focus();
            // Most parts of a large normal form take a step or two, and then are a variable with
            // its arguments. Going in and out of the step loop would take longer than those steps.
            self.run_native();
            if let Some(value) = self.return_if_normal()? {
                return Ok(value);
            }
        }
        self.run()
    }

    /// If a normal form is at the head, it can take no step. This applies it to all that is on the
    /// stack, and gives the value, unless a primitive waits for a part of that.
    #[inline]
    fn return_if_normal(&mut self) -> Result<Option<Pointer>, Exhausted> {
        if self.heap[self.heap.registers.focus] != NORMAL {
            return Ok(None);
        }
        loop {
            self.get_stuck()?;
            let (value, is_awaited) =
                (self.heap.registers.focus, self.heap.peek(1).0 & AWAITED != 0);
            self.pop_frame(value);
            if is_awaited {
                return Ok(self.heap.is_stack_empty().then_some(value));
            }
        }
    }

    /// Puts a frame on the stack that stops the step loop at the focus's value. It takes 4 words.
    #[inline]
    pub(super) fn await_focus(&mut self) {
        let thunk = self.heap.allocate(&[BLACKHOLE, 0], &[]);
        let under = std::mem::take(&mut self.heap.registers.arguments);
        self.heap.push_frame(thunk, under | AWAITED);
    }

    #[inline(never)]
    fn run(&mut self) -> Result<Pointer, Pause> {
        loop {
            let Heap { space, registers, .. } = &mut self.heap;
            match interpret(space, &mut self.dispatch, registers) {
                Exit::Native => self.run_native(),
                Exit::Special => {
                    let work = self.enter_special()?;
                    self.spend(work)?;
                }
                Exit::Awaited => {
                    let value = self.heap.registers.focus;
                    self.pop_frame(value);
                    if self.heap.is_stack_empty() {
                        return Ok(value);
                    }
                }
                Exit::OutOfFuel => return Err(Pause::OutOfFuel),
                Exit::OutOfSpace(words) => {
                    self.reserve(words as usize)?;
                    self.spend(0)?;
                }
                Exit::Hot(number) => self.native.compile(Hot::Rule(number), &mut self.dispatch),
            }
        }
    }

    #[inline]
    fn run_native(&mut self) {
        let _fuel = self.heap.registers.fuel;
        self.native.run(&mut self.heap, &self.dispatch);
        #[cfg(test)]
        (self.native_steps += u64::from(_fuel - self.heap.registers.fuel));
    }

    /// Updates the top frame's thunk. If a primitive waits for it, that becomes the focus.
    #[inline]
    fn pop_frame(&mut self, value: Pointer) {
        let (thunk, under) = self.heap.pop_frame();
        self.heap.update(thunk, value);
        self.heap.registers.arguments = under & !AWAITED;
        if under & AWAITED != 0 && !self.heap.is_stack_empty() {
            self.heap.registers.focus = self.heap.pop();
            self.heap.registers.arguments -= 1;
        }
    }

    /// Gives the work that it took.
    fn enter_special(&mut self) -> Result<usize, Pause> {
        let header = self.heap[self.heap.registers.focus];
        match header {
            BLACKHOLE => Err(Pause::CYCLIC),
            INPUT => Err(Pause::Input),
            APPLICATION => self.enter_application(),
            SECTION => {
                self.reserve(1)?;
                let section = self.heap.registers.focus;
                self.heap.push(self.heap.part(section, 2));
                self.heap.registers.focus = self.heap.part(section, 1);
                self.heap.registers.arguments += 1;
                Ok(1)
            }
            ..FIRST_TEMPLATE => Ok(self.get_stuck()?),
            _ => match self.templates.get(header).kind {
                Kind::Function | Kind::Thunk => self.derive(header),
                Kind::Primitive(primitive) => self.enter_primitive(primitive),
                Kind::Integer => self.enter_integer(header),
                Kind::Atom => Ok(self.get_stuck()?),
            },
        }
    }

    fn derive(&mut self, header: u32) -> Result<usize, Pause> {
        let offered = self.heap.registers.arguments.min(MOST_ARGUMENTS);
        let nodes = self.templates.code().len();
        let rule = self.templates.rule(header, offered)?;
        self.reserve(0)?;
        let known = Known { captures: &self.heap.captures, constants: &self.templates.constants };
        if !rule.is_safe(header, offered, known) {
            let message = "the collecting engine has derived a malformed rule, which is a fault in \
                           combo; the SCD machine can reduce the term";
            return Err(Error::new(ErrorKind::Unsupported, message).into());
        }
        let entry = Entry { rule, header, cold_uses: self.cold_uses, is_native: false };
        self.dispatch.add_rule(entry, offered);
        Ok((16 + self.templates.code().len() - nodes) * WORK_PER_NODE)
    }

    /// As the step loop enters a thunk. It counts as no step, so that a resumed run gets further.
    fn enter_application(&mut self) -> Result<usize, Pause> {
        let count = self.heap.word(self.heap.registers.focus, 1);
        self.reserve(count as usize + 2)?;
        let heap = &mut self.heap;
        let (thunk, under) = (heap.registers.focus, heap.registers.arguments);
        if under == 0 {
            heap.update(thunk, heap.peek(0));
        } else {
            heap[thunk] = BLACKHOLE;
            heap.push_frame(thunk, under);
        }
        for part in (3..2 + count).rev() {
            heap.push(heap.part(thunk, part));
        }
        (heap.registers.focus, heap.registers.arguments) = (heap.part(thunk, 2), count - 1);
        Ok(count as usize)
    }

    /// Applies a focus that can take no step to its arguments.
    #[inline]
    fn get_stuck(&mut self) -> Result<usize, Exhausted> {
        let count = self.heap.registers.arguments as usize;
        self.reserve(3 * count)?;
        (0..count).for_each(|_| self.take_argument(STUCK));
        Ok(count)
    }

    /// Makes the focus an object of the focus and its next argument. It takes 3 words.
    #[inline]
    pub(super) fn take_argument(&mut self, header: u32) {
        let argument = self.heap.pop();
        self.heap.registers.focus =
            self.heap.allocate(&[header], &[self.heap.registers.focus, argument]);
        self.heap.registers.arguments -= 1;
    }

    /// Moves the stack into the heap, so that the focus stands for the whole evaluation.
    pub(super) fn freeze(&mut self) -> Result<(), Exhausted> {
        while !self.heap.is_stack_empty() {
            let count = self.heap.registers.arguments;
            // The arguments leave the stack as they are copied, so a full heap has space for this.
            self.reserve(3)?;
            let heap = &mut self.heap;
            let frozen = heap.allocate(&[APPLICATION, count + 1], &[heap.registers.focus]);
            for _ in 0..count {
                let argument = heap.pop();
                heap.append(argument);
            }
            heap.registers.focus = frozen;
            self.pop_frame(frozen);
        }
        Ok(())
    }
}
