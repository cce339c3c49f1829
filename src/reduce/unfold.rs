//! Reducing every subterm of an infinite normal form, so that its [equations](super::equations) can
//! be read off the links.

use rustc_hash::FxHashSet;

use super::{
    Halt, Machine, awaited,
    equations::{Meaning, stuck_primitive, unstuck},
    takes_dummy,
};
use crate::{store::Verdict, term::Id};

impl Machine<'_> {
    /// Head-reduces each term that the infinite normal form of `root` unfolds through.
    pub(crate) fn unfold(&mut self, root: Id) -> Result<(), Halt> {
        let mut headless: FxHashSet<Id> = FxHashSet::default();
        let mut met = FxHashSet::from_iter([Meaning::Reduced(root)]);
        let mut waiting = vec![Meaning::Reduced(root)];
        while let Some(meaning) = waiting.pop() {
            self.tick_and_poll()?;
            let term = meaning.term();
            if self.arena.normal_form(term, self.mode)?.is_some() {
                continue;
            }
            // A term that waits for one with no head normal form has none either. Going round the
            // cycle again for each of its terms would take quadratic time.
            let next = awaited(self.arena, term)?;
            if next.is_some_and(|next| headless.contains(&next)) {
                headless.insert(term);
            } else {
                match self.head_normal_form(term) {
                    Err(Halt::Cyclic(_)) => headless.extend(self.headless.drain(..)),
                    other => drop(other?),
                }
            }
            let attributes = self.arena.attributes(term)?;
            let parts = if let Some(link) = self.arena.link(term)? {
                [Meaning::Reduced(link.target()); 2]
            } else if attributes.is_head_normal() && takes_dummy(attributes, self.mode) {
                [Meaning::Reduced(self.arena.body(term)?); 2]
            } else if let Some(restarted) = self.restart_if_unstuck(meaning)? {
                [Meaning::Reduced(restarted); 2]
            } else {
                let (function, argument) = self.arena.application(term)?;
                [Meaning::Reduced(argument), Meaning::of_function(attributes)(function)]
            };
            waiting.extend(parts.into_iter().filter(|&part| met.insert(part)));
        }
        Ok(())
    }

    /// Normalises the stuck primitive at a term's head, and gives the term that results if
    /// extensionality has let it go on.
    fn restart_if_unstuck(&mut self, meaning: Meaning) -> Result<Option<Id>, Halt> {
        let Some((redex, spine)) = stuck_primitive(self.arena, meaning, self.mode)? else {
            return Ok(None);
        };
        if self.arena.verdict(redex, self.mode)? != Some(Verdict::Cyclic) {
            match self.normal_form(redex) {
                Err(Halt::Cyclic(_)) => {}
                other => drop(other?),
            }
        }
        let Some(head) = unstuck(self.arena, redex)? else { return Ok(None) };
        spine
            .iter()
            .rev()
            .try_fold(head, |function, &stuck| self.reapply(stuck, function))
            .map(Some)
    }
}
