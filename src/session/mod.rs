//! The layer that front ends stand on: the command, a page in a browser, a Python package.
//!
//! A [`Session`] holds a store and the definitions that are in scope. Each request is a method that
//! takes [`Settings`], and gives an answer that derives its JSON with serde. All that depends on
//! the user's surroundings, such as the name of a flag, comes from a [`FrontEnd`].
//!
//! ```
//! use combo::{Source, session::{Place, Quiet, Session, Settings}};
//!
//! let (mut session, settings) = (Session::new(Place::Memory, Quiet), Settings::default());
//! session.load(&Source::text("definitions", r"swap = \x y. y x"), &settings)?;
//! let subject = session.read(Source::text("input", "swap a f"), &settings)?;
//! assert_eq!(session.reduce(&subject, &settings)?.result.as_deref(), Some("f a"));
//! # Ok::<(), combo::session::Failure>(())
//! ```

mod advice;
mod answer;
mod census;
mod compile;
mod course;
mod dialogue;
mod draw;
mod equal;
mod failure;
mod front_end;
mod json;
mod keywords;
mod lazy_store;
mod list;
mod picker;
mod printer;
mod program;
mod proof;
mod query;
mod read;
mod readings;
mod reduce;
pub mod reports;
mod resume;
mod settings;
mod steps;
pub mod text;
mod watcher;

use std::{
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

pub use advice::{Advice, Message, Request, WayOn};
pub use answer::{Answer, Exit, Traced, Warned, WarningReport};
pub use course::{Reductions, Typed};
pub use dialogue::{Completions, Dialogue, Entry, Reply};
pub use draw::{Found, Picture};
pub use equal::{Comparison, Side};
pub use failure::{Failure, FailureReport, Result};
pub use front_end::{FrontEnd, Quiet};
pub use keywords::{parse_job_name, parse_size, parse_time};
pub use lazy_store::Place;
pub use list::{ListEntry, ListFilter};
pub use picker::{Choices, Picked, Picker};
pub use printer::Printer;
pub use program::Ran;
pub use proof::ProofReport;
pub use read::{Definitions, Subject};
pub use readings::Readings;
pub use resume::{Resumed, job_address};
pub use settings::Settings;
pub use steps::{Line, Stepper, Steps};

use crate::{Budget, Compiler, Namer, Options};
use lazy_store::LazyStore;

/// A store, the definitions that are in scope, and the front end that asks.
///
/// The store is opened only as far as a request needs it. Unless the session
/// [is a batch](Self::is_batch), each request commits its work and lets other writers in.
pub struct Session<F = Quiet> {
    /// Declared first, so that its last commit is made before the front end is dropped.
    store: LazyStore,
    /// The front end.
    pub front: F,
    /// Set it to stop the running request. Whoever sets it clears it again.
    pub interrupt: Arc<AtomicBool>,
    /// Whether to wait for another writer, as by default, or to fail.
    pub waits: bool,
    /// Whether the requests are many and small. They then share one limit on growth, and their
    /// work is saved only by [`commit`](Self::commit) or [`close`](Self::close).
    pub is_batch: bool,
    /// Whether no request will follow the next. A store in memory then needs no checkpoint, which
    /// takes time and memory to make.
    pub is_single_use: bool,
    compiler: Arc<Compiler>,
    namer: Namer,
    /// The input's warnings since the last answer.
    warnings: Vec<WarningReport>,
    /// Those of the runs since then.
    run_warnings: Vec<String>,
    /// The time that reading the input has taken of the next request's limit.
    spent: Duration,
    /// The bytes by which this request, or this batch, has grown the store.
    grown: u64,
}

impl<F: FrontEnd> Session<F> {
    /// A session with no definitions. It opens nothing yet.
    pub fn new(place: Place, front: F) -> Session<F> {
        Session {
            store: LazyStore::new(place, front.spell(&Advice::SavedStore)),
            front,
            interrupt: Arc::default(),
            waits: true,
            is_batch: false,
            is_single_use: false,
            compiler: Arc::default(),
            namer: Namer::default(),
            warnings: Vec::new(),
            run_warnings: Vec::new(),
            spent: Duration::ZERO,
            grown: 0,
        }
    }

    /// The options for the store's own methods: the settings, the interrupt, and what reading the
    /// input has left of the time.
    pub fn options(&self, settings: &Settings) -> Options {
        let mut options = settings.options().with_interrupt(Arc::clone(&self.interrupt));
        options.timeout = options.timeout.map(|most| most.saturating_sub(self.spent));
        options.take_turns = true;
        options.tuning.shortens_proofs = !self.is_batch;
        options.save_when_stopped = !(self.is_single_use && self.store.is_in_memory());
        options
    }

    /// The limits of those [options](Self::options), counted from now.
    pub fn budget(&self, settings: &Settings) -> Budget {
        self.options(settings).budget()
    }

    /// Makes a failure into a term's answer, so that a batch can go on with the next term.
    pub fn answer_failure(&mut self, failure: &Failure) -> Answer {
        self.conclude(Answer::failed(failure, &self.front))
    }

    /// Gives any answer the input's warnings since the last one.
    pub fn with_warnings<T>(&mut self, answer: T) -> Warned<T> {
        Warned { answer, warnings: std::mem::take(&mut self.warnings) }
    }

    /// Ends a request or [a batch](Self::is_batch), however far it has come, and saves its work. The
    /// next one then starts with no warnings and with all of its limits.
    pub fn end_request(&mut self) -> Result<()> {
        self.is_batch = false;
        self.conclude(Answer::default());
        self.using_store(|_| Ok(()))
    }

    fn conclude(&mut self, mut answer: Answer) -> Answer {
        self.spent = Duration::ZERO;
        answer.warnings.append(&mut self.warnings);
        answer.run_warnings.append(&mut self.run_warnings);
        answer
    }

    /// Does work on the store, and then closes that unless this is a batch.
    fn using_store<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let done = work(self);
        if self.is_batch {
            return done;
        }
        self.grown = 0;
        let closed = self.close();
        done.and_then(|value| closed.map(|()| value))
    }
}
