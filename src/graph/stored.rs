//! A store as a graph to draw.

use rustc_hash::FxHashMap;

use super::labels::MOST_CHARACTERS;
use super::{Drawable, Link, LinkKind, Shape};
use crate::error::{Error, Result};
use crate::print::shorten;
use crate::store::{Arena, Mode, Run};
use crate::term::{Builtin, Id, Piece};

/// The terms of a store, with what it knows of them in one mode.
pub(crate) struct Stored<'a> {
    arena: &'a Arena,
    mode: Mode,
    first_roots: Vec<Id>,
    /// The job that each of them is labelled with.
    jobs: FxHashMap<Id, Run>,
    /// Whether every other node follows them, newest first.
    is_whole: bool,
}

impl<'a> Stored<'a> {
    pub(crate) fn term(arena: &'a Arena, mode: Mode, root: Id) -> Stored<'a> {
        Stored { arena, mode, first_roots: vec![root], jobs: FxHashMap::default(), is_whole: false }
    }

    /// The latest jobs come first, so that a cut picture holds terms that the user knows.
    pub(crate) fn whole(arena: &'a Arena, mode: Mode) -> Result<Stored<'a>> {
        let (mut first_roots, mut jobs) = (Vec::new(), FxHashMap::<Id, Run>::default());
        for job in arena.jobs()?.into_iter().rev() {
            let later = jobs.get(&job.term);
            first_roots.extend(later.is_none().then_some(job.term));
            // Of one term's jobs, the latest that has a name is shown, or else the latest.
            if later.is_none_or(|later| later.name.is_empty() && !job.name.is_empty()) {
                jobs.insert(job.term, job);
            }
        }
        Ok(Stored { arena, mode, first_roots, jobs, is_whole: true })
    }
}

impl Drawable for Stored<'_> {
    type Error = Error;

    fn roots(&self) -> impl Iterator<Item = Id> {
        // Every store holds every builtin, so those are drawn only where they are used.
        let others = self.arena.ids().rev().filter(|&id| Builtin::with_id(id).is_none());
        self.first_roots.iter().copied().chain(others.take_while(|_| self.is_whole))
    }

    fn shape(&self, id: Id) -> Result<Shape> {
        Ok(match self.arena.piece(id)? {
            Piece::Leaf(leaf) => Shape::Leaf(leaf),
            Piece::Apply(function, argument) => Shape::Apply(function, argument),
        })
    }

    fn is_normal(&self, id: Id) -> Result<bool> {
        Ok(self.arena.normal_form(id, self.mode)? == Some(id))
    }

    fn job(&self, id: Id) -> Vec<String> {
        let Some(Run { address, name, label, .. }) = self.jobs.get(&id) else { return Vec::new() };
        let handle = if name.is_empty() { format!("@{address:.8}") } else { name.clone() };
        let label = label.replace(char::is_whitespace, " ");
        Vec::from([format!("job {handle}"), label].map(|line| shorten(line, MOST_CHARACTERS)))
    }

    fn links(&self, id: Id) -> Result<Vec<Link>> {
        let normal_form = self.arena.normal_form(id, self.mode)?;
        let mut links =
            Vec::from_iter(normal_form.map(|target| Link { target, kind: LinkKind::Normal }));
        if let Some(target) = self.arena.link(id)?.map(|link| link.target()) {
            let kind = if self.is_normal(target)? {
                LinkKind::Normal
            } else if self.arena.attributes(target)?.is_head_normal() {
                LinkKind::Head
            } else {
                LinkKind::Step
            };
            links.push(Link { target, kind });
        }
        Ok(links)
    }
}
