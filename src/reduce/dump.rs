//! The dump's frames, and finding cycles in it.
//!
//! A term that is on a dump twice is cyclic. The machine keeps no marks to see that at once:
//! every step of a cycle has left a link, so going round again takes no steps and only deepens
//! the dump. It is searched each time that its depth has doubled.

use std::ops::Deref;

use rustc_hash::FxHashSet;

use super::{Halt, Stop};
use crate::{platform::reserve_stack, term::Id};

/// The terms of a deep dump have left the cache, so each is fetched this many frames before its turn.
pub(super) const FRAMES_AHEAD: usize = 48;

/// A term that is being head-reduced, and what it waits for.
#[derive(Clone, Copy, Debug)]
pub(super) struct HeadFrame {
    pub(super) term: Id,
    /// In a vertical frame, the term's argument. In any other, a constant that says which kind it is.
    pub(super) argument: Id,
}

impl HeadFrame {
    pub(super) const LATERAL: Id = Id(u32::MAX);
    pub(super) const OPERAND: Id = Id(u32::MAX - 1);
    pub(super) const BOTTOM: Id = Id(u32::MAX - 2);

    /// The frame of an application that waits for its function's value.
    #[inline(always)]
    pub(super) fn vertical(term: Id, argument: Id) -> HeadFrame {
        HeadFrame { term, argument }
    }

    /// The frame of a term that waits for the value of what it reduces to.
    #[inline(always)]
    pub(super) fn lateral(term: Id) -> HeadFrame {
        HeadFrame { term, argument: HeadFrame::LATERAL }
    }

    /// The frame of a primitive's redex that waits for the value of an operand.
    pub(super) fn operand(term: Id) -> HeadFrame {
        HeadFrame { term, argument: HeadFrame::OPERAND }
    }

    pub(super) fn bottom() -> HeadFrame {
        HeadFrame { term: Id::NONE, argument: HeadFrame::BOTTOM }
    }

    #[inline(always)]
    pub(super) fn is_vertical(self) -> bool {
        self.argument < HeadFrame::BOTTOM
    }
}

/// The frames of a head reduction, above one that marks the bottom.
#[derive(Default)]
pub(super) struct Dump {
    /// Those from `depth` on are unused. They stay, so that the inner loop always has room to push.
    frames: Vec<HeadFrame>,
    depth: usize,
}

impl Dump {
    /// The frames, and at least `spare` more that are not in use.
    #[inline(always)]
    pub(super) fn with_spare(&mut self, spare: usize) -> Result<&mut [HeadFrame], Halt> {
        if self.frames.len() < self.depth + spare {
            let len = self.depth + 2 * spare;
            let more = len - self.frames.len();
            reserve_stack(&mut self.frames, more).map_err(|_| Stop::Memory)?;
            self.frames.resize(len, HeadFrame::bottom());
        }
        Ok(&mut self.frames)
    }

    pub(super) fn set_depth(&mut self, depth: usize) {
        self.depth = depth;
    }

    #[inline(always)]
    pub(super) fn push(&mut self, frame: HeadFrame) {
        match self.frames.get_mut(self.depth) {
            Some(unused) => *unused = frame,
            None => self.frames.push(frame),
        }
        self.depth += 1;
    }
}

impl Deref for Dump {
    type Target = [HeadFrame];

    #[inline(always)]
    fn deref(&self) -> &[HeadFrame] {
        &self.frames[..self.depth]
    }
}

/// Searches a dump at depths that double.
#[derive(Default)]
pub(super) struct CycleWatch {
    searched_depth: usize,
}

impl CycleWatch {
    /// The first term that was met again, if the machine is now going round a cycle.
    #[inline]
    pub(super) fn find<F>(&mut self, dump: &[F], term: impl Fn(&F) -> Id) -> Option<Id> {
        if dump.len() <= 2 * self.searched_depth {
            return None;
        }
        self.searched_depth = dump.len();
        let (top, rest) = dump.split_last()?;
        let top = term(top);
        rest.iter().find(|frame| term(frame) == top)?;
        let mut met = FxHashSet::default();
        dump.iter().map(term).find(|&term| !met.insert(term))
    }
}
