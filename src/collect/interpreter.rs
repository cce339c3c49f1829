//! The step loop. It runs the cold rules, and is the reference for native code.

use std::{cell::Cell, hint::select_unpredictable};

use super::{
    heap::Registers,
    integer::{SMALL_WORDS, small_object, small_value},
    object::{AWAITED, BLACKHOLE, INDIRECTION, MOST_ARGUMENTS, Pointer, ROW},
    rules::{Expression, Operand, Source, TemplateRule, Update},
};
use crate::term::{Builtin, Operated};

/// What a slot of the dispatch table says. From [`FIRST_RULE`] on, it numbers a rule.
pub(super) const SPECIAL: u32 = 0;
pub(super) const FOLLOW: u32 = 1;
pub(super) const UPDATE: u32 = 2;
pub(super) const FIRST_RULE: u32 = 3;

pub(super) struct Entry {
    pub(super) rule: TemplateRule,
    pub(super) header: u32,
    /// The uses that are left until it is hot.
    pub(super) cold_uses: u32,
    pub(super) is_native: bool,
}

/// What to do with an object, by its header and the arguments that it is offered.
#[derive(Default)]
pub(super) struct Dispatch {
    pub(super) slots: Vec<u32>,
    pub(super) entries: Vec<Entry>,
}

impl Dispatch {
    #[inline]
    pub(super) fn is_value(&self, header: u32) -> bool {
        self.slots[header as usize] == UPDATE
    }

    /// Adds a row, with what an object does with no arguments and with some.
    pub(super) fn add_row(&mut self, alone: u32, applied: u32) {
        self.slots.push(alone);
        self.slots.extend([applied; MOST_ARGUMENTS as usize]);
    }

    pub(super) fn add_rule(&mut self, entry: Entry, offered: u32) {
        let Entry { rule, header, .. } = &entry;
        // With more arguments, a function that it ends in would take them in the same step.
        let lacked_arguments = rule.takes == offered && rule.callee.is_some() && rule.pushes == 0;
        let end = if lacked_arguments && rule.update == Update::Never { offered + 1 } else { ROW };
        for slot in &mut self.slots[(header + rule.takes) as usize..(header + end) as usize] {
            if *slot == SPECIAL {
                *slot = FIRST_RULE + self.entries.len() as u32;
            }
        }
        self.entries.push(entry);
    }
}

/// What has been used often enough to be worth native code.
#[cfg_attr(not(feature = "native"), allow(dead_code))]
#[derive(Clone, Copy, Debug)]
pub(super) enum Hot {
    /// By its number among the entries.
    Rule(usize),
    /// With the header of its constant.
    Primitive(u32, Builtin),
}

/// Why the loop has ended. The focus is yet to be entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// It has no rule so far, or is no template's object.
    Special,
    /// It is a value that is waited for.
    Awaited,
    OutOfFuel,
    /// Its rule needs this many free words.
    OutOfSpace(u32),
    /// Its rule, which has this number, has just become hot.
    Hot(usize),
    Native,
}

pub(super) fn interpret(words: &mut [u32], dispatch: &mut Dispatch, state: &mut Registers) -> Exit {
    let Registers { focus: Pointer(mut focus), mut stack, mut free, mut arguments, mut fuel } =
        *state;
    let words = Cell::from_mut(words).as_slice_of_cells();
    let word = |at: u32| &words[at as usize];
    let set_pair = |at: u32, first: u32, second: u32| {
        word(at + 1).set(second);
        word(at).set(first);
    };
    let (slots, entries) = (&dispatch.slots[..], &mut dispatch.entries[..]);
    let exit = loop {
        let number = match slots[(word(focus).get() + arguments.min(MOST_ARGUMENTS)) as usize] {
            slot @ FIRST_RULE.. => (slot - FIRST_RULE) as usize,
            FOLLOW => {
                focus = word(focus + 1).get();
                continue;
            }
            UPDATE => {
                let under = word(stack + 1).get();
                if under & AWAITED != 0 {
                    break Exit::Awaited;
                }
                set_pair(word(stack).get(), INDIRECTION, focus);
                (stack, arguments) = (stack + 2, under);
                continue;
            }
            SPECIAL => break Exit::Special,
        };
        let Entry { rule, cold_uses, is_native, .. } = &mut entries[number];
        if fuel == 0 {
            break Exit::OutOfFuel;
        } else if rule.words() > stack - free {
            break Exit::OutOfSpace(rule.words());
        } else if *is_native {
            break Exit::Native;
        }
        *cold_uses = cold_uses.wrapping_sub(1);
        if *cold_uses == 0 {
            break Exit::Hot(number);
        }
        fuel -= 1;

        // What is pushed goes by way of the free words, as it may overwrite an argument.
        let bases = [focus + 1, stack, 0, 0, free, focus];
        let made = &words[free as usize..][..rule.operands.len()];
        let mut head = 0;
        for (made, &Operand { source, index }) in made.iter().zip(&rule.operands) {
            let value = bases[source as usize] + index;
            let is_loaded = matches!(source, Source::Capture | Source::Argument);
            head = select_unpredictable(is_loaded, word(value * u32::from(is_loaded)).get(), value);
            made.set(head);
        }
        match rule.update {
            Update::Never => {}
            Update::Now => set_pair(focus, INDIRECTION, head),
            // The thunk under the top frame will have the same value, so one frame does for both.
            Update::Later if arguments == 0 => set_pair(focus, INDIRECTION, word(stack).get()),
            Update::Later => {
                stack -= 2;
                set_pair(stack, focus, std::mem::take(&mut arguments));
                word(focus).set(BLACKHOLE);
            }
        }
        let first_made = free;
        (stack, free) = (stack + rule.takes, free + rule.allocates);
        for pushed in made[rule.allocates as usize..made.len() - 1].iter().rev() {
            stack -= 1;
            word(stack).set(pushed.get());
        }
        for (offset, expression) in &rule.eager {
            free = work_out(words, first_made + offset, expression, free);
        }
        (focus, arguments) = (head, arguments - rule.takes + rule.pushes);
    };
    *state = Registers { focus: Pointer(focus), stack, free, arguments, fuel };
    exit
}

/// Updates a new thunk with its value, if that can be had in small integers. Gives the first free word.
#[inline(never)]
fn work_out(words: &[Cell<u32>], thunk: u32, expression: &Expression, free: u32) -> u32 {
    let word = |at: u32| words[at as usize].get();
    let capture = |number| {
        let mut object = word(thunk + 1 + number);
        while word(object) == INDIRECTION {
            object = word(object + 1);
        }
        let number = small_value(|at| word(object + at)).map(Operated::Number);
        number.or_else(|| Pointer(object).truth().map(Operated::Truth))
    };
    let (value, after) = match expression.value(&capture) {
        None => return free,
        Some(Operated::Truth(holds)) => (Pointer::of_truth(holds).0, free),
        Some(Operated::Number(number)) => {
            words[free as usize..].iter().zip(small_object(number)).for_each(|(at, it)| at.set(it));
            (free, free + SMALL_WORDS)
        }
    };
    words[thunk as usize].set(INDIRECTION);
    words[thunk as usize + 1].set(value);
    after
}
