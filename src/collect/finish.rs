//! Finishing, after a collection, the live thunks whose values cost next to nothing.
//!
//! Such a thunk can keep far more alive than its value would. `s + i` keeps a whole chain of sums,
//! and `snd p` keeps the first half of the pair (Wadler, 1987).

use num_bigint::BigInt;

use super::{
    heap::Heap,
    object::{FIRST_TEMPLATE, INTEGER, Pointer},
    rules::{Cheap, Expression, Kind, Templates},
};
use crate::term::Operated;

/// The most words of an operand. Sums and products of such integers are still quick.
const LONGEST_OPERAND: u32 = 32;

/// Finishes as many of `thunks` as it can, each after the thunks that it captures. Gives their number.
pub(super) fn finish(
    heap: &mut Heap,
    templates: &mut Templates,
    mut thunks: Vec<Pointer>,
) -> usize {
    if thunks.is_empty() {
        return 0;
    }
    let (mut is_opened, mut finished) = (vec![false; heap.registers.free as usize], 0);
    let is_cheap = |heap: &Heap, templates: &Templates, object: Pointer| {
        heap[object] >= FIRST_TEMPLATE && templates.cheap(heap[object]).is_some()
    };
    while let Some(thunk) = thunks.pop() {
        if !is_cheap(heap, templates, thunk) {
            continue;
        }
        if !std::mem::replace(&mut is_opened[thunk.index()], true) {
            thunks.push(thunk);
            let parts = heap.parts(thunk).map(|part| heap.follow(part));
            thunks.extend(
                parts.filter(|&it| is_cheap(heap, templates, it) && !is_opened[it.index()]),
            );
            continue;
        }
        let value = match templates.cheap(heap[thunk]) {
            Some(Cheap::Arithmetic(expression)) => work_out(heap, thunk, expression),
            _ => select(heap, templates, thunk),
        };
        // A thunk that selects itself is left for evaluation to call cyclic.
        if let Some(value) = value.filter(|&value| value != thunk) {
            heap.update(thunk, value);
            finished += 1;
        }
    }
    finished
}

fn work_out(heap: &mut Heap, thunk: Pointer, expression: &Expression) -> Option<Pointer> {
    let capture = |number| {
        let object = heap.follow(heap.part(thunk, 1 + number));
        match heap[object] == INTEGER && heap.word(object, 1) <= LONGEST_OPERAND {
            true => Some(Operated::Number(heap.integer(object))),
            false => object.truth().map(Operated::Truth),
        }
    };
    match expression.value::<BigInt>(&capture)? {
        Operated::Truth(holds) => Some(Pointer::of_truth(holds)),
        Operated::Number(value) => heap.try_allocate_integer(&value).ok(),
    }
}

fn select(heap: &Heap, templates: &mut Templates, thunk: Pointer) -> Option<Pointer> {
    let function = heap.follow(heap.part(thunk, 1));
    let header = heap[function];
    if header < FIRST_TEMPLATE || templates.get(header).kind != Kind::Function {
        return None;
    }
    let capture = templates.selected(heap[thunk], header)?;
    Some(heap.follow(heap.part(function, 1 + capture)))
}
