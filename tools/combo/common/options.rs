//! The groups of options that several subcommands take, and the settings that each gives.

use std::{env, time::Duration};

use clap::{
    Args, ValueEnum,
    builder::{PossibleValuesParser, TypedValueParser},
};
pub use combo::session::{parse_size, parse_time};
use combo::{
    Basis, Goal, Learn, Mode, Notation, Remember,
    session::{
        Settings, parse_job_name,
        text::{learn_name, named, printable, remember_name},
    },
};

/// Options that give settings. [`Globals::settings`](super::Globals::settings) joins them.
pub trait Group {
    fn set(&self, settings: &mut Settings);
}

// Which normal form is wanted.
#[derive(Args, Clone, Copy, Default)]
pub struct Aim {
    /// Use the combinators' rules only, without extensionality
    #[arg(long, help_heading = "Reduction")]
    pub weak: bool,
    /// Find the beta normal form, with no eta step, and print it as a lambda term
    #[arg(long, conflicts_with = "weak", help_heading = "Reduction")]
    pub beta: bool,
    /// Stop at weak head normal form: nothing under a lambda is reduced
    #[arg(long, help_heading = "Reduction")]
    pub head: bool,
    /// Find a cyclic term's infinite normal form, and print it with labels
    #[arg(long, conflicts_with = "head", help_heading = "Reduction")]
    pub rational: bool,
}

impl Group for Aim {
    fn set(&self, settings: &mut Settings) {
        if self.weak || self.beta {
            settings.mode = if self.weak { Mode::Weak } else { Mode::Beta };
        }
        settings.goal = match self {
            Aim { head: true, .. } => Goal::Head,
            Aim { rational: true, .. } => Goal::Rational,
            _ => Goal::Normal,
        };
    }
}

// `--prove`, for the commands that also have an `Aim`.
#[derive(Args, Clone, Copy)]
pub struct Prove {
    /// Also seek a proof that a growing term has no normal form
    #[arg(long, conflicts_with_all = ["head", "rational"], help_heading = "Reduction")]
    prove: bool,
}

impl Group for Prove {
    fn set(&self, settings: &mut Settings) {
        settings.prove = self.prove;
    }
}

// `--beta`, for the commands that have no other `Aim`.
#[derive(Args, Clone, Copy)]
pub struct Beta {
    /// Work in beta mode, which takes no eta step
    #[arg(long, help_heading = "Input")]
    beta: bool,
}

impl Group for Beta {
    fn set(&self, settings: &mut Settings) {
        if self.beta {
            settings.mode = Mode::Beta;
        }
    }
}

#[derive(Args, Clone, Copy)]
pub struct Engine {
    /// What to keep in the store [default: what the job kept before, $COMBO_REMEMBER, or all]
    #[arg(long, value_name = "WHAT", help_heading = "Reduction")]
    remember: Option<Kept>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kept {
    /// Every step, so that no reduction is done twice
    All,
    /// Results and checkpoints; far faster and smaller where work does not repeat
    Results,
    /// Run both ways at once, on two cores; the first to finish gives the answer
    Auto,
}

impl Engine {
    /// The default that the environment gives.
    pub fn default_remember() -> Result<Remember, String> {
        let word = env::var_os("COMBO_REMEMBER").filter(|word| !word.is_empty());
        let Some(word) = word.as_ref().map(|word| word.to_string_lossy()) else {
            return Ok(Remember::default());
        };
        named(Remember::ALL, remember_name, &word).map_err(|cause| {
            format!("invalid value '{}' for $COMBO_REMEMBER: {cause}", printable(&word))
        })
    }
}

impl Group for Engine {
    fn set(&self, settings: &mut Settings) {
        settings.remember = self.remember.map(|kept| match kept {
            Kept::All => Remember::All,
            Kept::Results => Remember::Results,
            Kept::Auto => Remember::Auto,
        });
        // A bad value was refused when the arguments were read.
        settings.default_remember = Engine::default_remember().unwrap_or_default();
    }
}

#[derive(Args, Clone)]
pub struct JobOptions {
    /// Name the job; the name then serves in place of its address
    #[arg(long, value_name = "TEXT", value_parser = parse_job_name, help_heading = "Job")]
    name: Option<String>,
    /// The least time between the collecting engine's checkpoints [default: 1m]
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = "Job")]
    checkpoint_every: Option<Duration>,
}

impl Group for JobOptions {
    fn set(&self, settings: &mut Settings) {
        (settings.name, settings.checkpoint_every) = (self.name.clone(), self.checkpoint_every);
    }
}

// When to stop, and when to learn.
#[derive(Args, Clone)]
pub struct Limits {
    /// With `always`, learned rules speed up fresh work but may redo repeated work [default: auto]
    #[arg(long, value_name = "WHEN", help_heading = "Reduction")]
    #[arg(value_parser = one_of(&[Learn::Auto, Learn::Always, Learn::Never], learn_name))]
    learn: Option<Learn>,
    /// Stop, resumably, after this many steps
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
    /// Stop, resumably, after this long: 500ms, 30s, 2h
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Stop, resumably, when this run has grown the store by so much [default: 2GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_growth: Option<u64>,
}

impl Group for Limits {
    fn set(&self, settings: &mut Settings) {
        (settings.learn, settings.max_steps) = (self.learn, self.max_steps);
        (settings.timeout, settings.max_growth) = (self.timeout, self.max_growth);
    }
}

// The limits of a command that takes no steps.
#[derive(Args, Clone, Copy)]
pub struct BudgetLimits {
    /// Give a term up after this long: 500ms, 30s, 2h
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Give a term up when it takes so much memory [default: 2GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_growth: Option<u64>,
}

impl Group for BudgetLimits {
    fn set(&self, settings: &mut Settings) {
        (settings.timeout, settings.max_growth) = (self.timeout, self.max_growth);
    }
}

// How to print a result.
#[derive(Args, Clone)]
pub struct Printing {
    /// How to print the result [default: combinators, or lambda for a beta normal form]
    #[arg(long = "as", value_name = "NOTATION", help_heading = "Output")]
    #[arg(value_parser = one_of(Notation::ALL, Notation::name))]
    notation: Option<Notation>,
    /// Print the result with these combinators alone
    #[arg(long, value_name = "BASIS", ignore_case = true, help_heading = "Output")]
    #[arg(value_parser = one_of(Basis::ALL, Basis::name))]
    basis: Option<Basis>,
    /// The most text that a trace, or a result that is written out, may take [default: 64MiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Output")]
    max_output: Option<u64>,
}

impl Group for Printing {
    fn set(&self, settings: &mut Settings) {
        (settings.notation, settings.basis) = (self.notation, self.basis);
        settings.max_output = self.max_output;
    }
}

// How to reduce a term, and what to print of that.
#[derive(Args, Clone)]
pub struct Reducing {
    #[command(flatten)]
    aim: Aim,
    #[command(flatten)]
    prove: Prove,
    #[command(flatten)]
    engine: Engine,
    #[command(flatten)]
    job: JobOptions,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    printing: Printing,
    /// Print each step
    #[arg(long, help_heading = "Output")]
    trace: bool,
    /// The most steps that a trace prints [default: 1024]
    #[arg(long, value_name = "N", help_heading = "Output")]
    max_trace: Option<u64>,
    /// Count the steps of each rule, on standard error
    #[arg(long, help_heading = "Output")]
    stats: bool,
    /// Shorten nothing for a terminal, as bare combo and the REPL otherwise do
    #[arg(long, help_heading = "Output")]
    full: bool,
}

impl Group for Reducing {
    fn set(&self, settings: &mut Settings) {
        let groups: [&dyn Group; _] =
            [&self.aim, &self.prove, &self.engine, &self.job, &self.limits, &self.printing];
        groups.iter().for_each(|group| group.set(settings));
        (settings.trace, settings.max_trace) = (self.trace, self.max_trace);
        (settings.stats, settings.full) = (self.stats, self.full);
    }
}

pub fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().copied().map(name))
        .try_map(move |word| named(all, name, &word))
}

/// A size in the largest unit that gives it exactly.
pub fn spell_size(bytes: u64) -> String {
    let units = [(40, "TiB"), (30, "GiB"), (20, "MiB"), (10, "KiB")];
    let exact = units.into_iter().find(|(bits, _)| bytes.trailing_zeros() >= *bits);
    exact.map_or_else(|| bytes.to_string(), |(bits, unit)| format!("{}{unit}", bytes >> bits))
}
