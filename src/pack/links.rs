//! Merging head links.
//!
//! Two stores may link one term to different reducts, and a node holds one. Every true link takes a
//! step at the head, so no choice among them makes a false cycle. So the merge keeps the link that
//! saves the most work. A finished link stays, and so does a link that leads into a known cycle.
//! Otherwise the link with the longer chain of steps behind it wins.

use super::stream::{contradiction, malformed};
use crate::{
    error::Result,
    reduce::awaited,
    store::{Arena, Link, Mode, Verdict, Words},
    term::Id,
};

/// The most finished links that may follow one another. An honest store has one or two in a row,
/// and much longer rows would slow every run.
const LONGEST_ROW: usize = 256;

pub(super) struct Links {
    /// The nodes below this id were in the store before the merge.
    first_new: Id,
    /// Pairs of a term and a link for it. Whether to take such a link is decided once all the links
    /// have come.
    waiting: Words,
    depths: Depths,
}

impl Links {
    pub(super) fn new(arena: &Arena) -> Links {
        Links { first_new: Id(arena.end()), waiting: Words::default(), depths: Depths::default() }
    }

    pub(super) fn take(&mut self, arena: &mut Arena, term: Id, link: Link) -> Result<()> {
        if arena.attributes(term)?.is_head_normal() {
            return Err(contradiction(arena, term, "takes a step at its head, where it has none"));
        }
        match arena.link(term)? {
            None if term >= self.first_new => arena.record_link(term, link),
            Some(held) if held == link => Ok(()),
            _ => self.waiting.push(term.0).and_then(|()| self.waiting.push(link.0)),
        }
    }

    fn waiting(&self) -> impl DoubleEndedIterator<Item = (Id, Link)> + Clone {
        let pair = |at: usize| (Id(self.waiting.get(at)), Link(self.waiting.get(at + 1)));
        (0..self.waiting.len()).step_by(2).map(pair)
    }

    /// Decides on the links in `waiting`, and refuses any that cannot be true. `terms` are all the
    /// terms that were sent, and their verdicts must already be in the store.
    pub(super) fn settle(
        &mut self,
        arena: &mut Arena,
        terms: impl Iterator<Item = Id> + Clone,
    ) -> Result<()> {
        let mut before = Depths::default();
        for (term, link) in self.waiting() {
            agree(arena, term, link)?;
            arena.link(term)?.map_or(Ok(()), |held| agree(arena, term, held))?;
            if term < self.first_new {
                before.measure(arena, term, |_| Ok(()))?;
            }
        }
        let is_open = |(term, link): &(Id, Link)| link.is_finished() || !before.is_endless(*term);
        for (term, link) in self.waiting().filter(is_open) {
            if link.is_finished() && before.is_endless(term) {
                return Err(contradiction(arena, term, "has a head normal form, but is cyclic"));
            }
            if link.is_finished() || arena.link(term)?.is_none() {
                arena.record_link(term, link)?;
            }
        }
        terms.clone().try_for_each(|term| last_value(arena, term).map(drop))?;
        // The youngest terms are decided first, so that the rest of a chain is settled by the time
        // that its length is measured.
        let mut merged = Depths::default();
        for (term, link) in self.waiting().rev().filter(is_open) {
            let held = arena.link(term)?.filter(|held| !held.is_finished() && *held != link);
            let mut depth = |link: Link| merged.measure(arena, link.target(), |_| Ok(()));
            if let Some(held) = held
                && depth(held)? < depth(link)?
            {
                arena.record_link(term, link)?;
            }
        }
        terms.into_iter().try_for_each(|term| {
            arena.link(term)?.map_or(Ok(()), |link| agree(arena, term, link))?;
            self.is_headless(arena, term).map(drop)
        })
    }

    /// Whether the settled links lead into a cycle.
    pub(super) fn is_headless(&mut self, arena: &Arena, term: Id) -> Result<bool> {
        if arena.attributes(term)?.is_head_normal() {
            return Ok(false);
        }
        let has_no_result = |term: Id| {
            let is_finished = arena.link(term)?.is_some_and(|link| link.is_finished());
            let [weak, strong, beta] = Mode::ALL.map(|mode| arena.normal_form(term, mode));
            if is_finished || weak?.or(strong?).or(beta?).is_some() {
                return Err(contradiction(arena, term, "has a result, but is cyclic"));
            }
            Ok(())
        };
        Ok(self.depths.measure(arena, term, has_no_result)? == ENDLESS)
    }
}

/// Refuses a link whose two ends have different verdicts, since a term has the normal form of its
/// reduct.
fn agree(arena: &Arena, term: Id, link: Link) -> Result<()> {
    for mode in Mode::ALL {
        let settled = |id| arena.verdict(id, mode).map(|it| it.and_then(Verdict::normal_form));
        if let Some(own) = settled(term)?
            && settled(link.target())?.is_some_and(|other| other != own)
        {
            let claim = format!("and the term that it reduces to differ in {mode} normal form");
            return Err(contradiction(arena, term, &claim));
        }
    }
    Ok(())
}

/// Where the finished links from a term end.
pub(super) fn last_value(arena: &Arena, mut term: Id) -> Result<Id> {
    for _ in 0..LONGEST_ROW {
        match arena.link(term)? {
            Some(link) if link.is_finished() => term = link.target(),
            _ => return Ok(term),
        }
    }
    Err(malformed("its finished links go on without end"))
}

const ENDLESS: u32 = u32::MAX;
const ON_PATH: u32 = u32::MAX - 1;

/// For each term that was measured, how many terms its head reduction waits on, itself included.
#[derive(Default)]
struct Depths {
    known: Words,
    path: Words,
}

impl Depths {
    fn is_endless(&self, term: Id) -> bool {
        self.known.get(term.index()) == ENDLESS
    }

    /// `endless` is called for each term that is found to lead into a cycle.
    fn measure(
        &mut self,
        arena: &Arena,
        term: Id,
        endless: impl Fn(Id) -> Result<()>,
    ) -> Result<u32> {
        let (mut next, mut depth) = (Some(term), 0);
        while let Some(term) = next {
            depth = self.known.get(term.index());
            if depth != 0 {
                break;
            }
            self.known.set(term.index(), ON_PATH)?;
            self.path.push(term.0)?;
            next = awaited(arena, term)?;
        }
        while let Some(term) = self.path.pop().map(Id) {
            depth = depth.saturating_add(1);
            self.known.set(term.index(), depth)?;
            if depth == ENDLESS {
                endless(term)?;
            }
        }
        Ok(depth)
    }
}
