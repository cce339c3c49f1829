//! Folders and files. The calls that a store's state rests on go through `Folder::call`, where
//! tests inject faults. Reads and writes through a map do not, and nor does reading a pack.

use std::{
    fs::{self, File, OpenOptions, TryLockError},
    io::{self, Read},
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use super::system::files;
use crate::error::{Error, ErrorKind, Result};

/// A kind of call on the file system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Call {
    Create,
    Open,
    List,
    Lock,
    Read,
    Write,
    Allocate,
    Shorten,
    Map,
    Sync,
    Rename,
    Remove,
}

impl Call {
    fn verb(self) -> &'static str {
        match self {
            Call::Create => "create",
            Call::Open => "open",
            Call::List => "list",
            Call::Lock => "lock",
            Call::Read => "read",
            Call::Write => "write",
            Call::Allocate => "grow",
            Call::Shorten => "shorten",
            Call::Map => "map",
            Call::Sync => "sync",
            Call::Rename => "rename",
            Call::Remove => "remove",
        }
    }
}

/// Is told of each call before it is made, and fails it by returning an error.
pub(crate) type Faults = Arc<dyn Fn(Call, &Path) -> io::Result<()> + Send + Sync>;

/// The folder that holds a store.
#[derive(Clone)]
pub(crate) struct Folder {
    pub(crate) path: PathBuf,
    pub(crate) faults: Option<Faults>,
    /// What `path` is relative to, even if the program moves to another working folder.
    base: PathBuf,
}

impl Folder {
    pub(crate) fn new(path: &Path) -> Folder {
        let base = std::env::current_dir().unwrap_or_default();
        Folder { path: path.to_owned(), faults: None, base }
    }

    fn call<T>(
        &self,
        call: Call,
        path: &Path,
        make: impl FnOnce(&Path) -> io::Result<T>,
    ) -> Result<T> {
        let injected = self.faults.as_ref().map_or(Ok(()), |faults| faults(call, path));
        let made = injected.and_then(|()| make(&self.base.join(path)));
        made.map_err(|cause| Error::io(call.verb(), path, cause))
    }

    pub(crate) fn make(&self) -> Result<()> {
        self.call(Call::Create, &self.path, |path| fs::create_dir_all(path))
    }

    /// The names in the folder, or `None` if there is no such folder.
    pub(crate) fn names(&self) -> Result<Option<Vec<String>>> {
        if self.path.as_os_str().is_empty() {
            return Err(Error::new(ErrorKind::NotAStore, "the path of the store is empty"));
        }
        if fs::metadata(self.base.join(&self.path)).is_ok_and(|found| !found.is_dir()) {
            let message = format!("{} is a file, and a store is a folder", self.path.display());
            return Err(Error::new(ErrorKind::NotAStore, message));
        }
        self.call(Call::List, &self.path, |path| {
            let Some(entries) = unless_absent(fs::read_dir(path))? else { return Ok(None) };
            let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
            entries.map(|entry| entry.map(name)).collect::<io::Result<_>>().map(Some)
        })
    }

    /// The disk space of the files in the folder.
    pub(crate) fn disk_bytes(&self) -> Result<u64> {
        let bytes = |name: &String| {
            let path = self.path.join(name);
            let file = self.call(Call::Read, &path, |path| unless_absent(fs::metadata(path)))?;
            Ok(file.map_or(0, |file| files::space(&file)))
        };
        self.names()?.unwrap_or_default().iter().map(bytes).sum()
    }

    /// On tmpfs even reading a hole through a map takes a page, and raises SIGBUS if there is none.
    pub(crate) fn see_that_holes_can_be_read(&self, names: &[String]) -> Result<()> {
        self.call(Call::Read, &self.path, |path| {
            let Some((page, free)) = files::free_tmpfs_pages(path)? else { return Ok(()) };
            let found = names.iter().filter_map(|name| fs::metadata(path.join(name)).ok());
            let holes = found.map(|file| file.len().saturating_sub(files::space(&file)));
            if holes.map(|bytes| bytes.div_ceil(page)).sum::<u64>() <= free {
                return Ok(());
            }
            let cause = "it is a sparse copy, whose holes need space: No space left on device";
            Err(io::Error::new(io::ErrorKind::StorageFull, cause))
        })
    }

    /// The name of the network file system that the folder is on, if it is on one that is known.
    pub(crate) fn network_file_system(&self) -> Option<&'static str> {
        let name = files::file_system(&self.base.join(&self.path)).ok()?;
        (!["", "tmpfs"].contains(&name)).then_some(name)
    }

    /// Opens the file for writing, and makes it if need be.
    pub(crate) fn create(&self, name: &str, truncate: bool) -> Result<DiskFile> {
        let path = self.path.join(name);
        let create = |path: &Path| options(true).create(true).truncate(truncate).open(path);
        let file = self.call(Call::Create, &path, create)?;
        Ok(DiskFile { folder: self.clone(), path, file })
    }

    /// `None` if there is no such file.
    pub(crate) fn open(&self, name: &str, write: bool) -> Result<Option<DiskFile>> {
        let path = self.path.join(name);
        let file = self.call(Call::Open, &path, |path| unless_absent(options(write).open(path)))?;
        Ok(file.map(|file| DiskFile { folder: self.clone(), path, file }))
    }

    /// Makes a file that holds `bytes`, and is locked before it has its name. It may be read by
    /// whoever may read the file `like`. It is `None` if the name is taken.
    pub(crate) fn publish(&self, name: &str, bytes: &[u8], like: &str) -> Result<Option<DiskFile>> {
        let path = self.path.join(name);
        let file = self.call(Call::Create, &path, |path| {
            match files::publish_locked(path, bytes, &path.with_file_name(like)) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => Ok(None),
                other => other.map(Some),
            }
        })?;
        Ok(file.map(|file| DiskFile { folder: self.clone(), path, file }))
    }

    /// Gives a file a second name in another folder, and says whether the file system could.
    pub(crate) fn link(&self, name: &str, other: &Folder) -> bool {
        let link = |path: &Path| fs::hard_link(self.base.join(&self.path).join(name), path);
        other.call(Call::Create, &other.path.join(name), link).is_ok()
    }

    /// The folder itself, to be locked.
    pub(crate) fn open_itself(&self) -> Result<DiskFile> {
        let file = self.call(Call::Open, &self.path, |path| File::open(path))?;
        Ok(DiskFile { folder: self.clone(), path: self.path.clone(), file })
    }

    pub(crate) fn rename(&self, old: &str, new: &str) -> Result<()> {
        self.call(Call::Rename, &self.path.join(old), |old| {
            fs::rename(old, old.with_file_name(new))
        })
    }

    pub(crate) fn remove(&self, name: &str) -> Result<()> {
        let remove = |path: &Path| unless_absent(fs::remove_file(path)).map(drop);
        self.call(Call::Remove, &self.path.join(name), remove)
    }

    /// Makes the names in the folder safe on the disk.
    pub(crate) fn sync(&self) -> Result<()> {
        self.call(Call::Sync, &self.path, sync_folder)
    }

    /// The same for the folder's own name, and for those on the way to it: any of them may be new.
    pub(crate) fn sync_ancestors(&self) -> Result<()> {
        let path = self.call(Call::Read, &self.path, |path| fs::canonicalize(path))?;
        path.ancestors().skip(1).try_for_each(|path| self.call(Call::Sync, path, sync_folder))
    }
}

fn options(write: bool) -> OpenOptions {
    let mut options = files::options();
    options.read(true).write(write);
    options
}

fn sync_folder(path: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, ReadOnlyFilesystem, Unsupported};
    File::open(path).and_then(|folder| files::sync_all(&folder)).or_else(|cause| {
        match cause.kind() {
            // Some file systems cannot sync a folder, and an ancestor need not be ours to read.
            InvalidInput | Unsupported | ReadOnlyFilesystem | PermissionDenied => Ok(()),
            _ => Err(cause),
        }
    })
}

fn unless_absent<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

/// Opens any file, such as a pack or a named pipe, to be read from start to end.
pub(crate) fn open_stream(path: &Path) -> io::Result<impl Read + use<>> {
    File::open(path)
}

/// An open file of a store.
pub(crate) struct DiskFile {
    folder: Folder,
    path: PathBuf,
    file: File,
}

impl DiskFile {
    /// An empty file that goes when it is closed, or `None` on a system that has no files.
    pub(crate) fn temporary() -> Result<Option<DiskFile>> {
        let Some((folder, file)) = files::temporary() else { return Ok(None) };
        let file = file.map_err(|cause| Error::io("make a temporary file in", &folder, cause))?;
        Ok(Some(DiskFile { folder: Folder::new(&folder), path: folder.join("scratch"), file }))
    }

    pub(super) fn call<T>(
        &self,
        call: Call,
        make: impl FnOnce(&File) -> io::Result<T>,
    ) -> Result<T> {
        self.folder.call(call, &self.path, |_| make(&self.file))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn len(&self) -> Result<u64> {
        self.call(Call::Read, |file| Ok(file.metadata()?.len()))
    }

    /// Whether the lock was free. It is held until the file is closed.
    pub(crate) fn try_lock(&self) -> Result<bool> {
        self.call(Call::Lock, |file| was_free(file.try_lock()))
    }

    /// Whether somebody holds its lock. If nobody does, nobody can until this file is closed.
    pub(crate) fn is_locked(&self) -> Result<bool> {
        self.call(Call::Lock, |file| was_free(file.try_lock_shared())).map(|is_free| !is_free)
    }

    /// The process that holds its lock, in words, if the system tells.
    pub(crate) fn lock_holder(&self) -> Option<String> {
        files::lock_holder(&self.file)
    }

    /// Whether both are open on one file, whatever its name is now.
    pub(crate) fn is_same_as(&self, other: &DiskFile) -> bool {
        let identity = |it: &DiskFile| it.file.metadata().ok().map(|it| files::identity(&it));
        identity(self).is_some_and(|own| Some(own) == identity(other))
    }

    /// Marks it as changed just now.
    pub(crate) fn touch(&self) -> Result<()> {
        self.call(Call::Write, files::touch)
    }

    /// The time since it was changed. If that lies ahead, the clock has been set back by as much.
    pub(crate) fn age(&self) -> Result<Duration> {
        let changed = self.call(Call::Read, |file| file.metadata()?.modified())?;
        Ok(changed.elapsed().unwrap_or_else(|ahead| ahead.duration()))
    }

    /// The file's first bytes, at most `most` of them.
    pub(crate) fn read_start(&self, most: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; usize::try_from(self.len()?).map_or(most, |len| len.min(most))];
        self.call(Call::Read, |file| files::read_at(file, &mut bytes, 0))?;
        Ok(bytes)
    }

    pub(crate) fn write_at(&self, bytes: &[u8], offset: usize) -> Result<()> {
        self.call(Call::Write, |file| files::write_at(file, bytes, offset as u64))
    }

    /// Makes this empty file a copy of `source`, with no holes.
    pub(crate) fn copy_from(&self, source: &DiskFile) -> Result<()> {
        // A full disk is found at once, and a limit on the size of files raises no signal.
        self.allocate(0, source.len()?)?;
        self.call(Call::Write, |mut file| io::copy(&mut &source.file, &mut file))?;
        self.fill_holes()
    }

    /// Gives the bytes from `start` to `end` their blocks: on a full disk, a mapped write into a
    /// hole would raise SIGBUS.
    pub(super) fn allocate(&self, start: u64, end: u64) -> Result<()> {
        let before = self.file.metadata();
        let allocate =
            |file: &File| if start < end { files::allocate(file, start, end) } else { Ok(()) };
        let allocated = self.call(Call::Allocate, allocate);
        match allocated {
            Err(error) if is_unsupported(&error) => {
                self.call(Call::Write, |file| rewrite(file, start, end))
            }
            other => other,
        }
        // A call that fails may keep what it got, which is all that the disk had left.
        .inspect_err(|_| drop(before.and_then(|before| self.file.set_len(before.len()))))
    }

    /// Gives blocks to the holes that copying the file may have left.
    pub(crate) fn fill_holes(&self) -> Result<()> {
        let len = self.len()?;
        self.allocate(files::first_hole(&self.file).map_or(len, |hole| hole.min(len)), len)
    }

    pub(super) fn shorten(&self, len: u64) -> Result<()> {
        self.call(Call::Shorten, |file| file.set_len(len))
    }

    /// Sends these bytes on their way to the disk, so that a sync has less to wait for.
    pub(super) fn start_writing(&self, bytes: Range<usize>) {
        files::start_writing(&self.file, bytes);
    }

    /// Makes what was written last through a power loss, and the file's length with it.
    pub(crate) fn sync(&self) -> Result<()> {
        self.sync_after(|| Ok(()))
    }

    /// The same, after `flush` has handed the file what was written through a map.
    pub(super) fn sync_after(&self, flush: impl FnOnce() -> io::Result<()>) -> Result<()> {
        self.call(Call::Sync, |file| flush().and_then(|()| files::sync_data(file))).inspect_err(
            |_| {
                // Linux now marks the pages that it could not write as clean. Recovery would trust
                // what it saw in them, and its own sync would pass them over.
                let _ = self.call(Call::Write, |file| rewrite(file, 0, file.metadata()?.len()));
            },
        )
    }
}

impl Drop for DiskFile {
    fn drop(&mut self) {
        // Closing is not enough while a child that another thread is starting shares the file.
        let _ = self.file.unlock();
    }
}

fn was_free(locked: Result<(), TryLockError>) -> io::Result<bool> {
    match locked {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(cause)) => Err(cause),
    }
}

/// Whether the file system lacks the call that failed.
pub(crate) fn is_unsupported(error: &Error) -> bool {
    error.io_source().is_some_and(files::is_unsupported)
}

/// Whether the call failed since its file is not open for writing.
pub(crate) fn needs_writing(error: &Error) -> bool {
    error.io_source().is_some_and(files::needs_writing)
}

/// Writes the bytes from `start` to `end` over themselves, and zeros past the file's end.
fn rewrite(file: &File, start: u64, end: u64) -> io::Result<()> {
    const CHUNK: u64 = 1 << 16;
    let len = file.metadata()?.len();
    (start..end).step_by(CHUNK as usize).try_for_each(|at| {
        let mut bytes = vec![0; CHUNK.min(end - at) as usize];
        let held = len.saturating_sub(at).min(bytes.len() as u64) as usize;
        files::read_at(file, &mut bytes[..held], at)?;
        files::write_at(file, &bytes, at)
    })
}
