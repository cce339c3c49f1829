//! How to reduce.

use std::{
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

use crate::{
    budget::Budget,
    store::{Goal, Mode, Remember},
};

/// When to learn rules, each of which contracts a composite combinator in one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Learn {
    /// Uses no learned rules, since any of them may lose sharing. A run takes the same steps as
    /// under [`Learn::Never`]. It may take fewer on a store where an earlier run used rules: it
    /// then also tries the term on an empty store, and takes whichever answer comes first.
    #[default]
    Auto,
    /// From the first step. Fresh work takes less time and space, but repeated work may be redone.
    Always,
    /// Not at all. However a reduction is cut into runs, their steps add up to the same.
    Never,
}

/// How to reduce a term, and when to stop. Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Strong by default.
    pub mode: Mode,
    /// The normal form by default.
    pub goal: Goal,
    /// [`Learn::Auto`] by default.
    pub learn: Learn,
    /// [`Remember::All`] by default.
    pub remember: Remember,
    /// Whether to seek a [proof](crate::Proof) too, if a term does not soon come to a normal form.
    /// It holds only for [`Goal::Normal`].
    pub prove: bool,
    /// The least time between the checkpoints of a run that remembers only results; a minute by
    /// default. They are also kept far enough apart to take under 5% of the time.
    pub checkpoint_every: Option<Duration>,
    /// Whether a run that remembers only results saves a checkpoint when it is stopped, as it does by
    /// default. It then stops early enough to have the time and the memory for that. Turn this off
    /// if nothing will resume the run, as when its store is in memory and is about to be dropped.
    pub save_when_stopped: bool,
    /// The most steps that one run takes.
    pub max_steps: Option<u64>,
    /// The longest that one run takes.
    pub timeout: Option<Duration>,
    /// The most bytes by which one run grows the store; 2 GiB by default.
    pub max_growth: Option<u64>,
    /// Set it from another thread, or from a signal handler, to stop the run.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// What the list of jobs shows of the input; by default the start of the compiled term.
    pub label: Option<String>,
    /// A name for the job, of up to 80 characters.
    pub name: Option<String>,
    /// The name of the notation in which the result is wanted. The job keeps it for later runs.
    pub notation: Option<String>,
    /// Whether to work out the address of a result of any size, so that it is found at once.
    /// Hashing a large result can take longer than finding it, so by default only small ones are.
    pub address_result: bool,
    /// Whether to leave the commit to a later run or to [`Store::commit`](crate::Store::commit).
    /// This is much faster for many small terms, but a crash before then loses them.
    pub defer_commit: bool,
    /// Whether a long run lets other writers into the store meanwhile. By default it does not.
    ///
    /// If a limit ends the run while another has the store, its work is saved, and the
    /// [`Store`](crate::Store) is [no longer a writer](crate::Store::is_writer).
    pub take_turns: bool,
    /// Under [`Remember::Auto`], what earlier runs have used up of `max_growth`. It holds back the SCD
    /// machine alone.
    pub(crate) earlier_growth: u64,
    pub(crate) tuning: Tuning,
}

impl Options {
    /// The limits, and the interrupt. The time counts from now.
    pub fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.max_growth, self.interrupt.clone())
            .with_max_steps(self.max_steps)
    }

    /// The engine that a run starts on.
    pub(crate) fn first_engine(&self) -> Remember {
        if self.remember == Remember::Auto { Remember::All } else { self.remember }
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            mode: Mode::default(),
            goal: Goal::default(),
            learn: Learn::default(),
            remember: Remember::default(),
            prove: false,
            checkpoint_every: Some(Duration::from_secs(60)),
            save_when_stopped: true,
            max_steps: None,
            timeout: None,
            max_growth: Some(2 << 30),
            interrupt: None,
            label: None,
            name: None,
            notation: None,
            address_result: false,
            defer_commit: false,
            take_turns: false,
            earlier_growth: 0,
            tuning: Tuning::default(),
        }
    }
}

/// The settings of the engines that tests push to their ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// The fewest free words after a collection.
    pub(crate) least_free: u32,
    /// Whether to leave no more free words than `least_free`.
    pub(crate) is_tight: bool,
    /// The uses after which a rule is compiled to native code; 0 means practically never.
    pub(crate) cold_uses: u32,
    pub(crate) waits_for_code: bool,
    /// The steps that the SCD machine is given first, to find a head normal form.
    pub(crate) head_steps: u64,
    /// In a race, the polls that the SCD machine is given first: about a millisecond's worth.
    pub(crate) head_start: u32,
    /// Whether the collecting engine has a thread of its own in a race, if the system gives one.
    pub(crate) uses_threads: bool,
    /// Whether the SCD machine gives way at every poll, whether or not another writer waits.
    pub(crate) always_gives_way: bool,
    /// Whether to spend time on making a proof of divergence short, which a batch cannot spare.
    pub(crate) shortens_proofs: bool,
}

impl Default for Tuning {
    fn default() -> Tuning {
        Tuning {
            least_free: 1 << 18,
            is_tight: false,
            cold_uses: 1 << 10,
            waits_for_code: false,
            head_steps: 1 << 16,
            head_start: 32,
            uses_threads: true,
            always_gives_way: false,
            shortens_proofs: true,
        }
    }
}
