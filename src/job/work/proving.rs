//! The part of a run that seeks a proof of divergence, or recalls one.

use super::Work;
use crate::{
    budget::Stop,
    prove::{Checker, Effort, seek_proof},
    reduce::{Found, Halt},
    store::{Goal, Verdict},
};

/// The steps that a new job gets first. Most terms end in that time, or show their cycles.
const STEPS_BEFORE_A_PROOF: u64 = 10_000;

impl Work<'_> {
    /// `None` if the job is to go on in the usual way.
    pub(super) fn try_proof(&mut self) -> Result<Option<Found>, Halt> {
        let (term, mode) = (self.log.run.term, self.options.mode);
        match self.arena.verdict(term, mode)? {
            _ if self.options.goal != Goal::Normal => return Ok(None),
            Some(Verdict::Divergent(proof)) => return Ok(Some(Found::Divergent { term, proof })),
            Some(Verdict::Suspended) if self.wants_proof => {}
            _ => return Ok(None),
        }
        let first_turn = match self.was_started {
            true => Ok(None),
            false => self.reduce_for(STEPS_BEFORE_A_PROOF, None),
        };
        // A proof takes no steps, so it is sought even at the step limit.
        if !matches!(first_turn, Ok(None) | Err(Halt::Stopped(Stop::Steps))) {
            return first_turn;
        }
        (self.was_started, self.wants_proof) = (true, false);
        let effort =
            if self.options.tuning.shortens_proofs { Effort::Shorten } else { Effort::Search };
        let checker = &mut Checker::default();
        match seek_proof(self.arena, (term, self.term), (mode, effort), checker, &self.budget)? {
            Some(proof) => Ok(Some(Found::Divergent { term, proof })),
            None => first_turn,
        }
    }
}
