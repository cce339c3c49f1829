//! Telling that a live process works on a job: it posts a [`Notice`] that describes the job.

use std::path::Path;

use super::{
    FORMAT_VERSION, Folder, LoggedRun, Run,
    log::Record,
    notice::{Notice, Taken},
    run_record::RunRecord,
};
use crate::platform::disk::DiskFile;

const PREFIX: &str = "running-";

/// Says that a job is running, until it is dropped or the process dies.
pub(crate) struct Running {
    _notice: Notice,
}

impl Running {
    pub(crate) fn announce(folder: &Path, run: &Run) -> Result<Option<Running>, Taken> {
        let folder = Folder::new(folder);
        Notice::clear_dead(&folder, PREFIX);
        // Older releases put 0 in place of the stamp.
        let logged =
            LoggedRun { run: run.clone(), stamp: FORMAT_VERSION, nodes_end: 0, is_imported: false };
        let Ok(record) = RunRecord::of(logged).encode() else { return Ok(None) };
        Ok(Notice::post(&folder, &name(run), &record)?.map(|_notice| Running { _notice }))
    }

    /// The process that is running the job of this run, in words, if there is one.
    pub(crate) fn process_of(
        folder: &Folder,
        run: &Run,
    ) -> Option<impl FnOnce() -> String + use<>> {
        let file = Notice::find(folder, &name(run))?;
        Some(move || file.lock_holder().unwrap_or_else(|| "another process".into()))
    }

    /// The running jobs, as they were announced. Their ids mean nothing.
    pub(crate) fn all(folder: &Path) -> Vec<Run> {
        announced(&Folder::new(folder)).map(|(logged, _)| logged.run).collect()
    }

    /// A job that a release from before format 3 is running, with its process, in words.
    pub(super) fn by_older_release(folder: &Folder) -> Option<String> {
        let (logged, file) = announced(folder).find(|(logged, _)| logged.stamp == 0)?;
        let process = file.lock_holder().unwrap_or_else(|| "a process".into());
        Some(format!("{process} of an older release, on {}", logged.run.title()))
    }
}

fn announced(folder: &Folder) -> impl Iterator<Item = (LoggedRun, DiskFile)> {
    Notice::all(folder, PREFIX).filter_map(|(_, file)| {
        let record = RunRecord::decode(&file.read_start(usize::MAX).ok()?).ok()?;
        Some((record.checked(u32::MAX)?, file))
    })
}

fn name(Run { address, mode, goal, .. }: &Run) -> String {
    format!("{PREFIX}{address:.16}-{}{}", *mode as u8, *goal as u8)
}
