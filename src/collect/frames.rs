//! The normaliser's stack. A numeral or a list needs a frame for each element, so a frame is one word.

use crate::term::{Builder, Id, MAX_DUMMIES};

/// What an object that is being normalised waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frame {
    /// The normal form of a term that it is equal to.
    Reduct,
    /// The normal form of its function. Its argument is among the heap's roots.
    Function,
    Argument {
        normal_function: Id,
    },
    /// The normal form of itself applied to a dummy.
    Body {
        dummy: u32,
    },
}

// The words below these are ids.
const REDUCT: u32 = Builder::MAX_NODES + 1;
const FUNCTION: u32 = REDUCT + 1;
const FIRST_BODY: u32 = FUNCTION + 1;
const _: () = assert!(FIRST_BODY.checked_add(MAX_DUMMIES).is_some());

impl Frame {
    #[inline(always)]
    fn word(self) -> u32 {
        match self {
            Frame::Argument { normal_function } => normal_function.0,
            Frame::Reduct => REDUCT,
            Frame::Function => FUNCTION,
            Frame::Body { dummy } => FIRST_BODY + dummy,
        }
    }

    #[inline(always)]
    fn of_word(word: u32) -> Frame {
        match word {
            ..REDUCT => Frame::Argument { normal_function: Id(word) },
            REDUCT => Frame::Reduct,
            FUNCTION => Frame::Function,
            FIRST_BODY.. => Frame::Body { dummy: word - FIRST_BODY },
        }
    }
}

#[derive(Default)]
pub(super) struct Frames {
    words: Vec<u32>,
    /// The depth of each `Function` and `Body` frame.
    landmarks: Vec<usize>,
}

impl Frames {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.words.len()
    }

    #[inline]
    pub(super) fn top(&self) -> Option<Frame> {
        self.words.last().copied().map(Frame::of_word)
    }

    #[inline]
    pub(super) fn push(&mut self, frame: Frame) {
        if frame.word() >= FUNCTION {
            self.landmarks.push(self.words.len());
        }
        self.words.push(frame.word());
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Frame> {
        let word = self.words.pop()?;
        if word >= FUNCTION {
            self.landmarks.pop();
        }
        Some(Frame::of_word(word))
    }

    /// Whether all that is left to do is to apply the frames' functions.
    #[inline]
    pub(super) fn only_apply(&self) -> bool {
        self.landmarks.is_empty()
    }

    /// Those functions, from the outermost.
    pub(super) fn into_functions(mut self) -> Vec<Id> {
        self.words.retain(|&word| word != REDUCT);
        self.words.into_iter().map(Id).collect()
    }

    /// How many `Function` frames lie directly under the top one.
    pub(super) fn functions_under_top(&self) -> usize {
        self.words.iter().rev().skip(1).take_while(|&&word| word == FUNCTION).count()
    }

    /// The depth and the dummy of the innermost `Body` frame, if it is further down than just under the
    /// top frame, and no `Function` frame is above it.
    #[inline]
    pub(super) fn distant_body(&self) -> Option<(usize, u32)> {
        let depth = *self.landmarks.last().filter(|&&depth| depth + 2 < self.words.len())?;
        Some((depth, self.words[depth].checked_sub(FIRST_BODY)?))
    }

    /// Moves the [distant body](Self::distant_body) up to just under the top frame. The function of each
    /// frame that it passes is replaced by what `pass` gives. If that fails, the body stays where it is.
    #[inline]
    pub(super) fn raise_body<E>(
        &mut self,
        mut pass: impl FnMut(Id) -> Result<Id, E>,
    ) -> Result<(), E> {
        let Some(depth) = self.landmarks.last_mut() else { return Ok(()) };
        let body = self.words[*depth];
        while *depth + 2 < self.words.len() {
            self.words[*depth] = match self.words[*depth + 1] {
                REDUCT => REDUCT,
                function => pass(Id(function))?.0,
            };
            *depth += 1;
            self.words[*depth] = body;
        }
        Ok(())
    }
}
