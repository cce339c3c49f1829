//! Merging packs into a store.

use std::{
    fmt,
    io::Read,
    path::{Path, PathBuf},
};

use rustc_hash::FxHashSet;

use super::{
    merge::{Merge, copy},
    needs::Needs,
    reader::read,
    stream::PackSummary,
    verify::{Dropped, copy_confirmed},
};
use crate::{
    check::CheckOptions,
    error::{Error, ErrorKind, Result},
    store::Arena,
};

/// A pack that is to be imported.
pub struct Pack<'a> {
    /// What errors call it.
    name: String,
    source: Source<'a>,
}

enum Source<'a> {
    File(PathBuf),
    Stream(Box<dyn Read + 'a>),
}

impl<'a> Pack<'a> {
    /// A file, which is opened when its turn comes.
    pub fn file(path: impl AsRef<Path>) -> Pack<'a> {
        let path = path.as_ref();
        Pack { name: path.display().to_string(), source: Source::File(path.to_owned()) }
    }

    /// Any other source of a pack's bytes, with a name for errors to show.
    pub fn stream(name: &str, bytes: impl Read + 'a) -> Pack<'a> {
        Pack { name: name.to_owned(), source: Source::Stream(Box::new(bytes)) }
    }
}

impl fmt::Debug for Pack<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Pack").field("name", &self.name).finish_non_exhaustive()
    }
}

/// How to import. Start from `ImportOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Derive each pack's facts again before taking them, within these limits, and
    /// [drop](Imported::dropped) what cannot be derived. Without this they are trusted, unless they
    /// contradict the store: a false one gives false answers.
    pub verify: Option<CheckOptions>,
}

/// The report of an import.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Imported {
    /// What each pack held.
    pub packs: Vec<PackSummary>,
    /// The nodes that the store has gained.
    pub new_nodes: u64,
    /// The jobs that it has gained.
    pub new_jobs: u64,
    /// What [verifying](ImportOptions::verify) has left out.
    pub dropped: Dropped,
}

pub(crate) fn import<'a>(
    arena: &mut Arena,
    packs: impl IntoIterator<Item = Pack<'a>>,
    options: &ImportOptions,
) -> Result<Imported> {
    let merge_all = |arena: &mut Arena| {
        let (nodes, jobs, mut summaries) = (arena.node_count(), arena.jobs()?.len(), Vec::new());
        let mut dropped = Dropped::default();
        for Pack { name, source } in packs {
            let context = format!("cannot import {name}");
            let pack = match source {
                Source::Stream(stream) => stream,
                Source::File(path) => Box::new(
                    crate::platform::disk::open_stream(&path)
                        .map_err(|cause| Error::caused(ErrorKind::Io, &context, cause))?,
                ),
            };
            let summary = match &options.verify {
                Some(limits) => merge_verified(pack, arena, limits, &mut dropped),
                None => merge(pack, arena),
            };
            summaries.push(summary.map_err(|error| Error::caused(error.kind(), context, error))?);
        }
        let (new_nodes, new_jobs) =
            (arena.node_count() - nodes, (arena.jobs()?.len() - jobs) as u64);
        Ok(Imported { packs: summaries, new_nodes, new_jobs, dropped })
    };
    match arena.folder().cloned() {
        Some(folder) => arena.amend(&folder, merge_all),
        None => arena.rebuild(|old, new| {
            copy(&Needs::whole(old)?, |_| true, new).and_then(|()| merge_all(new))
        }),
    }
}

fn merge(pack: impl Read, arena: &mut Arena) -> Result<PackSummary> {
    let (mut merge, mut summary, mut jobs) =
        (Merge::new(arena)?, PackSummary::default(), FxHashSet::default());
    let bytes = read(pack, |item| {
        summary.count(&item, &mut jobs);
        merge.take(item)
    })?;
    merge.settle().map(|()| PackSummary { bytes, ..summary })
}

fn merge_verified(
    pack: impl Read,
    arena: &mut Arena,
    limits: &CheckOptions,
    dropped: &mut Dropped,
) -> Result<PackSummary> {
    let mut alone = arena.empty_successor()?;
    let summary = merge(pack, &mut alone)?;
    copy_confirmed(&alone, arena, limits, dropped).map(|()| summary)
}
