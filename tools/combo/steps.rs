//! `combo steps`.

use std::time::Duration;

use clap::Args;
use combo::{
    BetaReduction, Strategy,
    session::{Settings, Stepper},
};

use crate::{
    common::{
        Exit, Globals, Group, Result, one_of, output, parse_size, parse_time,
        screen::{self, Screen},
    },
    terminal::{Session, Style, Terms, serve},
};

/// The most rows of a terminal that one term takes.
const ROWS_FOR_TERM: usize = 4;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    terms: Terms,
    /// Leftmost outermost, leftmost innermost, call by name or call by value
    #[arg(long, default_value = "normal", help_heading = "Reduction")]
    #[arg(value_parser = one_of(Strategy::ALL, Strategy::name))]
    strategy: Strategy,
    /// Take eta steps too, once no beta step is left
    #[arg(long, help_heading = "Reduction")]
    eta: bool,
    /// Stop after this many steps [default: 1000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
    /// Stop after this long: 500ms, 30s, 2h
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Stop after this much text [default: 64MiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_output: Option<u64>,
    /// Also print the term each time that a definition is unfolded
    #[arg(long, help_heading = "Output")]
    unfold: bool,
    /// Count the steps, on standard error; a terminal always gets the count
    #[arg(long, help_heading = "Output")]
    stats: bool,
    /// Do not shorten long terms on a terminal
    #[arg(long, help_heading = "Output")]
    full: bool,
}

impl Group for Arguments {
    fn set(&self, settings: &mut Settings) {
        (settings.strategy, settings.eta, settings.unfold) = (self.strategy, self.eta, self.unfold);
        (settings.max_steps, settings.timeout) = (self.max_steps, self.timeout);
        (settings.max_output, settings.stats, settings.full) =
            (self.max_output, self.stats, self.full);
    }
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let settings = &globals.settings(&[&arguments.terms.input.scope, arguments]);
    let mut is_first = true;
    serve(&mut globals.session(), &arguments.terms, settings, |session, source| {
        if !std::mem::take(&mut is_first) && !globals.json {
            session.front.print(String::new());
        }
        let subject = session.read(source, settings)?;
        let stepper = session.steps(&subject, settings)?;
        show(session, stepper, settings)
    })
}

/// Prints a term and its steps.
pub fn show(session: &mut Session, mut stepper: Stepper, settings: &Settings) -> Result<Exit> {
    let json = session.front.globals.json;
    let (screen, mut is_shortened) = (Screen::of_output().filter(|_| !json), false);
    let mut write = |reduction: &BetaReduction| match screen {
        Some(screen) => marked_line(reduction, screen, settings.full, &mut is_shortened),
        None => reduction.term().to_string(),
    };
    while !json && let Some(line) = stepper.next_with(&mut write) {
        session.front.show(line)?;
    }
    let steps = session.with_warnings(stepper.finish());
    let terminal = &mut session.front;
    if json {
        terminal.print(output::to_json(&steps)?);
    }
    match steps.answer.remark {
        Some(remark) => terminal.remark(remark),
        None if settings.stats || screen.is_some() => {
            terminal.remark(output::counted(steps.answer.steps, "step"));
        }
        None => {}
    }
    if is_shortened {
        let full = if terminal.style == Style::Dialogue { ":full" } else { "--full" };
        terminal.remark(format!("long terms were shortened; {full} prints them whole"));
    }
    Ok(steps.answer.exit)
}

/// A term with its next redex underlined, and shortened around that.
fn marked_line(
    reduction: &BetaReduction,
    screen: Screen,
    is_full: bool,
    is_shortened: &mut bool,
) -> String {
    let (mut line, redex) = reduction.marked();
    let most = if is_full { usize::MAX } else { ROWS_FOR_TERM * screen.width };
    let focus = redex.as_ref().map_or(0, |redex| redex.start);
    let moved = screen::shorten_around(&mut line, focus, most);
    *is_shortened |= moved.is_some();
    let Some(redex) = redex else { return line };
    let moved = |byte: usize| line.floor_char_boundary(byte - moved.unwrap_or(0));
    Screen::underline(&line, moved(redex.start)..moved(redex.end))
}
