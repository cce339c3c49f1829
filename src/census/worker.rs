//! One worker of a census on several cores: it decides its terms, and packs them for the writer.

use std::{mem::take, ops::Range, sync::mpsc::SyncSender};

use super::{Census, inserter::Inserter, reducts::Reducts, size::Sizes, sweep::reduce};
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

/// A term of the census, as a worker has it.
#[derive(Clone, Copy)]
enum Subject {
    Stored(Id),
    /// A lambda term with no redex.
    Normal(Id),
    /// It is no part of any other term of its size, so only the writer needs to store it.
    Application(Id, Id),
}

/// What a worker knows of its present store.
struct Decider<'a> {
    inserter: Inserter<'a>,
    reducts: Reducts,
    checker: Option<Checker>,
    mode: Mode,
}

impl Decider<'_> {
    #[inline]
    fn decide(
        &mut self,
        machine: &mut Machine<'_>,
        index: u64,
    ) -> Result<(Subject, Verdict), Halt> {
        if let Some(body) = self.inserter.body(machine.arena, index)? {
            if body.is_normal {
                let term = self.inserter.close(machine.arena, body)?.id;
                return Ok((Subject::Normal(term), Verdict::Normal(term)));
            } else if let Some(form) = self.reducts.normal_form(machine, body, self.mode)? {
                let subject = match body.lambdas {
                    0 => Subject::Application(body.function, body.argument),
                    _ => Subject::Stored(self.inserter.close(machine.arena, body)?.id),
                };
                return Ok((subject, Verdict::Normal(form)));
            }
        }
        let term = self.inserter.insert(machine.arena, index)?.id;
        Ok((Subject::Stored(term), reduce(machine, term, self.mode, self.checker.as_mut())?))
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
            checker: options.prove.then(Checker::default),
            mode: options.mode,
        };
        let mut sizes = Sizes::new(&census.family, &options.budget());
        let (mut packer, mut ends_store) = (Packer::default(), false);
        while !ends_store && let Some(position) = positions.next() {
            let decided = decider.decide(&mut machine, census.shard.index(position));
            let has_stepped = machine.statistics.steps() > 0;
            if has_stepped {
                packer.batch.statistics += &take(&mut machine.statistics);
            }
            // The terms before one that fails are done, and must reach the writer first.
            let (subject, verdict) =
                decided.inspect_err(|_| drop(outbox.send(Ok(take(&mut packer.batch)))))?;
            let mut may_be_champion = true;
            if let Verdict::Normal(form) = verdict {
                let size = match subject {
                    Subject::Normal(_) => census.family.size_above(&largest),
                    _ => sizes.at_least(machine.arena, form, &largest)?,
                };
                let larger = size.filter(|size| *size > largest);
                may_be_champion = larger.map(|size| largest = size).is_some();
            }
            packer.add(machine.arena, subject, verdict, may_be_champion)?;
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
    sent: u32,
    waiting: Vec<Id>,
}

impl Packer {
    fn add(
        &mut self,
        arena: &Arena,
        subject: Subject,
        verdict: Verdict,
        may_be_champion: bool,
    ) -> Result<()> {
        self.positions.resize(arena.end() as usize, 0);
        let target = verdict.target().map(|target| self.add_term(arena, target)).transpose()?;
        let term = match subject {
            Subject::Stored(term) | Subject::Normal(term) => self.add_term(arena, term)?,
            Subject::Application(function, argument) => {
                let parts = (self.add_term(arena, function)?, self.add_term(arena, argument)?);
                self.batch.nodes.push(Piece::Apply(parts.0, parts.1));
                self.sent += 1;
                Id(self.sent - 1)
            }
        };
        let verdict = verdict.moved(|_| target);
        self.batch.decided.push(Decided { term, verdict, may_be_champion });
        Ok(())
    }

    fn position(&self, id: Id) -> Option<Id> {
        self.positions[id.index()].checked_sub(1).map(Id)
    }

    fn add_term(&mut self, arena: &Arena, root: Id) -> Result<Id> {
        self.waiting.extend(self.position(root).is_none().then_some(root));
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
