//! What a store holds.

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::{
    Address, Goal, Info, Job, Mode, Remember, Status, Store,
    platform::SystemTime,
    session::{FrontEnd, Result, Session, json},
};

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct JobReport {
    pub address: Address,
    pub mode: Mode,
    pub goal: Goal,
    pub status: Status,
    pub steps: u64,
    pub seconds: f64,
    /// In seconds since 1970.
    pub ended: u64,
    pub bytes: u64,
    pub input: String,
    pub name: Option<String>,
    pub remember: Remember,
}

impl JobReport {
    pub fn new(job: Job, store: &Store) -> Result<JobReport> {
        Ok(JobReport {
            address: job.address,
            mode: job.mode,
            goal: job.goal,
            status: job.status,
            steps: job.steps,
            seconds: job.time.as_secs_f64(),
            ended: job.ended.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs(),
            bytes: store.bytes_of_job(&job)?,
            input: job.label,
            name: job.name,
            remember: job.remember,
        })
    }
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct InfoReport {
    #[serde(serialize_with = "json::path")]
    pub path: Option<PathBuf>,
    pub exists: bool,
    #[serde(flatten)]
    pub info: Info,
}

impl<F: FrontEnd> Session<F> {
    /// The jobs, the latest last: all or `only_suspended` ones, and of those all or the `last` few.
    pub fn jobs(&mut self, only_suspended: bool, last: Option<usize>) -> Result<Vec<JobReport>> {
        self.using_store(|session| {
            let store = session.expected_reader()?;
            let latest: Box<dyn Iterator<Item = _>> = match only_suspended {
                true => Box::new(store.latest_suspended_jobs()?),
                false => Box::new(store.latest_jobs()?),
            };
            let latest = latest.take(last.unwrap_or(usize::MAX));
            let reports = latest.map(|job| JobReport::new(job?, store));
            let mut reports = reports.collect::<Result<Vec<_>>>()?;
            reports.reverse();
            Ok(reports)
        })
    }

    /// The store's sizes and counts.
    pub fn info(&mut self) -> Result<InfoReport> {
        self.using_store(|session| {
            let store = session.reader()?;
            Ok(InfoReport {
                path: session.folder()?.map(Path::to_owned),
                exists: store.path().is_some(),
                info: store.info()?,
            })
        })
    }
}
