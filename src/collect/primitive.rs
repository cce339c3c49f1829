//! The strict operators and `if`.

use num_bigint::BigInt;

use super::{
    evaluator::{Evaluator, Pause},
    heap::Exhausted,
    integer::small_object,
    interpreter::Hot,
    object::{INTEGER, Pointer, SECTION, STUCK},
};
use crate::term::{Builtin, Leaf, Operated, View, operate, operate_on, truth};

/// The free words that entering a primitive needs.
pub(super) const PRIMITIVE_WORDS: u32 = 6;

impl Evaluator {
    /// Evaluates an operand, or else takes the step. Gives the work that it took.
    pub(super) fn enter_primitive(&mut self, primitive: Builtin) -> Result<usize, Pause> {
        self.reserve(PRIMITIVE_WORDS as usize)?;
        let arity = primitive.arity() as u32;
        if self.heap.registers.arguments < arity {
            self.take_argument(SECTION);
            return Ok(1);
        }
        let mut operands = [Pointer::NONE; 2];
        for (depth, operand) in (0..).zip(&mut operands[..arity as usize]) {
            *operand = self.heap.follow(self.heap.peek(depth));
            if !self.dispatch.is_value(self.heap[*operand]) {
                let primitive = std::mem::replace(&mut self.heap.registers.focus, *operand);
                self.heap.push(primitive);
                self.heap.registers.arguments += 1;
                self.await_focus();
                return Ok(1);
            }
        }
        if self.heap.registers.fuel == 0 {
            return Err(Pause::OutOfFuel);
        }
        let (result, work) = match primitive {
            Builtin::If => (self.choose(operands[0]), 1),
            _ => self.operate(primitive, operands)?,
        };
        let Some(result) = result else {
            if arity == 2 {
                self.take_argument(SECTION);
            }
            self.take_argument(STUCK);
            return Ok(1);
        };
        self.count_use(primitive);
        let registers = &mut self.heap.registers;
        (registers.focus, registers.fuel) = (result, registers.fuel - 1);
        (registers.stack, registers.arguments) =
            (registers.stack + arity, registers.arguments - arity);
        Ok(work)
    }

    /// A primitive that is used as often as a hot rule gets native code too.
    fn count_use(&mut self, primitive: Builtin) {
        let uses = &mut self.primitive_uses[primitive as usize];
        *uses = uses.saturating_add(1);
        if *uses == self.cold_uses
            && let Some(header) = self.templates.find(primitive.id())
        {
            self.native.compile(Hot::Primitive(header, primitive), &mut self.dispatch);
        }
    }

    fn choose(&self, condition: Pointer) -> Option<Pointer> {
        let holds = match self.heap[condition] {
            INTEGER => self.heap.small_integer(condition) != Some(0),
            _ => condition.truth()?,
        };
        Some(if holds { Pointer::FIRST } else { Pointer::SECOND })
    }

    fn operate(
        &mut self,
        operator: Builtin,
        [a, b]: [Pointer; 2],
    ) -> Result<(Option<Pointer>, usize), Pause> {
        if self.heap[a] != INTEGER || self.heap[b] != INTEGER {
            return Ok((None, 1));
        }
        if let (Some(a), Some(b)) = (self.heap.small_integer(a), self.heap.small_integer(b))
            && let Some(result) = operate_on(operator, &a, &b)
        {
            let object = match result {
                Operated::Number(number) => self.heap.allocate(&small_object(number), &[]),
                Operated::Truth(holds) => Pointer::of_truth(holds),
            };
            return Ok((Some(object), 1));
        }
        let work = self.heap.word(a, 1) as usize * self.heap.word(b, 1) as usize;
        let result = operate(operator, &self.heap.integer(a), &self.heap.integer(b))?;
        Ok((result.map(|leaf| self.operand(&leaf)).transpose()?, work))
    }

    /// The object for an integer, `true` or `false`. Objects may move.
    pub(super) fn operand(&mut self, leaf: &Leaf) -> Result<Pointer, Exhausted> {
        match leaf {
            Leaf::Integer(value) => self.allocate_integer(value),
            _ => Ok(Pointer::of_truth(truth(leaf) == Some(true))),
        }
    }

    /// An integer in the code is a constant whose value is on the heap.
    pub(super) fn enter_integer(&mut self, header: u32) -> Result<usize, Pause> {
        let term = self.templates.get(header).term;
        if let View::Leaf(leaf) = self.templates.code().view(term) {
            let value = self.operand(&leaf.clone())?;
            // A collection may have finished the constant meanwhile, and moved the focus off it.
            self.heap.update(self.templates.constant(header)?, value);
        }
        Ok(1)
    }

    /// Objects may move.
    pub(super) fn allocate_integer(&mut self, value: &BigInt) -> Result<Pointer, Exhausted> {
        loop {
            match self.heap.try_allocate_integer(value) {
                Ok(integer) => return Ok(integer),
                Err(words) => self.reserve(words)?,
            }
        }
    }
}
