//! The request to compile a term.

use super::{
    Advice, Answer, Failure, FrontEnd, Result, Session, Settings, Subject, Traced,
    front_end::MOST_TRACED,
};
use crate::{Budget, LambdaTerm, Notation, Outcome, Status, print::latex_term};

impl<F: FrontEnd> Session<F> {
    /// A term's combinator form, unreduced. The answer's status is `unknown`, and a trace has the
    /// rules of bracket abstraction.
    pub fn compile(&mut self, subject: &Subject, settings: &Settings) -> Result<Answer> {
        let mut printer = self.printer(subject, settings)?;
        // Combinators are the point of compiling, in beta mode too.
        printer.notation = settings.notation.unwrap_or(Notation::Combinators);
        let (budget, written) = (&self.budget(settings), || self.written(subject, settings));
        let mut answer = Answer::new(Status::Unknown);
        if settings.trace {
            trace(written()?, settings, budget, &mut answer)?;
        }
        let term = match settings.basis {
            // The compiled term no longer tells a lambda from a combinator that lacks arguments.
            Some(basis) => written()?.compile(basis, budget)?.map_err(stopped)?,
            None => subject.term.clone(),
        };
        answer.result = Some(match (settings.notation, &subject.input) {
            // Another evaluator should get the program as it was written, not its combinators.
            (Some(Notation::Blc), Some((source, scope))) => scope.to_blc(source, &self.store)?,
            (Some(Notation::DeBruijn), _) => written()?.to_debruijn(printer.most_bytes, budget)?,
            (Some(Notation::Latex), _) if settings.basis.is_none() => {
                latex_term(&written()?.to_string())
            }
            _ => printer.term(&term, budget)?,
        });
        if settings.details {
            answer.address = Some(term.address());
            answer.result_address = answer.address;
            answer.measure(&Outcome::Normal(term));
        }
        Ok(self.conclude(answer))
    }
}

fn stopped(stop: crate::Stop) -> Failure {
    Failure::Stopped(stop, "compiling")
}

fn trace(
    mut term: LambdaTerm,
    settings: &Settings,
    budget: &Budget,
    to: &mut Answer,
) -> Result<()> {
    let (steps, mut bytes) = (to.trace.insert(Vec::new()), 0);
    to.trace_cut = loop {
        budget.check(0).map_err(stopped)?;
        let Some(rule) = term.abstraction_step(settings.basis)? else { break None };
        if steps.len() as u64 >= settings.max_trace.unwrap_or(MOST_TRACED) {
            break Some(Advice::MaxTrace);
        } else if bytes >= settings.most_bytes() {
            break Some(Advice::MaxOutput);
        }
        let term = term.to_string();
        bytes += term.len() as u64;
        steps.push(Traced::Abstraction { rule: rule.to_string(), term });
    };
    Ok(())
}
