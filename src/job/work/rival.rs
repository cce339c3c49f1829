//! The collecting engine while it runs beside the SCD machine, and so cannot use the store.
//!
//! It has a thread of its own. Where the system gives none, it takes turns with the SCD machine, from
//! inside that machine's polls.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
        mpsc::channel,
    },
    time::Duration,
};

use super::collecting::{Collecting, Ended};
use crate::{
    budget::{BETWEEN_REPORTS, Budget, Stop},
    collect::{Engine, Reducing, Saved},
    job::Schedule,
    platform::{
        Instant,
        thread::{self, JoinHandle, TakenCore},
    },
    reduce::Halt,
};

/// How long each engine runs at a time, where they share a thread.
const TURN: Duration = Duration::from_millis(5);
/// After each checkpoint the SCD machine must follow its links back to where it was, and takes no step
/// meanwhile. Those polls are idle. The next checkpoint waits until there have been this many polls for
/// each idle one, or else the machine might be halted again and again before it gets back.
const POLLS_FOR_AN_IDLE_POLL: u64 = 4;

pub(super) enum Rival {
    /// It starts after so many more of the SCD machine's polls, and once that has taken `steps`. So a
    /// short reduction costs no thread and no heap.
    Waiting {
        polls: u32,
        steps: u64,
    },
    Running(Box<Runner>),
    /// It has failed, or has met this stop and been saved.
    Retired(Option<Stop>),
}

impl Rival {
    /// Gives what the SCD machine asks at each poll, with its steps so far: whether it must halt, so
    /// that the rival can be loaded, saved or asked for its answer.
    pub(super) fn watch(&mut self) -> impl FnMut(u64) -> bool {
        let (mut polls_so_far, mut idle_polls) = (0, 0);
        move |steps_so_far| match self {
            Rival::Waiting { polls, steps } => {
                *polls = polls.saturating_sub(1);
                *polls == 0 && steps_so_far >= *steps
            }
            Rival::Running(runner) => {
                polls_so_far += 1;
                idle_polls += u64::from(steps_so_far == 0);
                runner.needs_store(polls_so_far > POLLS_FOR_AN_IDLE_POLL * (idle_polls + 1))
            }
            Rival::Retired(_) => false,
        }
    }
}

pub(super) struct Runner {
    place: Place,
    signals: Signals,
    /// A copy of the engine's own, if it has a store on disk to save checkpoints in.
    schedule: Option<Schedule>,
    budget: Budget,
    started: Instant,
}

enum Place {
    Thread {
        thread: JoinHandle<Option<Box<Entrant>>>,
        _core: TakenCore,
    },
    /// With the end of its last turn.
    Here(Box<Entrant>, Instant),
    /// Its thread has panicked, which the SCD machine outlives.
    Lost,
}

struct Entrant {
    collecting: Collecting,
    /// How it has ended, if it has.
    ended: Option<Ended>,
}

#[derive(Default)]
struct Shared {
    is_recalled: AtomicBool,
    live_bytes: AtomicU64,
}

/// Dropping it ends the thread. Nobody waits for that, as the thread has nothing but its own heap.
#[derive(Default)]
struct Signals(Arc<Shared>);

impl Drop for Signals {
    fn drop(&mut self) {
        self.0.is_recalled.store(true, Relaxed);
    }
}

impl Runner {
    pub(super) fn start(
        collecting: Collecting,
        budget: &Budget,
        is_on_disk: bool,
        uses_threads: bool,
    ) -> Runner {
        let (schedule, signals) =
            (is_on_disk.then(|| collecting.schedule.clone()), Signals::default());
        let (shared, its_budget) = (Arc::clone(&signals.0), budget.clone());
        // The engine is sent after the thread has started, since a thread that is refused drops its work.
        let (sender, receiver) = channel::<Box<Entrant>>();
        let work = move || {
            let mut entrant = receiver.recv().ok()?;
            entrant.run(&its_budget, &shared, &|| shared.is_recalled.load(Relaxed));
            Some(entrant)
        };
        let thread = uses_threads.then(|| thread::spawn("collecting", work)).flatten();
        let entrant = Box::new(Entrant { collecting, ended: None });
        let place = match thread {
            Some(thread) => match sender.send(entrant) {
                Ok(()) => Place::Thread { thread, _core: TakenCore::new() },
                Err(unsent) => Place::Here(unsent.0, Instant::now()),
            },
            None => Place::Here(entrant, Instant::now()),
        };
        Runner { place, signals, schedule, budget: budget.clone(), started: Instant::now() }
    }

    /// Whether the engine has an answer, or should be saved now. A checkpoint waits for `may_save`.
    fn needs_store(&mut self, may_save: bool) -> bool {
        if matches!(&self.place, Place::Thread { thread, .. } if thread.is_finished()) {
            let entrant = std::mem::replace(&mut self.place, Place::Lost).into_entrant();
            self.place =
                entrant.map_or(Place::Lost, |entrant| Place::Here(entrant, Instant::now()));
        }
        if let Place::Here(entrant, since) = &mut self.place {
            if entrant.ended.is_none() && since.elapsed() >= TURN {
                let (started, turn) = (Instant::now(), since.elapsed());
                entrant.run(&self.budget, &self.signals.0, &|| started.elapsed() >= turn);
                *since = Instant::now();
            }
            let Entrant { collecting: Collecting { engine, schedule, saved }, ended } = &**entrant;
            let is_urgent = match ended {
                None => false,
                // Saving takes long, and is in vain if the SCD machine then finds the answer.
                Some(Err(Halt::Stopped(Stop::Steps | Stop::Growth))) => {
                    let is_late = schedule.see_time_to_save(engine.used_bytes(), &self.budget);
                    *saved != Saved::Nowhere && is_late.is_err()
                }
                Some(_) => true,
            };
            if is_urgent {
                return true;
            }
        }
        let live_bytes = self.signals.0.live_bytes.load(Relaxed);
        let is_due = |schedule: &Schedule| schedule.is_due(live_bytes, &self.budget);
        may_save
            && self.started.elapsed() >= BETWEEN_REPORTS
            && self.schedule.as_ref().is_some_and(is_due)
    }

    /// Brings the engine back to this thread, unless it is lost.
    pub(super) fn recall(self) -> Option<(Collecting, Option<Ended>)> {
        drop(self.signals);
        self.place.into_entrant().map(|entrant| (entrant.collecting, entrant.ended))
    }
}

impl Place {
    fn into_entrant(self) -> Option<Box<Entrant>> {
        match self {
            Place::Thread { thread, .. } => thread.join().ok().flatten(),
            Place::Here(entrant, _) => Some(entrant),
            Place::Lost => None,
        }
    }
}

impl Entrant {
    /// Runs the engine until it ends, or its turn does.
    fn run(&mut self, budget: &Budget, shared: &Shared, is_turn_over: &dyn Fn() -> bool) {
        let Collecting { engine, schedule, saved } = &mut self.collecting;
        let limits = (&budget.less(engine.steps, 0), *saved);
        let mut attend = |engine: &mut Engine<Reducing>| {
            shared.live_bytes.store(engine.live_bytes(), Relaxed);
            Ok(schedule.keep_time_to_save(engine, limits)?)
        };
        self.ended = match engine.reduce_until(limits, &mut attend, is_turn_over) {
            // A turn may be too short for any report.
            Err(Halt::Overtaken) => attend(engine).err().map(Err),
            ended => Some(ended),
        };
    }
}
