//! `combo run`.

use std::{
    io::{self, BufReader, Read, Write},
    os::fd::AsFd,
    path::PathBuf,
    time::Duration,
};

use clap::{Args, ValueEnum, ValueHint};
use combo::{
    Ending, ErrorKind, Format, Io, Observer, Program, Source,
    session::{Advice, Message, Request, Settings},
};
use rustix::event::PollFlags;

use crate::{
    common::{
        Exit, Failure, Globals, JobOptions, Limits, Result, Scope, Stream, input, output, signals,
    },
    terminal::Session,
};

/// How long a read or write may wait before the limits are looked at.
const PATIENCE: Duration = Duration::from_millis(50);

/// Under a time limit, a stopped program waits this long for the store, or a fifth of the limit.
const LEAST_WAIT_TO_SAVE: Duration = Duration::from_secs(2);

#[derive(Args)]
#[command(after_help = "Bit 0 is K, bit 1 is K I, a list cell is \\z. z head tail, and the empty \
                        list is K I.")]
#[command(mut_arg("learn", |learn| learn.hide(true)))]
pub struct Arguments {
    /// The program; with -, it is read from the front of standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// How the input and the output are lists [default: lazyk for Lazy K, or else bytes]
    #[arg(long, value_name = "KIND")]
    io: Option<Kind>,
    #[command(flatten)]
    job: JobOptions,
    #[command(flatten)]
    scope: Scope,
    #[command(flatten)]
    limits: Limits,
    /// Count the steps, on standard error
    #[arg(long, help_heading = "Output")]
    stats: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// Each byte is a list of 8 bits, highest first
    Bytes,
    /// The lowest bit of each byte is read; 0 and 1 are written
    Bits,
    /// Each byte is a Church numeral; one of 256 or more is the end
    Lazyk,
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let Arguments { file, io, job, scope, limits, stats } = arguments;
    let (session, mut settings) = (&mut globals.session(), globals.settings(&[job, scope, limits]));
    settings.stats = *stats;
    scope.load(session, &settings)?;
    let format = scope.from.unwrap_or_else(|| Format::of_path(file));
    let io = match io {
        Some(Kind::Bytes) => Io::Bytes,
        Some(Kind::Bits) => Io::Bits,
        Some(Kind::Lazyk) => Io::LazyK,
        None if format == Format::LazyK => Io::LazyK,
        None => Io::Bytes,
    };
    let (source, first_input) = if file.as_os_str() == "-" {
        let stream = Stream::open(file, Some(format))?;
        let mut reader = BufReader::new(stream.file);
        (Source::read_front(stream.name, &mut reader, format)?, reader.buffer().to_vec())
    } else if format == Format::Blc8 || io == Io::Bits {
        input::file(session, file, Some(format), &settings)?.split_input()
    } else {
        (input::file(session, file, Some(format), &settings)?, Vec::new())
    };
    let term = session.read(source, &settings)?.term;
    session.close()?;
    let options = session.options(&settings).with_label(format!("run {}", file.display()));
    go_on(session, Program::new(term, io, &first_input, &options)?, &settings)
}

/// Runs a program on the standard streams, and saves it if it is stopped.
pub fn go_on(session: &mut Session, mut program: Program, settings: &Settings) -> Result<Exit> {
    if session.front.globals.json {
        return Err(Failure::Usage("--json does not apply to a program's own output".into()));
    }
    // A program that never has to be saved needs no store.
    session.folder().iter().flatten().for_each(|folder| program.checkpoint_in(folder));
    let _deferral = signals::defer();
    let ending = program.run_observed(StandardInput, StandardOutput, &mut Warnings);
    if settings.stats {
        output::note(program.statistics());
    }
    let can_go_on = match &ending {
        Ok(ending) => matches!(ending, Ending::Stopped(_)),
        Err(error) if error.kind() == ErrorKind::Busy => return Err(Failure::new(error)),
        Err(error) => error.kind() == ErrorKind::Io,
    };
    let has_ended = !can_go_on && !matches!(ending, Ok(Ending::Closed));
    let saved = match (session.front.globals.memory, can_go_on || has_ended && program.is_job()) {
        (false, true) => save(session, &mut program, settings),
        _ => Ok("nothing is saved, as the store is in memory".to_owned()),
    };
    let is_lost = can_go_on && saved.is_err();
    let way_on = saved.unwrap_or_else(|failure| {
        let cause = failure.message().spell(&session.front);
        if has_ended {
            output::note(format_args!("warning: the job is still listed as suspended: {cause}"));
        }
        format!("what it did since any earlier checkpoint is not saved: {cause}")
    });
    let written = output::counted(program.bytes_written(), "byte");
    match ending {
        Ok(Ending::Finished(code)) => Ok(Exit::Program(u8::try_from(code).unwrap_or(u8::MAX))),
        Ok(Ending::Cyclic) => {
            let next = program.bytes_written() + 1;
            output::note(format_args!(
                "cyclic: element {next} of the output is needed to find itself"
            ));
            Ok(Exit::Cyclic)
        }
        Ok(Ending::Stopped(stop)) => {
            let steps = output::counted(program.statistics().steps(), "step");
            let cause = Message::of_stop(stop).spell(&session.front);
            let read = output::grouped(program.bytes_read());
            output::note(format_args!(
                "{cause} after {steps}, with {written} written and {read} read; {way_on}"
            ));
            Ok(if is_lost { Exit::Failed } else { Exit::of_stop(stop) })
        }
        Ok(_) => Ok(Exit::Done),
        Err(error) if can_go_on => Err(Failure::new(format!("{error}; {way_on}"))),
        Err(error) if error.kind() == ErrorKind::BadOutput => Err(Failure::new(format!(
            "{error}\n  = help: the program may use another encoding: --io bits, --io bytes or --io lazyk"
        ))),
        Err(error) => Err(error.into()),
    }
}

/// Saves the program as a job, and gives the words that say how to go on with it.
fn save(session: &mut Session, program: &mut Program, settings: &Settings) -> Result<String> {
    // The signal that stopped the run must not also end the wait for the store.
    let _ = signals::lower();
    // Nor must the time limit that stopped it, as the writer that has the store will give way.
    let limit = settings.timeout.map(|limit| (limit / 5).max(LEAST_WAIT_TO_SAVE));
    let mut options = session.options(settings);
    options.timeout = limit;
    let saved = program.save(session.writer_within(&options.budget())?);
    session.close()?;
    let mut lasting = Settings::default();
    (lasting.learn, lasting.max_growth) = (settings.learn, settings.max_growth);
    Ok(Message::from(Advice::go_on(Request::Resume(saved?), lasting)).spell(&session.front))
}

/// Standard output is the program's own, and a progress line would run into it.
struct Warnings;

impl Observer for Warnings {
    fn warning(&mut self, message: &str) {
        output::note(format_args!("warning: {}", output::printable(message)));
    }
}

/// It has no buffer, since bytes that waited in one would be lost when the program is stopped.
struct StandardInput;

impl Read for StandardInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !output::is_ready(io::stdin().as_fd(), PollFlags::IN, PATIENCE) {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        Ok(rustix::io::read(io::stdin(), buffer)?)
    }
}

struct StandardOutput;

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !output::is_ready(io::stdout().as_fd(), PollFlags::OUT, PATIENCE) {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        Ok(rustix::io::write(io::stdout(), &bytes[..bytes.len().min(output::SURE_TO_FIT)])?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
