//! The request to reduce a term.

use std::{sync::atomic::Ordering::SeqCst, time::Duration};

use super::{
    Advice, Answer, Exit, Failure, FrontEnd, Message, Printer, Request, Result, Session, Settings,
    Subject, Traced, WayOn,
    reports::NOTABLE_BYTES,
    text::{counted, grouped, size},
    watcher::{Trace, Watcher},
};
use crate::{Address, Budget, Goal, Job, Outcome, Reduction, Remember, Status, Stop};

/// A stopped run that has taken this much disk says so, whatever stopped it.
const MUCH_GROWTH: u64 = 64 << 20;
/// The most characters of a term that a message quotes.
pub(super) const QUOTED: usize = 200;

/// One run of an engine.
pub(super) struct Run {
    pub(super) reduction: Reduction,
    /// Printing the result answers to this too.
    pub(super) budget: Budget,
    /// The bytes that it has added to a store on disk.
    disk_taken: u64,
    /// What reading the input took of the time limit.
    time_to_read: Duration,
    trace: Option<Vec<Traced>>,
    trace_cut: Option<Advice>,
}

impl<F: FrontEnd> Session<F> {
    /// Reduces a term. A limit or a cycle is no failure, and nor is a result that cannot be printed:
    /// see [`Answer::exit`].
    pub fn reduce(&mut self, subject: &Subject, settings: &Settings) -> Result<Answer> {
        let printer = self.printer(subject, settings)?;
        if settings.trace && printer.shows_lambdas() {
            let note = "note: a trace has the machine's steps on combinators, whose redexes need \
                        not be in your term; for its own beta steps, use ";
            self.front.note(&(Message::from(note) + Advice::Steps));
        }
        // A large result takes time to print, which no other writer should wait for.
        let run = self.using_store(|session| session.run(subject, settings, &printer))?;
        let mut answer = self.describe(run, settings, &printer);
        self.add_readings(&mut answer, subject, settings, &printer);
        Ok(answer)
    }

    /// Reduces a term, and leaves the store open.
    pub(super) fn run(
        &mut self,
        subject: &Subject,
        settings: &Settings,
        printer: &Printer,
    ) -> Result<Run> {
        let mut options = self.options(settings).with_defer_commit(true);
        options.label.clone_from(&subject.label);
        let time_to_read = std::mem::take(&mut self.spent);
        refuse_trace_without_steps(settings)?;
        if settings.trace {
            // Earlier answers come before this one's steps.
            self.commit()?;
            self.front.committed()?;
        }
        self.give_way(&options.budget())?;
        let budget = options.budget();
        // A known answer needs no lock. To name its job, or to trace it, does.
        if !self.try_writer()?
            && options.name.is_none()
            && !settings.trace
            && let Some(reduction) =
                self.reader().ok().and_then(|it| it.recall(&subject.term, &options).ok()?)
        {
            return Ok(Run {
                reduction,
                budget,
                disk_taken: 0,
                time_to_read,
                trace: None,
                trace_cut: None,
            });
        }
        let bytes_before = self.writer_within(&budget)?.own_bytes();
        options.timeout = budget.time_left();
        if !self.waits {
            self.refuse_running_job(subject.term.address(), settings)?;
        }
        match options.remember {
            Remember::Auto => options.earlier_growth = self.grown,
            _ => options.max_growth = options.max_growth.map(|it| it.saturating_sub(self.grown)),
        }
        let trace = settings.trace.then(|| Trace {
            printer,
            most_steps: settings.max_trace.unwrap_or_else(|| self.front.most_traced()),
            kept: settings.details.then(Vec::new),
            cut: None,
            steps: 0,
            bytes: 0,
        });
        let is_in_memory = self.store.is_in_memory();
        let (store, front, interrupt) = (self.store.opened()?, &mut self.front, &*self.interrupt);
        let warnings = &mut self.run_warnings;
        front.running(true);
        let mut watcher = Watcher {
            front,
            trace,
            budget: &budget,
            interrupt,
            is_in_memory,
            warnings,
            failure: None,
        };
        let reduction = store.reduce_observed(&subject.term, &options, &mut watcher);
        watcher.front.running(false);
        let growth = store.own_bytes().saturating_sub(bytes_before);
        self.grown += growth;
        if let Some(failure) = watcher.failure {
            interrupt.store(false, SeqCst);
            return Err(failure);
        }
        let (trace, trace_cut) = watcher.trace.map(|it| (it.kept, it.cut)).unwrap_or_default();
        let disk_taken = if is_in_memory { 0 } else { growth };
        Ok(Run { reduction: reduction?, budget, disk_taken, time_to_read, trace, trace_cut })
    }

    /// A run waits for any other run of its job, so a session that does not wait must not start it.
    pub(super) fn refuse_running_job(&self, address: Address, settings: &Settings) -> Result<()> {
        let is_running = |job: &Job| {
            (job.mode, job.goal, job.status) == (settings.mode, settings.goal, Status::Running)
        };
        if self.reader()?.jobs_at(&address.into())?.iter().any(is_running) {
            return Err(Failure::new(format!("another process is running job @{address:.16}")));
        }
        Ok(())
    }

    pub(super) fn describe(&mut self, run: Run, settings: &Settings, printer: &Printer) -> Answer {
        let reduction = &run.reduction;
        let mut answer = Answer::new(reduction.outcome.status());
        (answer.address, answer.engine) = (Some(reduction.address), Some(reduction.engine));
        answer.result_address = reduction.result_address;
        answer.count_work(reduction);
        if settings.details {
            answer.measure(&reduction.outcome);
        }
        let way_on = || WayOn {
            request: Request::Resume(reduction.address),
            settings: settings.clone(),
            needs_input: !printer.names.is_empty(),
        };
        match printer.outcome(&reduction.outcome, &run.budget) {
            Ok(result) => answer.result = result,
            Err(failure @ Failure::Stopped(stop, _)) => {
                self.say_way_on(&mut answer, stop, failure.message(), way_on());
            }
            Err(failure) => answer.fail(&failure, &self.front),
        }
        if reduction.outcome == Outcome::Cyclic {
            let met_again = reduction.met_again.as_ref();
            let reason = met_again.map(|term| format!("; it comes back to {term:.QUOTED$}"));
            // A term that holds dummy variables is not quoted, since only traces show those.
            let reason = reason.filter(|reason| !reason.contains('#'));
            // Pure input has no combinators, and their lambda terms are not what its user wrote.
            let reason = reason.filter(|_| !settings.pure);
            let named = met_again.filter(|_| settings.details && reason.is_some());
            answer.recurs = named.map(ToString::to_string);
            answer.say_cyclic(settings.goal, &reason.unwrap_or_default());
        }
        if let Some(stop) = reduction.stop {
            self.say_stopped(&mut answer, stop, &run, way_on());
            let may_diverge = settings.goal == Goal::Normal && stop != Stop::Interrupt;
            if may_diverge && !settings.prove && !self.is_batch {
                answer.say(Message::from("\n  = help: ") + Advice::Prove);
                answer.say(" looks for a proof that it never ends");
            } else if may_diverge && settings.prove {
                answer.say("\n  = note: no proof was found that it never ends");
            }
        }
        if let Outcome::Divergent(proof) = &reduction.outcome {
            self.say_divergent(&mut answer, proof, printer, &run.budget);
        }
        (answer.trace, answer.trace_cut) = (run.trace, run.trace_cut);
        (answer.outcome, answer.met_again) = (Some(run.reduction.outcome), run.reduction.met_again);
        self.conclude(answer)
    }

    /// Says why a run has stopped, how to go on, and how to free the disk if it has taken much.
    pub(super) fn say_stopped(&self, answer: &mut Answer, stop: Stop, run: &Run, way_on: WayOn) {
        let mut cause = Message::of_stop(stop) + " after " + counted(answer.steps, "step");
        let Reduction { unsaved_steps, time_to_resume, .. } = run.reduction;
        // If nothing will resume the run, the advice already says that nothing is saved.
        if unsaved_steps > 0 && self.options(&way_on.settings).save_when_stopped {
            answer.unsaved_steps = Some(unsaved_steps);
            cause = cause
                + match unsaved_steps < answer.steps {
                    true => {
                        format!(", of which the last {} could not be saved", grouped(unsaved_steps))
                    }
                    false => ", none of which could be saved".to_owned(),
                };
        }
        if let Some(time) = time_to_resume {
            let seconds = (time + run.time_to_read).as_secs() + 1;
            answer.seconds_to_resume = Some(seconds);
            cause = cause + ", before it got back to where the job had stopped; that needs ";
            cause = cause + Advice::Timeout + format!(" {seconds}s or so");
        }
        if stop == Stop::Memory && answer.steps == 0 {
            cause = cause + ", so it needs more memory than this to get any further";
        }
        self.say_way_on(answer, stop, cause, way_on);
        let notable = if stop == Stop::Growth { NOTABLE_BYTES } else { MUCH_GROWTH };
        if run.reduction.stop.is_some() && run.disk_taken >= notable {
            let (taken, forget) = (size(run.disk_taken), Advice::Forget(run.reduction.address));
            (answer.grown_bytes, answer.free) = (Some(run.disk_taken), self.front.command(&forget));
            answer.say(format!("\n  = note: the run took {taken} of disk; to free it: "));
            answer.say(forget);
        }
    }

    fn say_way_on(&self, answer: &mut Answer, stop: Stop, cause: Message, way_on: WayOn) {
        let settings = &way_on.settings;
        let keeps_steps = settings.remembers() == Remember::All && settings.goal != Goal::Rational;
        let advice = Advice::GoOn(Box::new(way_on));
        (answer.exit, answer.stop) = (Exit::of_stop(stop), Some(stop));
        answer.resume = self.front.command(&advice);
        answer.say(cause + "; " + advice);
        if matches!(stop, Stop::Growth | Stop::Memory) && keeps_steps {
            let [results, auto] = [Remember::Results, Remember::Auto].map(Advice::Remember);
            answer.say(Message::from("\n  = help: ") + results);
            answer.say(Message::from(" goes on without keeping every step, and ") + auto);
            answer.say(" runs both ways at once");
        }
    }
}

pub(super) fn refuse_trace_without_steps(settings: &Settings) -> Result<()> {
    if settings.trace && settings.remember == Some(Remember::Results) {
        let [all, results] = [Remember::All, Remember::Results].map(Advice::Remember);
        let message = Message::from("a trace needs ") + all + ": " + results + " keeps no steps";
        return Err(Failure::Usage(message));
    }
    Ok(())
}
