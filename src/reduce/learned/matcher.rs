//! Finding the general rule for a composite, by inspecting the same parts that deriving inspected.
//!
//! The parts are numbered as they are met, and these numbers are called *positions*. `C (T h) t` is
//! itself position 0. Looking at it finds `C` with two arguments, and makes `T h` position 1 and
//! `t` position 2.

use crate::{
    error::Result,
    store::{Arena, Arity, Probe},
    term::{Builtin, Id},
};

/// The most parts of a composite that a general rule tells apart.
pub(super) const MOST_POSITIONS: usize = 1024;

/// What [`look`] gives for a part that is no combinator with too few arguments.
pub(super) const OPAQUE: u8 = 0;

/// Looks at one of a composite's `positions`, and encodes in a byte which combinator heads it and
/// with how many arguments. Those arguments become further positions.
#[inline]
pub(super) fn look(arena: &Arena, positions: &mut Vec<Id>, position: u16) -> Result<u8> {
    let Some(&part) = positions.get(usize::from(position)) else { return Ok(OPAQUE) };
    let lacks_arguments =
        matches!(arena.attributes(part)?.arity(), Arity::One | Arity::Two | Arity::Three);
    if !lacks_arguments || positions.len() + 2 > MOST_POSITIONS {
        return Ok(OPAQUE);
    }
    let (head, arguments) = match arena.parts(part)? {
        None => (part, &[][..]),
        Some((function, last)) => match arena.parts(function)? {
            None => (function, &[last][..]),
            Some((head, first)) => (head, &[first, last][..]),
        },
    };
    if !Builtin::with_id(head).is_some_and(Builtin::is_combinator) {
        return Err(crate::store::malformed(part));
    }
    positions.extend_from_slice(arguments);
    Ok(3 * head.0 as u8 + arguments.len() as u8)
}

/// The combinator that [`look`] saw, and how many arguments it had.
pub(super) fn seen_combinator(seen: u8) -> Option<(Builtin, usize)> {
    Builtin::with_id(Id((seen / 3).into())).map(|builtin| (builtin, usize::from(seen % 3)))
}

enum Branch<T> {
    Look { position: u16, outcomes: Vec<(u8, usize)> },
    End(T),
    Unfinished,
}

/// A decision tree. Deriving is deterministic, so what it has seen decides where it looks next.
pub(super) struct Matcher<T> {
    branches: Vec<Branch<T>>,
}

impl<T: Copy> Matcher<T> {
    pub(super) fn new() -> Self {
        Matcher { branches: vec![Branch::Unfinished] }
    }

    pub(super) fn len(&self) -> usize {
        self.branches.len()
    }

    pub(super) fn insert(&mut self, probes: &[Probe], value: T) {
        let mut at = 0;
        for probe in probes {
            let fresh = self.branches.len();
            if let Branch::Unfinished = self.branches[at] {
                self.branches[at] = Branch::Look { position: probe.position, outcomes: Vec::new() };
            }
            // A stored rule whose probes disagree with the tree is left out of it.
            let Branch::Look { position, outcomes } = &mut self.branches[at] else { return };
            if *position != probe.position {
                return;
            }
            at = outcomes.iter().find(|outcome| outcome.0 == probe.seen).map_or(fresh, |o| o.1);
            if at == fresh {
                outcomes.push((probe.seen, fresh));
                self.branches.push(Branch::Unfinished);
            }
        }
        if let Branch::Unfinished = self.branches[at] {
            self.branches[at] = Branch::End(value);
        }
    }

    /// What was inserted for composites like this one. Its parts are left in `positions`.
    pub(super) fn find(
        &self,
        arena: &Arena,
        composite: Id,
        positions: &mut Vec<Id>,
    ) -> Result<Option<T>> {
        positions.clear();
        positions.push(composite);
        let mut at = 0;
        loop {
            match &self.branches[at] {
                Branch::End(value) => return Ok(Some(*value)),
                Branch::Unfinished => return Ok(None),
                Branch::Look { position, outcomes } => {
                    let seen = look(arena, positions, *position)?;
                    let outcome = outcomes.iter().find(|outcome| outcome.0 == seen);
                    let Some(&(_, next)) = outcome else { return Ok(None) };
                    at = next;
                }
            }
        }
    }
}
