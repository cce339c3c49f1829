//! Integers on the heap, the strict operators and `if`.

use num_bigint::BigInt;

use super::{
    evaluator::{Evaluator, Pause},
    heap::Exhausted,
    object::{FIRST_TEMPLATE, INTEGER, Pointer, SECTION, STUCK},
};
use crate::term::{Builtin, Leaf, Operated, View, operate, operate_on, truth};

impl Evaluator {
    /// Evaluates an operand, or else takes the step. Gives the work that it took.
    pub(super) fn enter_primitive(&mut self, primitive: Builtin) -> Result<usize, Pause> {
        self.reserve(6)?;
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
        let registers = &mut self.heap.registers;
        (registers.focus, registers.fuel) = (result, registers.fuel - 1);
        (registers.stack, registers.arguments) =
            (registers.stack + arity, registers.arguments - arity);
        Ok(work)
    }

    fn choose(&self, condition: Pointer) -> Option<Pointer> {
        let header = self.heap[condition];
        let holds = match header {
            INTEGER => self.word(condition) != Some(0),
            ..FIRST_TEMPLATE => return None,
            _ => match self.templates.code().view(self.templates.get(header).term) {
                View::Leaf(leaf) => truth(leaf)?,
                View::Apply(..) => return None,
            },
        };
        Some(if holds { self.common.first } else { self.common.second })
    }

    fn operate(
        &mut self,
        operator: Builtin,
        [a, b]: [Pointer; 2],
    ) -> Result<(Option<Pointer>, usize), Pause> {
        if self.heap[a] != INTEGER || self.heap[b] != INTEGER {
            return Ok((None, 1));
        }
        if let (Some(a), Some(b)) = (self.word(a), self.word(b))
            && let Some(result) = operate_on(operator, &a, &b)
        {
            let object = match result {
                Operated::Number(number) => self.heap.allocate(&word_object(number), &[]),
                Operated::Truth(holds) => self.common.booleans[usize::from(holds)],
            };
            return Ok((Some(object), 1));
        }
        let work = self.heap.word(a, 1) as usize * self.heap.word(b, 1) as usize;
        let result = operate(operator, &self.integer(a), &self.integer(b))?;
        Ok((result.map(|leaf| self.operand(&leaf)).transpose()?, work))
    }

    /// The object for an integer, `true` or `false`. Objects may move.
    pub(super) fn operand(&mut self, leaf: &Leaf) -> Result<Pointer, Exhausted> {
        match leaf {
            Leaf::Integer(value) => self.allocate_integer(value),
            _ => Ok(self.common.booleans[usize::from(truth(leaf) == Some(true))]),
        }
    }

    /// An integer in the code is a constant whose value is on the heap.
    pub(super) fn enter_integer(&mut self, header: u32) -> Result<usize, Pause> {
        let term = self.templates.get(header).term;
        if let View::Leaf(leaf) = self.templates.code().view(term) {
            let value = self.operand(&leaf.clone())?;
            self.heap.update(self.heap.registers.focus, value);
        }
        Ok(1)
    }

    /// Objects may move.
    pub(super) fn allocate_integer(&mut self, value: &BigInt) -> Result<Pointer, Exhausted> {
        let mut bytes = value.to_signed_bytes_le();
        let sign = if value.sign() == num_bigint::Sign::Minus { u8::MAX } else { 0 };
        bytes.resize(bytes.len().next_multiple_of(8), sign);
        self.reserve(2 + bytes.len() / 4)?;
        let integer = self.heap.allocate(&[INTEGER, bytes.len() as u32 / 4], &[]);
        for &word in bytes.as_chunks().0 {
            self.heap.append_word(u32::from_le_bytes(word));
        }
        Ok(integer)
    }

    pub(super) fn integer(&self, object: Pointer) -> BigInt {
        let words = 2..2 + self.heap.word(object, 1);
        let bytes: Vec<u8> =
            words.flat_map(|at| self.heap.word(object, at).to_le_bytes()).collect();
        BigInt::from_signed_bytes_le(&bytes)
    }

    /// An integer's value, if it fits 64 bits.
    #[inline]
    pub(super) fn word(&self, integer: Pointer) -> Option<i64> {
        let (low, high) = (self.heap.word(integer, 2), self.heap.word(integer, 3));
        (self.heap.word(integer, 1) == 2).then_some((u64::from(high) << 32 | u64::from(low)) as i64)
    }
}

pub(super) fn word_object(value: i64) -> [u32; 4] {
    [INTEGER, 2, value as u32, (value >> 32) as u32]
}
