//! Taking hold of a store that may not open, and replacing its files.

use std::path::PathBuf;

use super::report::Findings;
use crate::{
    error::{Error, ErrorKind, Result},
    platform::Plain,
    store::{
        Arena, Folder, Node,
        checksum::checksum,
        column::{Column, Home},
        header::{FORMAT_VERSION, Header, SEMANTICS_VERSION},
        open::{
            HEADER, JOBS, LEAVES, LOCK, MOST, NODES, NORMAL_LINKS, RULES, Writer, header_file,
            lock_file, read_header, take_lock,
        },
    },
};

/// A store's files under the writer's lock. They are only read, until they are replaced.
pub(super) struct Remains {
    folder: Folder,
    pub(super) header: Header,
    writer: Option<Writer>,
    kept: Option<PathBuf>,
}

impl Remains {
    /// Takes the writer's lock. If the header cannot be used, this says so in `damage`, and writes
    /// a new header from the sizes of the files.
    pub(super) fn lock(folder: &Folder, damage: &mut Findings) -> Result<Remains> {
        let mut kept = None;
        if Findings::new(0).note(confirm_header(folder))?.is_none() {
            let lock = folder.create(LOCK, false)?;
            lock_file(folder, &lock)?;
            // The first look took no lock, and may have seen a writer that was swapping files.
            if damage.note(confirm_header(folder))?.is_none() {
                kept = Some(replace_header(folder)?);
            }
        }
        let (writer, header) = take_lock(folder)?;
        Ok(Remains { folder: folder.clone(), header, writer: Some(writer), kept })
    }

    /// An empty generation beside this one.
    pub(super) fn successor(&self) -> Result<Arena> {
        let generation = self.header.generation.wrapping_add(1);
        Arena::create(Home::Disk { folder: self.folder.clone(), generation, writable: true })
    }

    /// As much of the nodes, the verdicts and the logs as their files hold. It has no index.
    pub(super) fn read(&self) -> Result<Arena> {
        let Header { generation, nodes, normal_links, leaves, jobs, rules, .. } = self.header;
        let (folder, mut arena) = (&self.folder, Arena::in_memory()?);
        arena.nodes = present(folder, generation, NODES, nodes)?;
        arena.node_checksum = self.header.node_checksum;
        for (mode, column) in arena.normal_links.iter_mut().enumerate() {
            *column = present(folder, generation, NORMAL_LINKS[mode], normal_links[mode])?;
        }
        arena.leaves.words = present(folder, generation, LEAVES, leaves)?;
        arena.jobs.words = present(folder, generation, JOBS, jobs)?;
        arena.rules.words = present(folder, generation, RULES, rules)?;
        Ok(arena)
    }

    /// Swaps `next` in. Gives the folder in which the old files are kept, if they are.
    pub(super) fn replace_with(mut self, mut next: Arena, keep: bool) -> Result<Option<PathBuf>> {
        if keep && self.kept.is_none() {
            self.kept = Some(keep_files(&self.folder, self.header.generation)?);
        }
        next.succeed(&self.header, &mut self.writer)?;
        Ok(self.kept.take())
    }
}

impl Drop for Remains {
    /// Removes the files of a repair that failed. A writer would do so, but this store may not
    /// open.
    fn drop(&mut self) {
        // After a failed write of the header, the disk may name either generation.
        let is_header_known = self.writer.as_ref().is_some_and(|writer| !writer.has_failed);
        if is_header_known && let Ok(mut named) = Arena::in_memory() {
            named.committed = self.header;
            let _ = named.remove_strays(&self.folder);
        }
    }
}

/// The generations that have a file of nodes.
fn generations(folder: &Folder) -> Result<Vec<u64>> {
    let number = |name: &String| name.strip_suffix(NODES)?.strip_suffix('.')?.parse().ok();
    Ok(folder.names()?.unwrap_or_default().iter().filter_map(number).collect())
}

/// Gives an error of damage unless the header can be read, and is that of the files beside it.
fn confirm_header(folder: &Folder) -> Result<()> {
    let path = folder.path.display();
    let Some(file) = header_file(folder, false)? else {
        let message = format!("there is no store at {path} to repair");
        return Err(Error::new(ErrorKind::Missing, message));
    };
    let (named, present) = (read_header(&file)?.generation, generations(folder)?);
    if present.is_empty() || present.contains(&named) {
        return Ok(());
    }
    Err(Error::damaged(format_args!("{path}/{HEADER} is that of another generation of files")))
}

/// A column's first items, up to `most` of them. If its file is missing it has none.
fn present<T: Plain>(folder: &Folder, generation: u64, name: &str, most: u64) -> Result<Column<T>> {
    let Some(file) = folder.open(&Home::file_name(generation, name), false)? else {
        return Column::create(&Home::Memory, name, 1);
    };
    let home = Home::Disk { folder: folder.clone(), generation, writable: false };
    Column::open(&home, name, MOST, most.min(file.len()? / size_of::<T>() as u64))
}

/// Writes a header that takes in all that the files hold. It names no index, so only a repair can
/// use it. Gives the folder in which the files are kept as they were.
fn replace_header(folder: &Folder) -> Result<PathBuf> {
    let [generation] = generations(folder)?[..] else {
        let path = folder.path.display();
        let cause = format!("the header is lost, and {path} does not hold just one nodes file");
        return Err(Error::damaged(cause));
    };
    let kept = keep_files(folder, generation)?;
    let count = |name: &str, size: u64| -> Result<u64> {
        let file = folder.open(&Home::file_name(generation, name), false)?;
        Ok(file.map_or(Ok(0), |file| file.len())? / size)
    };
    let nodes: Column<Node> = present(folder, generation, NODES, MOST as u64)?;
    let made = nodes.iter().rposition(|node| node.words()[0] != 0).map_or(0, |last| last + 1);
    let header = Header {
        format: FORMAT_VERSION,
        semantics: SEMANTICS_VERSION,
        generation,
        dirty: 1,
        nodes: made as u64,
        node_checksum: checksum(&nodes[..made]),
        normal_links: [
            count(NORMAL_LINKS[0], 4)?,
            count(NORMAL_LINKS[1], 4)?,
            count(NORMAL_LINKS[2], 4)?,
        ],
        leaves: count(LEAVES, 8)?,
        jobs: count(JOBS, 8)?,
        rules: count(RULES, 8)?,
        ..Header::default()
    };
    header.write(&folder.create(HEADER, false)?)?;
    folder.sync().map(|()| kept)
}

/// Puts a generation's files and the header in a new folder inside the store's, and makes it last.
fn keep_files(folder: &Folder, generation: u64) -> Result<PathBuf> {
    let names = folder.names()?.unwrap_or_default();
    let mut unused = (1_u64..).map(|n| format!("damaged-{n}")).filter(|name| !names.contains(name));
    let mut kept = folder.clone();
    kept.path.push(unused.next().unwrap_or_default());
    kept.make()?;
    let prefix = Home::file_name(generation, "");
    for name in names.iter().filter(|name| *name == HEADER || name.starts_with(&prefix)) {
        // The header is overwritten in place. The others are only removed, so a link costs nothing.
        if (name == HEADER || !folder.link(name, &kept))
            && let Some(source) = folder.open(name, false)?
        {
            let copy = kept.create(name, true)?;
            copy.copy_from(&source)?;
            copy.sync()?;
        }
    }
    kept.sync()?;
    folder.sync().map(|()| kept.path)
}
