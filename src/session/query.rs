//! The request to look a term up, with no step taken.

use super::{
    Advice, Answer, Exit, Failure, FrontEnd, Message, Request, Result, Session, Settings, Subject,
    reduce::QUOTED,
};
use crate::{AddressPrefix, Budget, ErrorKind, Goal, Job, Outcome, Remember, Source, Status, Term};

impl<F: FrontEnd> Session<F> {
    /// What the store knows of a term.
    pub fn query(&mut self, subject: &Subject, settings: &Settings) -> Result<Answer> {
        let answer = self.using_store(|session| session.look_up(subject, settings))?;
        Ok(self.conclude(answer))
    }

    /// Reads a term and [queries](Self::query) it. If the input is only an address, the answer says
    /// which term that is; and if no term has it, the answer is `unknown` and no failure.
    pub fn query_source(&mut self, source: Source, settings: &Settings) -> Result<Answer> {
        let lone_address: Option<AddressPrefix> = (source.excerpt().strip_prefix('@'))
            .and_then(|digits| digits.trim_end_matches('…').parse().ok());
        let subject = self.read(source, settings);
        let Some(prefix) = lone_address else { return self.query(&subject?, settings) };
        if subject.is_err()
            && let Err(error) = self.using_store(|session| Ok(session.reader()?.find(&prefix)))?
            && error.kind() == ErrorKind::UnknownAddress
        {
            let mut answer = Answer { exit: Exit::No, ..Answer::new(Status::Unknown) };
            answer.say(format!("unknown: {error}"));
            return Ok(self.conclude(answer));
        }
        let subject = subject?;
        let (mut answer, term) = (self.query(&subject, settings)?, &subject.term);
        answer.remark = answer.remark.map(|it| it + format!("\n  = the term is {term:.QUOTED$}"));
        answer.term = settings.details.then(|| term.to_string());
        Ok(answer)
    }

    /// The input `@ADDRESS`, if a word is a job's name, or is a whole address as JSON has it.
    pub fn address_for(&self, word: &str) -> Option<String> {
        let is_word = word.chars().all(|letter| letter.is_alphanumeric() || "-_.".contains(letter));
        if is_word && let Some(job) = self.reader().ok().and_then(|it| it.job_named(word).ok()?) {
            return Some(format!("@{}", job.address));
        }
        // Digits that are all 0 or 1 are more likely bits.
        let is_address = word.len() == 64
            && word.bytes().all(|digit| digit.is_ascii_hexdigit())
            && word.bytes().any(|digit| !b"01".contains(&digit));
        is_address.then(|| format!("@{word}"))
    }

    pub(super) fn known(&self, term: &Term, aim: &Settings, budget: &Budget) -> Result<Outcome> {
        let known = self.reader()?.query_within(term, aim.mode, aim.goal, budget)?;
        known.map_err(|stop| Failure::Stopped(stop, "reading the result"))
    }

    /// The term that a suspended reduction has come to, if that is wanted.
    pub(super) fn current(
        &self,
        term: &Term,
        settings: &Settings,
        budget: &Budget,
    ) -> Result<Option<Term>> {
        if !settings.current {
            return Ok(None);
        }
        let current = self.reader()?.current(term, settings.mode, settings.goal, budget)?;
        current.map_err(|stop| Failure::Stopped(stop, "reading the term that it has come to"))
    }

    fn look_up(&mut self, subject: &Subject, settings: &Settings) -> Result<Answer> {
        let (term, mut printer) = (&subject.term, self.printer(subject, settings)?);
        let budget = &self.budget(settings);
        let outcome = self.known(term, settings, budget)?;
        let mut answer = Answer::new(outcome.status());
        if settings.details {
            answer.address = Some(term.address());
            answer.result_address = outcome.term().map(Term::address);
            answer.measure(&outcome);
        }
        match printer.outcome(&outcome, budget) {
            Ok(result) => answer.result = result,
            Err(failure) => answer.fail(&failure, &self.front),
        }
        match &outcome {
            Outcome::Divergent(proof) => self.say_divergent(&mut answer, proof, &printer, budget),
            Outcome::Cyclic => answer.say_cyclic(settings.goal, ""),
            Outcome::Suspended if let Some(current) = self.current(term, settings, budget)? => {
                if settings.details {
                    answer.current_leaves = Some(current.leaf_count().to_string());
                    answer.current_nodes = Some(current.node_count());
                }
                printer.expect_unfinished();
                match printer.term(&current, budget) {
                    Ok(text) => answer.current = Some(text),
                    Err(failure) => answer.fail(&failure, &self.front),
                }
                answer.current_term = Some(current);
            }
            Outcome::Suspended => self.say_suspended(&mut answer, term, settings)?,
            Outcome::Unknown => {
                answer.exit = Exit::No;
                let mode = settings.mode;
                answer.say(format!("unknown: the store has no {mode} result for the term"));
            }
            _ => {}
        }
        Ok(Answer { outcome: Some(outcome), ..answer })
    }

    fn say_suspended(&self, answer: &mut Answer, term: &Term, settings: &Settings) -> Result<()> {
        let address = answer.address.unwrap_or_else(|| term.address());
        // Looking for running jobs takes too long to do for each term of a batch.
        let jobs =
            if self.is_batch { Vec::new() } else { self.reader()?.jobs_at(&address.into())? };
        let is_its = |job: &&Job| {
            let has_aim = (job.mode, job.goal) == (settings.mode, settings.goal);
            job.address == address && (job.goal == Goal::Stream || has_aim)
        };
        let go_on = |cause: &str, request| {
            Message::from(format!("suspended: {cause}; ")) + Advice::go_on(request, settings.aim())
        };
        answer.exit = Exit::No;
        match jobs.iter().find(is_its).filter(|job| job.remember != Remember::All) {
            Some(Job { goal: Goal::Stream, status, .. }) if *status != Status::Suspended => {
                (answer.status, answer.address) = (Some(*status), Some(address));
                let reason = "it is a program that reads and writes, and has no result";
                answer.say(format!("{status}: {reason}"));
            }
            Some(_) => answer.say(go_on("it is not finished", Request::Resume(address))),
            None => answer.say(go_on("its reduction is not finished", Request::Reduce(address))),
        }
        Ok(())
    }
}
