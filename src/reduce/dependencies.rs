//! Which terms the machine turns to when it reduces a term, for code that only reads a store.
//!
//! This follows the choices of [`super::head`] and [`super::normal`], among the terms that are
//! stored. Packs, pruning and the search for cycles ask here, and know no strategy of their own.

use super::{
    head::split_redex,
    known::{KnownHead, known_head},
};
use crate::{
    error::Result,
    store::{Arena, Arity, Attributes, Goal, Mode, Run, Status, Verdict, Words},
    term::{Builtin, Id},
};

/// Whether a value is normalised under a dummy variable, and not part by part.
pub(crate) fn takes_dummy(attributes: Attributes, mode: Mode) -> bool {
    mode.enters_functions() && !matches!(attributes.arity(), Arity::Stuck | Arity::StrictOne)
}

/// Whether a builtin with this many arguments waits for the head normal form of its last.
pub(crate) fn needs_operand(head: Builtin, arguments: usize) -> bool {
    !head.is_combinator() && arguments == head.arity()
}

/// Whether `head` with this many arguments can have a normal form only if its function and its last
/// argument have one.
pub(crate) fn needs_parts(head: Builtin, arguments: usize, mode: Mode) -> bool {
    if !head.is_combinator() {
        return arguments <= head.arity();
    }
    // Under a dummy, reducing `S K a` never looks at `a`.
    arguments < head.arity() && (mode == Mode::Weak || matches!(head, Builtin::K | Builtin::T))
}

/// The strict operands, if the term is a primitive's redex.
pub(crate) fn operands(arena: &Arena, term: Id) -> Result<Option<Vec<Id>>> {
    if arena.attributes(term)?.arity() != Arity::Redex {
        return Ok(None);
    }
    let (head, arguments) = split_redex(arena, term)?;
    Ok((!head.is_combinator()).then(|| arguments[..head.arity()].to_vec()))
}

/// The terms whose head normal forms are needed to find the head normal form of `term`.
pub(crate) fn head_dependencies(arena: &Arena, term: Id) -> Result<Vec<Id>> {
    Ok(match arena.link(term)? {
        Some(link) => vec![link.target()],
        None if arena.attributes(term)?.arity() == Arity::Over => vec![arena.application(term)?.0],
        None => operands(arena, term)?.unwrap_or_default(),
    })
}

/// The terms whose normal forms are needed to find the normal form of `term`, in the order in which
/// the machine turns to them. The parts of a term with no head normal form are included, since an
/// infinite normal form shows them.
pub(crate) fn dependencies(
    arena: &Arena,
    term: Id,
    mode: Mode,
) -> Result<impl Iterator<Item = Id> + use<>> {
    let (attributes, parts) = (arena.attributes(term)?, arena.parts(term)?);
    let normal = |part: Id| arena.normal_form(part, mode).map(|form| form.unwrap_or(part));
    let is_open = mode.enters_functions() && !attributes.is_normal(mode);
    let (mut shortcut, mut body, mut rebuilt) = ([None; 2], None, None);
    if let Some((function, argument)) = parts.filter(|_| mode.enters_functions()) {
        if attributes.took_shortcut() {
            shortcut = [Some(argument), arena.find_application(function, normal(argument)?)?];
        }
        // Normalising its operands may have turned a stuck primitive into a redex.
        if is_open && attributes.arity() == Arity::Stuck {
            rebuilt = arena.find_application(normal(function)?, normal(argument)?)?;
        }
    }
    let is_function = takes_dummy(attributes, mode);
    if is_function && (is_open || Builtin::with_id(term).is_none()) {
        body = arena.find_body(term)?;
    }
    let reduct = arena.link(term)?.map(|link| link.target());
    let parts = parts.filter(|_| reduct.is_none() && !(is_function && attributes.is_head_normal()));
    let (function, argument) = parts.unzip();
    let all = [shortcut[0], shortcut[1], reduct, body, function, argument, rebuilt];
    Ok(all.into_iter().flatten().filter(move |&next| next != term))
}

/// Finds the terms that [restarted](super::restart) spines became. `if (B I 1)` is stuck, but its
/// strong normal form is `K`, so the machine goes on from `if (B I 1) a b` with `K a b`.
#[derive(Default)]
pub(crate) struct Restarts {
    /// Indexed by a stuck term's id: 0 if its spine has not been walked, 1 if it does not restart,
    /// and otherwise one more than the id of the term that it restarts as.
    known: Words,
}

impl Restarts {
    /// The stored term that strong normalisation restarts `term` as, if there is one.
    pub(crate) fn of(&mut self, arena: &Arena, term: Id) -> Result<Option<Id>> {
        let attributes = arena.attributes(term)?;
        if attributes.arity() != Arity::Stuck || attributes.is_normal(Mode::Strong) {
            return Ok(None);
        }
        let (mut head, mut spine) = (term, Words::default());
        while self.known.get(head.index()) == 0
            && let Some((function, _)) = arena.parts(head)?
        {
            if arena.attributes(function)?.arity() == Arity::StrictOne {
                let form = arena.normal_form(head, Mode::Strong)?.unwrap_or(head);
                let is_stuck = arena.attributes(form)?.arity() == Arity::Stuck;
                self.known.set(head.index(), if is_stuck { 1 } else { form.0 + 1 })?;
            } else {
                spine.push(std::mem::replace(&mut head, function).0)?;
            }
        }
        let mut restarted = Id(self.known.get(head.index()).saturating_sub(1));
        while let Some(term) = spine.pop().map(Id) {
            if restarted != Id::NONE {
                let found = arena.find_application(restarted, arena.application(term)?.1)?;
                restarted = found.unwrap_or(Id::NONE);
            }
            self.known.set(term.index(), restarted.0 + 1)?;
        }
        Ok((restarted != Id::NONE).then_some(restarted))
    }
}

/// A suspended job may since have been finished as a part of another, or by an import.
pub(crate) fn known_status(arena: &Arena, job: &Run) -> Result<Status> {
    if job.status != Status::Suspended || job.goal == Goal::Stream {
        return Ok(job.status);
    }
    if job.goal == Goal::Head {
        let is_finished = arena.link(job.term)?.is_some_and(|link| link.is_finished());
        let is_found = is_finished && matches!(known_head(arena, job.term)?, KnownHead::Found(_));
        return Ok(if is_found { Status::Head } else { Status::Suspended });
    }
    Ok(match arena.verdict(job.term, job.mode)? {
        Some(Verdict::Normal(_)) => Status::Normal,
        Some(Verdict::Cyclic) if job.goal == Goal::Normal => Status::Cyclic,
        Some(Verdict::Divergent(_)) if job.goal == Goal::Normal => Status::Divergent,
        _ => Status::Suspended,
    })
}
