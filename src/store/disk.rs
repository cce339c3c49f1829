//! Every call that a store makes on the file system, behind one seam where tests inject faults.

use std::{
    fs::{self, File, OpenOptions, TryLockError},
    io,
    os::unix::fs::{FileExt, MetadataExt},
    path::{Path, PathBuf},
    sync::Arc,
};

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

/// Hears of each call before it is made, and fails it by returning an error.
pub(crate) type Faults = Arc<dyn Fn(Call, &Path) -> io::Result<()> + Send + Sync>;

/// The folder that holds a store.
#[derive(Clone)]
pub(crate) struct Folder {
    pub(crate) path: PathBuf,
    pub(crate) faults: Option<Faults>,
}

impl Folder {
    pub(crate) fn new(path: &Path) -> Folder {
        Folder { path: path.to_owned(), faults: None }
    }

    fn call<T>(&self, call: Call, path: &Path, make: impl FnOnce() -> io::Result<T>) -> Result<T> {
        let injected = self.faults.as_ref().map_or(Ok(()), |faults| faults(call, path));
        injected.and_then(|()| make()).map_err(|cause| Error::io(call.verb(), path, &cause))
    }

    /// Makes the folder, and makes its name and those of its new ancestors last.
    pub(super) fn make(&self) -> Result<()> {
        let is_new = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
        let new: Vec<&Path> = self.path.ancestors().take_while(is_new).collect();
        self.call(Call::Create, &self.path, || fs::create_dir_all(&self.path))?;
        new.into_iter().try_for_each(|folder| self.sync_folder(&folder.join("..")))
    }

    /// The names in the folder, or `None` if there is no such folder.
    pub(crate) fn names(&self) -> Result<Option<Vec<String>>> {
        if self.path.exists() && !self.path.is_dir() {
            let message = format!("{} is a file, and a store is a folder", self.path.display());
            return Err(Error::new(ErrorKind::NotAStore, message));
        }
        self.call(Call::List, &self.path, || {
            let Some(entries) = unless_absent(fs::read_dir(&self.path))? else { return Ok(None) };
            let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
            entries.map(|entry| entry.map(name)).collect::<io::Result<_>>().map(Some)
        })
    }

    /// The disk space of the files in the folder.
    pub(crate) fn disk_bytes(&self) -> Result<u64> {
        let bytes = |name: &String| {
            let path = self.path.join(name);
            let file = self.call(Call::Read, &path, || unless_absent(fs::metadata(&path)))?;
            Ok(file.map_or(0, |file| 512 * file.blocks()))
        };
        self.names()?.unwrap_or_default().iter().map(bytes).sum()
    }

    /// Opens the file for writing, and makes it if need be.
    pub(super) fn create(&self, name: &str, truncate: bool) -> Result<DiskFile> {
        let path = self.path.join(name);
        let mut options = OpenOptions::new();
        options.read(true).write(true).create(true).truncate(truncate);
        let file = self.call(Call::Create, &path, || options.open(&path))?;
        Ok(DiskFile { folder: self.clone(), path, file })
    }

    /// `None` if there is no such file.
    pub(super) fn open(&self, name: &str, write: bool) -> Result<Option<DiskFile>> {
        let path = self.path.join(name);
        let open = || unless_absent(OpenOptions::new().read(true).write(write).open(&path));
        let file = self.call(Call::Open, &path, open)?;
        Ok(file.map(|file| DiskFile { folder: self.clone(), path, file }))
    }

    pub(super) fn rename(&self, old: &str, new: &str) -> Result<()> {
        let old = self.path.join(old);
        self.call(Call::Rename, &old, || fs::rename(&old, self.path.join(new)))
    }

    pub(super) fn remove(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        self.call(Call::Remove, &path, || unless_absent(fs::remove_file(&path)).map(drop))
    }

    pub(super) fn sync(&self) -> Result<()> {
        self.sync_folder(&self.path)
    }

    fn sync_folder(&self, path: &Path) -> Result<()> {
        self.call(Call::Sync, path, || File::open(path)?.sync_all())
    }
}

fn unless_absent<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

/// An open file of a store.
pub(super) struct DiskFile {
    folder: Folder,
    path: PathBuf,
    file: File,
}

impl DiskFile {
    pub(super) fn call<T>(
        &self,
        call: Call,
        make: impl FnOnce(&File) -> io::Result<T>,
    ) -> Result<T> {
        self.folder.call(call, &self.path, || make(&self.file))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn len(&self) -> Result<u64> {
        self.call(Call::Read, |file| Ok(file.metadata()?.len()))
    }

    /// Whether the lock was free. It is held until the file is closed.
    pub(super) fn try_lock(&self) -> Result<bool> {
        self.call(Call::Lock, |file| match file.try_lock() {
            Ok(()) => Ok(true),
            Err(TryLockError::WouldBlock) => Ok(false),
            Err(TryLockError::Error(cause)) => Err(cause),
        })
    }

    pub(super) fn lock(&self) -> Result<()> {
        self.call(Call::Lock, File::lock)
    }

    /// The file's first bytes, at most `most` of them.
    pub(super) fn read_start(&self, most: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; usize::try_from(self.len()?).map_or(most, |len| len.min(most))];
        self.call(Call::Read, |file| file.read_exact_at(&mut bytes, 0))?;
        Ok(bytes)
    }

    pub(super) fn write_at(&self, bytes: &[u8], offset: usize) -> Result<()> {
        self.call(Call::Write, |file| file.write_all_at(bytes, offset as u64))
    }

    /// Gives the bytes from `start` to `end` their blocks: on a full disk, a mapped write into a
    /// hole would raise SIGBUS.
    pub(super) fn allocate(&self, start: usize, end: usize) -> Result<()> {
        use rustix::{fs::FallocateFlags, io::Errno};
        self.call(Call::Allocate, |file| {
            // Passing this limit would raise SIGXFSZ.
            let limit = rustix::process::getrlimit(rustix::process::Resource::Fsize).current;
            if limit.is_some_and(|limit| end as u64 > limit) {
                return Err(Errno::FBIG.into());
            }
            let (offset, len) = (start as u64, (end - start) as u64);
            let allocate = || rustix::fs::fallocate(file, FallocateFlags::empty(), offset, len);
            match rustix::io::retry_on_intr(allocate) {
                Err(Errno::OPNOTSUPP) => write_zeros(file, start, end),
                other => Ok(other?),
            }
        })
    }

    pub(super) fn shorten(&self, len: usize) -> Result<()> {
        self.call(Call::Shorten, |file| file.set_len(len as u64))
    }

    /// Makes what was written last, through a map or not, and the file's length with it.
    pub(super) fn sync(&self) -> Result<()> {
        self.call(Call::Sync, File::sync_data)
    }
}

fn write_zeros(file: &File, start: usize, end: usize) -> io::Result<()> {
    let zeros = vec![0; 1 << 16];
    let write = |at: usize| file.write_all_at(&zeros[..zeros.len().min(end - at)], at as u64);
    (start..end).step_by(zeros.len()).try_for_each(write)
}
