//! The collected heap: constants, then objects that grow up, then the stack that grows down.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::object::{FIRST_CONSTANT, FIRST_TEMPLATE, INDIRECTION, Pointer, ROW, layout};
use crate::{platform::ZeroedWords, term::Id};

/// Pointers leave their top bit free, so that sums of them cannot overflow.
const MOST_WORDS: usize = 1 << 31;

/// The system has no more memory for the heap.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exhausted;

/// One of the two spaces between which the collector copies.
pub(super) fn new_space(words: usize) -> Result<ZeroedWords, Exhausted> {
    (words <= MOST_WORDS).then(|| ZeroedWords::new(words)).flatten().ok_or(Exhausted)
}

/// The evaluator's state between two steps.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Registers {
    /// The object that is entered next.
    pub(super) focus: Pointer,
    /// The stack's top word.
    pub(super) stack: u32,
    /// The first free word.
    pub(super) free: u32,
    /// The arguments above the top update frame.
    pub(super) arguments: u32,
    /// The steps that may be taken before the next pause.
    pub(super) fuel: u32,
}

/// Indexing it by a pointer gives that object's header.
pub(super) struct Heap {
    pub(super) space: ZeroedWords,
    /// Always mapped, so that collecting needs no new memory.
    pub(super) spare: ZeroedWords,
    pub(super) registers: Registers,
    /// Where the constants end, and where the room that is kept for more of them ends.
    pub(super) constants_end: u32,
    pub(super) objects_start: u32,
    /// The end of the stack, and of what is used of the space.
    pub(super) end: u32,
    /// For each template, the number of captures that its objects have.
    pub(super) captures: Vec<u32>,
    /// Objects that the evaluator's caller holds.
    pub(super) roots: Vec<Pointer>,
    /// The objects of the normaliser's frames, each after its frame's depth. They are not kept alive by
    /// being here, and one that dies is dropped, so a collection does not go through all the frames.
    pub(super) weak: Vec<(usize, Pointer)>,
    /// The normal forms of objects, for as long as those live.
    pub(super) normal_forms: FxHashMap<Pointer, Id>,
}

impl Heap {
    pub(super) fn new(words: u32) -> Result<Heap, Exhausted> {
        let objects_start = FIRST_CONSTANT + words / 64 * 2;
        let end = objects_start + words;
        Ok(Heap {
            space: new_space(end as usize)?,
            spare: new_space(end as usize)?,
            registers: Registers { stack: end, free: objects_start, ..Registers::default() },
            constants_end: FIRST_CONSTANT,
            objects_start,
            end,
            captures: vec![0; (FIRST_TEMPLATE / ROW) as usize],
            roots: Vec::new(),
            weak: Vec::new(),
            normal_forms: FxHashMap::default(),
        })
    }

    #[inline]
    pub(super) fn free_words(&self) -> u32 {
        self.registers.stack - self.registers.free
    }

    pub(super) fn used_words(&self) -> u32 {
        self.end - self.free_words()
    }

    #[inline]
    pub(super) fn is_stack_empty(&self) -> bool {
        self.registers.stack == self.end
    }

    pub(super) fn is_constant(&self, object: Pointer) -> bool {
        object.0 < self.constants_end
    }

    /// A word of an object that holds a number. The header is word 0.
    #[inline(always)]
    pub(super) fn word(&self, object: Pointer, offset: u32) -> u32 {
        self.space[object.index() + offset as usize]
    }

    /// A word of an object that points to another.
    #[inline(always)]
    pub(super) fn part(&self, object: Pointer, offset: u32) -> Pointer {
        Pointer(self.word(object, offset))
    }

    /// The objects that one refers to.
    pub(super) fn parts(&self, object: Pointer) -> impl ExactSizeIterator<Item = Pointer> {
        let (size, first) = layout(&self.space, object.index(), &self.captures);
        self.space[object.index()..][first..size].iter().map(|&word| Pointer(word))
    }

    /// One of those, counted from 0.
    pub(super) fn nth_part(&self, object: Pointer, index: u32) -> Option<Pointer> {
        let (size, first) = layout(&self.space, object.index(), &self.captures);
        let offset = first as u32 + index;
        ((offset as usize) < size).then(|| self.part(object, offset))
    }

    /// Makes an object of a header and numbers, and then of parts. The caller has reserved the space.
    #[inline(always)]
    pub(super) fn allocate(&mut self, start: &[u32], parts: &[Pointer]) -> Pointer {
        let object = Pointer(self.registers.free);
        let size = start.len() + parts.len();
        debug_assert!(self.free_words() as usize >= size);
        let (first, rest) = self.space[object.index()..][..size].split_at_mut(start.len());
        first.copy_from_slice(start);
        rest.iter_mut().zip(parts).for_each(|(word, part)| *word = part.0);
        self.registers.free += size as u32;
        object
    }

    /// Adds a part to the object that was allocated last.
    #[inline]
    pub(super) fn append(&mut self, part: Pointer) {
        self.append_word(part.0);
    }

    #[inline]
    pub(super) fn append_word(&mut self, word: u32) {
        debug_assert!(self.free_words() > 0);
        self.space[self.registers.free as usize] = word;
        self.registers.free += 1;
    }

    /// Makes an object one of two words.
    #[inline]
    pub(super) fn overwrite(&mut self, object: Pointer, header: u32, word: u32) {
        self.space[object.index()..][..2].copy_from_slice(&[header, word]);
    }

    #[inline]
    pub(super) fn update(&mut self, thunk: Pointer, value: Pointer) {
        self.overwrite(thunk, INDIRECTION, value.0);
    }

    /// The object at the end of any indirections.
    #[inline]
    pub(super) fn follow(&self, mut object: Pointer) -> Pointer {
        while self[object] == INDIRECTION {
            object = self.part(object, 1);
        }
        object
    }

    /// The object that is so far under the top of the stack.
    #[inline]
    pub(super) fn peek(&self, depth: u32) -> Pointer {
        Pointer(self.space[(self.registers.stack + depth) as usize])
    }

    #[inline]
    pub(super) fn push(&mut self, object: Pointer) {
        debug_assert!(self.free_words() > 0);
        self.registers.stack -= 1;
        self.space[self.registers.stack as usize] = object.0;
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Pointer {
        let top = self.peek(0);
        self.registers.stack += 1;
        top
    }

    /// Pushes an update frame: a thunk, and the count of the arguments under it.
    #[inline]
    pub(super) fn push_frame(&mut self, thunk: Pointer, under: u32) {
        self.registers.stack -= 2;
        self.space[self.registers.stack as usize..][..2].copy_from_slice(&[thunk.0, under]);
    }

    #[inline]
    pub(super) fn pop_frame(&mut self) -> (Pointer, u32) {
        let frame = (self.peek(0), self.space[self.registers.stack as usize + 1]);
        self.registers.stack += 2;
        frame
    }
}

impl Index<Pointer> for Heap {
    type Output = u32;

    #[inline(always)]
    fn index(&self, object: Pointer) -> &u32 {
        &self.space[object.index()]
    }
}

impl IndexMut<Pointer> for Heap {
    #[inline(always)]
    fn index_mut(&mut self, object: Pointer) -> &mut u32 {
        &mut self.space[object.index()]
    }
}
