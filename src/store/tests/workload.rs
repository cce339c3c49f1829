//! What the simulated writers do, and what must hold of whatever they leave.

use std::sync::LazyLock;

use super::{
    disk::write_image,
    rig::{Rig, State, scratch},
};
use crate::{
    Address, CheckOptions, ErrorKind, Goal, Learn, Mode, Options, Outcome, Remember, Store, Term,
    error::Result,
};

pub struct Case {
    term: Term,
    options: Options,
    /// From a store in memory that held nothing else.
    answer: Outcome,
}

fn case(text: &str, mode: Mode, goal: Goal, learn: Learn, remember: Remember) -> Case {
    let definitions = r"Y = \f. (\x. f (x x)) (\x. f (x x)), two = \f x. f (f x)";
    let term: Term = format!("{definitions}, {text}").parse().unwrap();
    let options = Options { mode, goal, learn, remember, ..Options::default() };
    let answer = Store::in_memory().unwrap().reduce(&term, &options).unwrap().outcome;
    Case { term, options, answer }
}

macro_rules! cases {
    ($($name:ident: $mode:ident $goal:ident $learn:ident $remember:ident $text:literal,)*) => {
        $(pub static $name: LazyLock<Case> =
            LazyLock::new(|| case($text, Mode::$mode, Goal::$goal, Learn::$learn, Remember::$remember));)*
        static CASES: &[&LazyLock<Case>] = &[$(&$name),*];
    };
}

cases! {
    NAMES: Beta Normal Never All "S K K (pair left right)",
    CYCLE: Strong Normal Never All "W D (W D)",
    HEAD: Weak Head Never All "two two (K head) (D D)",
    WEAK: Weak Normal Never All "two two two f x",
    STRONG: Strong Normal Never All "two two two",
    // Its result is stored before it is, so its verdict joins two committed nodes.
    ETA: Strong Normal Never All r"\f x. two two two f (I x)",
    RULES: Strong Normal Always All r"two (\n f. two (n f)) (two two) g",
    RATIONAL: Strong Rational Never All r"Y (\r. f (I (\x y. g y (h x))) r)",
    // Its integers, of both sizes, outgrow the first index.
    SUM: Weak Normal Always All r"Y (\s n. n == 0 ? 0 : n * n * 1000003 + s (n - 1)) 100",
    COLLECTED: Strong Normal Never Results r"\f. Y (\r n. n == 0 ? f : r (n - 1)) 8",
}

#[derive(Clone, Copy)]
pub enum Action {
    /// Takes at most this many steps, and commits.
    Reduce(&'static LazyLock<Case>, u64),
    /// The same with no commit.
    Defer(&'static LazyLock<Case>, u64),
    /// The commit that a long run makes now and then.
    CommitAndContinue,
    AddressAll,
}

pub const ALL: u64 = u64::MAX;

/// One writer after another, from an empty folder. Each goes on with what others left undone.
pub static SESSIONS: &[&[Action]] = {
    use Action::{AddressAll, CommitAndContinue, Defer, Reduce};
    &[
        &[Reduce(&NAMES, ALL), Defer(&STRONG, 12), Defer(&RATIONAL, 2), Reduce(&SUM, 150)],
        &[
            Defer(&SUM, 100),
            Defer(&CYCLE, 1),
            Defer(&STRONG, ALL),
            CommitAndContinue,
            Defer(&HEAD, ALL),
            Defer(&ETA, 0),
            Defer(&RULES, 3),
            Defer(&COLLECTED, 10),
            Reduce(&WEAK, 20),
        ],
        &[
            Defer(&CYCLE, ALL),
            Defer(&COLLECTED, 10),
            Defer(&ETA, ALL),
            Defer(&RATIONAL, ALL),
            Reduce(&SUM, ALL),
        ],
        &[Defer(&RULES, ALL), Defer(&COLLECTED, ALL), AddressAll, Reduce(&WEAK, ALL)],
    ]
};

/// The state in which each session starts when nothing fails, and the last one ends.
pub static STARTS: LazyLock<Vec<State>> = LazyLock::new(|| {
    let rig = Rig::new(&State::default(), 0);
    let after = SESSIONS.iter().map(|actions| {
        rig.session(actions).unwrap().unwrap();
        rig.state()
    });
    [State::default()].into_iter().chain(after).collect()
});

#[derive(Clone)]
pub struct Report {
    case: &'static Case,
    outcome: Outcome,
    pub result_address: Option<Address>,
}

impl Action {
    /// Says whether it has committed.
    pub fn apply(self, store: &mut Store, reports: &mut Vec<Report>) -> Result<bool> {
        let (case, steps, defer_commit) = match self {
            Action::Reduce(case, steps) => (&**case, steps, false),
            Action::Defer(case, steps) => (&**case, steps, true),
            Action::CommitAndContinue => return store.arena.commit_and_continue().map(|()| true),
            Action::AddressAll => return store.address_all().map(|()| true),
        };
        let options = Options { max_steps: Some(steps), defer_commit, ..case.options.clone() };
        let crate::Reduction { outcome, result_address, .. } =
            store.reduce(&case.term, &options)?;
        assert!(outcome == case.answer || steps != ALL && outcome == Outcome::Suspended);
        reports.push(Report { case, outcome, result_address });
        Ok(!defer_commit)
    }
}

impl Case {
    fn query(&self, store: &Store) -> Outcome {
        store.query(&self.term, self.options.mode, self.options.goal).unwrap()
    }
}

/// The store gives no wrong answer, and has all that was reported.
pub fn assert_holds(store: &Store, reported: &[Report]) {
    for case in CASES {
        let known = case.query(store);
        let is_partial = matches!(known, Outcome::Unknown | Outcome::Suspended)
            || known == Outcome::Cyclic && case.options.goal == Goal::Rational;
        assert!(is_partial || known == case.answer, "{} gives {known:?}", case.term);
    }
    let jobs = store.jobs().unwrap();
    for Report { case, outcome, result_address } in reported {
        let (known, address) = (case.query(store), case.term.address());
        let has_gone_on = *outcome == Outcome::Suspended && known != Outcome::Unknown;
        assert!(known == *outcome || has_gone_on, "{} gives {known:?}", case.term);
        assert!(jobs.iter().any(|job| job.address == address && job.mode == case.options.mode));
        for address in [address].iter().chain(result_address) {
            assert_eq!(store.arena.entered_with(&(*address).into()).unwrap().len(), 1);
        }
    }
}

pub fn assert_whole(store: &Store, deep: bool) {
    let check = store.check(&CheckOptions { deep, ..CheckOptions::default() }).unwrap();
    assert!(check.damage.is_empty() && check.unconfirmed.is_empty(), "{check:?}");
}

/// Tells how the state came about, if an assertion fails.
struct Storyteller<'a>(&'a str);

impl Drop for Storyteller<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("after this: {}", self.0);
        }
    }
}

/// A reader can use the store as it is, and a writer can recover it and finish every case.
pub fn assert_survives(state: &State) {
    let (_storyteller, folder) = (Storyteller(&state.story), scratch());
    write_image(folder.path(), &state.image);
    match Store::open_reader(&folder) {
        Err(error) if error.kind() == ErrorKind::Missing => assert!(state.reported.is_empty()),
        reader => {
            let reader = reader.unwrap();
            assert_holds(&reader, &state.reported);
            assert_whole(&reader, true);
        }
    }
    let mut writer = Store::try_open(&folder).unwrap();
    assert_holds(&writer, &state.reported);
    // In another order, so that the ids of the undone nodes go to other terms.
    let mut reported = state.reported.clone();
    for case in CASES.iter().rev() {
        Action::Defer(case, ALL).apply(&mut writer, &mut reported).unwrap();
    }
    assert_holds(&writer, &reported);
    writer.commit().unwrap();
    assert_whole(&writer, false);
}
