//! `combo jobs`.

use std::{
    fmt::Write,
    io::{self, IsTerminal},
    time::{Duration, SystemTime},
};

use clap::Args;
use combo::{
    Goal,
    session::{
        reports::{JobReport, NOTABLE_BYTES},
        text::goal_name,
    },
};

use crate::common::{Exit, Globals, Result, output};

const HEADINGS: [&str; 7] =
    ["ADDRESS", "MODE", "STATUS", "STEPS", "TIME", "LAST RUN (UTC)", "INPUT"];

#[derive(Args)]
pub struct Arguments {
    /// List only the jobs that can be resumed
    #[arg(long)]
    suspended: bool,
    /// List only the latest N
    #[arg(long, value_name = "N")]
    last: Option<usize>,
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let jobs = globals.session().jobs(arguments.suspended, arguments.last)?;
    if globals.json {
        output::lines(jobs.iter().flat_map(output::to_json))?;
        return Ok(Exit::Done);
    }
    // Scripts count the columns, so only a terminal gets the date.
    let is_terminal = io::stdout().is_terminal();
    let headings = is_terminal.then(|| HEADINGS.map(str::to_owned));
    let rows: Vec<[String; 7]> = headings.into_iter().chain(jobs.iter().map(row)).collect();
    let widest = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let [w0, w1, w2, w3, w4, w5] = [0, 1, 2, 3, 4, 5].map(widest);
    output::lines(rows.iter().map(|[address, mode, status, steps, time, date, input]| {
        let date = if is_terminal { format!("{date:w5$}  ") } else { String::new() };
        format!("{address:w0$}  {mode:w1$}  {status:w2$}  {steps:>w3$}  {time:>w4$}  {date}{input}")
    }))?;
    Ok(Exit::Done)
}

fn row(job: &JobReport) -> [String; 7] {
    let name = job.name.as_ref().map(|name| format!("[{name}] ")).unwrap_or_default();
    let size = match job.bytes {
        bytes @ NOTABLE_BYTES.. => format!("  -- {}", output::size(bytes)),
        _ => String::new(),
    };
    [
        format!("@{:.16}", job.address),
        match job.goal {
            Goal::Normal => job.mode.to_string(),
            Goal::Stream => goal_name(job.goal).to_owned(),
            goal => format!("{},{}", job.mode, goal_name(goal)),
        },
        job.status.to_string(),
        job.steps.to_string(),
        spell_time(job.seconds),
        spell_date(job.ended),
        format!("{name}{}{size}", job.input),
    ]
}

/// `2026-01-31 23:59`
fn spell_date(seconds: u64) -> String {
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(seconds);
    let mut text = String::new();
    // This fails past the year 9999, which a pack may claim.
    let _ = write!(text, "{}", humantime::format_rfc3339_seconds(time));
    text.get(..16).unwrap_or("?").replace('T', " ")
}

fn spell_time(time: f64) -> String {
    match time as u64 {
        0 => format!("{:.1}ms", time * 1e3),
        1..60 => format!("{time:.2}s"),
        seconds @ 60..3600 => format!("{}m{:02}s", seconds / 60, seconds % 60),
        seconds => format!("{}h{:02}m", seconds / 3600, seconds / 60 % 60),
    }
}
