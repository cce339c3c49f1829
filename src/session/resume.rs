//! The request to go on with a job.

use super::{
    Advice, Answer, Failure, FrontEnd, Message, Result, Session, Settings, Subject,
    reduce::refuse_trace_without_steps, text::printable,
};
use crate::{AddressPrefix, Goal, Job, Mode, Program, Remember, Status, Store};

/// What comes of resuming a job.
#[derive(Debug)]
pub enum Resumed {
    /// The job was a reduction, and has gone on.
    Answer(Box<Answer>),
    /// The job is a program, which the front end is to run on its own input and output.
    Program(Box<Program>),
}

impl<F: FrontEnd> Session<F> {
    /// Goes on with the job that has this name or address, or else with the latest stopped one.
    ///
    /// A job keeps its mode and its goal. If the settings have a mode or goal other than the
    /// default, only jobs with those are considered. A job also keeps its engine and its notation,
    /// unless the settings give others.
    pub fn resume(&mut self, job: Option<&str>, settings: &Settings) -> Result<Resumed> {
        self.using_store(|session| {
            let job = choose(session.expected_reader()?, job, settings)?;
            let mut settings = Settings { mode: job.mode, goal: job.goal, ..settings.clone() };
            settings.remember = settings.remember.or(Some(job.remember));
            settings.notation = settings.notation.or_else(|| job.notation.as_ref()?.parse().ok());
            if job.goal == Goal::Stream {
                return Ok(Resumed::Program(Box::new(session.take_up(&job, &settings)?)));
            }
            if !session.waits {
                session.refuse_running_job(job.address, &settings)?;
            }
            // A job that has just begun is not committed until its writer gives way.
            if job.status == Status::Running {
                session.writer_within(&session.budget(&settings))?;
            }
            let term = session.reader()?.find(&job.address.into())?;
            let subject = Subject { label: Some(job.label), ..term.into() };
            Ok(Resumed::Answer(Box::new(session.reduce(&subject, &settings)?)))
        })
    }

    fn take_up(&self, job: &Job, settings: &Settings) -> Result<Program> {
        refuse_trace_without_steps(settings)?;
        if settings.remember == Some(Remember::All) {
            let message = Message::from("a program that reads and writes runs only with ");
            return Err(Failure::Usage(message + Advice::Remember(Remember::Results)));
        }
        let options = self.options(&Settings { notation: None, ..settings.clone() });
        Ok(Program::resume(self.reader()?, job, &options)?)
    }
}

/// The address that a word gives: as the name of one of the store's jobs, or as hex digits.
pub fn job_address(store: &Store, word: &str) -> Result<AddressPrefix> {
    let name = word.strip_prefix('@').unwrap_or(word);
    let named = store.job_named(name)?;
    named.map_or_else(|| word.parse(), |job| Ok(job.address.into())).map_err(|cause| {
        let name = printable(name);
        Failure::Usage(format!("no job is named `{name}`, and it is no address: {cause}").into())
    })
}

/// The latest stopped job that fits. One that the word names may also have finished.
fn choose(store: &Store, word: Option<&str>, wanted: &Settings) -> Result<Job> {
    let mode = Some(wanted.mode).filter(|&mode| mode != Mode::default());
    let goal = Some(wanted.goal).filter(|&goal| goal != Goal::default());
    let fits = |job: &Job| {
        mode.is_none_or(|mode| mode == job.mode) && goal.is_none_or(|goal| goal == job.goal)
    };
    let aim = Message::from(" ") + Advice::Aim(wanted.mode, wanted.goal);
    let kind = if mode.is_some() || goal.is_some() { aim } else { Message::default() };
    let Some(word) = word else {
        let none = Message::from("there is no stopped") + kind + " reduction to resume";
        let stopped = store.latest_suspended_jobs()?.find(|job| job.as_ref().map_or(true, fits));
        return Ok(stopped.ok_or(Failure::Error(none))??);
    };
    let prefix = job_address(store, word)?;
    // A name tells apart the jobs on one term.
    let mut jobs =
        store.job_named(word)?.map_or_else(|| store.jobs_at(&prefix), |it| Ok(vec![it]))?;
    jobs.retain(fits);
    jobs.reverse();
    let stopped = jobs.iter().find(|job| job.status == Status::Suspended);
    let Some(job) = stopped.or(jobs.first()) else {
        let none = Message::from("there is no") + kind + format!(" job at @{prefix}; ");
        return Err(Failure::Error(none + Advice::Jobs + " lists them"));
    };
    if jobs.iter().any(|other| other.address != job.address) {
        let list = jobs.iter().map(|job| format!("\n  @{}  {}", job.address, job.label));
        let list: String = list.collect();
        return Err(Failure::new(format!("@{prefix} is ambiguous; it is the start of:{list}")));
    }
    Ok(job.clone())
}
