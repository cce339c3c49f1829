//! What the links alone tell of a term, with no step taken and nothing written.

use super::{Halt, head::split_redex};
use crate::{
    budget::Budget,
    error::{Error, Result},
    store::{Arena, Arity, Link, Mode, Verdict},
    term::{Id, Leaf, Piece, Term},
};

/// How head reduction has turned out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KnownHead {
    Found(Id),
    Cyclic,
    Started,
    Unknown,
}

/// The head normal form that finished links lead to from `term`, if they lead to one.
pub(super) fn finished_head(arena: &Arena, mut term: Id) -> Result<Option<Id>> {
    for _ in 0..arena.end() {
        if arena.attributes(term)?.is_head_normal() {
            return Ok(Some(term));
        }
        match arena.link(term)? {
            Some(link) if link.is_finished() => term = link.target(),
            _ => return Ok(None),
        }
    }
    Err(Error::damaged(format_args!("the finished links from node {} never end", term.0)))
}

/// The term that must be head-reduced before `term` can be: the target of its link, or else its
/// function, or its first operand that has no head normal form yet.
pub(crate) fn awaited(arena: &Arena, term: Id) -> Result<Option<Id>> {
    awaited_given(arena, term, arena.link(term)?)
}

/// As [`awaited`], for a caller that has read the link already. Reading it twice could give two
/// answers, since a writer may set it at any moment.
pub(super) fn awaited_given(arena: &Arena, term: Id, link: Option<Link>) -> Result<Option<Id>> {
    if let Some(link) = link {
        return Ok(Some(link.target()));
    }
    match arena.attributes(term)?.arity() {
        Arity::Over => Ok(Some(arena.application(term)?.0)),
        Arity::Redex => {
            let (head, arguments) = split_redex(arena, term)?;
            let strict = if head.is_combinator() { 0 } else { head.arity() };
            for &operand in &arguments[..strict] {
                if finished_head(arena, operand)?.is_none() {
                    return Ok(Some(operand));
                }
            }
            Ok(None)
        }
        _ => Ok(None),
    }
}

pub(crate) fn known_head(arena: &Arena, mut term: Id) -> Result<KnownHead> {
    let (mut is_lateral, mut is_started) = (true, false);
    // Brent's search: on a cycle the walk comes back to a landmark that moves ever more rarely.
    let (mut landmark, mut walked) = (term, 0_u64);
    loop {
        let link = arena.link(term)?;
        let Some(next) = awaited_given(arena, term, link)? else { break };
        is_lateral &= link.is_some();
        is_started |= link.is_some_and(|link| !link.is_finished());
        (term, walked) = (next, walked + 1);
        if term == landmark {
            return Ok(KnownHead::Cyclic);
        }
        if walked.is_power_of_two() {
            landmark = term;
        }
    }
    Ok(match (is_lateral && arena.attributes(term)?.is_head_normal(), is_started) {
        (true, _) => KnownHead::Found(term),
        (false, true) => KnownHead::Started,
        (false, false) => KnownHead::Unknown,
    })
}

/// Copies a result out of the store. It may be far larger than anything that the run has made.
pub(crate) fn copy_out(arena: &Arena, root: Id, budget: &Budget) -> Result<Term, Halt> {
    let (mut meter, mut bytes) = (budget.meter(), 0);
    let mut spend = |words: usize| {
        bytes += words * size_of::<u64>();
        meter.spend(words, bytes)
    };
    Term::gather(root, |id| {
        spend(1)?;
        if let Some((left, right)) = arena.parts(id)? {
            return Ok(Piece::Apply(left, right));
        }
        let leaf = arena.leaf(id)?;
        if let Leaf::Integer(value) = &leaf {
            spend(value.bits() as usize / 64)?;
        }
        Ok(Piece::Leaf(leaf))
    })
}

/// What the store knows of the normal form of `term`: its own verdict, or else what follows from
/// its head link.
pub(crate) fn known_normal_form(arena: &Arena, term: Id, mode: Mode) -> Result<Option<Verdict>> {
    let own = arena.verdict(term, mode)?;
    let value = arena.link(term)?.filter(|link| link.is_finished()).map(|link| link.target());
    // A proof is of one term, and does not pass to those that reduce to it.
    let of_reduct = |reduct| {
        let verdict = arena.verdict(reduct, mode)?;
        Ok::<_, Error>(verdict.filter(|verdict| !matches!(verdict, Verdict::Divergent(_))))
    };
    let of_value = value.map_or(Ok(None), of_reduct)?;
    if let Some(settled) = [own, of_value].into_iter().flatten().find(|v| *v != Verdict::Suspended)
    {
        return Ok(Some(settled));
    }
    // The term is marked as suspended. Its chain of links may be millions long, so it is not walked.
    if own.is_some() {
        return Ok(own);
    }
    Ok(match known_head(arena, term)? {
        KnownHead::Found(head) => of_reduct(head)?,
        KnownHead::Cyclic => Some(Verdict::Cyclic),
        KnownHead::Started => Some(Verdict::Suspended),
        KnownHead::Unknown => None,
    })
}
