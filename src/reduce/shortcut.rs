//! Using an argument's normal form where the paper's machine would have built with it.
//!
//! That machine builds `f a` from the normal form of `a`, if it knows it. Here all modes share the
//! head links, so head reduction may use only weak results. Instead, when `f a` is about to be
//! normalised and `a` has the known normal form `n`, the *shortcut* normalises `f n` in its place.

use crate::{
    error::Result,
    store::{Arena, Arity, Mode},
    term::Id,
};

/// The function and argument of the term to normalise in place of `term`, if the shortcut applies.
///
/// A resumed run must choose as the first run did, or it would take further steps. So a term that
/// was started without the shortcut goes on without it, and a term that took it is marked.
#[inline(always)]
pub(crate) fn shortcut(arena: &Arena, term: Id, mode: Mode) -> Result<Option<(Id, Id)>> {
    let attributes = arena.attributes(term)?;
    let Some((function, argument)) = arena.parts(term)? else { return Ok(None) };
    let normal = arena.normal_form(argument, mode)?;
    let Some(normal) = normal.filter(|&normal| normal != argument) else { return Ok(None) };
    let is_taken = match attributes.arity() {
        _ if attributes.took_shortcut() => true,
        Arity::Over | Arity::Redex => arena.link(term)?.is_none(),
        // A normal form that is younger than the term was not there to build it with.
        Arity::One | Arity::Two if normal < term => arena.find_body(term)?.is_none(),
        _ => false,
    };
    Ok(is_taken.then_some((function, normal)))
}
