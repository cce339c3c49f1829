//! One request on a session, from its options to its reply or its exception.

use std::{
    path::PathBuf,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError, TryLockError,
        atomic::{AtomicU32, Ordering::SeqCst},
    },
};

use combo::{
    Format, Source,
    session::{self, Failure, FrontEnd, Message, Place, Result, Settings, Subject},
};
use pyo3::{exceptions::PyBaseException, intern, prelude::*};

use crate::{
    front::{Caller, Front, PythonFile},
    input::{Input, Options},
    interrupt::interruptibly,
    reply::{Reply, json},
};

/// A request's replies, and the exception to raise with them if it was interrupted.
pub type Replies = PyResult<(Vec<Reply>, Option<Py<PyBaseException>>)>;

/// `Store` has a lock of Python's around it, so that threads wait where Ctrl-C can reach them.
#[pyclass(frozen, module = "combo_scd._native")]
pub struct Session {
    /// `None` once it is closed.
    inner: Mutex<Option<Box<session::Session<Front>>>>,
    /// The request that is running.
    running: Mutex<Option<Arc<Caller>>>,
    /// The process in which the last request began.
    process: AtomicU32,
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What a request works with.
pub struct Request<'a> {
    pub session: &'a mut session::Session<Front>,
    pub settings: Settings,
    pub options: Options,
    /// Whether the definitions of `prelude` and `load` are to outlast the request.
    pub keeps_definitions: bool,
    caller: Arc<Caller>,
}

impl Request<'_> {
    pub fn source(&mut self, input: Input) -> Result<Source> {
        let format = self.settings.format;
        let source = match input {
            Input::Text(text) => Source::text("<input>", text).with_format(format),
            Input::Bytes(bytes) => Source::decode("<input>", bytes, format)?,
            // Its text would mean something else under `pure`, or beside definitions of its names.
            Input::Term(_) => {
                return Err(Failure::Usage("expected text or a Path, not a Term".into()));
            }
            Input::File(path) => {
                let is_given = self.options.settings.iter().any(|(name, _)| name == "from");
                let format = if is_given { format } else { Format::of_path(&path) };
                self.session
                    .reading(&self.settings, |it, left| it.front.read(&path, format, left))?
            }
        };
        let argument = |text: &String| self.settings.argument("<apply>", text);
        Ok(self.options.apply.iter().map(argument).fold(source, Source::applied_to))
    }

    pub fn subject(&mut self, input: Input) -> Result<Subject> {
        let Input::Term(node) = input else {
            return self.source(input).and_then(|source| self.session.read(source, &self.settings));
        };
        let mut term = node.term().into_owned();
        for text in &self.options.apply {
            let argument = self.settings.argument("<apply>", text);
            term = term.apply(&self.session.read(argument, &self.settings)?.term);
        }
        Ok(term.into())
    }

    pub fn file(&self, file: Py<PyAny>) -> PythonFile {
        PythonFile(file, Arc::clone(&self.caller))
    }

    /// Gives the options to the settings, and puts in scope the definitions that they name.
    fn prepare(&mut self) -> Result<()> {
        self.options.set(&mut self.settings)?;
        if self.options.prelude {
            self.session.load_prelude(&self.settings)?;
        }
        self.options.load.iter().try_for_each(|path| self.session.load_file(path, &self.settings))
    }

    fn serve(mut self, work: impl FnOnce(&mut Self) -> Result<Vec<Reply>>) -> Result<Vec<Reply>> {
        let loads = self.options.prelude || !self.options.load.is_empty();
        let before = loads.then(|| self.session.definitions());
        let replies = self.prepare().and_then(|()| work(&mut self));
        if let Some(before) = before.filter(|_| !self.keeps_definitions || replies.is_err()) {
            self.session.set_definitions(before);
        }
        // Between requests a store on disk has nothing open, so it can be carried over a fork.
        let closed = self.session.end_request();
        replies.and_then(|replies| closed.map(|()| replies))
    }
}

impl Session {
    pub fn at(folder: Option<PathBuf>) -> Session {
        let place = folder.map_or(Place::Memory, Place::Folder);
        let inner = Mutex::new(Some(Box::new(session::Session::new(place, Front::default()))));
        Session { inner, running: Mutex::default(), process: AtomicU32::default() }
    }

    fn take_turn(&self) -> Result<MutexGuard<'_, Option<Box<session::Session<Front>>>>> {
        let process = std::process::id();
        let refusal = match self.inner.try_lock() {
            Ok(inner) => {
                self.process.store(process, SeqCst);
                return Ok(inner);
            }
            Err(TryLockError::Poisoned(_)) => "an earlier request has crashed; open a new Store",
            Err(_) if self.process.load(SeqCst) != process => {
                "the store was in use when this process was forked; open a new Store here"
            }
            Err(_) => "the store cannot be used from a callback of its own request",
        };
        Err(Failure::Usage(refusal.into()))
    }

    pub fn shut(&self, py: Python<'_>) -> PyResult<()> {
        let inner = self.take_turn().map(|mut inner| inner.take());
        inner.map(drop).map_err(|failure| exception(py, &failure, &Front::default()))
    }

    pub fn stop(&self) {
        locked(&self.running).iter().for_each(|caller| caller.interrupt.store(true, SeqCst));
    }

    /// Does a request's work without the GIL. `call` has its options, and is told what happens.
    pub fn ask(
        &self,
        call: &Bound<'_, PyAny>,
        work: impl FnOnce(&mut Request<'_>) -> Result<Vec<Reply>> + Send,
    ) -> Replies {
        let py = call.py();
        let options = Options::of(call.getattr(intern!(py, "options"))?.cast()?)?;
        let refuse = |failure| exception(py, &failure, &Front::default());
        let mut inner = self.take_turn().map_err(refuse)?;
        let closed = || refuse(Failure::Usage("the store is closed".into()));
        let (session, call) = (inner.as_deref_mut().ok_or_else(closed)?, call.clone().unbind());
        let replies = interruptibly(py, |interrupt| {
            let caller =
                Arc::new(Caller { call, interrupt: interrupt.clone(), raised: None.into() });
            (session.interrupt, session.waits) = (interrupt.clone(), !options.no_wait);
            session.front = Front { caller: Some(caller.clone()), is_dialogue: false };
            *locked(&self.running) = Some(caller.clone());
            let settings = Settings::default();
            Request { session, settings, options, keeps_definitions: false, caller }.serve(work)
        })?;
        locked(&self.running).take();
        let raised = session.front.caller.take().and_then(|caller| locked(&caller.raised).take());
        let replies = replies.map_err(|failure| {
            let is_news = !matches!(failure, Failure::Interrupted);
            (exception(py, &failure, &session.front), is_news)
        });
        drop(inner);
        match (replies, raised.or_else(|| py.check_signals().err())) {
            (Ok(replies), raised) => Ok((replies, raised.map(|raised| raised.into_value(py)))),
            (Err((failure, _)), None) => Err(failure),
            // The failure follows from the exception, but may say how to go on.
            (Err((failure, is_news)), Some(raised)) => {
                if is_news {
                    raised.add_note(py, failure.value(py).to_string())?;
                }
                Err(raised)
            }
        }
    }
}

impl Drop for Session {
    /// A request that a fork has cut short belongs to the parent. To drop its store here would commit
    /// half of an update, and give up the parent's lock.
    fn drop(&mut self) {
        if matches!(self.inner.try_lock(), Err(TryLockError::WouldBlock)) {
            std::mem::forget(std::mem::take(&mut self.inner));
        }
    }
}

/// The exception that `combo_scd._errors` has for a failure.
pub fn exception(py: Python<'_>, failure: &Failure, front: &Front) -> PyErr {
    let class = match failure {
        Failure::Source(_) => "InputError",
        Failure::Usage(_) => "UsageError",
        Failure::Term(_) => "TermError",
        Failure::Stopped(..) | Failure::NotBegun(..) | Failure::Interrupted => "Stopped",
        _ => "Error",
    };
    let text = match failure {
        Failure::Damaged(message) => message.clone() + Message::from("\n  = help: run combo check"),
        _ => failure.remark(front),
    };
    let make = || {
        let arguments = (class, text.spell(front), json(&failure.report(front)));
        py.import("combo_scd._errors")?.call_method1("of_report", arguments)
    };
    make().map_or_else(|error| error, PyErr::from_value)
}
