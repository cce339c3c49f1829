//! Where a term comes from, and the definitions that are in scope for it.

use std::{
    ffi::{OsStr, OsString},
    fs::File,
    io::{self, IsTerminal},
    os::{fd::AsFd, unix::ffi::OsStrExt},
    path::{Path, PathBuf},
    sync::mpsc,
    thread,
    time::Duration,
};

use clap::{
    Args, ValueHint,
    builder::{PossibleValuesParser, TypedValueParser},
};
use combo::{
    Budget, Format, Source, Stop, Warning,
    session::{Settings, Subject},
};

use super::{Failure, Group, Result, output, shell};
use crate::terminal::Session;

/// Reading saves no work, so it may pass the time limit by as much as compiling may.
const GRACE: Duration = Duration::from_millis(500);

/// A term on the command line.
#[derive(Clone)]
pub struct TermArgument(OsString);

impl TermArgument {
    /// Put before a term such as `-1 + 2`, it keeps that from being read as options. No real
    /// argument can hold it.
    pub const MARK: &str = "\0";

    pub fn as_os_str(&self) -> &OsStr {
        &self.0
    }
}

impl From<&OsStr> for TermArgument {
    fn from(word: &OsStr) -> TermArgument {
        let unmarked = word.as_bytes().strip_prefix(TermArgument::MARK.as_bytes());
        TermArgument(unmarked.map_or(word, OsStr::from_bytes).to_owned())
    }
}

// One term: an argument, a file or standard input.
#[derive(Args, Clone)]
pub struct Input {
    /// The term; without it or -f, standard input
    #[arg(value_name = "TERM")]
    pub term: Option<TermArgument>,
    /// Read the input from a file
    #[arg(short, long, value_name = "FILE", conflicts_with = "term", help_heading = "Input")]
    pub file: Option<PathBuf>,
    /// Apply the input's term to this argument, which sees its definitions; may be repeated
    #[arg(long, value_name = "TERM", allow_hyphen_values = true, help_heading = "Input")]
    pub apply: Vec<String>,
    #[command(flatten)]
    pub scope: Scope,
}

// How to read terms.
#[derive(Args, Clone)]
pub struct Scope {
    /// The input's format [default: from the file's extension, or else combo]
    #[arg(long, value_name = "FORMAT", value_parser = formats(), help_heading = "Input")]
    pub from: Option<Format>,
    /// Read the lambda calculus and nothing else, with digits as Church numerals; implies --beta,
    /// and --max-steps 1000000 unless a limit is given
    #[arg(long, help_heading = "Input")]
    pub pure: bool,
    /// Put a file's definitions in scope; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Input")]
    pub load: Vec<PathBuf>,
    /// Put booleans, pairs, lists, numerals and fixed points in scope
    #[arg(long, help_heading = "Input")]
    pub prelude: bool,
    /// Let binders capture names inside definitions
    #[arg(long, help_heading = "Input")]
    pub capture: bool,
    /// Refuse input that has warnings
    #[arg(long, help_heading = "Input")]
    pub deny_warnings: bool,
    /// Silence these kinds of warnings, such as joined-letters
    #[arg(long, value_name = "KIND,…", value_delimiter = ',', help_heading = "Input")]
    #[arg(value_parser = PossibleValuesParser::new(Warning::KINDS), hide_possible_values = true)]
    pub allow: Vec<String>,
    /// Silence all warnings about the input
    #[arg(long, conflicts_with = "deny_warnings", help_heading = "Input")]
    pub no_warnings: bool,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()))
        .try_map(|name| name.parse::<Format>())
}

/// A file or standard input, not yet read.
pub struct Stream {
    pub name: String,
    pub file: File,
    pub format: Format,
}

impl Stream {
    /// The path `-` is standard input.
    pub fn open(path: &Path, format: Option<Format>) -> Result<Stream> {
        let (name, file) = if path == "-" {
            ("<stdin>".to_owned(), io::stdin().as_fd().try_clone_to_owned().map(File::from))
        } else {
            (path.display().to_string(), File::open(path))
        };
        let file = file.map_err(|cause| Failure::io("read", Path::new(&name), &cause))?;
        Ok(Stream { name, file, format: format.unwrap_or_else(|| Format::of_path(path)) })
    }

    pub fn read(self) -> Result<Source> {
        if self.file.is_terminal() {
            output::note("reading from the terminal; end with Ctrl-D");
        }
        Ok(Source::read(self.name, self.file, self.format)?)
    }
}

/// Reads a file within the time limit. The wait for standard input does not count, as a person or
/// an earlier command of a pipeline may take any time to write it.
pub fn file(
    session: &mut Session,
    path: &Path,
    format: Option<Format>,
    settings: &Settings,
) -> Result<Source> {
    if path == "-" {
        return Stream::open(path, format)?.read();
    }
    session.reading(settings, |_, budget| file_within(path, format, budget))
}

/// Opening or reading a file can block for ever, so under a time limit another thread does that.
pub fn file_within(path: &Path, format: Option<Format>, budget: &Budget) -> Result<Source> {
    let Some(left) = budget.time_left() else { return Stream::open(path, format)?.read() };
    let ((sender, receiver), owned) = (mpsc::channel(), path.to_owned());
    let read = move || sender.send(Stream::open(&owned, format).and_then(Stream::read)).is_ok();
    if thread::Builder::new().spawn(read).is_err() {
        return Stream::open(path, format)?.read();
    }
    let late = || Err(Failure::Stopped(Stop::Timeout, "reading a file"));
    receiver.recv_timeout(left.saturating_add(GRACE)).unwrap_or_else(|_| late())
}

impl Input {
    /// Whether a TERM or `-f` was given.
    pub fn is_given(&self) -> bool {
        self.term.is_some() || self.file.is_some()
    }

    /// The file, or `-` for standard input, unless the term is an argument.
    fn path(&self) -> Option<&Path> {
        let is_argument = self.term.as_ref().is_some_and(|term| term.0 != "-");
        (!is_argument).then(|| self.file.as_deref().unwrap_or(Path::new("-")))
    }

    /// Every file that is read, with `-` for standard input.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.scope.load.iter().map(PathBuf::as_path).chain(self.path())
    }

    /// The file or standard input, unless the term is an argument.
    pub fn stream(&self) -> Result<Option<Stream>> {
        self.path().map(|path| Stream::open(path, self.scope.from)).transpose()
    }

    pub fn source(&self, session: &mut Session, settings: &Settings) -> Result<Source> {
        let source = match &self.term {
            Some(term) => self.scope.argument(term),
            None => file(
                session,
                self.file.as_deref().unwrap_or(Path::new("-")),
                self.scope.from,
                settings,
            ),
        };
        source.map(|source| self.applied(source, settings))
    }

    /// A source, applied to the arguments of `--apply`.
    pub fn applied(&self, source: Source, settings: &Settings) -> Source {
        let argument = |text: &String| settings.argument("<--apply>", text);
        self.apply.iter().map(argument).fold(source, Source::applied_to)
    }

    /// Loads the definitions, and reads and compiles the term.
    pub fn read(&self, session: &mut Session, settings: &Settings) -> Result<Subject> {
        self.scope.load(session, settings)?;
        let source = self.source(session, settings)?;
        session.read(source, settings)
    }
}

impl Group for Scope {
    fn set(&self, settings: &mut Settings) {
        settings.format = self.from.unwrap_or_default();
        (settings.capture, settings.deny_warnings) = (self.capture, self.deny_warnings);
        settings.allowed_warnings = match self.no_warnings {
            true => Warning::KINDS.iter().map(ToString::to_string).collect(),
            false => self.allow.clone(),
        };
        settings.set_pure(self.pure);
        // A pipe gets the result alone.
        settings.readings = self.pure && (settings.details || io::stdout().is_terminal());
    }
}

impl Scope {
    /// Puts the prelude and the files' definitions in scope.
    pub fn load(&self, session: &mut Session, settings: &Settings) -> Result<()> {
        if self.prelude {
            session.load_prelude(settings)?;
        }
        self.load.iter().try_for_each(|path| session.load_file(path, settings))
    }

    /// The text of a term on the command line, where `-` is standard input.
    pub fn argument(&self, term: &TermArgument) -> Result<Source> {
        let path = Path::new(&term.0);
        if path == "-" {
            return Stream::open(path, self.from)?.read();
        }
        let source =
            Source::decode("<argument>", term.0.as_bytes(), self.from.unwrap_or_default())?;
        if !path.is_file() {
            return Ok(source);
        }
        let name = shell::quote(path);
        Ok(source.with_warning(
            format!("{name} is the name of a file, but is read as a term"),
            format!("to read the file, use -f {name}"),
        ))
    }
}
