//! Reading bytes off the program's value.
//!
//! A value that is not known by its template is applied to two dummies, and told by what it does
//! with them. The decoder can pause anywhere: its state is a few numbers and the heap's roots.

use super::input::{END, Encoding, Io};
use crate::{
    collect::{
        evaluator::{Evaluator, Pause},
        heap::Heap,
        object::{APPLICATION, NORMAL, Pointer, STUCK},
    },
    error::{Error, ErrorKind, Result},
    term::{Builder, Id, Leaf},
};

/// The roots that hold the rest of the output, and the rest of a byte's bits.
const REST: usize = 0;
const BITS: usize = 1;

/// What the focus should be. The order is part of a checkpoint's format.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    List,
    Byte,
    Bit,
    Numeral,
}

const EXPECTED: [Expected; 4] = [Expected::List, Expected::Byte, Expected::Bit, Expected::Numeral];

/// What a value is, as a list or a bit.
enum Shape {
    First,
    Second,
    Cell { head: Pointer, tail: Pointer },
    Other,
}

pub(super) enum Element {
    Byte(u8),
    /// With Lazy K's exit code.
    End(u32),
}

pub(super) struct Decoder {
    /// A pair for each kind of thing expected, so that no part is taken for its whole.
    dummies: [[Id; 2]; 4],
    expected: Expected,
    /// Whether the focus has been applied to the dummies.
    is_applied: bool,
    /// The count of a numeral so far, or a byte's bits after a 1.
    number: u32,
    pub(super) elements: u64,
}

impl Decoder {
    pub(super) const ROOTS: usize = 2;

    /// `free_dummy` is the first that the program does not hold.
    pub(super) fn new(builder: &mut Builder, free_dummy: u32) -> Result<Decoder> {
        let mut dummies = [[Id::NONE; 2]; 4];
        for (number, dummy) in (free_dummy..).zip(dummies.as_flattened_mut()) {
            *dummy = builder.leaf(&Leaf::Dummy(number))?;
        }
        Ok(Decoder { dummies, expected: Expected::List, is_applied: false, number: 0, elements: 0 })
    }

    pub(super) fn numbers(&self) -> [u64; 4] {
        [self.expected as u64, self.is_applied.into(), self.number.into(), self.elements]
    }

    pub(super) fn restore(&mut self, numbers: &[u64]) -> Option<()> {
        let &[expected, is_applied, number, elements] = numbers else { return None };
        (self.expected, self.is_applied) = (*EXPECTED.get(expected as usize)?, is_applied != 0);
        (self.number, self.elements) = (number.try_into().ok()?, elements);
        Some(())
    }

    /// After the end it gives the end again.
    #[inline]
    pub(super) fn next(
        &mut self,
        evaluator: &mut Evaluator,
        form: &Encoding,
    ) -> Result<Element, Pause> {
        loop {
            evaluator.evaluate()?;
            evaluator.reserve(12)?;
            // A list or a numeral that is cyclic needs no other step to go on for ever.
            if matches!(self.expected, Expected::List | Expected::Numeral) {
                let fuel = &mut evaluator.heap.registers.fuel;
                *fuel = fuel.checked_sub(1).ok_or(Pause::OutOfFuel)?;
            }
            let element = match (form.io, self.expected) {
                (Io::LazyK, Expected::List) => self.split_lazy_k(evaluator, form),
                (Io::LazyK, _) => self.count(&mut evaluator.heap, form)?,
                _ => self.take_bits(evaluator, form)?,
            };
            if let Some(element) = element {
                if let Element::Byte(_) = element {
                    self.elements = self.elements.saturating_add(1);
                    let rest = evaluator.heap.roots[REST];
                    self.expect(Expected::List, rest, &mut evaluator.heap);
                }
                return Ok(element);
            }
        }
    }

    #[inline]
    fn expect(&mut self, expected: Expected, object: Pointer, heap: &mut Heap) {
        (self.expected, self.is_applied, heap.registers.focus) = (expected, false, object);
    }

    #[inline]
    fn take_bits(&mut self, evaluator: &mut Evaluator, form: &Encoding) -> Result<Option<Element>> {
        let Some(shape) = self.shape(evaluator, form) else { return Ok(None) };
        let (heap, is_full) = (&mut evaluator.heap, self.number as usize >= END);
        match (self.expected, shape) {
            (Expected::List, Shape::Second) => return Ok(Some(Element::End(0))),
            (Expected::List, Shape::Cell { head, tail }) => {
                (heap.roots[REST], self.number) = (tail, 1);
                let element = if form.io == Io::Bits { Expected::Bit } else { Expected::Byte };
                self.expect(element, head, heap);
            }
            (Expected::List, _) => return Err(self.wrong("the output is no list")),
            (Expected::Byte, Shape::Second) if is_full => {
                return Ok(Some(Element::Byte(self.number as u8)));
            }
            (Expected::Byte, Shape::Cell { head, tail }) if !is_full => {
                heap.roots[BITS] = tail;
                self.expect(Expected::Bit, head, heap);
            }
            (Expected::Byte, Shape::Second) => return Err(self.wrong("it has fewer than 8 bits")),
            (Expected::Byte, Shape::Cell { .. }) => return Err(self.wrong("it has over 8 bits")),
            (Expected::Byte, _) => return Err(self.wrong("it is no list of bits")),
            (_, shape @ (Shape::First | Shape::Second)) => {
                let bit = u8::from(matches!(shape, Shape::Second));
                if form.io == Io::Bits {
                    return Ok(Some(Element::Byte(b'0' + bit)));
                }
                self.number = self.number << 1 | u32::from(bit);
                self.expect(Expected::Byte, heap.roots[BITS], heap);
            }
            _ if form.io == Io::Bits => return Err(self.wrong("it is no bit (K or K I)")),
            _ => return Err(self.wrong("it holds something that is no bit (K or K I)")),
        }
        Ok(None)
    }

    /// `None` if the focus has had to be applied, and is to be evaluated again.
    #[inline]
    fn shape(&mut self, evaluator: &mut Evaluator, form: &Encoding) -> Option<Shape> {
        let heap = &mut evaluator.heap;
        let value = heap.registers.focus;
        if self.is_applied {
            return Some(self.applied_shape(heap, value).unwrap_or(Shape::Other));
        }
        if heap[value] == form.cell {
            Some(Shape::Cell { head: heap.part(value, 1), tail: heap.part(value, 2) })
        } else if value == Pointer::FIRST {
            Some(Shape::First)
        } else if value == Pointer::SECOND {
            Some(Shape::Second)
        } else {
            self.apply(heap);
            None
        }
    }

    /// With the dummies `x` and `y`, a cell comes to `x head tail y`.
    fn applied_shape(&self, heap: &Heap, value: Pointer) -> Option<Shape> {
        if let Some(dummy) = self.dummy(heap, value) {
            return Some(if dummy == 0 { Shape::First } else { Shape::Second });
        }
        let (pair, last) = stuck_parts(heap, value)?;
        let (function, tail) = stuck_parts(heap, pair)?;
        let (first, head) = stuck_parts(heap, function)?;
        let is_cell = (self.dummy(heap, first), self.dummy(heap, last)) == (Some(0), Some(1));
        is_cell.then_some(Shape::Cell { head, tail })
    }

    /// Lazy K asks a list only for its head and its tail, so `K 256` is one.
    fn split_lazy_k(&mut self, evaluator: &mut Evaluator, form: &Encoding) -> Option<Element> {
        let heap = &mut evaluator.heap;
        let list = heap.registers.focus;
        let [head, tail] = match heap[list] == form.cell {
            true => [heap.part(list, 1), heap.part(list, 2)],
            false => [Pointer::FIRST, Pointer::SECOND]
                .map(|it| heap.allocate(&[APPLICATION, 2], &[list, it])),
        };
        (heap.roots[REST], self.number) = (tail, 0);
        self.expect(Expected::Numeral, head, heap);
        None
    }

    fn count(&mut self, heap: &mut Heap, form: &Encoding) -> Result<Option<Element>> {
        let value = heap.registers.focus;
        if !self.is_applied {
            let Some(known) = form.numerals.iter().position(|&numeral| numeral == value) else {
                self.apply(heap);
                return Ok(None);
            };
            self.number = known as u32;
        } else if self.dummy(heap, value) != Some(1) {
            let parts = stuck_parts(heap, value).filter(|it| self.dummy(heap, it.0) == Some(0));
            heap.registers.focus = parts.ok_or_else(|| self.wrong("it is no Church numeral"))?.1;
            self.number = self.number.saturating_add(1);
            return Ok(None);
        }
        let byte = u8::try_from(self.number);
        Ok(Some(byte.map_or_else(|_| Element::End(self.number - END as u32), Element::Byte)))
    }

    fn apply(&mut self, heap: &mut Heap) {
        let [x, y] =
            self.dummies[self.expected as usize].map(|it| heap.allocate(&[NORMAL, it.0], &[]));
        heap.registers.focus = heap.allocate(&[APPLICATION, 3], &[heap.registers.focus, x, y]);
        self.is_applied = true;
    }

    /// Which of the two dummies an object is.
    fn dummy(&self, heap: &Heap, object: Pointer) -> Option<usize> {
        let mut dummies = self.dummies[self.expected as usize].iter();
        dummies.position(|dummy| (heap[object], heap.word(object, 1)) == (NORMAL, dummy.0))
    }

    #[cold]
    fn wrong(&self, how: &str) -> Error {
        let message = format!("the output is wrong at element {}: {how}", self.elements + 1);
        Error::new(ErrorKind::BadOutput, message)
    }
}

fn stuck_parts(heap: &Heap, object: Pointer) -> Option<(Pointer, Pointer)> {
    (heap[object] == STUCK)
        .then(|| (heap.follow(heap.part(object, 1)), heap.follow(heap.part(object, 2))))
}
