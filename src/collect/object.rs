//! The words of a heap object. The first is its header.

/// Where an object is in the heap, counted in words. Any collection may change it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Pointer(pub(super) u32);

impl Pointer {
    pub(super) const NONE: Pointer = Pointer(0);
    /// The constants `K` and `K I`, which every heap has first. `false` and `true` follow them.
    pub(super) const FIRST: Pointer = constant_at(0);
    pub(super) const SECOND: Pointer = constant_at(1);

    #[inline]
    pub(super) const fn of_truth(holds: bool) -> Pointer {
        constant_at(2 + holds as usize)
    }

    /// Which truth it is, if it is one.
    #[inline]
    pub(super) fn truth(self) -> Option<bool> {
        [false, true].into_iter().find(|&holds| self == Pointer::of_truth(holds))
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The most arguments that one rule takes.
pub(super) const MOST_ARGUMENTS: u32 = 7;

/// A header is the start of a row in the dispatch tables, with a slot for each count of arguments.
pub(super) const ROW: u32 = MOST_ARGUMENTS + 1;

/// `[_, where it is now]`, while the collector runs.
pub(super) const MOVED: u32 = 0;
/// `[_, object]`: an updated thunk.
pub(super) const INDIRECTION: u32 = ROW;
/// `[_, _]`: a thunk under evaluation.
pub(super) const BLACKHOLE: u32 = 2 * ROW;
/// `[_, term]`: a normal form that the normaliser holds, and that takes no step when it is applied.
pub(super) const NORMAL: u32 = 3 * ROW;
/// `[_, _]`: the input that has not been read.
pub(super) const INPUT: u32 = 4 * ROW;
/// `[_, n, n words]`, in two's complement from the lowest. One that fits 64 bits has two.
pub(super) const INTEGER: u32 = 5 * ROW;
/// `[_, n, function, n - 1 arguments]`: a thunk that needs no rule.
pub(super) const APPLICATION: u32 = 6 * ROW;
/// `[_, function, argument]`: an application that is normalised part by part.
pub(super) const STUCK: u32 = 7 * ROW;
/// `[_, operator, operand]`
pub(super) const SECTION: u32 = 8 * ROW;
/// `[_, dummy, body]`: a function whose body the normaliser has started on.
pub(super) const BINDER: u32 = 9 * ROW;
/// From here on it is `[_, captures]`.
pub(super) const FIRST_TEMPLATE: u32 = 10 * ROW;

/// The words below this one are no object.
pub(super) const FIRST_CONSTANT: u32 = 12;

/// A constant has two words, so that it can be updated.
pub(super) const fn constant_at(number: usize) -> Pointer {
    Pointer(FIRST_CONSTANT + 2 * number as u32)
}

/// The size of the object that starts at word `start`, and the offset from which its words are pointers.
/// `captures` has a count for each row.
#[inline(always)]
pub(super) fn layout(words: &[u32], start: usize, captures: &[u32]) -> (usize, usize) {
    let header = words[start];
    if header >= FIRST_TEMPLATE {
        return (1 + captures[(header / ROW) as usize] as usize, 1);
    }
    let counted = || 2 + words[start + 1] as usize;
    match header {
        INDIRECTION => (2, 1),
        INTEGER => (counted(), counted()),
        APPLICATION => (counted(), 2),
        STUCK | SECTION => (3, 1),
        BINDER => (3, 2),
        _ => (2, 2),
    }
}

/// An update frame is `[thunk, the arguments under the frame]`. This bit in the second word says
/// that the value is not applied to those: a primitive, or the evaluator's caller, waits for it.
pub(super) const AWAITED: u32 = 1 << 31;
