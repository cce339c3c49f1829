//! File systems that lack a call, or whose locks keep readers out.

use std::{
    fs::{self, File},
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use rustix::io::Errno;

use super::rig::scratch;
use crate::{
    Options, Outcome, Store, Term,
    error::Result,
    platform::disk::Call,
    store::{Arena, Folder, Wait},
};

const LACKING: [Errno; 3] = [Errno::NOSYS, Errno::NOTSUP, Errno::NOLCK];

/// A writer for which the calls that `lacks` picks fail with `code`.
fn open_lacking(
    path: &Path,
    code: Errno,
    lacks: impl Fn(Call, &Path) -> bool + Send + Sync + 'static,
) -> Result<Store> {
    let mut folder = Folder::new(path);
    let fault = move |call, path: &Path| if lacks(call, path) { Err(code.into()) } else { Ok(()) };
    folder.faults = Some(Arc::new(fault));
    Arena::open_writer(&folder, Wait::No).map(Store::new)
}

fn tower() -> Term {
    r"two = \f x. f (f x), two two two (two two ((+) 1)) 0".parse().unwrap()
}

fn assert_reduces(store: &mut Store) {
    let outcome = store.reduce(&tower(), &Options::default()).unwrap().outcome;
    assert_eq!(outcome, Outcome::Normal("64".parse().unwrap()));
}

#[test]
fn without_fallocate_the_blocks_are_written() {
    for code in [Errno::NOSYS, Errno::NOTSUP] {
        let (folder, refused) = (scratch(), Arc::new(AtomicUsize::new(0)));
        let count = Arc::clone(&refused);
        let lacks = move |call, _: &Path| {
            (call == Call::Allocate).then(|| count.fetch_add(1, Relaxed)).is_some()
        };
        let mut store = open_lacking(folder.path(), code, lacks).unwrap();
        let when_opened = refused.load(Relaxed);
        assert_reduces(&mut store);
        assert!(refused.load(Relaxed) > when_opened);
        drop(store);
        let again = Store::open(&folder).unwrap().reduce(&tower(), &Options::default()).unwrap();
        assert_eq!(again.statistics.steps(), 0);
    }
}

#[test]
fn without_locks_a_writer_names_the_cause() {
    let folder = scratch();
    for code in LACKING {
        let error = open_lacking(folder.path(), code, |call, _| call == Call::Lock).unwrap_err();
        assert!(error.to_string().contains("needs a file system with locks"), "{error}");
    }
    assert_reduces(&mut Store::open(&folder).unwrap());
}

#[test]
fn a_folder_that_cannot_be_locked_leaves_the_lock_file_to_serve() {
    for code in LACKING.into_iter().chain([Errno::BADF]) {
        let folder = scratch();
        let lacks = |call, path: &Path| call == Call::Lock && path.is_dir();
        let mut store = open_lacking(folder.path(), code, lacks).unwrap();
        assert!(Store::try_open(&folder).is_err());
        assert_reduces(&mut store);
    }
}

#[test]
fn a_writer_locks_no_file_that_has_bytes_to_read() {
    let folder = scratch();
    let mut store = Store::open(&folder).unwrap();
    assert_reduces(&mut store);
    let files =
        fs::read_dir(&folder).unwrap().map(|entry| File::open(entry.unwrap().path()).unwrap());
    let locked = files.filter(|file| file.try_lock().is_err());
    assert_eq!(Vec::from_iter(locked.map(|file| file.metadata().unwrap().len())), [0]);
}
