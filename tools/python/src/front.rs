//! Python as a session's front end: its words for advice, its callbacks and its files.

use std::{
    fs::File,
    io::{self, Read, Write},
    path::Path,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
};

use combo::{
    Budget, Format, Goal, Mode, Progress, Remember, Setting, Source, Warning,
    session::{Advice, Failure, FrontEnd, Message, Request, Result, Settings, WayOn, text},
};
use pyo3::{prelude::*, pybacked::PyBackedBytes, types::PyBytes};

/// One request's way back into Python, which is a `combo_scd._call.Call`.
pub struct Caller {
    pub call: Py<PyAny>,
    pub interrupt: Arc<AtomicBool>,
    /// The first exception that a callback has raised. The request stops, and then raises it.
    pub raised: Mutex<Option<PyErr>>,
}

impl Caller {
    fn attempt<T>(&self, callback: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
        let attempt = |py: Python<'_>| {
            py.check_signals().and_then(|()| callback(py)).map_err(|error| {
                let cause = io::Error::other(error.to_string());
                self.raised.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
                cause
            })
        };
        let done = Python::try_attach(attempt);
        done.unwrap_or_else(|| Err(io::Error::other("Python is shutting down")))
            .inspect_err(|_| self.interrupt.store(true, SeqCst))
    }
}

#[derive(Default)]
pub struct Front {
    pub caller: Option<Arc<Caller>>,
    /// Whether the request is an entry of a `%%combo` cell.
    pub is_dialogue: bool,
}

impl Front {
    /// Calls a method of the request's `Call`.
    pub fn tell(
        &self,
        method: &str,
        arguments: impl for<'py> pyo3::call::PyCallArgs<'py>,
    ) -> Result<()> {
        let Some(caller) = &self.caller else { return Ok(()) };
        let told = caller.attempt(|py| caller.call.call_method1(py, method, arguments).map(drop));
        told.map_err(|_| Failure::Interrupted)
    }

    /// An option with its value, as the user would write it.
    fn option(&self, name: &str, value: Option<&str>) -> String {
        let is_command =
            ["from", "prelude", "pure", "rational", "prove", "remember"].contains(&name);
        let keyword = if name == "from" { "from_" } else { name };
        match (self.is_dialogue, value) {
            (false, None) => format!("{keyword}=True"),
            (false, Some(value)) => format!("{keyword}=\"{value}\""),
            (true, _) => {
                let sign = if is_command { ":" } else { "%%combo --" };
                format!("{sign}{name} {}", value.unwrap_or_default()).trim_end().to_owned()
            }
        }
    }

    fn aim(&self, mode: Mode, goal: Goal) -> impl Iterator<Item = String> + use<> {
        let mode = (mode != Mode::default()).then(|| self.option(&mode.to_string(), None));
        let goal = (goal != Goal::default()).then(|| self.option(text::goal_name(goal), None));
        mode.into_iter().chain(goal)
    }
}

impl FrontEnd for Front {
    fn spell(&self, advice: &Advice) -> String {
        let either = |python: &str, cell: &str| if self.is_dialogue { cell } else { python }.into();
        match advice {
            Advice::Input(Setting::Format(format)) => self.option("from", Some(format.name())),
            Advice::Input(Setting::Prelude) => self.option("prelude", None),
            Advice::Input(Setting::Capture) => self.option("capture", None),
            Advice::Input(Setting::Pure) => self.option("pure", None),
            Advice::Input(Setting::Lines) => either("`Store.reduce_all`", "an entry for each"),
            Advice::Input(Setting::Equal) => either("`Store.equal`", ":equal"),
            Advice::Input(Setting::Grade) => either("`grade`", ":grade"),
            Advice::Steps => either("`steps`", ":steps"),
            Advice::Notation => either("as_", ":as"),
            Advice::Basis => either("basis", ":basis"),
            Advice::Jobs => "`Store.jobs`".into(),
            Advice::Rational => self.option("rational", None),
            Advice::Prove => self.option("prove", None),
            Advice::Aim(mode, goal) => Vec::from_iter(self.aim(*mode, *goal)).join(", "),
            Advice::Remember(what) => self.option("remember", Some(text::remember_name(*what))),
            Advice::Io(io) => self.option("io", Some(text::io_name(*io))),
            Advice::MaxSteps
            | Advice::Timeout
            | Advice::MaxGrowth
            | Advice::MaxOutput
            | Advice::MaxTrace => {
                either(&advice.to_string(), &format!("--{advice}").replace('_', "-"))
            }
            Advice::GoOn(way_on) => match (way_on.request, self.command(advice)) {
                (Request::Resume(_), _) if self.is_dialogue => "to go on: :resume".into(),
                (_, Some(call)) if !self.is_dialogue && !way_on.needs_input => {
                    format!("to go on: {call}")
                }
                _ => advice.to_string(),
            },
            _ => self.command(advice).unwrap_or_else(|| advice.to_string()),
        }
    }

    fn command(&self, advice: &Advice) -> Option<String> {
        let WayOn { request, settings, .. } = match advice {
            Advice::Forget(job) => return Some(format!("store.prune(forget=[\"{job:.16}\"])")),
            Advice::GoOn(way_on) => &**way_on,
            _ => return None,
        };
        let start = match request {
            Request::Resume(job) => format!("resume(\"{job:.16}\""),
            Request::Reduce(term) => format!("reduce(\"@{term:.16}\""),
            Request::Equal(first, second) => format!("equal(\"@{first:.16}\", \"@{second:.16}\""),
            _ => return None,
        };
        let keywords = lasting_keywords(settings).map(|keyword| format!(", {keyword}"));
        Some(format!("store.{start}{})", String::from_iter(keywords)))
    }

    fn read(&mut self, path: &Path, format: Format, _: &Budget) -> Result<Source> {
        // No shell has expanded a `~/` here.
        let at_home = path.strip_prefix("~").ok().zip(std::env::home_dir());
        let file =
            File::open(at_home.map_or_else(|| path.to_owned(), |(rest, home)| home.join(rest)));
        let file = file.map_err(|cause| Failure::io("read", path, &cause))?;
        Ok(Source::read(path.to_string_lossy(), file, format)?)
    }

    fn warn(&mut self, warnings: &[Warning]) -> Result<()> {
        warnings.iter().try_for_each(|it| {
            let text = it.render(&|setting| self.spell(&Advice::Input(setting)));
            self.tell("warn", (text, it.kind(), it.line().unwrap_or(1), it.column().unwrap_or(1)))
        })
    }

    // If one of these three fails, the caller has the exception and has interrupted the request.
    fn note(&mut self, note: &Message) {
        let _ = self.tell("note", (note.spell(self),));
    }

    fn progress(&mut self, it: &Progress) {
        let _ = self.tell("progress", (it.steps, it.elapsed.as_secs_f64(), it.bytes));
    }

    fn counted(&mut self, done: u64, terms: u64, it: &Progress) {
        let _ = self.tell("progress", (it.steps, it.elapsed.as_secs_f64(), it.bytes, done, terms));
    }
}

/// The keywords with which a later request goes on. A limit that only holds it back is not among them.
fn lasting_keywords(settings: &Settings) -> impl Iterator<Item = String> {
    let (python, usual_growth) = (Front::default(), combo::Options::default().max_growth);
    let remember = settings.remember.filter(|&what| what != Remember::All);
    let growth = settings.max_growth.filter(|&bytes| Some(bytes) > usual_growth);
    let others = [
        remember.map(|what| python.option("remember", Some(text::remember_name(what)))),
        settings.learn.map(|learn| python.option("learn", Some(text::learn_name(learn)))),
        settings.prove.then(|| python.option("prove", None)),
        growth.map(|bytes| format!("max_growth={bytes}")),
    ];
    python.aim(settings.mode, settings.goal).chain(others.into_iter().flatten())
}

/// A binary file of Python's.
pub struct PythonFile(pub Py<PyAny>, pub Arc<Caller>);

impl Read for PythonFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes: PyBackedBytes = self.1.attempt(|py| {
            // `read` would wait until it has all that was asked for.
            let file = self.0.bind(py);
            let method = if file.hasattr("read1")? { "read1" } else { "read" };
            Ok(file.call_method1(method, (buffer.len(),))?.extract()?)
        })?;
        let start = buffer.get_mut(..bytes.len());
        start.ok_or(io::Error::other("it gave more than was asked for"))?.copy_from_slice(&bytes);
        Ok(bytes.len())
    }
}

impl Write for PythonFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.1.attempt(|py| {
            let file = self.0.bind(py);
            let count: Option<usize> =
                file.call_method1("write", (PyBytes::new(py, bytes),))?.extract()?;
            // `None` means "not now" from a raw file, and from any other that it does not count.
            Ok(count.or((!file.hasattr("readall")?).then_some(bytes.len())))
        })?;
        Ok(count.ok_or(io::ErrorKind::WouldBlock)?.min(bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.attempt(|py| {
            self.0.bind(py).getattr_opt("flush")?.map(|it| it.call0()).transpose().map(drop)
        })
    }
}
