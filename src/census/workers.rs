//! A census on several cores.
//!
//! A store has one writer, so each worker reduces its terms in a store of its own, in memory. It sends
//! back only the terms and their verdicts. Blocks of terms are dealt to the workers, and are
//! taken back in their order. So the terms that are done are always the first of the census, and
//! the counts do not depend on which worker was faster.

use std::{
    collections::VecDeque,
    mem::take,
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel},
    },
    time::Duration,
};

use super::{Census, inserter::Inserter, shard::first_in_round, size::Sizes, sweep::reduce};
use crate::{
    error::{Error, ErrorKind, Result},
    platform::thread::{JoinHandle, spawn},
    prove::Checker,
    reduce::{Halt, Machine, Options, Statistics, Tuning},
    store::{Arena, Mode, Verdict},
    term::{Id, Natural, Piece},
};

/// The terms that a worker is dealt at a time. Neighbouring terms share work.
const BLOCK: u64 = 256;
/// A batch is sent once it has this many terms, or they have taken this many steps. Each batch wakes
/// the writer, which then takes a core from a worker.
const FULL_BATCH: (usize, u64) = (4096, 1 << 18);
/// How far a worker may run ahead, while another is held up by terms that never halt.
const BATCHES_AHEAD: usize = 128;
/// Past this, a worker goes on in a new store, so that its memory does not follow the census.
const MOST_KEPT_BYTES: u64 = 256 << 20;
/// While the writer waits for a worker, it attends to limits and to other writers this often.
const BETWEEN_POLLS: Duration = Duration::from_millis(20);

/// What has become of one term.
#[derive(Clone, Copy)]
pub(super) struct Decided {
    pub(super) term: Id,
    verdict: Verdict,
    /// False if its worker has found an earlier normal form that is at least as large.
    pub(super) may_be_champion: bool,
}

/// Each id in it is a position among all the nodes that the worker has sent from its present store.
#[derive(Default)]
struct Batch {
    nodes: Vec<Piece>,
    decided: Vec<Decided>,
    statistics: Statistics,
    /// Whether the worker's next batch comes from a new store.
    ends_store: bool,
}

/// A worker's last message may be why it has stopped.
type Message = Result<Batch, Halt>;

/// The writer's end of the workers. Dropping it stops them.
pub(super) struct Workers {
    /// The position in the census of the first term that they were dealt.
    start: u64,
    mode: Mode,
    inboxes: Vec<Inbox>,
    must_stop: Arc<AtomicBool>,
    threads: Vec<JoinHandle<()>>,
}

struct Inbox {
    batches: Receiver<Message>,
    /// For each node that the worker has sent, its id in the writer's store.
    ids: Vec<Id>,
    /// These have the writer's ids.
    decided: VecDeque<Decided>,
}

impl Workers {
    /// Starts on the census's terms from `start` on. `None` if the system has too few threads.
    pub(super) fn start(census: &Census, options: &Options, start: u64) -> Option<Workers> {
        let count = (census.cores as u64).min((census.terms() - start).div_ceil(BLOCK));
        let (inboxes, must_stop, threads) = Default::default();
        let mut workers = Workers { start, mode: options.mode, inboxes, must_stop, threads };
        // Only the writer watches the time and the user's interrupt, and gives way to other writers.
        let options = Options {
            timeout: None,
            take_turns: false,
            tuning: Tuning::default(),
            interrupt: Some(Arc::clone(&workers.must_stop)),
            max_growth: options.max_growth.map(|most| most / count),
            ..options.clone()
        };
        for number in 0..count {
            let (outbox, batches) = sync_channel(BATCHES_AHEAD);
            let (census, options) = (census.clone(), options.clone());
            workers.inboxes.push(Inbox { batches, ids: Vec::new(), decided: VecDeque::new() });
            workers.threads.push(spawn("combo-census", move || {
                let (end, blocks) = (census.terms(), (census.terms() - start).div_ceil(BLOCK));
                let own = (0..blocks).filter(|&block| worker_of(block, count) == number);
                let firsts = own.map(|block| start + block * BLOCK);
                let blocks = firsts.map(|first| first..end.min(first.saturating_add(BLOCK)));
                if let Err(halt) = work(&census, &options, blocks, &outbox) {
                    let _ = outbox.send(Err(halt));
                }
            })?);
        }
        Some(workers)
    }

    /// Waits for the term at `position`, which must follow the last, and records its verdict in the
    /// machine's store. The workers' steps are added to the machine's.
    pub(super) fn take(
        &mut self,
        machine: &mut Machine<'_>,
        position: u64,
    ) -> Result<Decided, Halt> {
        let turn = worker_of((position - self.start) / BLOCK, self.inboxes.len() as u64);
        let inbox = &mut self.inboxes[turn as usize];
        loop {
            if let Some(decided @ Decided { term, verdict, .. }) = inbox.decided.pop_front() {
                if let Verdict::Normal(form) = verdict {
                    machine.arena.record_verdict(form, self.mode, verdict)?;
                }
                machine.arena.record_verdict(term, self.mode, verdict)?;
                return Ok(decided);
            }
            machine.poll()?;
            match inbox.batches.recv_timeout(BETWEEN_POLLS) {
                Ok(batch) => inbox.unpack(machine, batch?)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::new(ErrorKind::Io, "a worker of the census has died").into());
                }
            }
        }
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.must_stop.store(true, Relaxed);
        // This wakes the workers that wait to send.
        self.inboxes.clear();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Inbox {
    fn unpack(&mut self, machine: &mut Machine<'_>, batch: Batch) -> Result<()> {
        for piece in batch.nodes {
            self.ids.push(match piece {
                Piece::Leaf(leaf) => machine.arena.insert_leaf(&leaf)?,
                Piece::Apply(left, right) => {
                    machine.arena.apply(self.ids[left.index()], self.ids[right.index()])?
                }
            });
        }
        self.decided.extend(batch.decided.into_iter().map(|decided| Decided {
            term: self.ids[decided.term.index()],
            verdict: decided.verdict.moved(|target| Some(self.ids[target.index()])),
            ..decided
        }));
        machine.statistics += &batch.statistics;
        if batch.ends_store {
            self.ids.clear();
        }
        Ok(())
    }
}

/// Each round of blocks starts with another worker. Dealt strictly in turn, the slow blocks could all go
/// to one, since terms that differ only in a leaf are a power of two apart.
#[inline]
fn worker_of(block: u64, workers: u64) -> u64 {
    (block + first_in_round(block / workers, workers)) % workers
}

/// One worker's whole task.
fn work(
    census: &Census,
    options: &Options,
    blocks: impl Iterator<Item = Range<u64>>,
    outbox: &SyncSender<Message>,
) -> Result<(), Halt> {
    let (mut positions, mut largest) = (blocks.flatten().peekable(), Natural::default());
    let mut checker = options.prove.then(Checker::default);
    let most_kept =
        options.max_growth.map_or(MOST_KEPT_BYTES, |most| MOST_KEPT_BYTES.min(most / 2));
    while positions.peek().is_some() {
        let (mut arena, mut rulebook) = (Arena::in_memory()?, None);
        let bytes_at_start = arena.bytes();
        let mut machine = Machine::new(&mut arena, &mut rulebook, options, None);
        let mut inserter = Inserter::new(&census.family);
        let mut sizes = Sizes::new(&census.family, &options.budget());
        let (mut packer, mut ends_store) = (Packer::default(), false);
        while !ends_store && let Some(position) = positions.next() {
            let term = inserter.insert(machine.arena, census.shard.index(position))?;
            let verdict = reduce(&mut machine, term, options.mode, checker.as_mut());
            packer.batch.statistics += &take(&mut machine.statistics);
            // The terms before one that fails are done, and must reach the writer first.
            let verdict =
                verdict.inspect_err(|_| drop(outbox.send(Ok(take(&mut packer.batch)))))?;
            let mut may_be_champion = true;
            if let Verdict::Normal(form) = verdict {
                let size = sizes.at_least(machine.arena, form, &largest)?;
                let larger = size.filter(|size| *size > largest);
                may_be_champion = larger.map(|size| largest = size).is_some();
            }
            packer.add(machine.arena, Decided { term, verdict, may_be_champion })?;
            ends_store = machine.arena.bytes() - bytes_at_start > most_kept;
            let Batch { decided, statistics, .. } = &packer.batch;
            let is_full = decided.len() >= FULL_BATCH.0 || statistics.steps() >= FULL_BATCH.1;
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
    fn add(&mut self, arena: &Arena, decided: Decided) -> Result<()> {
        self.positions.resize(arena.end() as usize, 0);
        let target =
            decided.verdict.target().map(|target| self.add_term(arena, target)).transpose()?;
        let verdict = decided.verdict.moved(|_| target);
        let term = self.add_term(arena, decided.term)?;
        self.batch.decided.push(Decided { term, verdict, ..decided });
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
