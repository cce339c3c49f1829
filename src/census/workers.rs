//! A census on several cores.
//!
//! A store has one writer, so each worker reduces its terms in a store of its own, in memory. It sends
//! back only the terms and their verdicts. Blocks of terms are dealt to the workers, and are
//! taken back in their order. So the terms that are done are always the first of the census, and
//! the counts do not depend on which worker was faster.

use std::{
    collections::VecDeque,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{Receiver, RecvTimeoutError, sync_channel},
    },
    time::Duration,
};

use super::{
    Census,
    shard::first_in_round,
    worker::{Batch, Decided, Message, work},
};
use crate::{
    error::{Error, ErrorKind, Result},
    platform::thread::{JoinHandle, TakenCore, spawn},
    reduce::{Halt, Machine, Options, Tuning},
    store::{Mode, Verdict},
    term::{Id, Piece, View},
};

/// The terms that a worker is dealt at a time. Neighbouring terms share work.
const BLOCK: u64 = 256;
/// How far a worker may run ahead, while another is held up by terms that never halt.
const BATCHES_AHEAD: usize = 128;
/// While the writer waits for a worker, it attends to limits and to other writers this often.
const BETWEEN_POLLS: Duration = Duration::from_millis(20);

/// The writer's end of the workers. Dropping it stops them.
pub(super) struct Workers {
    /// The position in the census of the first term that they were dealt.
    start: u64,
    mode: Mode,
    inboxes: Vec<Inbox>,
    /// The worker that has the present block.
    turn: usize,
    _cores: Vec<TakenCore>,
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
        let (mode, _cores) = (options.mode, take_cores(count));
        let mut workers = Workers { start, mode, inboxes, turn: 0, _cores, must_stop, threads };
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
                let _cores = take_cores(count);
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
        let dealt = position - self.start;
        if dealt.is_multiple_of(BLOCK) {
            self.turn = worker_of(dealt / BLOCK, self.inboxes.len() as u64) as usize;
        }
        let inbox = &mut self.inboxes[self.turn];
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
        let view = |at: usize| match &batch.nodes[at] {
            Piece::Leaf(leaf) => View::Leaf(leaf),
            Piece::Apply(left, right) => View::Apply(*left, *right),
        };
        machine.arena.insert_nodes(&mut self.ids, batch.nodes.len(), view)?;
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

/// Tells the writer's thread or a worker's that so many others keep cores busy.
fn take_cores(count: u64) -> Vec<TakenCore> {
    (0..count).map(|_| TakenCore::new()).collect()
}

/// Each round of blocks starts with another worker. Dealt strictly in turn, the slow blocks could all go
/// to one, since terms that differ only in a leaf are a power of two apart.
#[inline]
fn worker_of(block: u64, workers: u64) -> u64 {
    (block + first_in_round(block / workers, workers)) % workers
}
