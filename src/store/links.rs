//! What a term is known to reduce to.
//!
//! The head link, in the node, is a weak reduction, so it holds in every mode. Each mode has a
//! column of its own for normal forms.

use std::sync::atomic::Ordering::Relaxed;

use super::{Arena, Attributes, Link, Mode, node::TOP_BIT};
use crate::{error::Result, term::Id};

const CYCLIC: u32 = u32::MAX;
pub(super) const SUSPENDED: u32 = u32::MAX - 1;

/// A crash may cost this many committed links, or one for every 32 nodes if that is more.
const FEW_LINKS: u64 = 1 << 14;

/// How normalising a term has turned out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Normal(Id),
    Cyclic,
    /// With the term that spells out its [proof](crate::Proof).
    Divergent(Id),
    Suspended,
}

impl Verdict {
    #[inline(always)]
    pub(super) fn of_word(word: u32) -> Option<Verdict> {
        match word {
            0 => None,
            CYCLIC => Some(Verdict::Cyclic),
            SUSPENDED => Some(Verdict::Suspended),
            TOP_BIT.. => Some(Verdict::Divergent(Id(word & !TOP_BIT))),
            id => Some(Verdict::Normal(Id(id))),
        }
    }

    /// The normal form or the proof.
    pub(crate) fn target(self) -> Option<Id> {
        if let Verdict::Normal(id) | Verdict::Divergent(id) = self { Some(id) } else { None }
    }

    /// The same in another store. If that lacks its target, the term is only suspended there.
    #[inline]
    pub(crate) fn moved(self, new_id: impl FnOnce(Id) -> Option<Id>) -> Verdict {
        match self {
            Verdict::Normal(form) => new_id(form).map_or(Verdict::Suspended, Verdict::Normal),
            Verdict::Divergent(it) => new_id(it).map_or(Verdict::Suspended, Verdict::Divergent),
            other => other,
        }
    }

    /// `Some(None)` if it says that there is no normal form, and `None` if it does not say.
    pub(crate) fn normal_form(self) -> Option<Option<Id>> {
        match self {
            Verdict::Normal(form) => Some(Some(form)),
            Verdict::Cyclic | Verdict::Divergent(_) => Some(None),
            Verdict::Suspended => None,
        }
    }
}

impl Arena {
    /// The head link, if there is one within this commit.
    #[inline]
    pub(crate) fn link(&self, id: Id) -> Result<Option<Link>> {
        let link = self.node(id)?.link();
        Ok((link != Link::NONE && !self.is_void(link.target())?).then_some(link))
    }

    /// As [`super::Nodes::follow`].
    #[inline(always)]
    pub(crate) fn follow(&self, id: Id) -> Result<Id> {
        self.view().follow(id)
    }

    /// Records a step of a term, in place of any link that it has, even a finished one. Usually it
    /// has none.
    #[inline(always)]
    pub(crate) fn record_step(&self, id: Id, contractum: Id) -> Result<()> {
        self.node(id).map(|node| node.link.set(Link::step(contractum).0))
    }

    /// Records a term's value, unless its link is finished already.
    #[inline(always)]
    pub(crate) fn record_value(&mut self, id: Id, value: Id) -> Result<()> {
        let old = self.node(id)?.link();
        if old.is_finished() {
            return Ok(());
        }
        if u64::from(id.0) < self.committed.nodes && old != Link::NONE {
            self.guard_committed_link(old, value)?;
        }
        self.node(id)?.link.set(Link::finished(value).0);
        Ok(())
    }

    /// Records a link of either kind.
    pub(crate) fn record_link(&mut self, id: Id, link: Link) -> Result<()> {
        match link.is_finished() {
            true => self.record_value(id, link.target()),
            false => self.record_step(id, link.target()),
        }
    }

    /// Is called before a committed link is overwritten by one to `value`. If `value` is not
    /// committed and there is a crash, recovery clears the link, and the older step is lost too. So
    /// once many links are at risk in this way, this commits first.
    fn guard_committed_link(&mut self, old: Link, value: Id) -> Result<()> {
        let is_committed = |id: Id| u64::from(id.0) < self.committed.nodes;
        if is_committed(old.target()) && !is_committed(value) {
            self.links_at_risk += 1;
            if self.links_at_risk > FEW_LINKS.max(self.committed.nodes / 32) {
                self.commit_and_continue()?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn verdict(&self, id: Id, mode: Mode) -> Result<Option<Verdict>> {
        if self.attributes(id)?.is_normal(mode) {
            return Ok(Some(Verdict::Normal(id)));
        }
        Ok(match self.stored_verdict(id, mode) {
            // A writer found this normal form or proof after this reader's commit, when the term
            // was unfinished.
            Some(Verdict::Normal(target) | Verdict::Divergent(target))
                if self.is_void(target)? =>
            {
                Some(Verdict::Suspended)
            }
            verdict => verdict,
        })
    }

    /// What a mode's column says, whatever the attributes say. It may point past the store.
    #[inline(always)]
    pub(crate) fn stored_verdict(&self, id: Id, mode: Mode) -> Option<Verdict> {
        let word = self.normal_links[mode as usize].get(id.index())?;
        Verdict::of_word(u32::from_le(word.load(Relaxed)))
    }

    /// The ids that may have a stored verdict: those up to the end of the longest column of
    /// verdicts.
    pub(crate) fn ids_with_verdicts(&self) -> impl Iterator<Item = Id> + use<> {
        self.ids().take(self.normal_links.iter().map(|column| column.len()).max().unwrap_or(0))
    }

    #[inline(always)]
    pub(crate) fn normal_form(&self, id: Id, mode: Mode) -> Result<Option<Id>> {
        Ok(match self.verdict(id, mode)? {
            Some(Verdict::Normal(normal_form)) => Some(normal_form),
            _ => None,
        })
    }

    /// Records a verdict, unless the term has one that says more. A cycle says more than a proof of
    /// divergence, since an infinite normal form is read off it.
    #[inline(always)]
    pub(crate) fn record_verdict(&mut self, id: Id, mode: Mode, verdict: Verdict) -> Result<()> {
        let word = match (self.verdict(id, mode)?, verdict) {
            (Some(Verdict::Normal(_)), _)
            | (
                Some(Verdict::Cyclic | Verdict::Divergent(_)),
                Verdict::Suspended | Verdict::Divergent(_),
            ) => return Ok(()),
            (_, Verdict::Normal(target)) if target == id && mode == Mode::Strong => {
                return self.record_strongly_normal(id);
            }
            (_, Verdict::Normal(target)) => target.0,
            (_, Verdict::Cyclic) => CYCLIC,
            (_, Verdict::Divergent(proof)) => TOP_BIT | proof.0,
            (_, Verdict::Suspended) => SUSPENDED,
        };
        let column = &mut self.normal_links[mode as usize];
        column.extend_to(id.index() + 1)?;
        column[id.index()].store(word.to_le(), Relaxed);
        Ok(())
    }

    #[inline]
    pub(crate) fn record_strongly_normal(&self, id: Id) -> Result<()> {
        let node = self.node(id)?;
        // Writing the same word again would still send its page to the disk.
        if !node.attributes().is_normal(Mode::Strong) {
            node.attributes.set(node.attributes().strongly_normal().0);
        }
        Ok(())
    }

    pub(crate) fn record_shortcut(&self, id: Id) -> Result<()> {
        let node = self.node(id)?;
        node.attributes.set(node.attributes().with_shortcut().0);
        Ok(())
    }

    #[inline]
    pub(crate) fn record_in_census(&self, id: Id) -> Result<()> {
        let node = self.node(id)?;
        if !node.attributes().is_in_census() {
            node.attributes.set(node.attributes().in_census().0);
        }
        Ok(())
    }

    pub(crate) fn copy_hints(&self, id: Id, from: Attributes) -> Result<()> {
        let node = self.node(id)?;
        node.attributes.set(node.attributes().with_hints_of(from).0);
        Ok(())
    }

    /// Takes a fact back. Only a repair does so, in new files that no reader has seen.
    pub(crate) fn erase_link(&mut self, id: Id) -> Result<()> {
        self.node(id).map(|node| node.link.set(Link::NONE.0))
    }

    /// As [`Arena::erase_link`], for a verdict and for the mark of being strongly normal.
    pub(crate) fn erase_verdict(&mut self, id: Id, mode: Mode) -> Result<()> {
        self.normal_links[mode as usize].get(id.index()).inspect(|word| word.store(0, Relaxed));
        let node = self.node(id)?;
        if mode == Mode::Strong {
            node.attributes.set(node.attributes().not_strongly_normal().0);
        }
        Ok(())
    }
}
