//! What a store holds.

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::{
    Address, Goal, Info, Job, Mode, Remember, Space, Status,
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
    pub fn new(job: Job, space: &Space) -> JobReport {
        JobReport {
            address: job.address,
            mode: job.mode,
            goal: job.goal,
            status: job.status,
            steps: job.steps,
            seconds: job.time.as_secs_f64(),
            ended: job.ended.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs(),
            bytes: space.of_job(job.address, job.mode, job.goal),
            input: job.label,
            name: job.name,
            remember: job.remember,
        }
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
    pub bytes_by_file: BytesByFile,
    pub bytes_by_work: BytesByWork,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BytesByFile {
    pub terms: u64,
    pub index: u64,
    pub verdicts: u64,
    pub addresses: u64,
    pub logs: u64,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BytesByWork {
    pub suspended: u64,
    pub finished: u64,
    pub other: u64,
}

impl<F: FrontEnd> Session<F> {
    /// The jobs, the latest last: all or `only_suspended` ones, and of those all or the `last` few.
    pub fn jobs(&mut self, only_suspended: bool, last: Option<usize>) -> Result<Vec<JobReport>> {
        self.using_store(|session| {
            let store = session.expected_reader()?;
            let (mut jobs, space) = (store.jobs()?, store.space()?);
            jobs.retain(|job| !only_suspended || job.status == Status::Suspended);
            let earlier = last.map_or(0, |last| jobs.len().saturating_sub(last));
            Ok(jobs.into_iter().skip(earlier).map(|job| JobReport::new(job, &space)).collect())
        })
    }

    /// The store's sizes and counts.
    pub fn info(&mut self) -> Result<InfoReport> {
        self.using_store(|session| {
            let store = session.reader()?;
            let (info, space) = (store.info()?, store.space()?);
            let [mut finished, mut suspended] = [0, 0];
            for job in store.jobs()? {
                let is_suspended = job.status == Status::Suspended;
                let sum = if is_suspended { &mut suspended } else { &mut finished };
                *sum += space.of_job(job.address, job.mode, job.goal);
            }
            let other = info.bytes.saturating_sub(finished + suspended);
            let Space { terms, index, verdicts, addresses, logs, .. } = space;
            Ok(InfoReport {
                path: session.folder()?.map(Path::to_owned),
                exists: store.path().is_some(),
                info,
                bytes_by_file: BytesByFile { terms, index, verdicts, addresses, logs },
                bytes_by_work: BytesByWork { suspended, finished, other },
            })
        })
    }
}
