//! The table that native code jumps through, and the call into it.
#![allow(unsafe_code)]

use super::{
    compiler::{Batch, Stubs},
    emit::{REGISTERS, TABLE},
};
use crate::collect::{
    heap::{Heap, Registers},
    interpreter::{Dispatch, FIRST_RULE, FOLLOW, Hot, UPDATE},
    object::{Pointer, ROW},
};

#[derive(Default)]
pub(super) struct Table {
    /// The address of code for each of the interpreter's slots.
    code: Vec<usize>,
    stubs: Option<Stubs>,
}

impl Table {
    pub(super) fn install(&mut self, batch: &Batch, dispatch: &mut Dispatch) {
        self.stubs = Some(batch.stubs);
        self.add_rows(batch.stubs, dispatch);
        for &(hot, code) in &batch.routines {
            match hot {
                Hot::Rule(number) => {
                    let entry = &mut dispatch.entries[number];
                    entry.is_native = true;
                    for slot in entry.header as usize..(entry.header + ROW) as usize {
                        if dispatch.slots[slot] == FIRST_RULE + number as u32 {
                            self.code[slot] = code;
                        }
                    }
                }
                Hot::Primitive(header, primitive) => {
                    self.code[header as usize..][primitive.arity()..ROW as usize].fill(code);
                }
            }
        }
    }

    fn add_rows(&mut self, stubs: Stubs, dispatch: &Dispatch) {
        self.code.extend(dispatch.slots[self.code.len()..].iter().map(|&slot| match slot {
            FOLLOW => stubs.follow,
            UPDATE => stubs.update,
            _ => stubs.leave,
        }));
    }

    #[inline]
    pub(super) fn run(&mut self, heap: &mut Heap, dispatch: &Dispatch) {
        let Some(stubs) = self.stubs else { return };
        if self.code.len() < dispatch.slots.len() {
            self.add_rows(stubs, dispatch);
        }
        let Registers { focus, stack, free, arguments, fuel } = &heap.registers;
        let registers = [&focus.0, stack, free, arguments, fuel].map(read_alone);
        let words = &mut *heap.space;
        let table = (self.code.as_ptr().expose_provenance() as u64).to_ne_bytes();
        words[TABLE..TABLE + 2].copy_from_slice(&bytemuck::cast::<_, [u32; 2]>(table));
        words[REGISTERS..REGISTERS + 5].copy_from_slice(&registers);
        // SAFETY: `enter` was compiled with this signature, and the compiler keeps its code mapped
        // for longer than this table is used. The code reads and writes only `words` and the table.
        // It checks for space before it allocates or pushes. Every other pointer that it uses is in
        // a register, on the stack or in a live object, and those are valid. `TemplateRule::is_safe`
        // holds of each rule, the collector keeps pointers valid, and a checkpoint is validated as it
        // is loaded; `verify` checks the outcome in debug builds. Each header has a
        // row, since the evaluator adds one before it allocates an object of a new template.
        unsafe {
            let enter = std::ptr::with_exposed_provenance::<u8>(stubs.enter);
            std::mem::transmute::<*const u8, extern "C" fn(*mut u32)>(enter)(words.as_mut_ptr());
        }
        let [focus, stack, free, arguments, fuel] =
            std::array::from_fn(|i| read_alone(&words[REGISTERS + i]));
        heap.registers = Registers { focus: Pointer(focus), stack, free, arguments, fuel };
    }
}

/// Reads a word that has just been written. The compiler would read four at once, and the processor
/// cannot answer that from four pending writes, which makes it wait for longer than a step takes.
#[inline(always)]
fn read_alone(word: &u32) -> u32 {
    // SAFETY: a reference is valid and aligned.
    unsafe { std::ptr::read_volatile(word) }
}
