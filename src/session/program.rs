//! The requests to start and to run a program that reads and writes.

use std::{
    io::{Read, Write},
    sync::atomic::Ordering::SeqCst,
    time::Duration,
};

use serde::Serialize;

use super::{
    Advice, Exit, Failure, FrontEnd, Message, Request, Result, Session, Settings,
    text::{counted, grouped, printable},
};
use crate::{
    Address, Ending, ErrorKind, Format, Io, Observer, Program, Progress, Source, Status, Stop,
};

/// Under a time limit, a stopped program waits this long for the store, or a fifth of the limit.
const LEAST_WAIT_TO_SAVE: Duration = Duration::from_secs(2);

/// What has come of one run of a program.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Ran {
    /// Finished, cyclic or suspended.
    pub status: Status,
    /// The code that a finished program gives. It is 0 except in Lazy K.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exit_code: Option<u32>,
    /// The steps of this run.
    pub steps: u64,
    /// The bytes that it has taken from its readers, in all its runs.
    pub bytes_read: u64,
    /// The bytes that it has written, in all its runs.
    pub bytes_written: u64,
    /// What stopped it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop: Option<Stop>,
    /// The address of its job, if it was saved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub address: Option<Address>,
    /// How the request has ended.
    #[serde(skip)]
    pub exit: Exit,
    /// Why it has not finished, and how to go on.
    #[serde(skip)]
    pub remark: Option<Message>,
}

impl<F: FrontEnd> Session<F> {
    /// Reads a program, for the job `run NAME`. By default its `io` is Lazy K's if its format is, and
    /// otherwise bytes. Its input starts with what follows it in a source of bits, and then `input`.
    pub fn program(
        &mut self,
        (name, source): (&str, Source),
        io: Option<Io>,
        input: &[u8],
        settings: &Settings,
    ) -> Result<Program> {
        let io = io.unwrap_or(if source.format() == Format::LazyK { Io::LazyK } else { Io::Bytes });
        let holds_input = source.format() == Format::Blc8 || io == Io::Bits;
        let (source, own) = if holds_input { source.split_input() } else { (source, Vec::new()) };
        let term = self.read(source, settings)?.term;
        self.close()?;
        let options = self.options(settings).with_label(format!("run {name}"));
        self.spent = Duration::ZERO;
        Ok(Program::new(term, io, &[&own, input].concat(), &options)?)
    }

    /// Runs a program that is new or [resumed](Self::resume), and saves it if it can go on: after a
    /// stop, or after a failure to read or write. To do so it clears the [interrupt](Self::interrupt).
    pub fn run_program(
        &mut self,
        program: &mut Program,
        input: impl Read,
        output: impl Write,
        settings: &Settings,
    ) -> Result<Ran> {
        // A program that never has to be saved needs no store.
        self.folder().iter().flatten().for_each(|folder| program.checkpoint_in(folder));
        let ending = program.run_observed(input, output, &mut Telling(&mut self.front));
        let can_go_on = match &ending {
            Ok(ending) => matches!(ending, Ending::Stopped(_)),
            Err(error) if error.kind() == ErrorKind::Busy => return Err(Failure::new(error)),
            Err(error) => error.kind() == ErrorKind::Io,
        };
        let has_ended = !can_go_on && !matches!(ending, Ok(Ending::Closed));
        let is_saved = self.options(settings).save_when_stopped
            && (can_go_on || has_ended && program.is_job());
        let saved = is_saved.then(|| self.save(program, settings)).transpose();
        if let (Err(failure), true) = (&saved, has_ended) {
            let warning = Message::from("warning: the job is still listed as suspended: ");
            self.front.note(&(warning + failure.message()));
        }
        let way_on = way_on(&saved, settings);
        let mut ran = Ran {
            status: Status::Suspended,
            exit_code: None,
            steps: program.statistics().steps(),
            bytes_read: program.bytes_read(),
            bytes_written: program.bytes_written(),
            stop: None,
            address: saved.as_ref().ok().copied().flatten(),
            exit: Exit::Done,
            remark: None,
        };
        match ending {
            Ok(Ending::Finished(code)) => {
                (ran.status, ran.exit_code) = (Status::Finished, Some(code));
                ran.exit = Exit::Program(u8::try_from(code).unwrap_or(u8::MAX));
            }
            Ok(Ending::Cyclic) => {
                let next = ran.bytes_written + 1;
                let cause =
                    format!("cyclic: element {next} of the output is needed to find itself");
                (ran.status, ran.exit, ran.remark) =
                    (Status::Cyclic, Exit::Cyclic, Some(cause.into()));
            }
            Ok(Ending::Stopped(stop)) => {
                let (steps, written) =
                    (counted(ran.steps, "step"), counted(ran.bytes_written, "byte"));
                let read = grouped(ran.bytes_read);
                let work = format!(" after {steps}, with {written} written and {read} read; ");
                (ran.stop, ran.remark) = (Some(stop), Some(Message::of_stop(stop) + work + way_on));
                ran.exit = if saved.is_err() { Exit::Failed } else { Exit::of_stop(stop) };
            }
            Ok(Ending::Closed) => {}
            Err(error) if can_go_on => {
                return Err(Failure::Error(Message::from(format!("{error}; ")) + way_on));
            }
            Err(error) if error.kind() == ErrorKind::BadOutput => {
                let help = format!("{error}\n  = help: the program may use another encoding: ");
                let [bits, bytes, lazy_k] = [Io::Bits, Io::Bytes, Io::LazyK].map(Advice::Io);
                return Err(Failure::Error(
                    Message::from(help) + bits + ", " + bytes + " or " + lazy_k,
                ));
            }
            Err(error) => return Err(error.into()),
        }
        Ok(ran)
    }

    fn save(&mut self, program: &mut Program, settings: &Settings) -> Result<Address> {
        // The interrupt that stopped the run must not also end the wait for the store.
        self.interrupt.store(false, SeqCst);
        // Nor must the time limit that stopped it, as the writer that has the store will give way.
        let mut options = self.options(settings);
        options.timeout = settings.timeout.map(|limit| (limit / 5).max(LEAST_WAIT_TO_SAVE));
        let saved = program.save(self.writer_within(&options.budget())?);
        self.close()?;
        Ok(saved?)
    }
}

/// How to go on with a program, or why that cannot be done.
fn way_on(saved: &Result<Option<Address>>, settings: &Settings) -> Message {
    match saved {
        Ok(Some(address)) => {
            let Settings { learn, max_growth, .. } = *settings;
            let lasting = Settings { learn, max_growth, ..Settings::default() };
            Advice::go_on(Request::Resume(*address), lasting).into()
        }
        Ok(None) => "nothing is saved, as the store is in memory".into(),
        Err(failure) => {
            Message::from("what it did since any earlier checkpoint is not saved: ")
                + failure.message()
        }
    }
}

/// Passes on what a program's run says. The front end is not told that it is
/// [running](FrontEnd::running), since a progress line would run into the program's own output.
struct Telling<'a, F>(&'a mut F);

impl<F: FrontEnd> Observer for Telling<'_, F> {
    fn warning(&mut self, message: &str) {
        self.0.note(&format!("warning: {}", printable(message)).into());
    }

    fn progress(&mut self, progress: &Progress) {
        self.0.progress(progress);
    }
}
