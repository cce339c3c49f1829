//! Telling a store from other folders, and becoming its writer.

use std::time::Duration;

use super::{NODES, is_column};
use crate::{
    error::{Error, ErrorKind, Result},
    platform::{
        disk::{DiskFile, Folder, is_unsupported, needs_writing},
        thread,
    },
    store::{
        Arena, Node,
        column::Home,
        header::{Copies, Header},
        notice::Notice,
        queue::is_writing,
    },
};

pub(crate) const HEADER: &str = "header";
/// The header's name until the store is whole. It marks the folder as ours to finish.
const NEW_HEADER: &str = "header.new";
pub(crate) const LOCK: &str = "lock";

/// The right to commit.
pub(crate) struct Writer {
    pub(crate) header: DiskFile,
    /// After a failed commit, what reached the disk is unknown, so no other may follow.
    pub(crate) has_failed: bool,
    /// What it is doing. It is declared before the locks, so that it is gone before they are.
    pub(crate) notice: Option<Notice>,
    /// They are given up in the opposite order to that in which they were taken.
    _locks: [DiskFile; 2],
}

/// Becomes the writer, of a new store if need be. It does not wait, and opens no column.
pub(crate) fn take_lock(folder: &Folder) -> Result<(Writer, Header)> {
    // Nothing is written, not even the lock, until the folder is known to be ours.
    if let Some(file) = header_file(folder, false)? {
        read_header(&file)?;
    } else {
        folder.make()?;
    }
    let lock = folder.create(LOCK, false)?;
    lock_file(folder, &lock)?;
    // A user may have deleted the lock file of a running writer, taking it for a stale one, so the
    // folder is locked too. The header would not serve: on SMB a lock on it would keep readers out.
    let itself = folder.open_itself()?;
    match take(folder, &itself) {
        // Some systems lock only what is open for writing.
        Err(error) if is_unsupported(&error) || needs_writing(&error) => {}
        taken => taken?,
    }
    let file = match header_file(folder, true)? {
        Some(file) => file,
        None => initialise(folder)?,
    };
    let header = settle_header(folder, &file)?;
    Ok((Writer { header: file, has_failed: false, notice: None, _locks: [itself, lock] }, header))
}

/// Makes an empty store, and gives its header file.
fn initialise(folder: &Folder) -> Result<DiskFile> {
    let file = folder.create(NEW_HEADER, true)?;
    folder.sync()?;
    folder.sync_ancestors()?;
    let home = Home::Disk { folder: folder.clone(), generation: 1, writable: true };
    let mut arena = Arena::create(home)?;
    // Files that are longer than their header says would be taken for a crash's.
    arena.trim()?;
    arena.sync_columns()?;
    arena.next_header(false).write(&file)?;
    folder.rename(NEW_HEADER, HEADER)?;
    header_file(folder, true)?.ok_or_else(|| Error::damaged("the header has vanished"))
}

pub(crate) fn lock_file(folder: &Folder, file: &DiskFile) -> Result<()> {
    take(folder, file).map_err(|error| {
        if !is_unsupported(&error) {
            return error;
        }
        let context =
            "a store that is written needs a file system with locks, such as a local disk's";
        Error::caused(ErrorKind::Io, context, error)
    })
}

fn take(folder: &Folder, file: &DiskFile) -> Result<()> {
    if file.try_lock()? { Ok(()) } else { Err(Error::new(ErrorKind::Busy, is_writing(folder))) }
}

/// The header that a new writer starts from, with both its copies and its name on the disk.
fn settle_header(folder: &Folder, file: &DiskFile) -> Result<Header> {
    let (mut header, copies) = Header::read(file)?;
    // What a killed writer did last may be in the system's cache alone.
    file.sync()?;
    folder.sync()?;
    // A copy that was taken beside a writer may have a clean header that is older than its nodes.
    let nodes = folder.open(&Home::file_name(header.generation, NODES), false)?;
    let node_count = nodes.map_or(Ok(0), |nodes| nodes.len())? / size_of::<Node>() as u64;
    if header.dirty == 0 && node_count > header.nodes {
        header = header.dirtied();
    } else if copies == Copies::Same {
        return Ok(header);
    }
    header.write(file).map(|()| header)
}

/// Reads the header without the lock, when a writer may be between its bytes.
pub(crate) fn read_header(file: &DiskFile) -> Result<Header> {
    let mut read = Header::read(file);
    for _ in 0..3 {
        if read.as_ref().is_err_and(|error| error.kind() == ErrorKind::Damaged) {
            thread::sleep(Duration::from_millis(2));
            read = Header::read(file);
        }
    }
    read.map(|(header, _)| header)
}

/// The header, or `None` if a store can be made here without harm to what is there.
pub(crate) fn header_file(folder: &Folder, write: bool) -> Result<Option<DiskFile>> {
    let names = folder.names()?.unwrap_or_default();
    let has = |name: &str| names.iter().any(|other| other == name);
    let has_columns = names.iter().any(|name| is_column(name));
    let path = folder.path.display();
    // Another process may be renaming `header.new` to `header`. Trying the old name first finds one.
    let is_unfinished = !has(HEADER) && folder.open(NEW_HEADER, false)?.is_some();
    if let Some(file) = folder.open(HEADER, write)? {
        // Some other program's file of this name is no damaged header.
        if has_columns || !has(HEADER) || Header::is_in(&file)? {
            return Ok(Some(file));
        }
    } else if has_columns && !is_unfinished {
        return Err(Error::damaged(format_args!("{path}/{HEADER} is missing")));
    }
    // A file system's root, or a file browser, leaves these in a folder that is empty to its user.
    let harmless = [LOCK, NEW_HEADER, "lost+found", ".DS_Store"];
    match names.iter().filter(|name| !harmless.contains(&name.as_str()) && !is_column(name)).min() {
        None => Ok(None),
        Some(name) => {
            let message = format!(
                "{path} is not a combo store: it holds other files, such as {name}; \
                 name a new or empty folder"
            );
            Err(Error::new(ErrorKind::NotAStore, message))
        }
    }
}
