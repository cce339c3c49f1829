//! Runs a writer over the simulated disk, with faults, and gathers what power losses leave.

use std::{
    io,
    panic::{self, AssertUnwindSafe},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard},
};

use fastrand::Rng;
use tempfile::TempDir;

use super::{
    disk::{Disk, Image, read_image, write_image},
    workload::{Action, Report},
};
use crate::{
    Store,
    error::Result,
    platform::disk::Call,
    store::{Arena, Folder, Wait},
};

pub const INJECTED: &str = "injected fault";

/// In memory where the system has such a folder: real syncs would only slow the simulation.
pub fn scratch() -> TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

/// A store's files, and all that its writers had reported.
#[derive(Clone, Default)]
pub struct State {
    pub image: Image,
    pub reported: Vec<Report>,
    /// How it came about.
    pub story: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// One call fails.
    Once,
    /// It fails, and so do the rest of the session's.
    Lasting,
    /// The process dies before the call.
    Kill,
}

struct Killed;

pub struct Simulation {
    disk: Disk,
    rng: Rng,
    pub reported: Vec<Report>,
    story: String,
    /// The calls of the last session.
    pub calls: Vec<Call>,
    /// What befalls the next session, at which of its calls.
    pub fault: Option<(usize, Fault)>,
    /// How many power losses to try before each sync and after each action. The disk can come to
    /// no state in between that it cannot come to at the next of these.
    pub losses_each_time: usize,
    pub losses: Vec<State>,
}

impl Simulation {
    pub fn lose_power(&mut self) -> State {
        self.disk.observe();
        State {
            image: self.disk.after_power_loss(&mut self.rng),
            reported: self.reported.clone(),
            story: format!("{}; power lost at call {}", self.story, self.calls.len()),
        }
    }

    fn try_power_losses(&mut self) {
        for _ in 0..self.losses_each_time {
            let loss = self.lose_power();
            self.losses.push(loss);
        }
    }

    fn record(&mut self, call: Call, path: &Path) -> Option<Fault> {
        let number = self.calls.len();
        let fault = match self.fault {
            Some((at, fault)) if at == number || at < number && fault == Fault::Lasting => {
                self.story += &format!(", {fault:?} at call {number} ({call:?} {path:?})");
                Some(fault)
            }
            _ => None,
        };
        if changes_disk(call) {
            self.disk.observe();
        }
        if call == Call::Sync {
            self.try_power_losses();
        }
        if fault != Some(Fault::Kill) {
            self.disk.record(call, path, fault.is_none());
        }
        self.calls.push(call);
        fault
    }
}

pub fn changes_disk(call: Call) -> bool {
    !matches!(call, Call::Open | Call::List | Call::Lock | Call::Read | Call::Map)
}

pub struct Rig {
    pub path: PathBuf,
    simulation: Arc<Mutex<Simulation>>,
    _scratch: TempDir,
}

impl Rig {
    pub fn new(start: &State, seed: u64) -> Rig {
        let scratch = scratch();
        let path = scratch.path().canonicalize().unwrap().join("new/store");
        write_image(&path, &start.image);
        let simulation = Simulation {
            disk: Disk::new(&path),
            rng: Rng::with_seed(seed),
            reported: start.reported.clone(),
            story: format!("{}; seed {seed}", start.story),
            calls: Vec::new(),
            fault: None,
            losses_each_time: 0,
            losses: Vec::new(),
        };
        Rig { path, simulation: Arc::new(Mutex::new(simulation)), _scratch: scratch }
    }

    pub fn simulation(&self) -> MutexGuard<'_, Simulation> {
        self.simulation.lock().unwrap()
    }

    /// The files as the next process would find them, with the power still on.
    pub fn state(&self) -> State {
        let Simulation { reported, story, .. } = &*self.simulation();
        State { image: read_image(&self.path), reported: reported.clone(), story: story.clone() }
    }

    pub fn folder(&self) -> Folder {
        let simulation = Arc::clone(&self.simulation);
        let mut folder = Folder::new(&self.path);
        folder.faults = Some(Arc::new(move |call, path| {
            let fault = simulation.lock().unwrap().record(call, path);
            match fault {
                None => Ok(()),
                // A store that is dropped by a panic neither commits nor tidies up.
                Some(Fault::Kill) => panic::resume_unwind(Box::new(Killed)),
                Some(_) => Err(io::Error::other(INJECTED)),
            }
        }));
        folder
    }

    /// Opens the store, acts until the first error, and closes it. `None` if it was killed.
    pub fn session(&self, actions: &[Action]) -> Option<Result<()>> {
        self.simulation().story += &format!("; a session of {} actions", actions.len());
        self.attempt(|| self.act(actions))
    }

    /// Makes a session of whatever `act` does. `None` if it was killed.
    pub fn attempt<T>(&self, act: impl FnOnce() -> T) -> Option<T> {
        self.simulation().calls.clear();
        let ended = panic::catch_unwind(AssertUnwindSafe(act));
        self.simulation().fault = None;
        match ended {
            Err(cause) if !cause.is::<Killed>() => panic::resume_unwind(cause),
            ended => ended.ok(),
        }
    }

    fn act(&self, actions: &[Action]) -> Result<()> {
        let mut store = Store::new(Arena::open_writer(&self.folder(), Wait::No)?);
        let mut deferred = Vec::new();
        for action in actions {
            let is_committed = action.apply(&mut store, &mut deferred)?;
            let mut simulation = self.simulation();
            if is_committed {
                simulation.reported.append(&mut deferred);
            }
            simulation.disk.observe();
            simulation.try_power_losses();
        }
        Ok(())
    }
}

/// The calls that a session makes when nothing fails.
pub fn calls_of(start: &State, actions: &[Action]) -> Vec<Call> {
    let rig = Rig::new(start, 0);
    rig.session(actions).unwrap().unwrap();
    std::mem::take(&mut rig.simulation().calls)
}
