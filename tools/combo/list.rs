//! `combo list`.

use clap::Args;
use combo::{
    Goal, Status,
    session::{ListEntry, ListFilter, Settings},
};

use crate::{
    common::{
        Aim, Exit, Globals, Limits, Printing, Result, Scope, TermArgument, one_of, output,
        screen::{Screen, shorten},
    },
    terminal::{Session, finish},
};

/// The lines that are written in one call.
const BATCH: usize = 256;

#[derive(Args)]
#[command(mut_arg("head", |flag| flag.help("The same as --status head")))]
#[command(mut_arg("rational", |flag| flag.help("The same as --status rational")))]
#[command(mut_arg("max_steps", |flag| flag.help("The most steps for the term of --result")))]
#[command(mut_arg("timeout", |flag| flag.help("Give up after this long: 500ms, 30s, 2h")))]
#[command(mut_arg("max_growth", |flag| flag.help(
    "Give up at so much memory [default: 2GiB, and 256MiB for the term of --result]"
)))]
pub struct Arguments {
    /// Also list the terms that were normalised on the way to others
    #[arg(long)]
    all: bool,
    /// List only the terms that have this term's normal form
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    result: Option<TermArgument>,
    /// List only the terms with this status
    #[arg(long, value_name = "STATUS", conflicts_with_all = ["head", "rational"])]
    #[arg(value_parser = one_of(ListFilter::STATUSES, Status::name))]
    status: Option<Status>,
    /// List only the terms that have this subterm
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    containing: Option<TermArgument>,
    /// List only the first N [default: 50 on a terminal, and otherwise all]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Shorten no line for a terminal
    #[arg(long, help_heading = "Output")]
    full: bool,
    #[command(flatten)]
    scope: Scope,
    #[command(flatten)]
    aim: Aim,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let Arguments { scope, aim, printing, limits, .. } = arguments;
    let (settings, session) =
        (&globals.settings(&[scope, aim, printing, limits]), &mut globals.session());
    session.front.is_full = arguments.full;
    scope.load(session, settings)?;
    let mut read = |term| session.read(scope.argument(term)?, settings);
    let mut filter = ListFilter::default();
    filter.result = arguments.result.as_ref().map(&mut read).transpose()?;
    filter.containing = arguments.containing.as_ref().map(&mut read).transpose()?;
    filter.status = match settings.goal {
        Goal::Head => Some(Status::Head),
        Goal::Rational => Some(Status::Rational),
        _ => arguments.status,
    };
    let default_limit = Screen::of_output().map(|_| ListFilter::SCREENFUL);
    (filter.all, filter.limit) = (arguments.all, arguments.limit.or(default_limit));

    let (mut entries, mut count, layout) = (Vec::new(), 0, Layout::of(session));
    let has_more = session.list(&filter, settings, |entry| {
        entries.push(entry);
        count += 1;
        if entries.len() < BATCH { Ok(()) } else { layout.print(&std::mem::take(&mut entries)) }
    });
    let has_more = layout.print(&entries).and(has_more)?;
    // A list that the user's own `--limit` has cut needs no remark.
    if !has_more || arguments.limit.is_none() {
        remark_on(count, has_more, settings);
    }
    finish(session, Ok(Exit::Done))
}

/// Says so if a list of `count` entries is empty or has been cut.
pub fn remark_on(count: usize, has_more: bool, settings: &Settings) {
    if has_more {
        output::note(format_args!("these are the first {count}; --limit N lists more"));
    } else if count == 0 {
        output::note(format_args!("the store knows no such term in {} mode", settings.mode));
    }
}

/// How entries are printed.
#[derive(Clone, Copy)]
pub enum Layout {
    Json,
    /// A term, and then a comment, so that the output is input for `--lines`.
    Lines,
    /// The same, aligned and cut to this width.
    Columns(usize),
}

impl Layout {
    pub fn of(session: &Session) -> Layout {
        match Screen::of_output().filter(|_| !session.front.is_full) {
            _ if session.front.globals.json => Layout::Json,
            Some(screen) => Layout::Columns(screen.width),
            None => Layout::Lines,
        }
    }

    pub fn print(self, entries: &[ListEntry]) -> Result<()> {
        let widest = entries.iter().map(|entry| entry.term.chars().count()).max().unwrap_or(0);
        let line = |entry: &ListEntry| {
            let result = entry.result.as_ref().map(|result| format!(": {result}"));
            let comment = format!("  -- {}{}", entry.status, result.unwrap_or_default());
            match self {
                Layout::Json => output::to_json(entry),
                Layout::Lines => Ok(format!("{}{comment}", entry.term)),
                Layout::Columns(width) => {
                    let (mut term, column) = (entry.term.clone(), widest.min(width / 2));
                    shorten(&mut term, column);
                    let mut line = format!("{term:column$}{comment}");
                    shorten(&mut line, width);
                    Ok(line)
                }
            }
        };
        output::lines(entries.iter().map(line).collect::<Result<Vec<_>>>()?)
    }
}
