//! The machine's state. The other files of this folder each add the methods for one job.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Learn, Observer, Options, Rulebook, Statistics, dump::Dump, equations::Equation, head::Event,
};
use crate::{
    budget::{Budget, Meter},
    error::Error,
    platform::Instant,
    store::{Arena, Goal, Mode},
    term::Id,
};

/// A prime, so that what is sampled at each poll does not fall in step with a loop.
const TICKS_BETWEEN_POLLS: u32 = 1021;

/// What a run has come to.
pub(crate) enum Found {
    Term(Id),
    /// The equations of an infinite normal form.
    Rational(Vec<Equation>),
    /// With the term that was met again, if the links lead to it.
    Cyclic(Option<Id>),
    /// The machine itself never finds this.
    Divergent {
        term: Id,
        proof: Id,
    },
}

/// Is given the counts so far about ten times a second, and is told whether a commit follows.
pub(crate) type OnProgress<'a> =
    &'a mut dyn FnMut(&mut Arena, bool, &Statistics) -> Result<(), Error>;

/// One run on a store that is ready for writing.
pub(crate) struct Machine<'a> {
    pub(crate) arena: &'a mut Arena,
    pub(crate) statistics: Statistics,
    pub(crate) on_progress: Option<OnProgress<'a>>,
    /// Is asked at each poll, with the steps so far, whether to halt with `Halt::Overtaken`.
    pub(crate) is_overtaken: Option<&'a mut dyn FnMut(u64) -> bool>,
    pub(super) rulebook: &'a mut Option<Box<Rulebook>>,
    pub(super) observer: Option<&'a mut dyn Observer>,
    pub(super) mode: Mode,
    pub(super) learn: Learn,
    pub(crate) meter: Meter,
    /// Reports of progress count their time from here, and add these steps of earlier machines.
    pub(crate) started_at: Instant,
    pub(crate) earlier_steps: u64,
    pub(super) bytes_at_start: u64,
    pub(super) bytes_at_commit: u64,
    /// The bytes that this run has added to the store of its [reference](super::reference).
    pub(super) bytes_elsewhere: u64,
    pub(super) takes_turns: bool,
    pub(super) always_gives_way: bool,
    pub(super) polls: u32,
    pub(super) is_tracing: bool,
    /// While tracing, the nodes below this id are from earlier runs. It becomes 0 once the observer
    /// has been told that earlier work was used.
    pub(super) remembered_end: u32,
    /// The nodes below `remembered_end` that this run has worked on itself.
    pub(super) started: FxHashSet<Id>,
    /// What the inner loop has done since the observer was last told.
    pub(super) events: Vec<Event>,
    /// Whether it has followed a link that a learned rule left.
    pub(super) has_met_rules: bool,
    pub(super) reference: Option<Reference>,
    /// The term that each [restarted](super::restart) spine has become.
    pub(super) restarts: FxHashMap<Id, Id>,
    /// Kept from one head reduction to the next, for its memory.
    pub(super) spare_dump: Option<Box<Dump>>,
    /// The terms that were being head-reduced when a cycle was last found.
    pub(super) headless: Vec<Id>,
}

/// A [reference run](super::reference) between its turns.
pub(super) struct Reference {
    pub(super) root: Id,
    pub(super) goal: Goal,
    /// Its store, and the root's id there, from its first turn on. Most runs never make one, and
    /// should not move its bytes about.
    pub(super) store: Option<(Box<Arena>, Id)>,
    pub(super) steps: u64,
    pub(super) ticks_at_start: u64,
    pub(super) found: Option<Found>,
}

impl<'a> Machine<'a> {
    /// `rulebook` is loaded when it is first needed, and is good for later runs on this arena.
    pub(crate) fn new(
        arena: &'a mut Arena,
        rulebook: &'a mut Option<Box<Rulebook>>,
        options: &'a Options,
        observer: Option<&'a mut dyn Observer>,
    ) -> Machine<'a> {
        let is_tracing = observer.as_ref().is_some_and(|observer| observer.wants_steps());
        Machine {
            meter: Meter::new(options.budget(), TICKS_BETWEEN_POLLS),
            started_at: Instant::now(),
            earlier_steps: 0,
            bytes_at_start: arena.own_bytes(),
            bytes_at_commit: arena.own_bytes(),
            bytes_elsewhere: 0,
            takes_turns: options.take_turns,
            always_gives_way: options.tuning.always_gives_way,
            polls: 0,
            remembered_end: if is_tracing { arena.end() } else { 0 },
            arena,
            statistics: Statistics::default(),
            on_progress: None,
            is_overtaken: None,
            rulebook,
            observer,
            mode: options.mode,
            learn: options.learn,
            is_tracing,
            started: FxHashSet::default(),
            events: Vec::new(),
            has_met_rules: false,
            reference: None,
            restarts: FxHashMap::default(),
            spare_dump: None,
            headless: Vec::new(),
        }
    }

    /// The same machine under `budget`, in place of the limits of its options.
    pub(crate) fn within(self, budget: Budget) -> Machine<'a> {
        Machine { meter: Meter::new(budget, TICKS_BETWEEN_POLLS), ..self }
    }
}
