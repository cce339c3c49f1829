//! No file can be opened here, as the standard library says. `unix/files.rs` explains these calls.

use std::{
    fs::{File, Metadata, OpenOptions},
    io::{self, ErrorKind::Unsupported},
    ops::Range,
    path::{Path, PathBuf},
};

pub(crate) fn options() -> OpenOptions {
    OpenOptions::new()
}

pub(crate) fn read_at(_file: &File, _bytes: &mut [u8], _offset: u64) -> io::Result<()> {
    Err(Unsupported.into())
}

pub(crate) fn write_at(_file: &File, _bytes: &[u8], _offset: u64) -> io::Result<()> {
    Err(Unsupported.into())
}

pub(crate) fn space(file: &Metadata) -> u64 {
    file.len()
}

pub(crate) fn identity(_file: &Metadata) -> (u64, u64) {
    (0, 0)
}

pub(crate) fn touch(_file: &File) -> io::Result<()> {
    Err(Unsupported.into())
}

pub(crate) fn lock_holder(_file: &File) -> Option<String> {
    None
}

pub(crate) fn allocate(_file: &File, _start: u64, _end: u64) -> io::Result<()> {
    Err(Unsupported.into())
}

pub(crate) fn first_hole(_file: &File) -> Option<u64> {
    None
}

pub(crate) fn sync_data(file: &File) -> io::Result<()> {
    file.sync_data()
}

pub(crate) fn start_writing(_file: &File, _bytes: Range<usize>) {}

pub(crate) fn sync_all(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub(crate) fn is_unsupported(cause: &io::Error) -> bool {
    cause.kind() == Unsupported
}

pub(crate) fn needs_writing(_cause: &io::Error) -> bool {
    false
}

pub(crate) fn free_tmpfs_pages(_folder: &Path) -> io::Result<Option<(u64, u64)>> {
    Ok(None)
}

pub(crate) fn file_system(_folder: &Path) -> io::Result<&'static str> {
    Err(Unsupported.into())
}

pub(crate) fn publish_locked(_path: &Path, _bytes: &[u8], _like: &Path) -> io::Result<File> {
    Err(Unsupported.into())
}

pub(crate) fn temporary() -> Option<(PathBuf, io::Result<File>)> {
    None
}
