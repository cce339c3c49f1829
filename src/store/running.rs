//! Telling that a live process works on a job: it holds a lock on a file that describes the job.
//!
//! These files are no part of the store's state, so a failure here is no error.

use std::path::Path;

use super::{LoggedRun, Run, log::Record, open::HEADER, run_record::RunRecord};
use crate::platform::disk::{DiskFile, Folder};

const PREFIX: &str = "running-";

/// Says that a job is running, until it is dropped or the process dies.
pub(crate) struct Running {
    folder: Folder,
    name: String,
    _lock: DiskFile,
}

/// Another process is running the job.
pub(crate) struct Taken;

impl Running {
    pub(crate) fn announce(folder: &Path, run: &Run) -> Result<Option<Running>, Taken> {
        let folder = Folder::new(folder);
        // A folder that is not a store yet could not become one with this file in it.
        if !matches!(folder.open(HEADER, false), Ok(Some(_))) {
            return Ok(None);
        }
        for (name, _lock) in
            files(&folder).filter(|(_, file)| matches!(file.is_locked(), Ok(false)))
        {
            // Its process was killed.
            let _ = folder.remove(&name);
        }
        let Run { address, mode, goal, .. } = run;
        let name = format!("{PREFIX}{address:.16}-{}{}", *mode as u8, *goal as u8);
        let logged = LoggedRun { run: run.clone(), stamp: 0, nodes_end: 0, is_imported: false };
        let Ok(record) = RunRecord::of(logged).encode() else { return Ok(None) };
        // It is locked before it has its name, so it is never taken for a dead process's.
        match folder.publish(&name, &record, HEADER) {
            Ok(Some(file)) => Ok(Some(Running { folder, name, _lock: file })),
            Ok(None) => Err(Taken),
            Err(_) => Ok(None),
        }
    }

    /// The running jobs, as they were announced. Their ids mean nothing.
    pub(crate) fn all(folder: &Path) -> Vec<Run> {
        let read = |(_, file): (String, DiskFile)| {
            file.is_locked().ok()?.then_some(())?;
            Some(RunRecord::decode(&file.read_start(usize::MAX).ok()?).ok()?.checked(u32::MAX)?.run)
        };
        files(&Folder::new(folder)).filter_map(read).collect()
    }
}

fn files(folder: &Folder) -> impl Iterator<Item = (String, DiskFile)> {
    let names = folder.names().ok().flatten().unwrap_or_default().into_iter();
    let open = |name: String| folder.open(&name, false).ok()?.map(|file| (name, file));
    names.filter(|name| name.starts_with(PREFIX)).filter_map(open)
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.folder.remove(&self.name);
    }
}
