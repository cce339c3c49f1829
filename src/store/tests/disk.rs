//! What a disk may hold of a folder when the power goes.
//!
//! The real files stand for the system's cache. The model keeps each state in which it has seen
//! them since their last sync, and a power loss mixes those states sector by sector.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    os::unix::fs::{DirEntryExt, FileExt},
    path::{Path, PathBuf},
};

use fastrand::Rng;

use crate::platform::disk::Call;

const PAGE: usize = 4096;
const SECTOR: usize = 512;

/// The files of a folder, by name.
pub type Image = BTreeMap<String, Vec<u8>>;

pub fn read_image(folder: &Path) -> Image {
    let read = |name: String| (name.clone(), fs::read(folder.join(name)).unwrap());
    list(folder).into_keys().map(read).collect()
}

pub fn write_image(folder: &Path, image: &Image) {
    for (name, bytes) in image {
        fs::create_dir_all(folder).unwrap();
        fs::write(folder.join(name), bytes).unwrap();
    }
}

/// Each name with its inode.
type Names = BTreeMap<String, u64>;

fn list(folder: &Path) -> Names {
    let entries = fs::read_dir(folder).into_iter().flatten().map(Result::unwrap);
    let files = entries.filter(|entry| entry.file_type().unwrap().is_file());
    files.map(|entry| (entry.file_name().into_string().unwrap(), entry.ino())).collect()
}

struct Inode {
    /// Open, so that its number is not used again.
    file: File,
    /// As at the last sync, and then as it has been seen since.
    states: Vec<Vec<u8>>,
    /// As at a sync that failed. Later syncs pass over the pages that are not written again.
    given_up: Vec<u8>,
}

impl Inode {
    fn observe(&mut self) {
        let mut bytes = vec![0; self.file.metadata().unwrap().len() as usize];
        self.file.read_exact_at(&mut bytes, 0).unwrap();
        if self.states.last() != Some(&bytes) {
            self.states.push(bytes);
        }
    }

    fn sync(&mut self) {
        let mut bytes = self.states.last().unwrap().clone();
        let mut old = self.states[0].iter().copied().chain(std::iter::repeat(0));
        for (page, given_up) in bytes.chunks_mut(PAGE).zip(self.given_up.chunks(PAGE)) {
            let old: Vec<u8> = old.by_ref().take(page.len()).collect();
            if page == given_up {
                page.copy_from_slice(&old);
            }
        }
        self.states = vec![bytes];
    }

    fn after_power_loss(&self, rng: &mut Rng, may_garble: bool) -> Vec<u8> {
        let (synced, latest) = (&self.states[0], self.states.last().unwrap());
        let any = |rng: &mut Rng| rng.choice(&self.states).unwrap();
        match rng.u8(..5) {
            0 => return synced.clone(),
            1 => return latest.clone(),
            _ => {}
        }
        let mut bytes = vec![0; any(rng).len()];
        for (number, page) in bytes.chunks_mut(PAGE).enumerate() {
            let whole = [Some(synced), Some(latest), None][rng.usize(..3)];
            for (start, sector) in (number * PAGE..).step_by(SECTOR).zip(page.chunks_mut(SECTOR)) {
                let state = whole.unwrap_or_else(|| any(rng));
                let held = part(state, start, sector.len());
                // Where a file has grown, it may hold anything.
                rng.fill(sector);
                let is_written = held != part(synced, start, sector.len());
                if !(may_garble && is_written && whole.is_none()) {
                    sector[..held.len()].copy_from_slice(held);
                }
            }
        }
        bytes
    }
}

fn part(bytes: &[u8], start: usize, len: usize) -> &[u8] {
    &bytes[start.min(bytes.len())..(start + len).min(bytes.len())]
}

pub struct Disk {
    folder: PathBuf,
    /// The folders that have gained a name on the way to `folder`, and await their sync.
    unsynced_ancestors: Vec<PathBuf>,
    /// As at the folder's last sync, and then after each operation on it.
    names: Vec<Names>,
    inodes: BTreeMap<u64, Inode>,
}

impl Disk {
    /// Takes all that is there now to be on the disk.
    pub fn new(folder: &Path) -> Disk {
        let new = folder.ancestors().take_while(|path| !path.exists());
        let mut disk = Disk {
            folder: folder.to_owned(),
            unsynced_ancestors: new.map(|path| path.parent().unwrap().to_owned()).collect(),
            names: vec![list(folder)],
            inodes: BTreeMap::new(),
        };
        disk.observe();
        disk.inodes.values_mut().for_each(Inode::sync);
        disk
    }

    pub fn observe(&mut self) {
        let names = list(&self.folder);
        for (name, &number) in &names {
            let inode = self.inodes.entry(number).or_insert_with(|| Inode {
                file: File::open(self.folder.join(name)).unwrap(),
                states: vec![Vec::new()],
                given_up: Vec::new(),
            });
            inode.observe();
        }
        if self.names.last() != Some(&names) {
            self.names.push(names);
        }
    }

    /// Records a call on what it has just observed.
    pub fn record(&mut self, call: Call, path: &Path, succeeds: bool) {
        let name = path.strip_prefix(&self.folder).ok().and_then(Path::to_str);
        let number = name.and_then(|name| self.names.last()?.get(name));
        match (call, succeeds, number.and_then(|number| self.inodes.get_mut(number))) {
            (Call::Sync, true, Some(inode)) => inode.sync(),
            (Call::Sync, false, Some(inode)) => {
                inode.given_up = inode.states.last().unwrap().clone();
            }
            (Call::Write, true, Some(inode)) => inode.given_up.clear(),
            (Call::Sync, true, None) if path == self.folder => {
                self.names.drain(..self.names.len() - 1);
            }
            (Call::Sync, true, None) => self.unsynced_ancestors.retain(|other| other != path),
            _ => {}
        }
    }

    pub fn after_power_loss(&self, rng: &mut Rng) -> Image {
        if self.unsynced_ancestors.iter().any(|_| rng.bool()) {
            return Image::new();
        }
        let mut names = self.names[0].clone();
        // Each operation lasts or not, whatever became of the others. A rename is one operation.
        for pair in self.names.windows(2).filter(|_| rng.bool()) {
            let (before, after) = (&pair[0], &pair[1]);
            names.retain(|name, _| after.contains_key(name) || !before.contains_key(name));
            let made = after.iter().filter(|&(name, number)| before.get(name) != Some(number));
            names.extend(made.map(|(name, &number)| (name.clone(), number)));
        }
        let file = |(name, number): (String, u64)| {
            // The header is to outlast even a sector that is neither old nor new.
            let bytes = self.inodes[&number].after_power_loss(rng, name.starts_with("header"));
            (name, bytes)
        };
        names.into_iter().map(file).collect()
    }
}
