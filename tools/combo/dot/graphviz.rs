//! Saves a drawing, through Graphviz if it is to be a picture.

use std::{
    env,
    fs::{self, File},
    io::{self, ErrorKind, Read, Seek, Write},
    os::unix::{fs::MetadataExt, process::CommandExt},
    path::{Path, PathBuf},
    process::{Command, ExitStatus, Stdio},
    thread,
    time::Duration,
};

use combo::{Budget, Options, Stop, session::Settings};
use tempfile::tempfile;

use crate::common::{Failure, Result, files::holds_other_than, output, signals};

const LEAST_TIME: Duration = Duration::from_secs(1);
const BETWEEN_LOOKS: Duration = Duration::from_millis(10);
const NO_GRAPHVIZ: &str = "cannot find Graphviz's `dot`, which draws the picture\n  \
    = help: install it with `apt install graphviz`, `dnf install graphviz` or \
    `brew install graphviz`, or write a .dot file";

/// A file whose name says what it is to hold.
#[derive(Clone)]
pub struct Destination {
    pub path: PathBuf,
    /// The arguments for Graphviz, unless the file holds DOT.
    rendering: Option<&'static [&'static str]>,
}

impl Destination {
    pub fn new(path: PathBuf) -> Result<Destination, &'static str> {
        let extension = path.extension().map(|end| end.to_string_lossy().to_lowercase());
        let rendering: Option<&[&str]> = match extension.as_deref() {
            None | Some("dot" | "gv") => None,
            Some("svg") => Some(&["-Tsvg"]),
            Some("pdf") => Some(&["-Tpdf"]),
            // Graphviz's default of 96 dots an inch looks coarse on a slide.
            Some("png") => Some(&["-Tpng", "-Gdpi=144"]),
            Some(_) => return Err("the name must end in .dot, .gv, .svg, .png or .pdf"),
        };
        Ok(Destination { path, rendering })
    }

    /// A file that needs no Graphviz.
    pub fn verbatim(path: PathBuf) -> Destination {
        Destination { path, rendering: None }
    }

    /// Fails if saving would overwrite one of `inputs`, where `-` is standard input, or a file that
    /// is a drawing neither by its name nor by its start.
    pub fn check<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        if self.path == Path::new("-") || !self.path.is_file() {
            return Ok(());
        }
        let identity = |path: &Path| {
            let path = if path == "-" { Path::new("/dev/stdin") } else { path };
            fs::metadata(path).ok().map(|found| (found.dev(), found.ino()))
        };
        let unwritable = |cause: io::Error| Failure::io("write", &self.path, &cause);
        let what = if inputs.into_iter().any(|input| identity(input) == identity(&self.path)) {
            "an input"
        } else if self.path.extension().is_none()
            && holds_other_than(b"digraph", &self.path).map_err(unwritable)?
        {
            "not a drawing"
        } else {
            return Ok(());
        };
        let name = output::file_name(&self.path);
        Err(Failure::new(format!(
            "will not overwrite {name}, which is {what}; choose another name"
        )))
    }

    /// If Graphviz fails or is stopped, a file that is there already stays as it is.
    pub fn save(&self, dot: &str, settings: &Settings) -> Result<()> {
        // The time counts anew, since the reduction that is drawn may have run until it was up.
        let timeout = settings.timeout.map(|most| most.max(LEAST_TIME));
        let limits = Options::default().with_timeout(timeout);
        let budget = &limits.with_interrupt(signals::interrupt_flag()).budget();
        let picture = self.rendering.map(|arguments| render(dot, arguments, budget)).transpose()?;
        self.write(picture.as_deref().unwrap_or(dot.as_bytes()))
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        if self.path == Path::new("-") {
            return output::text(bytes);
        }
        fs::write(&self.path, bytes).map_err(|cause| Failure::io("write", &self.path, &cause))
    }
}

fn render(dot: &str, arguments: &[&str], budget: &Budget) -> Result<Vec<u8>> {
    let no_file = |cause| Failure::io("keep a file for Graphviz in", &env::temp_dir(), &cause);
    let mut command = Command::new("dot");
    let [mut picture, mut said] = redirect(command.args(arguments), dot).map_err(no_file)?;
    let status = match supervise(&mut command, budget) {
        Ok(status) => status.map_err(|stop| Failure::Stopped(stop, "Graphviz was drawing"))?,
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Err(Failure::new(NO_GRAPHVIZ)),
        Err(cause) => return Err(Failure::new(format!("cannot run Graphviz's `dot`: {cause}"))),
    };
    let said = contents(&mut said).map_err(no_file)?;
    let said = String::from_utf8_lossy(said.trim_ascii());
    if !status.success() {
        let message = format!("Graphviz's `dot` ended with {status}\n{said}");
        return Err(Failure::new(message.trim_end()));
    }
    said.lines().for_each(|line| output::note(format_args!("Graphviz: {line}")));
    contents(&mut picture).map_err(no_file)
}

/// Gives the files of standard output and standard error. Unlike a pipe, a file cannot fill up.
fn redirect(command: &mut Command, input: &str) -> io::Result<[File; 2]> {
    let (mut given, out, err) = (tempfile()?, tempfile()?, tempfile()?);
    given.write_all(input.as_bytes())?;
    given.rewind()?;
    command.stdin(given).stdout(out.try_clone()?).stderr(err.try_clone()?);
    Ok([out, err])
}

fn contents(file: &mut File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes).map(|_| bytes)
}

/// Runs a command until it ends or the budget does, and leaves none of its processes behind.
fn supervise(command: &mut Command, budget: &Budget) -> io::Result<Result<ExitStatus, Stop>> {
    let _deferral = signals::defer();
    // This shell kills the group when its input closes, which happens even if we are killed.
    let mut guard = Command::new("/bin/sh");
    guard.args(["-c", "read line; kill -KILL 0"]).process_group(0);
    let guard = guard.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    if let Ok(guard) = &guard {
        command.process_group(guard.id().cast_signed());
    }
    let ending = command.spawn().and_then(|mut child| {
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(Ok(status));
            } else if let Err(stop) = budget.check(0) {
                return child.kill().and_then(|()| child.wait()).map(|_| Err(stop));
            }
            thread::sleep(BETWEEN_LOOKS);
        }
    });
    if let Ok(mut guard) = guard {
        // Waiting closes its input first.
        guard.wait()?;
    }
    ending
}
