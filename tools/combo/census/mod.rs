//! `combo census`.

mod report;

use clap::{Args, Subcommand};
use combo::{BadCensus, Census, Progress, Stop};

use self::report::Report;
use crate::common::{
    Aim, Exit, Failure, Globals, LazyStore, Limits, Meter, Result,
    output::{self, grouped},
    shell,
};

#[derive(Subcommand)]
pub enum Command {
    /// Reduce every term of one size, and count what becomes of them
    Census(Arguments),
}

#[derive(Args)]
#[command(mut_arg("max_steps", |flag| flag.help(format!(
    "The steps that each term gets in this run [default: {}]", Census::DEFAULT_MAX_STEPS
))))]
pub struct Arguments {
    /// The combinators that terms are made of
    #[arg(long, value_name = "LETTERS", default_value = "SK")]
    basis: String,
    /// The leaves of each term
    #[arg(long, value_name = "N")]
    size: usize,
    /// Take only part I of N equal parts, counted from 1
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    shard: Option<(u64, u64)>,
    /// Go on with a census that stopped after N terms: those get no more steps
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    resume_at: u64,
    /// Use the combinators' rules only, without extensionality
    #[arg(long, help_heading = "Reduction")]
    weak: bool,
    #[command(flatten)]
    limits: Limits,
    /// List the terms that reached the step limit
    #[arg(long, help_heading = "Output")]
    undecided: bool,
    /// Count the steps of each rule, on standard error
    #[arg(long, help_heading = "Output")]
    stats: bool,
}

fn parse_shard(text: &str) -> Result<(u64, u64), &'static str> {
    let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
    numbers.ok_or("expected two numbers such as 1/4")
}

impl Arguments {
    fn census(&self) -> Result<Census, BadCensus> {
        let (number, count) = self.shard.unwrap_or((1, 1));
        Ok(Census::new(&self.basis, self.size)?.shard(number, count)?.resume_at(self.resume_at))
    }

    fn aim(&self) -> Aim {
        Aim { weak: self.weak, ..Aim::default() }
    }

    /// The command that goes on after `done` terms.
    fn resuming(&self, done: u64, globals: &Globals) -> String {
        let flags = [
            self.shard.map(|(number, count)| format!(" --shard {number}/{count}")),
            Some(self.aim().flags()),
            self.limits.max_steps.map(|steps| format!(" --max-steps {steps}")),
            Some(self.limits.lasting_flags()),
            self.undecided.then(|| " --undecided".to_owned()),
            globals.json.then(|| " --json".to_owned()),
            Some(globals.store_flag()),
        ];
        format!(
            "combo census --basis {} --size {}{} --resume-at {}",
            shell::quote(&self.basis),
            self.size,
            flags.into_iter().flatten().collect::<String>(),
            done.max(self.resume_at),
        )
    }
}

pub fn run(Command::Census(arguments): Command, globals: &Globals) -> Result<Exit> {
    let census = arguments.census().map_err(|cause| Failure::Usage(cause.to_string()))?;
    let (mut store, mut meter) = (LazyStore::new(globals), Meter::start());
    let options = arguments.limits.options(arguments.aim());
    let tally = store.writer()?.census(&census, &options, |done, progress| {
        meter.show(Some((done, census.terms())), || progress_line(done, progress));
    })?;
    meter.clear();
    store.close()?;
    let report = Report { census: &census, tally: &tally, lists_undecided: arguments.undecided };
    if globals.json {
        output::line(report.json())?;
    } else {
        output::lines(report.lines())?;
    }
    if arguments.stats {
        output::note(&tally.statistics);
    }
    let Some(stop) = tally.stop else { return Ok(Exit::Done) };
    if globals.memory {
        output::note(format_args!("{stop}; nothing is saved, as the store is in memory"));
    } else {
        let command = arguments.resuming(tally.terms(), globals);
        output::note(format_args!("{stop}; to go on: {command}"));
    }
    Ok(if stop == Stop::Interrupt { Exit::Interrupted } else { Exit::Stopped })
}

fn progress_line(done: u64, progress: &Progress) -> String {
    let rate = done as f64 / progress.elapsed.as_secs_f64();
    let [done, rate, steps] = [done, rate as u64, progress.steps].map(grouped);
    format!("{done} terms, {rate} a second, {steps} steps, {}", output::size(progress.bytes))
}
