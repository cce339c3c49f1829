//! Making a store, and opening one to write or to read.

mod claim;
mod upgrade;

use std::{path::Path, sync::OnceLock};

pub(crate) use self::claim::{
    HEADER, LOCK, Writer, header_file, lock_file, read_header, take_lock,
};
use super::{
    Arena, Folder, MAX_NODES, Running, Ticket, Waiting,
    column::{Column, Home},
    header::{FORMAT_VERSION, Header, SEMANTICS_VERSION},
    job_index::{JOB_INDEX, JobIndex, RUNS},
    log::Log,
    queue::is_writing,
    table::Table,
};
use crate::{
    budget::Budget,
    error::{Error, ErrorKind, Result},
    platform::Instant,
    term::Builtin,
};

pub(crate) const NODES: &str = "nodes";
const INDEX: &str = "index";
pub(crate) const NORMAL_LINKS: [&str; 3] = ["weak", "strong", "beta"];
pub(crate) const LEAVES: &str = "leaves";
pub(crate) const JOBS: &str = "jobs";
pub(crate) const RULES: &str = "rules";
const ADDRESSES: &str = "addresses";
const ADDRESS_INDEX: &str = "address-index";
const COLUMNS: [&str; 9] = [
    NODES,
    NORMAL_LINKS[0],
    NORMAL_LINKS[1],
    NORMAL_LINKS[2],
    LEAVES,
    JOBS,
    RULES,
    ADDRESSES,
    RUNS,
];
const TABLES: [&str; 3] = [INDEX, ADDRESS_INDEX, JOB_INDEX];
const NEW_IN_FORMAT_3: [&str; 3] = [NORMAL_LINKS[2], RUNS, JOB_INDEX];

pub(crate) const MOST: usize = MAX_NODES as usize;

/// What to do when another writer has the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wait {
    Yes,
    No,
}

impl Arena {
    pub(crate) fn in_memory() -> Result<Arena> {
        Arena::create(Home::Memory)
    }

    /// A store of the builtins alone, which no header names yet.
    pub(crate) fn create(home: Home) -> Result<Arena> {
        let [weak, strong, beta] = NORMAL_LINKS.map(|name| Column::create(&home, name, MOST));
        let mut arena = Arena {
            nodes: Column::create(&home, NODES, MOST)?,
            node_checksum: 0,
            index: Table::create(&home, INDEX)?,
            filter: Default::default(),
            normal_links: [weak?, strong?, beta?],
            leaves: Log::create(&home, LEAVES)?,
            jobs: Log::create(&home, JOBS)?,
            job_index: JobIndex::create(&home)?.into(),
            rules: Log::create(&home, RULES)?,
            addresses: Column::create(&home, ADDRESSES, MOST)?,
            address_index: Table::create(&home, ADDRESS_INDEX)?,
            home,
            committed: Header { semantics: SEMANTICS_VERSION, ..Header::default() },
            committed_at: Instant::now(),
            links_at_risk: 0,
            writer: None,
            turns: Default::default(),
        };
        arena.push_builtins()?;
        Ok(arena)
    }

    pub(super) fn at_commit(folder: &Folder, header: Header, writable: bool) -> Result<Arena> {
        if header.nodes <= Builtin::COUNT as u64 {
            return Err(Error::damaged("the header counts too few nodes"));
        }
        let home = Home::Disk { folder: folder.clone(), generation: header.generation, writable };
        let links =
            |mode: usize| Column::open(&home, NORMAL_LINKS[mode], MOST, header.normal_links[mode]);
        // An older store lacks these, until a writer has upgraded it.
        let (beta, job_index) = match header.is_of_older_format() {
            true => (Column::create(&Home::Memory, NORMAL_LINKS[2], MOST)?, OnceLock::new()),
            false => (links(2)?, JobIndex::open(&home, header.job_index)?.into()),
        };
        Ok(Arena {
            nodes: Column::open(&home, NODES, MOST, header.nodes)?,
            node_checksum: header.node_checksum,
            index: Table::open(&home, INDEX, header.index)?,
            filter: Default::default(),
            normal_links: [links(0)?, links(1)?, beta],
            leaves: Log::open(&home, LEAVES, header.leaves)?,
            jobs: Log::open(&home, JOBS, header.jobs)?,
            job_index,
            rules: Log::open(&home, RULES, header.rules)?,
            addresses: Column::open(&home, ADDRESSES, MOST, header.addresses)?,
            address_index: Table::open(&home, ADDRESS_INDEX, header.address_index)?,
            home,
            committed: header,
            committed_at: Instant::now(),
            links_at_risk: 0,
            writer: None,
            turns: Default::default(),
        })
    }

    /// Opens the store as its one writer. It is made if need be, and recovered after a crash.
    pub(crate) fn open_writer(folder: &Folder, wait: Wait) -> Result<Arena> {
        let open = || {
            take_lock(folder).and_then(|(lock, header)| Arena::with_writer(folder, lock, header))
        };
        let for_ever = Waiting { budget: &Budget::default(), has_grace: false, tell: &mut |_| {} };
        if wait == Wait::Yes { Ticket::new(folder).wait(for_ever, open) } else { open() }
    }

    /// The same for a process that has taken the lock, and found this header.
    pub(super) fn with_writer(folder: &Folder, writer: Writer, header: Header) -> Result<Arena> {
        // An older release runs a program with no lock, and could not save it in an upgraded store.
        if header.is_of_older_format() && Running::by_older_release(folder).is_some() {
            return Err(Error::new(ErrorKind::Busy, is_writing(folder)));
        }
        let mut arena = Arena::at_commit(folder, header, true)?;
        arena.remove_strays(folder)?;
        for name in arena.file_names() {
            folder.open(&name, true)?.map_or(Ok(()), |file| file.fill_holes())?;
        }
        if header.dirty != 0 {
            arena.recover();
        }
        if header.is_of_older_format() {
            arena.add_files_of_format_3()?;
        }
        arena.writer = Some(writer);
        // Recovery must last before the ids of the undone nodes are used again.
        arena.commit()?;
        if header.semantics < SEMANTICS_VERSION {
            arena.rebuild(upgrade::copy_without_facts)?;
        }
        Ok(arena)
    }

    /// Opens the store as its last commit left it. This takes no lock and writes nothing.
    pub(crate) fn open_reader(folder: &Folder) -> Result<Arena> {
        let Some(file) = header_file(folder, false)? else {
            let message = format!("there is no store at {} yet", folder.path.display());
            return Err(Error::new(ErrorKind::Missing, message));
        };
        let mut header = read_header(&file)?;
        if header.semantics < SEMANTICS_VERSION {
            drop(Arena::open_writer(folder, Wait::No).map_err(|cause| {
                let reason = "the store holds an older release's results, which must be dropped";
                Error::caused(cause.kind(), format_args!("{reason} before it is read"), cause)
            })?);
            header = read_header(&file)?;
        }
        loop {
            // A commit may remove a file between our reading its name and opening it.
            let error = match Arena::at_commit(folder, header, false) {
                Ok(arena) => {
                    folder.see_that_holes_can_be_read(&arena.file_names())?;
                    return Ok(arena);
                }
                Err(error) => error,
            };
            if std::mem::replace(&mut header, read_header(&file)?) == header {
                return Err(error);
            }
        }
    }

    /// The files that the header names.
    pub(super) fn file_names(&self) -> Vec<String> {
        let header @ Header { generation, index, address_index, job_index, .. } = self.committed;
        let has = |name: &&str| !(header.is_of_older_format() && NEW_IN_FORMAT_3.contains(name));
        let tables = TABLES.into_iter().zip([index, address_index, job_index.table]);
        let tables = tables.filter(|(name, _)| has(name));
        (COLUMNS.into_iter().filter(has).map(str::to_owned))
            .chain(tables.map(|(name, size)| Table::file_name(name, size.bits)))
            .map(|name| Home::file_name(generation, &name))
            .collect()
    }

    /// Removes the columns that the header does not name, which a crash or a prune left behind.
    pub(crate) fn remove_strays(&self, folder: &Folder) -> Result<()> {
        let live = self.file_names();
        let names = folder.names()?.unwrap_or_default();
        let mut strays = names.iter().filter(|name| is_column(name) && !live.contains(name));
        strays.try_for_each(|name| folder.remove(name))
    }

    pub(crate) fn has_other_generation(&self, folder: &Folder) -> bool {
        let own = Home::file_name(self.committed.generation, "");
        let names = folder.names().ok().flatten().unwrap_or_default();
        names.iter().any(|name| is_column(name) && !name.starts_with(&own))
    }

    pub(crate) fn folder(&self) -> Option<&Folder> {
        match &self.home {
            Home::Memory => None,
            Home::Disk { folder, .. } => Some(folder),
        }
    }

    /// The folder, if a reader may become its writer for a moment. That would upgrade a store of an
    /// older format, which only a command that writes should do.
    pub(crate) fn folder_to_tidy(&self) -> Option<&Folder> {
        self.folder().filter(|_| !self.committed.is_of_older_format())
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.folder().map(|folder| folder.path.as_path())
    }

    #[inline]
    pub(crate) fn is_writable(&self) -> bool {
        !matches!(self.home, Home::Disk { writable: false, .. })
    }

    pub(super) fn next_header(&self, dirty: bool) -> Header {
        Header {
            format: FORMAT_VERSION,
            semantics: self.committed.semantics,
            sequence: self.committed.sequence.saturating_add(1),
            generation: match self.home {
                Home::Disk { generation, .. } => generation,
                Home::Memory => 0,
            },
            dirty: dirty.into(),
            nodes: self.nodes.len() as u64,
            node_checksum: self.node_checksum,
            normal_links: self.normal_links.each_ref().map(|column| column.len() as u64),
            leaves: self.leaves.words.len() as u64,
            jobs: self.jobs.words.len() as u64,
            rules: self.rules.words.len() as u64,
            addresses: self.addresses.len() as u64,
            index: self.index.size(),
            address_index: self.address_index.size(),
            job_index: self.job_index.get().map(JobIndex::size).unwrap_or_default(),
            short_lists_end: self.committed.short_lists_end,
        }
    }
}

fn is_column(file_name: &str) -> bool {
    let is_number = |text: &str| text.parse::<u64>().is_ok();
    let is_table = |(name, bits)| TABLES.contains(&name) && is_number(bits);
    file_name.split_once('.').is_some_and(|(generation, name)| {
        is_number(generation)
            && (COLUMNS.contains(&name) || name.rsplit_once('-').is_some_and(is_table))
    })
}
