//! Small files by which a live process tells the others what it is doing.
//!
//! The process holds a lock on its file, so one that a killed process has left is known for what it
//! is. These files are no part of the store's state, so a failure here is no error.

use super::open::HEADER;
use crate::platform::disk::{DiskFile, Folder};

/// It stands until it is dropped, or the process dies.
pub(crate) struct Notice {
    folder: Folder,
    name: String,
    pub(super) file: DiskFile,
}

/// Another live process has a notice of that name.
pub(crate) struct Taken;

impl Notice {
    pub(super) fn post(folder: &Folder, name: &str, bytes: &[u8]) -> Result<Option<Notice>, Taken> {
        let folder = quiet(folder);
        // A folder that is not a store yet could not become one with this file in it.
        if !matches!(folder.open(HEADER, false), Ok(Some(_))) {
            return Ok(None);
        }
        if let Ok(Some(old)) = folder.open(name, false) {
            clear_if_dead(&folder, name, &old);
        }
        match folder.publish(name, bytes, HEADER) {
            Ok(Some(file)) => Ok(Some(Notice { folder, name: name.to_owned(), file })),
            Ok(None) => Err(Taken),
            Err(_) => Ok(None),
        }
    }

    /// The file of the notice with this name, if its process lives.
    pub(super) fn find(folder: &Folder, name: &str) -> Option<DiskFile> {
        let file = quiet(folder).open(name, false).ok()??;
        file.is_locked().ok()?.then_some(file)
    }

    /// The live notices whose names start with `prefix`, each after the rest of its name.
    pub(super) fn all(folder: &Folder, prefix: &str) -> impl Iterator<Item = (String, DiskFile)> {
        let find =
            move |name: String| Some((name[prefix.len()..].into(), Notice::find(folder, &name)?));
        names(folder, prefix).filter_map(find)
    }

    /// Removes the files that start with `prefix` and that killed processes have left.
    pub(super) fn clear_dead(folder: &Folder, prefix: &str) {
        let folder = quiet(folder);
        for name in names(&folder, prefix) {
            if let Ok(Some(file)) = folder.open(&name, false) {
                clear_if_dead(&folder, &name, &file);
            }
        }
    }
}

/// The folder without its injected faults, which are for the calls that a store's state rests on.
fn quiet(folder: &Folder) -> Folder {
    let mut folder = folder.clone();
    folder.faults = None;
    folder
}

fn names(folder: &Folder, prefix: &str) -> impl Iterator<Item = String> {
    let names = quiet(folder).names().ok().flatten().unwrap_or_default();
    names.into_iter().filter(move |name| name.starts_with(prefix))
}

fn clear_if_dead(folder: &Folder, name: &str, file: &DiskFile) {
    if matches!(file.is_locked(), Ok(false)) {
        let _ = folder.remove(name);
    }
}

impl Drop for Notice {
    fn drop(&mut self) {
        let _ = self.folder.remove(&self.name);
    }
}
