//! One worker of a census on several cores: it decides its terms, and packs them for the writer.

use std::{mem::take, ops::Range, sync::mpsc::SyncSender};

use super::{
    Census, draft::Draft, inserter::Inserter, reducts::Reducts, size::Sizes, sweep::reduce,
};
use crate::{
    error::Result,
    prove::Checker,
    reduce::{Halt, Machine, Options, Statistics},
    store::{Arena, Mode, Verdict},
    term::{Id, Natural, Piece},
};

/// A batch is sent once it has this many terms, or they have taken this many steps. Each batch wakes
/// the writer, which then takes a core from a worker.
const FULL_BATCH: (usize, u64) = (4096, 1 << 18);
/// Past this, a worker goes on in a new store, so that its memory does not follow the census.
const MOST_KEPT_BYTES: u64 = 256 << 20;

/// What has become of one term.
#[derive(Clone, Copy)]
pub(super) struct Decided {
    pub(super) term: Id,
    pub(super) verdict: Verdict,
    /// False if its worker has found an earlier normal form that is at least as large.
    pub(super) may_be_champion: bool,
}

/// Each id in it is a position among all the nodes that the worker has sent from its present store.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) nodes: Vec<Piece>,
    pub(super) decided: Vec<Decided>,
    pub(super) statistics: Statistics,
    /// Whether the worker's next batch comes from a new store.
    pub(super) ends_store: bool,
}

/// A worker's last message may be why it has stopped.
pub(super) type Message = Result<Batch, Halt>;

/// What a worker knows of its present store.
struct Decider<'a> {
    inserter: Inserter<'a>,
    reducts: Reducts,
    draft: Draft,
    checker: Option<Checker>,
    mode: Mode,
}

impl Decider<'_> {
    /// Gives the term, whether it has no redex, and its verdict. Ids may be those of the draft.
    #[inline]
    fn decide(
        &mut self,
        machine: &mut Machine<'_>,
        index: u64,
    ) -> Result<(Id, bool, Verdict), Halt> {
        if let Some(body) = self.inserter.body(machine.arena, index)? {
            let form = match body.is_normal {
                true => None,
                false => self.reducts.normal_form(machine, body, self.mode)?,
            };
            if body.is_normal || form.is_some() {
                let id = self.inserter.close(machine.arena, &mut self.draft, body)?;
                return Ok((id, body.is_normal, Verdict::Normal(form.unwrap_or(id))));
            }
        }
        let id = self.inserter.insert(machine.arena, index)?.id;
        let verdict = reduce(machine, id, self.mode, self.checker.as_mut())?;
        Ok((id, false, verdict))
    }
}

/// One worker's whole task.
pub(super) fn work(
    census: &Census,
    options: &Options,
    blocks: impl Iterator<Item = Range<u64>>,
    outbox: &SyncSender<Message>,
) -> Result<(), Halt> {
    let (mut positions, mut largest) = (blocks.flatten().peekable(), Natural::default());
    let most_kept =
        options.max_growth.map_or(MOST_KEPT_BYTES, |most| MOST_KEPT_BYTES.min(most / 2));
    while positions.peek().is_some() {
        let (mut arena, mut rulebook) = (Arena::in_memory()?, None);
        let bytes_at_start = arena.bytes();
        let mut machine = Machine::new(&mut arena, &mut rulebook, options, None);
        let mut decider = Decider {
            inserter: Inserter::new(&census.family),
            reducts: Reducts::default(),
            draft: Draft::default(),
            checker: options.prove.then(Checker::default),
            mode: options.mode,
        };
        let mut sizes = Sizes::new(&census.family, &options.budget());
        let (mut packer, mut ends_store) = (Packer::default(), false);
        while !ends_store && let Some(position) = positions.next() {
            let decided = decider.decide(&mut machine, census.shard.index(position));
            if decider.reducts.steps_of_parts.steps() > 0 {
                machine.statistics += &take(&mut decider.reducts.steps_of_parts);
            }
            let has_stepped = machine.statistics.steps() > 0;
            if has_stepped {
                packer.batch.statistics += &take(&mut machine.statistics);
            }
            // The terms before one that fails are done, and must reach the writer first.
            let (term, is_normal, verdict) =
                decided.inspect_err(|_| drop(outbox.send(Ok(take(&mut packer.batch)))))?;
            let mut may_be_champion = true;
            if let Verdict::Normal(form) = verdict {
                let size = match is_normal {
                    true => census.family.size_above(&largest),
                    false if packer.has_sent_as_result(form) => None,
                    false => sizes.at_least(machine.arena, form, &largest)?,
                };
                let larger = size.filter(|size| *size > largest);
                may_be_champion = larger.map(|size| largest = size).is_some();
            }
            let decided = Decided { term, verdict, may_be_champion };
            packer.add(machine.arena, &decider.draft, decided)?;
            let Batch { decided, statistics, .. } = &packer.batch;
            let is_full =
                decided.len() >= FULL_BATCH.0 || has_stepped && statistics.steps() >= FULL_BATCH.1;
            ends_store =
                (has_stepped || is_full) && machine.arena.bytes() - bytes_at_start > most_kept;
            if (ends_store || is_full || positions.peek().is_none())
                && outbox.send(Ok(Batch { ends_store, ..take(&mut packer.batch) })).is_err()
            {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// Fills batches, with each node of one store in only the first that needs it.
#[derive(Default)]
struct Packer {
    batch: Batch,
    /// By id: one more than the node's position among those that were sent, or 0.
    positions: Vec<u32>,
    /// By id: whether the node was sent as a normal form, and so has been measured.
    is_result: Vec<bool>,
    sent: u32,
    waiting: Vec<Id>,
}

impl Packer {
    fn add(&mut self, arena: &Arena, draft: &Draft, decided: Decided) -> Result<()> {
        self.positions.resize(arena.end() as usize, 0);
        self.is_result.resize(arena.end() as usize, false);
        if let Verdict::Normal(form) = decided.verdict
            && let Some(is_result) = self.is_result.get_mut(form.index())
        {
            *is_result = true;
        }
        let term = self.add_draft(arena, draft, decided.term)?;
        let target = match decided.verdict.target() {
            Some(itself) if itself == decided.term => Some(term),
            other => other.map(|target| self.add_term(arena, target)).transpose()?,
        };
        let verdict = decided.verdict.moved(|_| target);
        self.batch.decided.push(Decided { term, verdict, ..decided });
        Ok(())
    }

    /// A draft is only as deep as its term has lambdas.
    fn add_draft(&mut self, arena: &Arena, draft: &Draft, id: Id) -> Result<Id> {
        let Some((function, argument)) = draft.parts(id) else { return self.add_term(arena, id) };
        let function = self.add_draft(arena, draft, function)?;
        let argument = self.add_draft(arena, draft, argument)?;
        self.batch.nodes.push(Piece::Apply(function, argument));
        self.sent += 1;
        Ok(Id(self.sent - 1))
    }

    #[inline]
    fn has_sent_as_result(&self, form: Id) -> bool {
        self.is_result.get(form.index()) == Some(&true)
    }

    #[inline]
    fn position(&self, id: Id) -> Option<Id> {
        self.positions[id.index()].checked_sub(1).map(Id)
    }

    #[inline]
    fn add_term(&mut self, arena: &Arena, root: Id) -> Result<Id> {
        self.position(root).map_or_else(|| self.add_new_term(arena, root), Ok)
    }

    fn add_new_term(&mut self, arena: &Arena, root: Id) -> Result<Id> {
        self.waiting.push(root);
        while let Some(&id) = self.waiting.last() {
            let piece = match arena.piece(id)? {
                Piece::Apply(left, right) => match (self.position(left), self.position(right)) {
                    (Some(left), Some(right)) => Piece::Apply(left, right),
                    (of_left, _) => {
                        self.waiting.push(if of_left.is_none() { left } else { right });
                        continue;
                    }
                },
                leaf => leaf,
            };
            self.batch.nodes.push(piece);
            self.sent += 1;
            self.positions[id.index()] = self.sent;
            self.waiting.pop();
        }
        Ok(Id(self.positions[root.index()] - 1))
    }
}
