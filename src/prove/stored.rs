//! Proofs in a store, where the verdict of a divergent term points to its proof.

use super::{Checker, Effort, Proof, prove};
use crate::{
    budget::Budget,
    error::Error,
    reduce::{Halt, copy_out},
    store::{Arena, Verdict},
    term::{Id, Leaf, Mode, Piece, Term},
};

/// [Seeks a proof](prove) for `term`, whose id is `id`, and records any that is found. Gives the proof's id.
pub(crate) fn seek_proof(
    arena: &mut Arena,
    (id, term): (Id, &Term),
    (mode, effort): (Mode, Effort),
    checker: &mut Checker,
    budget: &Budget,
) -> Result<Option<Id>, Halt> {
    let Some(stored) = prove(term, (mode, effort), checker, budget)? else { return Ok(None) };
    let proof = arena.insert(&stored)?;
    Ok(arena.record_verdict(id, mode, Verdict::Divergent(proof)).map(|()| Some(proof))?)
}

/// Whether a stored term has the form of a proof: one integer applied to another. The proof may
/// yet be malformed within, or wrong.
pub(crate) fn is_proof(arena: &Arena, id: Id) -> Result<bool, Error> {
    let Some((lead, reason)) = arena.parts(id)? else { return Ok(false) };
    let is_integer = |piece| matches!(piece, Piece::Leaf(Leaf::Integer(_)));
    Ok(is_integer(arena.piece(lead)?) && is_integer(arena.piece(reason)?))
}

/// The proof that a verdict points to, unchecked. `None` if the term there is no proof.
pub(crate) fn decode_proof(
    arena: &Arena,
    (term, proof): (Id, Id),
    mode: Mode,
    budget: &Budget,
) -> Result<Option<Proof>, Halt> {
    let stored = copy_out(arena, proof, budget)?;
    Ok(Proof::from_stored(copy_out(arena, term, budget)?, mode, &stored))
}

/// As [`decode_proof`], for a caller that trusts the store.
pub(crate) fn read_proof(
    arena: &Arena,
    ids: (Id, Id),
    mode: Mode,
    budget: &Budget,
) -> Result<Proof, Halt> {
    let malformed = || Error::damaged(format_args!("the proof for node {} is malformed", ids.0.0));
    Ok(decode_proof(arena, ids, mode, budget)?.ok_or_else(malformed)?)
}
