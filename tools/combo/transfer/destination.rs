//! Where a pack is written. A file appears whole, or else stays as it was.

use std::{
    fs::{self, File, Permissions},
    io::{self, IsTerminal, Write},
    os::unix::fs::PermissionsExt,
    path::{self, Path, PathBuf},
};

use tempfile::NamedTempFile;

use crate::common::{
    Failure, Result,
    files::holds_other_than,
    output,
    signals::{self, Deferral},
};

const PACK_START: &[u8] = b"combo\0pk";

pub struct Destination {
    /// As the user gave it.
    name: PathBuf,
    way: Way,
    /// Why a write failed, which the library could only pass on as text.
    failure: Option<Failure>,
}

enum Way {
    StandardOutput,
    /// A pipe or a device, which must not be replaced.
    Direct(File),
    /// The draft is made with the first bytes. From then on a signal waits until it is removed.
    Replace {
        target: PathBuf,
        draft: Option<(NamedTempFile, Deferral)>,
    },
}

impl Destination {
    /// `store` is the folder of the store, whose files must not be overwritten.
    pub fn new(name: &Path, store: Option<&Path>) -> Result<Destination> {
        let unwritable = |cause: io::Error| Failure::io("write", name, &cause);
        let way = Way::to(name).map_err(unwritable)?;
        let store = store.and_then(|folder| folder.canonicalize().ok());
        match &way {
            Way::StandardOutput if io::stdout().is_terminal() => {
                Err(Failure::Usage("a pack is not text: name a file, or pipe it on".into()))
            }
            Way::Replace { target, .. } if target.parent() == store.as_deref() => Err(
                Failure::new(format!("cannot write {} inside the store", output::file_name(name))),
            ),
            Way::Replace { target, .. }
                if holds_other_than(PACK_START, target).map_err(unwritable)? =>
            {
                let name = output::file_name(name);
                Err(Failure::new(format!(
                    "will not overwrite {name}, which is not a pack; choose another name, or remove it"
                )))
            }
            _ => Ok(Destination { name: name.to_owned(), way, failure: None }),
        }
    }

    pub fn is_standard_output(&self) -> bool {
        self.name == Path::new("-") || self.name == Path::new("/dev/stdout")
    }

    pub fn failure(&mut self) -> Option<Failure> {
        self.failure.take()
    }

    /// Puts the file in its place.
    pub fn finish(&mut self) -> Result<()> {
        let Way::Replace { target, draft } = &mut self.way else { return Ok(()) };
        let Some((draft, _deferral)) = draft.take() else { return Ok(()) };
        let replace = || {
            draft.as_file().sync_all()?;
            draft.persist(&target)?;
            // Not every file system can sync a folder.
            let _ = target.parent().map(|folder| File::open(folder)?.sync_all());
            Ok(())
        };
        replace().map_err(|cause| Failure::io("write", &self.name, &cause))
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        signals::check()?;
        let written = match &mut self.way {
            Way::StandardOutput => return output::text(bytes),
            Way::Direct(file) => file.write_all(bytes),
            Way::Replace { target, draft } => (draft.take().map_or_else(|| start(target), Ok))
                .and_then(|started| draft.insert(started).0.as_file().write_all(bytes)),
        };
        written.map_err(|cause| Failure::io("write", &self.name, &cause))
    }
}

impl Way {
    fn to(name: &Path) -> io::Result<Way> {
        if name == "-" || name == "/dev/stdout" {
            return Ok(Way::StandardOutput);
        }
        let target = match fs::metadata(name) {
            Ok(found) if found.is_file() => name.canonicalize()?,
            Ok(_) => return File::options().write(true).open(name).map(Way::Direct),
            Err(_) => {
                let name = path::absolute(name)?;
                let (folder, file) =
                    name.parent().zip(name.file_name()).ok_or(io::ErrorKind::NotFound)?;
                folder.canonicalize()?.join(file)
            }
        };
        Ok(Way::Replace { target, draft: None })
    }
}

/// A draft beside `target`, with the permissions that writing to that would leave it with.
fn start(target: &Path) -> io::Result<(NamedTempFile, Deferral)> {
    let deferral = signals::defer();
    let usual = Permissions::from_mode(0o666);
    let permissions = fs::metadata(target).map_or(usual, |found| found.permissions());
    let mut builder = tempfile::Builder::new();
    builder.prefix(".combo-pack-").permissions(permissions);
    Ok((builder.tempfile_in(target.parent().unwrap_or(target))?, deferral))
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.failure = self.put(bytes).err();
        if self.failure.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
