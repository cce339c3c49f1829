//! Confirming the head links that follow from one step and from other links, in an order in which
//! no link is used to confirm itself. This needs no reducing, so a store that still holds its
//! intermediate terms is checked in time proportional to its size.

use super::scratch::Scratch;
use crate::{
    error::{ErrorKind, Result},
    reduce::{Reduct, Replay, contract, is_contractible, operands},
    store::{Arena, Link},
    term::Id,
};

/// A pass may fail on a link only because another link that it needs was still being replayed, so
/// there are several passes.
const MOST_PASSES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// No link, or one that is being replayed, or that could not be.
    Unusable,
    Open,
    Confirmed,
}

/// A store's head links as they were at one moment, since a writer may be changing them.
pub(super) struct Links {
    links: Vec<Link>,
    states: Vec<State>,
    pub(super) replay: Replay,
}

impl Links {
    pub(super) fn claimed_in(arena: &Arena) -> Result<Links> {
        let link = |id: u32| Ok(arena.link(Id(id))?.filter(|_| id > 0).unwrap_or(Link::NONE));
        let links: Vec<Link> = (0..arena.end()).map(link).collect::<Result<_>>()?;
        Ok(Links {
            states: vec![State::Unusable; links.len()],
            links,
            replay: Replay::through_values(),
        })
    }

    /// Replays every link. Gives the number that it confirmed, and the terms of the other links,
    /// each after the links that it was seen to need.
    pub(super) fn replay_all(&mut self, scratch: &mut Scratch) -> Result<(u64, Vec<(Id, Link)>)> {
        let linked = (0..).map(Id).zip(&self.links).filter(|(_, link)| **link != Link::NONE);
        let mut open: Vec<Id> = linked.map(|(term, _)| term).collect();
        let count = open.len();
        scratch.reporter.start("head links", count as u64);
        for _ in 0..MOST_PASSES {
            let before = open.len();
            open = self.pass(scratch, open)?;
            if open.len() == before {
                break;
            }
        }
        let with_link = |&term: &Id| (term, self.links[term.index()]);
        Ok(((count - open.len()) as u64, open.iter().map(with_link).collect()))
    }

    /// Tries to confirm the links of `terms`, going first to the links that each one relies on.
    /// Gives the terms whose links are still unconfirmed.
    fn pass(&mut self, scratch: &mut Scratch, terms: Vec<Id>) -> Result<Vec<Id>> {
        terms.iter().for_each(|term| self.states[term.index()] = State::Open);
        let (mut put_off, mut waiting) = (Vec::new(), Vec::new());
        for term in terms {
            waiting.extend((self.states[term.index()] == State::Open).then_some(term));
            while let Some(term) = waiting.pop() {
                self.states[term.index()] = State::Unusable;
                let link = self.links[term.index()];
                match if scratch.is_over() { None } else { self.explain(scratch, term)? } {
                    Some(Some(assumed)) => waiting.extend([term, assumed]),
                    Some(None)
                        if !link.is_finished()
                            || self.replay.is_value(&scratch.arena, link.target())? =>
                    {
                        self.confirm(&mut scratch.arena, term)?;
                        scratch.reporter.advance();
                    }
                    _ => put_off.push(term),
                }
            }
        }
        Ok(put_off)
    }

    /// `Some` if one step explains the link of `term`. Inside it is a term whose link the
    /// explanation uses and which is not confirmed yet, if there is one.
    fn explain(&mut self, scratch: &mut Scratch, term: Id) -> Result<Option<Option<Id>>> {
        let (arena, target) = (&mut scratch.arena, self.links[term.index()].target());
        if operands(arena, term)?.is_some() && is_contractible(arena, term)? {
            return match contract(arena, term) {
                Err(error) if error.kind() == ErrorKind::TooLarge => Ok(None),
                contractum => Ok((contractum? == target).then_some(None)),
            };
        }
        let value = |term: Id| {
            let state =
                *self.states.get(term.index()).filter(|&&state| state != State::Unusable)?;
            let link = Some(self.links[term.index()]).filter(|link| link.is_finished())?;
            Some(Reduct { term: link.target(), assumes: (state == State::Open).then_some(term) })
        };
        let found = self.replay.find_step(arena, term, value, |reduct| reduct == target)?;
        Ok(found.map(|reduct| reduct.assumes))
    }

    /// Whether `term` reduces to its link's target by one step and by confirmed links.
    pub(super) fn follows(&mut self, scratch: &mut Scratch, term: Id) -> Result<bool> {
        Ok(self.explain(scratch, term)? == Some(None))
    }

    /// Takes a true link into the scratch store, unless the machine has found as good a one.
    pub(super) fn confirm(&mut self, arena: &mut Arena, term: Id) -> Result<()> {
        self.states[term.index()] = State::Confirmed;
        match self.links[term.index()] {
            link if link.is_finished() || arena.link(term)?.is_none() => {
                arena.record_link(term, link)
            }
            _ => Ok(()),
        }
    }
}
