//! `combo run`.

use std::{
    io::{self, BufReader, Read, Write},
    os::fd::AsFd,
    path::PathBuf,
    time::Duration,
};

use clap::{Args, ValueEnum, ValueHint};
use combo::{
    Format, Io, Program, Source,
    session::{Ran, Settings},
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
    let io = io.map(|kind| match kind {
        Kind::Bytes => Io::Bytes,
        Kind::Bits => Io::Bits,
        Kind::Lazyk => Io::LazyK,
    });
    let (source, first_input) = if file.as_os_str() == "-" {
        let stream = Stream::open(file, Some(format))?;
        let mut reader = BufReader::new(stream.file);
        (Source::read_front(stream.name, &mut reader, format)?, reader.buffer().to_vec())
    } else {
        (input::file(session, file, Some(format), &settings)?, Vec::new())
    };
    let program =
        session.program((&file.to_string_lossy(), source), io, &first_input, &settings)?;
    go_on(session, program, &settings)
}

/// Runs a program on the standard streams, and saves it if it is stopped.
pub fn go_on(session: &mut Session, mut program: Program, settings: &Settings) -> Result<Exit> {
    if session.front.globals.json {
        return Err(Failure::Usage("--json does not apply to a program's own output".into()));
    }
    let _deferral = signals::defer();
    let ran = session.run_program(&mut program, StandardInput, StandardOutput, settings);
    if settings.stats {
        output::note(program.statistics());
    }
    let Ran { remark, exit, .. } = ran?;
    remark.iter().for_each(|remark| output::note(remark.spell(&session.front)));
    Ok(exit)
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
