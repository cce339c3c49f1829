//! `combo census`.

mod report;

use clap::{Args, Subcommand, builder::RangedU64ValueParser};
use combo::{BadCensus, Census, session::Settings};

use self::report::{Listed, Report};
use crate::{
    common::{Aim, Exit, Failure, Globals, Limits, Result, output, shell},
    terminal::{aim_flags, lasting_flags},
};

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Reduce every term of one size or of several, and count what becomes of them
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
    /// Take the closed lambda terms of --size bits of binary lambda calculus, in beta mode
    #[arg(long, conflicts_with_all = ["basis", "weak"])]
    lambda: bool,
    /// The leaves or bits of each term, or a range such as 1..8, which includes both ends
    #[arg(long, value_name = "N", value_parser = parse_sizes)]
    size: (usize, usize),
    /// Take only part I of N equal parts, counted from 1
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    shard: Option<(u64, u64)>,
    /// Work on this many cores; with more than one, the store keeps only the verdicts
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    jobs: usize,
    /// Go on with a census that stopped after N terms: those get no more steps
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    resume_at: u64,
    /// Use the combinators' rules only, without extensionality
    #[arg(long, help_heading = "Reduction")]
    weak: bool,
    /// Find beta normal forms, with no eta step
    #[arg(long, conflicts_with = "weak", help_heading = "Reduction")]
    beta: bool,
    /// Seek a proof that it never ends, for each term that reaches the step limit
    #[arg(long, help_heading = "Reduction")]
    prove: bool,
    #[command(flatten)]
    limits: Limits,
    /// List the terms that reached the step limit
    #[arg(long, help_heading = "Output")]
    undecided: bool,
    /// Print these terms, one a line, for `reduce --lines`; the counts go to standard error
    #[arg(long, value_name = "KINDS", value_delimiter = ',', help_heading = "Output")]
    list: Vec<Listed>,
    /// Count the steps of each rule, on standard error
    #[arg(long, help_heading = "Output")]
    stats: bool,
}

fn parse_sizes(text: &str) -> Result<(usize, usize), &'static str> {
    let ends = ["..=", "..", "-"].into_iter().find_map(|between| text.split_once(between));
    let (least, most) = ends.unwrap_or((text, text));
    match least.parse().ok().zip(most.parse().ok()) {
        Some((least, most)) if least > most => Err("the smaller size comes first"),
        sizes => sizes.ok_or("expected a number such as 7, or a range such as 1..7"),
    }
}

fn parse_shard(text: &str) -> Result<(u64, u64), &'static str> {
    let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
    numbers.ok_or("expected two numbers such as 1/4")
}

impl Arguments {
    fn census(&self, size: usize) -> Result<Census, BadCensus> {
        let (number, count) = self.shard.unwrap_or((1, 1));
        let whole = if self.lambda {
            Census::of_lambda_terms(size)
        } else {
            Census::new(&self.basis, size)
        };
        let census = whole?.shard(number, count)?.on_cores(self.jobs);
        Ok(census.resume_at(self.done_before(size)))
    }

    /// The terms of this size that an earlier run has given their steps.
    fn done_before(&self, size: usize) -> u64 {
        if size == self.size.0 { self.resume_at } else { 0 }
    }

    /// The command that goes on after `done` terms of `size`.
    fn resuming(&self, size: usize, done: u64, settings: &Settings, globals: &Globals) -> String {
        let lists = self.list.iter().map(|kind| format!(" --list {}", kind.name()));
        let flags = [
            (size < self.size.1).then(|| format!("..{}", self.size.1)),
            self.shard.map(|(number, count)| format!(" --shard {number}/{count}")),
            Some(aim_flags(settings.mode, settings.goal)),
            settings.max_steps.map(|steps| format!(" --max-steps {steps}")),
            Some(lasting_flags(settings)),
            (self.jobs > 1).then(|| format!(" --jobs {}", self.jobs)),
            self.undecided.then(|| " --undecided".to_owned()),
            Some(lists.collect()),
            globals.json.then(|| " --json".to_owned()),
            Some(globals.store_flag()),
        ];
        let basis = format!("--basis {}", shell::quote(&self.basis));
        format!(
            "combo census {} --size {size}{} --resume-at {}",
            if self.lambda { "--lambda" } else { &basis },
            flags.into_iter().flatten().collect::<String>(),
            done.max(self.done_before(size)),
        )
    }
}

pub fn run(Command::Census(arguments): Command, globals: &Globals) -> Result<Exit> {
    let (least, most) = arguments.size;
    let censuses: Result<Vec<_>, _> = (least..=most).map(|size| arguments.census(size)).collect();
    let censuses = censuses.map_err(|cause| Failure::Usage(cause.to_string().into()))?;
    let aim = Aim { weak: arguments.weak, beta: arguments.beta, ..Aim::default() };
    let (mut session, mut settings) =
        (globals.session(), globals.settings(&[&aim, &arguments.limits]));
    settings.prove = arguments.prove;
    let mut exit = Exit::Done;
    session.census(&censuses, &settings, |index, tally| {
        let (size, census) = (least + index, &censuses[index]);
        let report = Report {
            size,
            census,
            tally: &tally,
            is_one_of_several: least < most,
            lists_undecided: arguments.undecided,
            listed: &arguments.list,
        };
        report.print(globals.json)?;
        if arguments.stats {
            output::note(&tally.statistics);
        }
        let Some(stop) = tally.stop else { return Ok(()) };
        if globals.memory {
            output::note(format_args!("{stop}; nothing is saved, as the store is in memory"));
        } else {
            let command = arguments.resuming(size, tally.terms(), &settings, globals);
            output::note(format_args!("{stop}; to go on: {command}"));
        }
        exit = Exit::of_stop(stop);
        Ok(())
    })?;
    Ok(exit)
}
