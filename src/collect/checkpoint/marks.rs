//! The heap as a term in the store. Each object is a term whose first leaf says what it is:
//!
//! ```text
//! K template capture…      an object of a template, whose holes are dummies
//! B function argument…     an application that is yet to be evaluated
//! W function argument      an application that is stuck
//! F operator operand       an operator with one operand
//! D term                   a normal form
//! T dummy body             a function that is being normalised
//! U                        the input that has not been read
//! an integer               itself
//! a dummy                  an object on a cycle, which an equation defines
//! ```
//!
//! A checkpoint is `S root…`, or `C checkpoint (name object)` for each equation. A name is a dummy,
//! or a constant that has been evaluated. In a race it may be wrapped as `I term checkpoint`, with the
//! term that the SCD machine works on.

use crate::{
    error::{Error, Result},
    store::{Arena, Checkpoint},
    term::{Builtin, Id},
};

pub(super) const TEMPLATE_MARK: Builtin = Builtin::K;
pub(super) const APPLICATION_MARK: Builtin = Builtin::B;
pub(super) const STUCK_MARK: Builtin = Builtin::W;
pub(super) const SECTION_MARK: Builtin = Builtin::F;
pub(super) const NORMAL_MARK: Builtin = Builtin::D;
pub(super) const BINDER_MARK: Builtin = Builtin::T;
pub(super) const INPUT_MARK: Builtin = Builtin::U;
pub(super) const ROOTS_MARK: Builtin = Builtin::S;
pub(super) const EQUATION_MARK: Builtin = Builtin::C;
const RACE_MARK: Builtin = Builtin::I;

/// A saved heap that also names the term on which the SCD machine works.
pub(crate) fn with_machine_term(arena: &mut Arena, term: Id, heap: Id) -> Result<Id> {
    let marked = arena.apply(RACE_MARK.id(), term)?;
    arena.apply(marked, heap)
}

/// The term on which the SCD machine works, if a checkpoint names one.
pub(crate) fn machine_term(arena: &Arena, checkpoint: Option<Checkpoint>) -> Result<Option<Id>> {
    match checkpoint {
        Some(Checkpoint::Heap(heap)) => Ok(unwrap_heap(arena, heap)?.0),
        _ => Ok(checkpoint.map(Checkpoint::term)),
    }
}

/// Undoes [`with_machine_term`].
pub(super) fn unwrap_heap(arena: &Arena, saved: Id) -> Result<(Option<Id>, Id)> {
    if let Some((marked, heap)) = arena.parts(saved)?
        && let Some((mark, term)) = arena.parts(marked)?
        && mark == RACE_MARK.id()
    {
        return Ok((Some(term), heap));
    }
    Ok((None, saved))
}

pub(in crate::collect) fn malformed() -> Error {
    Error::damaged("a job's checkpoint is malformed")
}
