//! The command as a session's front end: what it prints during a request, and after it.

mod answers;
mod held;
mod lines;
mod pieces;
mod spelling;
mod tally;

use std::path::{Path, PathBuf};

use combo::{
    Budget, Format, Observer, Progress, Source, Warning,
    session::{Advice, FrontEnd, Message, Traced},
};

use crate::common::{
    Globals, Meter, Result, input, output,
    screen::{Screen, shorten},
    signals::{self, Deferral},
};
use held::Held;
pub use lines::{Terms, serve};
pub use spelling::{aim_flags, lasting_flags};
use tally::Tally;

const MOST_TRACED_ON_SCREEN: u64 = 40;

pub type Session = combo::session::Session<Terminal>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Plain,
    /// The compiled term comes first, and the statistics go to standard output.
    Report,
    /// As the paper's C program prints.
    Classic,
    /// In the REPL.
    Dialogue,
}

#[derive(Default)]
pub struct Terminal {
    pub globals: Globals,
    pub style: Style,
    /// Whether the user has asked that nothing be shortened.
    pub is_full: bool,
    /// The files of definitions that have been read, which no drawing may overwrite.
    pub loaded: Vec<PathBuf>,
    held: Held,
    /// With `--lines`, the start of the line that is being answered.
    line: Option<String>,
    tally: Tally,
    /// Whether something has been shortened since the last answer.
    has_shortened: bool,
    meter: Option<Meter>,
    deferral: Option<Deferral>,
}

/// Commits, and only then prints what was held: a result once reported is never lost.
fn flush(session: &mut Session) -> Result<()> {
    session.commit().inspect_err(|_| session.front.held = Held::default())?;
    session.front.held.release_promptly()?;
    // The rest may have to wait for its reader, and no other writer must wait for that.
    if session.front.held.is_empty() { Ok(()) } else { finish(session, Ok(())) }
}

/// Commits, lets other writers in, and prints what was held. The first failure is the cause.
pub fn finish<T>(session: &mut Session, ending: Result<T>) -> Result<T> {
    let closed = session.close().inspect_err(|_| session.front.held = Held::default());
    let released = closed.and_then(|()| session.front.held.release());
    ending.and_then(|value| released.map(|()| value))
}

impl Terminal {
    pub fn new(globals: &Globals) -> Terminal {
        Terminal { globals: globals.clone(), ..Terminal::default() }
    }

    /// Holds a line of standard output until the next commit.
    pub fn print(&mut self, line: String) {
        self.held.print(line);
    }

    /// As [`print`](Self::print), for one of many lines that show as they come, and use no store.
    pub fn show(&mut self, line: String) -> Result<()> {
        self.held.print(line);
        if self.held.is_due() { self.held.release() } else { Ok(()) }
    }

    /// Holds a line of standard error until the next commit.
    pub fn remark(&mut self, line: impl Into<Message>) {
        self.held.note(line.into().spell(self));
    }

    /// The screen, if the output is for a person to read there.
    fn screen(&self) -> Option<Screen> {
        let is_for_reading = matches!(self.style, Style::Report | Style::Dialogue);
        (is_for_reading && !self.is_full && !self.globals.json).then(Screen::of_output).flatten()
    }

    /// Prints a line of a trace at once. JSON takes standard output, and has the steps too.
    fn trace(&mut self, line: &str) -> Result<()> {
        self.meter.iter_mut().for_each(Meter::clear);
        // Earlier answers were committed before the trace began, but may not all have been taken.
        self.held.release()?;
        if self.globals.json {
            output::note(line);
            return Ok(());
        }
        output::line(line)
    }
}

impl FrontEnd for Terminal {
    fn spell(&self, advice: &Advice) -> String {
        self.words_for(advice)
    }

    fn command(&self, advice: &Advice) -> Option<String> {
        // In JSON a job's address has no `@`.
        Some(self.command_for(advice)?.replacen("combo resume @", "combo resume ", 1))
    }

    fn read(&mut self, path: &Path, format: Format, budget: &Budget) -> Result<Source> {
        let path = self.at_home(path);
        let source = input::file_within(&path, Some(format), budget);
        self.loaded.push(path);
        source
    }

    /// Under `--lines` they wait their turn among the answers.
    fn warn(&mut self, warnings: &[Warning]) -> Result<()> {
        let shown = match self.line {
            Some(_) => self.tally.count(warnings),
            None => warnings.iter().collect(),
        };
        for warning in shown {
            self.held.note(warning.render(&|setting| self.spell(&Advice::Input(setting))));
        }
        if self.line.is_none() { self.held.release() } else { Ok(()) }
    }

    fn note(&mut self, note: &Message) {
        self.meter.iter_mut().for_each(Meter::clear);
        output::note(note.spell(self));
    }

    fn writing(&mut self, is_writing: bool) {
        self.deferral = is_writing.then(|| self.deferral.take().unwrap_or_else(signals::defer));
    }

    fn running(&mut self, is_running: bool) {
        self.meter = is_running.then(Meter::start);
    }

    fn progress(&mut self, progress: &Progress) {
        self.meter.iter_mut().for_each(|meter| meter.progress(progress));
    }

    fn counted(&mut self, done: u64, terms: u64, progress: &Progress) {
        self.meter.iter_mut().for_each(|meter| meter.counted(done, terms, progress));
    }

    fn committed(&mut self) -> Result<()> {
        if !self.held.is_empty() {
            self.meter.iter_mut().for_each(Meter::clear);
        }
        self.held.release_promptly()
    }

    fn most_traced(&self) -> u64 {
        self.screen().map_or(combo::session::Quiet.most_traced(), |_| MOST_TRACED_ON_SCREEN)
    }

    fn step(&mut self, step: &Traced) -> Result<()> {
        let Traced::Step { mut redex, mut contractum, learned } = step.clone() else {
            return Ok(());
        };
        let arrow = if self.style == Style::Classic { "=>" } else { "→" };
        let comment = if learned { "  -- a learned rule" } else { "" };
        if let Some(screen) = self.screen() {
            let both = screen.width - " → ".chars().count() - comment.len();
            let left = both - contractum.chars().take(both / 2).count();
            self.has_shortened |=
                shorten(&mut redex, left) | shorten(&mut contractum, both - redex.chars().count());
        }
        self.trace(&format!("{redex} {arrow} {contractum}{comment}"))
    }

    fn remembered(&mut self) -> Result<()> {
        if self.style == Style::Classic {
            return Ok(());
        }
        self.trace("-- remembered work is used here, and takes no steps (--memory shows them all)")
    }

    fn trace_cut(&mut self, steps: usize, limit: &Advice) -> Result<()> {
        let (steps, limit) = (output::counted(steps as u64, "step"), self.spell(limit));
        self.trace(&format!("-- the trace stops after {steps} ({limit}); the reduction goes on"))
    }
}
