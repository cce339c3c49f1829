//! What an answer says of a proof of divergence.

use serde::Serialize;

use super::{Answer, Exit, Failure, FrontEnd, Printer, Session};
use crate::{
    Budget, Proof, ProofKind, Term,
    prove::{Refusal, in_combinators},
};

/// A term of a proof that is longer than this in the chosen notation is written with its sharing.
const MOST_BYTES_OF_A_TERM: u64 = 4096;

/// A [`Proof`], for a person to read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ProofReport {
    /// How it argues.
    pub kind: ProofKind,
    /// The argument, in several lines.
    pub text: String,
}

impl<F: FrontEnd> Session<F> {
    /// Explaining a proof checks it again, so a wrong one from a pack gives a failure and no verdict.
    pub(super) fn say_divergent(
        &self,
        answer: &mut Answer,
        proof: &Proof,
        printer: &Printer,
        budget: &Budget,
    ) {
        let printer = Printer { most_bytes: MOST_BYTES_OF_A_TERM, ..printer.clone() };
        let is_plain = !printer.shows_lambdas() && printer.basis.is_none();
        let show =
            |term: &Term| if is_plain { in_combinators(term) } else { printer.step(term, budget) };
        let lines = match proof.explain(&show, budget) {
            Ok(lines) => lines,
            Err(Refusal::Stopped(stop)) => {
                return answer.fail(&Failure::Stopped(stop, "checking the proof"), &self.front);
            }
            Err(refusal) => {
                let cause = format!("the store calls the term divergent, but {refusal}");
                return answer.fail(&Failure::new(cause), &self.front);
            }
        };
        answer.exit = Exit::Cyclic;
        answer.say(format!("divergent: the term has no normal form, as a {} shows", proof.kind()));
        // In a batch, each term keeps to one line.
        if !self.is_batch {
            answer.say(String::from_iter(lines.iter().map(|line| format!("\n  {line}"))));
        }
        answer.proof = Some(ProofReport { kind: proof.kind(), text: lines.join("\n") });
    }
}
