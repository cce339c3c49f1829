//! The calls on files that the standard library lacks, or that differ between kinds of Unix.

use std::{
    fs::{self, File, Metadata, OpenOptions},
    io::{self, Write},
    ops::Range,
    os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt},
    path::Path,
};

use rustix::{
    fs::{OFlags, SeekFrom},
    io::Errno,
    process::{Resource, getrlimit},
};

pub(crate) fn options() -> OpenOptions {
    let mut options = OpenOptions::new();
    // Opening a named pipe would wait for its other end.
    options.custom_flags(OFlags::NONBLOCK.bits().cast_signed());
    options
}

pub(crate) fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    file.read_exact_at(bytes, offset)
}

pub(crate) fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    allow_size(offset + bytes.len() as u64)?;
    file.write_all_at(bytes, offset)
}

/// Passing the limit on the size of a file would raise SIGXFSZ.
fn allow_size(size: u64) -> io::Result<()> {
    let Some(limit) = getrlimit(Resource::Fsize).current.filter(|&limit| size > limit) else {
        return Ok(());
    };
    let message = format!("it would pass the file size limit of {limit} bytes (ulimit -f)");
    Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
}

/// The bytes of the disk that a file takes.
pub(crate) fn space(file: &Metadata) -> u64 {
    512 * file.blocks()
}

/// What tells a file from all others, for as long as it exists.
pub(crate) fn identity(file: &Metadata) -> (u64, u64) {
    (file.dev(), file.ino())
}

pub(crate) fn touch(file: &File) -> io::Result<()> {
    file.set_modified(std::time::SystemTime::now())
}

/// Linux lists each lock in a line like `1: FLOCK ADVISORY WRITE 4242 08:01:1310 0 EOF`, which has
/// the process and then the file's device and inode. Other systems do not tell.
pub(crate) fn lock_holder(file: &File) -> Option<String> {
    const MOST_CHARACTERS: usize = 60;
    let (device, inode) = identity(&file.metadata().ok()?);
    let device = device as rustix::fs::Dev;
    let (major, minor) = (rustix::fs::major(device), rustix::fs::minor(device));
    let place = format!("{major:02x}:{minor:02x}:{inode}");
    let locks = fs::read_to_string("/proc/locks").ok()?;
    let process =
        locks.lines().find_map(|line| match Vec::from_iter(line.split_whitespace())[..] {
            [_, "FLOCK", _, "WRITE", process, file, ..] if file == place => Some(process),
            _ => None,
        })?;
    let words = fs::read(format!("/proc/{process}/cmdline")).unwrap_or_default();
    let words = String::from_utf8_lossy(&words);
    // The program's folder would leave no room for its arguments.
    let start = words.split('\0').next()?.rfind('/').map_or(0, |slash| slash + 1);
    let command: String = words[start..].replace('\0', " ").chars().take(MOST_CHARACTERS).collect();
    Some(match command.trim_end() {
        "" => format!("process {process}"),
        command => format!("process {process} ({command})"),
    })
}

/// Gives the bytes from `start` to `end` their blocks, and lengthens the file to `end` if need be.
#[cfg(not(target_vendor = "apple"))]
pub(crate) fn allocate(file: &File, start: u64, end: u64) -> io::Result<()> {
    allow_size(end)?;
    let flags = rustix::fs::FallocateFlags::empty();
    Ok(rustix::io::retry_on_intr(|| rustix::fs::fallocate(file, flags, start, end - start))?)
}

/// macOS counts `F_PREALLOCATE`'s length from the file's last block, and cannot fill a hole with
/// it. rustix passes the whole new length, which would take that much more at every call.
#[cfg(target_vendor = "apple")]
#[allow(unsafe_code)]
pub(crate) fn allocate(file: &File, start: u64, end: u64) -> io::Result<()> {
    use std::os::fd::AsRawFd;
    allow_size(end)?;
    if start < file.metadata()?.len() {
        return Err(Errno::NOTSUP.into());
    }
    let mut request = libc::fstore_t {
        fst_flags: libc::F_ALLOCATEALL,
        fst_posmode: libc::F_PEOFPOSMODE,
        fst_offset: 0,
        fst_length: (end - start).cast_signed(),
        fst_bytesalloc: 0,
    };
    // SAFETY: the file is open, and this command takes a pointer to an `fstore_t` that it may write.
    if unsafe { libc::fcntl(file.as_raw_fd(), libc::F_PREALLOCATE, &raw mut request) } == -1 {
        return Err(io::Error::last_os_error());
    }
    file.set_len(end)
}

/// An empty file has no hole to seek, nor has a file system that knows of none.
pub(crate) fn first_hole(file: &File) -> Option<u64> {
    rustix::fs::seek(file, SeekFrom::Hole(0)).ok()
}

pub(crate) fn sync_data(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|cause| sync_less_fully(file, cause))
}

/// Has Linux start to write these bytes to the disk. It does not ask how that ends, so any failure is
/// left for the next sync to report.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(crate) fn start_writing(file: &File, bytes: Range<usize>) {
    use std::os::fd::AsRawFd;
    let (start, len) = (bytes.start as _, bytes.len() as _);
    // SAFETY: the file is open, and the call touches none of the process's memory.
    unsafe { libc::sync_file_range(file.as_raw_fd(), start, len, libc::SYNC_FILE_RANGE_WRITE) };
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn start_writing(_file: &File, _bytes: Range<usize>) {}

pub(crate) fn sync_all(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|cause| sync_less_fully(file, cause))
}

/// On macOS the standard library asks for `F_FULLFSYNC`, which also empties the drive's own cache.
/// Only local file systems have that, and the others get a plain `fsync`.
fn sync_less_fully(file: &File, cause: io::Error) -> io::Result<()> {
    let is_unknown = matches!(Errno::from_io_error(&cause), Some(Errno::INVAL | Errno::NOTTY));
    if cfg!(target_vendor = "apple") && (is_unknown || is_unsupported(&cause)) {
        return Ok(rustix::io::retry_on_intr(|| rustix::fs::fsync(file))?);
    }
    Err(cause)
}

/// Whether the file system lacks the call that failed.
pub(crate) fn is_unsupported(cause: &io::Error) -> bool {
    let lacking = [Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOLCK];
    Errno::from_io_error(cause).is_some_and(|code| lacking.contains(&code))
}

/// Whether a call failed since the file is not open for writing.
pub(crate) fn needs_writing(cause: &io::Error) -> bool {
    Errno::from_io_error(cause) == Some(Errno::BADF)
}

/// The size of a page and the number that are free, if `folder` is on a tmpfs that has a limit.
pub(crate) fn free_tmpfs_pages(folder: &Path) -> io::Result<Option<(u64, u64)>> {
    if !cfg!(target_os = "linux") || file_system(folder)? != "tmpfs" {
        return Ok(None);
    }
    let system = rustix::fs::statvfs(folder)?;
    Ok((system.f_blocks != 0).then_some((system.f_bsize, system.f_bavail)))
}

/// The name of the file system that `folder` is on, if it is one that we treat apart, or else "".
#[cfg(target_os = "linux")]
pub(crate) fn file_system(folder: &Path) -> io::Result<&'static str> {
    // Tests cannot mount such a file system, so they give its number, in hex.
    let pretended = std::env::var("COMBO_FILE_SYSTEM").ok();
    let pretended = pretended.and_then(|number| u32::from_str_radix(&number, 16).ok());
    Ok(match pretended.unwrap_or(rustix::fs::statfs(folder)?.f_type as u32) {
        0x0102_1994 => "tmpfs",
        0x6969 => "NFS",
        0x0bd0_0bd0 => "Lustre",
        0x517b | 0xfe53_4d42 | 0xff53_4d42 => "SMB",
        0x4750_4653 => "GPFS",
        0x1983_0326 => "BeeGFS",
        0x00c3_6400 => "CephFS",
        _ => "",
    })
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn file_system(folder: &Path) -> io::Result<&'static str> {
    let name = rustix::fs::statfs(folder)?.f_fstypename.map(|byte| byte as u8);
    Ok(match name.split(|&byte| byte == 0).next() {
        Some(b"nfs") => "NFS",
        Some(b"smbfs") => "SMB",
        _ => "",
    })
}

/// Makes a file that holds `bytes`, and is locked before it has its name. It may be read by whoever
/// may read the file `like`. It is an error if the name is taken.
pub(crate) fn publish_locked(path: &Path, bytes: &[u8], like: &Path) -> io::Result<File> {
    let folder = path.parent().unwrap_or(path);
    let mut file = tempfile::Builder::new().prefix(".running").tempfile_in(folder)?;
    allow_size(bytes.len() as u64)?;
    file.write_all(bytes)?;
    file.as_file().set_permissions(fs::metadata(like)?.permissions())?;
    file.as_file().try_lock()?;
    Ok(file.persist_noclobber(path)?)
}

/// A new file that has no name, so that not even a crash leaves it behind, and the folder that it
/// takes space in.
pub(crate) fn temporary() -> Option<(std::path::PathBuf, io::Result<File>)> {
    Some((std::env::temp_dir(), tempfile::tempfile()))
}
