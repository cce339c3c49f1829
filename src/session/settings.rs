//! What a user can set.

use std::time::Duration;

use crate::{
    Basis, DEFAULT_MAX_OUTPUT, Format, Goal, Learn, Mode, Notation, Options, Remember, Source,
    Strategy,
};

/// How to read, reduce and print. Start from `Settings::default()` and set fields. A field that is
/// `None` takes the default of the request, or what a resumed job has kept.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The format of a dialogue's entries, and of loaded files whose names do not tell theirs.
    pub format: Format,
    /// Whether binders capture names inside definitions.
    pub capture: bool,
    /// Whether input that has warnings is refused.
    pub deny_warnings: bool,
    /// The [kinds](crate::Warning::KINDS) of warnings that are neither reported nor refused.
    pub allowed_warnings: Vec<String>,
    /// Whether input is the lambda calculus and nothing else. [`set_pure`](Self::set_pure) also sets
    /// the mode that goes with it. A term then gets a million steps, unless a limit is set.
    pub pure: bool,

    /// Which rules a normal form is normal under.
    pub mode: Mode,
    /// How far to reduce.
    pub goal: Goal,
    /// What to keep in the store.
    pub remember: Option<Remember>,
    /// What to keep where neither [`remember`](Self::remember) nor a resumed job says.
    pub default_remember: Remember,
    /// When to learn rules.
    pub learn: Option<Learn>,
    /// Whether to seek a proof that a term has no normal form, where that is the goal.
    pub prove: bool,
    /// A name for the job.
    pub name: Option<String>,
    /// The least time between the collecting engine's checkpoints.
    pub checkpoint_every: Option<Duration>,

    /// The most steps that a term gets.
    pub max_steps: Option<u64>,
    /// The longest that reading, reducing and printing a term take together.
    pub timeout: Option<Duration>,
    /// The most bytes by which a request grows the store.
    pub max_growth: Option<u64>,
    /// The most bytes of a result, of a trace, or of a term's steps.
    pub max_output: Option<u64>,
    /// The most steps that a trace has.
    pub max_trace: Option<u64>,

    /// How to print a result. By default it is in combinators, or in beta mode a lambda term.
    pub notation: Option<Notation>,
    /// The combinators to print a result with.
    pub basis: Option<Basis>,
    /// Whether a query or a drawing gives the term that a stopped reduction has come to.
    pub current: bool,
    /// Whether to trace the machine's steps, or the rules of abstraction when compiling.
    pub trace: bool,
    /// Whether an answer gets its addresses, its sizes and its trace, however large the result is.
    pub details: bool,
    /// Whether a normal form gets its [readings](super::Readings).
    pub readings: bool,
    /// Whether the front end is to show the count of steps. An answer always has it.
    pub stats: bool,
    /// Whether the front end is to show long terms whole. An answer always has them whole.
    pub full: bool,

    /// Which redex a beta step contracts.
    pub strategy: Strategy,
    /// Whether eta steps follow the beta steps.
    pub eta: bool,
    /// Whether the beta steps show each unfolding of a definition.
    pub unfold: bool,
    /// Whether the steps are those of the combinators' own rules, in [`basis`](Self::basis) if set.
    pub combinators: bool,
    /// Whether only the last term of the steps is wanted.
    pub last: bool,
    /// Whether the front end is to show each term's size.
    pub sizes: bool,
}

/// The steps that a term of pure input gets by default: about a second's worth.
const PURE_STEPS: u64 = 1_000_000;

impl Settings {
    /// Turns [`pure`](Self::pure) input on or off, and beta mode with it.
    pub fn set_pure(&mut self, is_pure: bool) {
        if is_pure {
            self.mode = Mode::Beta;
        } else if self.pure && self.mode == Mode::Beta {
            self.mode = Mode::default();
        }
        self.pure = is_pure;
    }

    /// The text of an argument that the input is [applied to](Source::applied_to). It is in the combo
    /// language, unless the input's format has names too.
    pub fn argument(&self, name: &str, text: &str) -> Source {
        let has_names = [Format::Lam, Format::Textbook, Format::DeBruijn].contains(&self.format);
        Source::text(name, text).with_format(if has_names { self.format } else { Format::Combo })
    }

    /// What a new job keeps. A default that keeps no steps gives way to a trace.
    pub fn remembers(&self) -> Remember {
        match self.default_remember {
            Remember::Results if self.trace => self.remember.unwrap_or(Remember::All),
            default => self.remember.unwrap_or(default),
        }
    }

    pub(super) fn options(&self) -> Options {
        let usual = Options::default();
        let needs_limit = self.pure && self.timeout.is_none() && self.max_growth.is_none();
        Options {
            mode: self.mode,
            goal: self.goal,
            learn: self.learn.unwrap_or_default(),
            remember: self.remembers(),
            prove: self.prove,
            checkpoint_every: self.checkpoint_every.or(usual.checkpoint_every),
            max_steps: self.max_steps.or(needs_limit.then_some(PURE_STEPS)),
            timeout: self.timeout,
            max_growth: self.max_growth.or(usual.max_growth),
            name: self.name.clone(),
            notation: self.notation.map(|notation| notation.to_string()),
            address_result: self.details,
            ..usual
        }
    }

    /// The notation of a finite result.
    pub(super) fn result_notation(&self) -> Notation {
        let is_lambda = self.mode == Mode::Beta && self.basis.is_none();
        self.notation.unwrap_or(if is_lambda { Notation::Lambda } else { Notation::Combinators })
    }

    /// The settings for a reduction that only serves another request, such as a drawing. Unless the
    /// user has set a limit, a term that never ends is stopped well before it fills the disk.
    pub(super) fn modest(&self) -> Settings {
        const MODEST_GROWTH: u64 = 256 << 20;
        let is_unlimited = self.max_steps.is_none() && self.timeout.is_none();
        let max_growth = self.max_growth.or(is_unlimited.then_some(MODEST_GROWTH));
        Settings { max_growth, ..self.clone() }
    }

    pub(super) fn most_bytes(&self) -> u64 {
        self.max_output.unwrap_or(DEFAULT_MAX_OUTPUT)
    }

    /// The default settings, but for the mode and the goal.
    pub(super) fn aim(&self) -> Settings {
        Settings { mode: self.mode, goal: self.goal, ..Settings::default() }
    }
}
