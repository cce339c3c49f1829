//! Proofs that a term has no normal form, though it may never come back to itself.
//!
//! A false "never ends" is the worst answer that we could give. So [`search`] only proposes a proof,
//! and [`checker`] decides. They share no code, but only the data in [`proof`]. docs/divergence.md
//! has the kinds of proof, and why each is sound.

mod checker;
mod explain;
mod proof;
mod search;
mod stored;
#[cfg(test)]
mod tests;

pub(crate) use checker::{Checker, Refusal};
pub(crate) use explain::in_combinators;
pub use proof::{Proof, ProofKind};
pub(crate) use search::Effort;
pub(crate) use stored::{decode_proof, is_proof, read_proof, seek_proof};

use crate::{
    budget::{Budget, Stop},
    term::{Mode, Term},
};

/// Seeks a proof, with an effort that is bounded and depends on the term alone. The checker has
/// accepted any proof that this gives, which is [in the form for a store](Proof::to_stored).
fn prove(
    term: &Term,
    (mode, effort): (Mode, Effort),
    checker: &mut Checker,
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let Some(mut search) = search::Search::new(term, mode, effort) else { return Ok(None) };
    while let Some(evidence) = search.propose(budget)? {
        let proof = Proof { term: term.clone(), mode, evidence: Box::new(evidence) };
        match checker.check(&proof, budget) {
            Ok(_) if let Some(stored) = proof.to_stored() => return Ok(Some(stored)),
            Err(Refusal::Stopped(stop)) => return Err(stop),
            Err(Refusal::Wrong(flaw)) => debug_assert!(false, "in a proof that was found, {flaw}"),
            Ok(_) | Err(Refusal::TooLong) => {}
        }
    }
    Ok(None)
}
