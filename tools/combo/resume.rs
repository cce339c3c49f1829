//! `combo resume`.

use clap::Args;
use combo::{AddressPrefix, Job, Status};

use crate::{
    common::{Aim, Exit, Failure, Globals, Result},
    session::{Reducer, Session},
};

#[derive(Args)]
#[command(after_help = "A job keeps its mode. --weak, --head and --rational choose among jobs.")]
pub struct Arguments {
    /// The start of a job's address, as `combo jobs` lists it [default: the latest stopped job]
    address: Option<AddressPrefix>,
    #[command(flatten)]
    reducer: Reducer,
}

pub fn run(arguments: Arguments, globals: &Globals) -> Result<Exit> {
    let Arguments { address, mut reducer } = arguments;
    let mut session = Session::new(globals);
    let store = session.store.expected_reader()?;
    let jobs = store.jobs()?;
    let job = choose(&jobs, address.as_ref(), reducer.aim)?;
    let term = store.find(&job.address.into())?;
    reducer.aim = Aim::of(job.mode, job.goal);
    let exit = reducer.respond(&mut session, &term, Some(job.label.clone()));
    session.finish(exit)
}

/// The latest stopped job that fits. One that is named by its address may also have finished.
fn choose<'a>(jobs: &'a [Job], prefix: Option<&AddressPrefix>, aim: Aim) -> Result<&'a Job> {
    let fits = |job: &&Job| {
        let own = Aim::of(job.mode, job.goal);
        prefix.is_none_or(|prefix| prefix.matches(&job.address))
            && (own.weak >= aim.weak && own.head >= aim.head && own.rational >= aim.rational)
    };
    let fitting: Vec<&Job> = jobs.iter().rev().filter(fits).collect();
    let stopped = fitting.iter().find(|job| job.status == Status::Suspended);
    let flags = aim.flags();
    let Some(prefix) = prefix else {
        let none = || Failure::new(format!("there is no stopped{flags} reduction to resume"));
        return stopped.copied().ok_or_else(none);
    };
    let Some(&job) = stopped.or(fitting.first()) else {
        let message = format!("there is no{flags} job at @{prefix}; `combo jobs` lists them");
        return Err(Failure::new(message));
    };
    if fitting.iter().any(|other| other.address != job.address) {
        let list = fitting.iter().map(|job| format!("\n  @{}  {}", job.address, job.label));
        let list: String = list.collect();
        return Err(Failure::new(format!("@{prefix} is ambiguous; it is the start of:{list}")));
    }
    Ok(job)
}
