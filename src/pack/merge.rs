//! Taking a stream of nodes, claims and runs into a store, and refusing what cannot be true.
//!
//! The store must be a new generation, since a refusal leaves it half changed.

use rustc_hash::FxHashSet;

use super::{
    links::Links,
    runs::Runs,
    selection::Selection,
    stream::{self, Claim, Item, contradiction, malformed},
};
use crate::{
    error::Result,
    prove::is_proof,
    reduce::derive_rule,
    store::{Arena, JobKey, LoggedRun, Mode, Verdict, Words, excerpt},
    term::{Address, Builtin, Id, Piece},
};

/// The most rules that a merge derives. Rules only save time, so the rest can be left out.
const MOST_RULES: usize = 1 << 16;

/// Merges a selection, with the wanted jobs, into a new generation.
pub(crate) fn copy(
    selection: &Selection,
    is_wanted: impl Fn(JobKey) -> bool,
    arena: &mut Arena,
) -> Result<()> {
    let mut merge = Merge::new(arena)?;
    selection.send(is_wanted, |item| merge.take(item))?;
    merge.settle()
}

pub(super) struct Merge<'a> {
    arena: &'a mut Arena,
    /// For each node of the stream, from 0, its id in the store.
    ids: Words,
    /// The nodes that wait to be marked as strongly normal. A new node inherits that mark from its
    /// parts. If they were marked at once, their parents would get marks that they lacked in the
    /// source, and a resumed job would take other steps.
    normal: Words,
    addresses: Addresses,
    links: Links,
    /// The patterns of the store's rules, and whether each is general.
    rules: FxHashSet<(u32, bool)>,
    rules_left: usize,
    runs: Runs,
    is_settled: bool,
    /// How many of the stream's nodes the runs so far have made, and one more than the highest id
    /// that those have in the store.
    made: (usize, u32),
}

impl<'a> Merge<'a> {
    pub(super) fn new(arena: &'a mut Arena) -> Result<Merge<'a>> {
        let rules = arena.rules().map(|rule| rule.map(|r| (r.pattern, !r.probes.is_empty())));
        Ok(Merge {
            ids: Words::default(),
            normal: Words::default(),
            addresses: Addresses::default(),
            links: Links::new(arena),
            rules: rules.collect::<Result<_>>()?,
            rules_left: MOST_RULES,
            runs: Runs::new(arena)?,
            is_settled: false,
            made: (0, arena.end()),
            arena,
        })
    }

    pub(super) fn take(&mut self, item: Item) -> Result<()> {
        match item {
            Item::Node(piece, flags) => self.node(&piece, flags),
            Item::Claim(term, claim) => self.claim(term, claim),
            Item::Run(logged) => self.run(*logged),
        }
    }

    /// Decides between links, and looks for contradictions. It must be called after the last claim.
    pub(super) fn settle(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.is_settled, true) {
            return Ok(());
        }
        self.mark_normal()?;
        let ids = &self.ids;
        self.links.settle(self.arena, (0..ids.len()).map(|index| Id(ids.get(index))))
    }

    /// Sets the marks that have waited. It must be called after the last node.
    fn mark_normal(&mut self) -> Result<()> {
        while let Some(term) = self.normal.pop().map(Id) {
            self.take_verdict(term, Mode::Strong, Verdict::Normal(term))?;
        }
        Ok(())
    }

    fn id(&self, number: Id) -> Id {
        Id(self.ids.get(number.index().wrapping_sub(1)))
    }

    /// The store's id for a term that `term` is said to reduce to. It may hold no new dummy
    /// variable.
    fn reduct(&self, term: Id, number: Id) -> Result<Id> {
        let (arena, target) = (&*self.arena, self.id(number));
        if arena.attributes(target)?.dummy_bound() > arena.attributes(term)?.dummy_bound() {
            return Err(contradiction(arena, term, "reduces to a term with a new variable"));
        }
        Ok(target)
    }

    fn take_verdict(&mut self, term: Id, mode: Mode, verdict: Verdict) -> Result<()> {
        let claim = match (self.arena.verdict(term, mode)?, verdict) {
            (Some(held), _) if held == verdict => return Ok(()),
            (_, Verdict::Normal(form)) if !self.arena.attributes(form)?.is_normal(Mode::Weak) => {
                format!("has the {mode} normal form {}, which holds a redex", self.show(form))
            }
            (_, Verdict::Normal(form)) if mode.enters_functions() && form == Builtin::F.id() => {
                format!("has the {mode} normal form `F`, which abstraction never gives")
            }
            (None | Some(Verdict::Suspended), _) | (_, Verdict::Suspended) => {
                return self.arena.record_verdict(term, mode, verdict);
            }
            (Some(held), _) if held.normal_form() == verdict.normal_form() => {
                return self.arena.record_verdict(term, mode, verdict);
            }
            (Some(held), _) => {
                let [new, old] = [verdict, held].map(|verdict| match verdict {
                    Verdict::Normal(form) => format!("the {mode} normal form {}", self.show(form)),
                    _ => format!("no {mode} normal form"),
                });
                format!("has {new}, but it is known to have {old}")
            }
        };
        Err(contradiction(self.arena, term, &claim))
    }

    fn show(&self, term: Id) -> String {
        format!("`{}`", excerpt(self.arena, term))
    }

    fn learn(&mut self, head: Id, is_general: bool) -> Result<()> {
        if self.rules_left == 0 || self.rules.len() >= MOST_RULES {
            return Ok(());
        }
        self.rules_left -= 1;
        let rule = derive_rule(self.arena, head, is_general)?;
        let new = rule.filter(|rule| self.rules.insert((rule.pattern, is_general)));
        new.map_or(Ok(()), |rule| self.arena.append_rule(&rule))
    }

    fn node(&mut self, piece: &Piece, flags: u8) -> Result<()> {
        let id = match piece {
            Piece::Leaf(leaf) => self.arena.insert_leaf(leaf)?,
            Piece::Apply(left, right) => self.arena.apply(self.id(*left), self.id(*right))?,
        };
        self.ids.push(id.0)?;
        if flags & stream::HASHED != 0 {
            let address = self.addresses.hash(Id(self.ids.len() as u32), piece)?;
            if flags & stream::ENTERED != 0 {
                self.arena.enter_address(id, &address)?;
            }
        }
        if flags & stream::STRONGLY_NORMAL != 0 {
            self.normal.push(id.0)?;
        }
        if flags & stream::HAS_RULE != 0 {
            self.arena.set_has_rule(id, true)?;
        }
        if flags & stream::IN_CENSUS != 0 {
            self.arena.record_in_census(id)?;
        }
        if flags & stream::TOOK_SHORTCUT != 0 {
            self.arena.record_shortcut(id)?;
        }
        Ok(())
    }

    fn claim(&mut self, number: Id, claim: Claim) -> Result<()> {
        self.mark_normal()?;
        let term = self.id(number);
        match claim {
            Claim::Link(link) => {
                let link = link.to(self.reduct(term, link.target())?);
                self.links.take(self.arena, term, link)
            }
            Claim::Verdict(mode, Verdict::Normal(form)) => {
                let form = self.reduct(term, form)?;
                self.take_verdict(term, mode, Verdict::Normal(form))?;
                self.take_verdict(form, mode, Verdict::Normal(form))
            }
            Claim::Verdict(mode, Verdict::Divergent(number)) => {
                let proof = self.id(number);
                if !is_proof(self.arena, proof)? {
                    return Err(contradiction(self.arena, term, "has a proof that is malformed"));
                }
                self.take_verdict(term, mode, Verdict::Divergent(proof))
            }
            Claim::Verdict(mode, verdict) => self.take_verdict(term, mode, verdict),
            Claim::Rule(is_general) => self.learn(term, is_general),
        }
    }

    fn run(&mut self, mut logged: LoggedRun) -> Result<()> {
        self.settle()?;
        let run = &mut logged.run;
        if self.addresses.get(run.term) != Some(run.address) {
            let cause = format!("the job @{:.12} has another address than its term", run.address);
            return Err(malformed(cause));
        }
        run.term = self.id(run.term);
        run.checkpoint = run.checkpoint.and_then(|it| it.moved(|number| Some(self.id(number))));
        let (count, end) = &mut self.made;
        while *count + 1 < logged.nodes_end as usize {
            (*count, *end) = (*count + 1, (self.ids.get(*count) + 1).max(*end));
        }
        logged.nodes_end = *end;
        self.runs.take(self.arena, &mut self.links, logged)
    }
}

/// The addresses of some of a stream's nodes, worked out here.
#[derive(Default)]
struct Addresses {
    /// For each node, how many addresses there are up to its own; 0 if it has none.
    counts: Words,
    words: Words,
}

impl Addresses {
    fn get(&self, number: Id) -> Option<Address> {
        let start = 8 * self.counts.get(number.index()).checked_sub(1)? as usize;
        let words: [[u8; 4]; 8] = std::array::from_fn(|n| self.words.get(start + n).to_ne_bytes());
        words.as_flattened().try_into().ok().map(Address)
    }

    fn hash(&mut self, number: Id, piece: &Piece) -> Result<Address> {
        let address = match piece {
            Piece::Leaf(leaf) => Address::of_leaf(leaf),
            Piece::Apply(left, right) => (self.get(*left).zip(self.get(*right)))
                .map(|(left, right)| Address::of_application(&left, &right))
                .ok_or_else(|| malformed("it hashes a term but not its parts"))?,
        };
        for word in address.0.as_chunks().0 {
            self.words.push(u32::from_ne_bytes(*word))?;
        }
        self.counts.set(number.index(), (self.words.len() / 8) as u32)?;
        Ok(address)
    }
}
