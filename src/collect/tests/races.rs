//! Both engines at once, with a thread for each and with one for both.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use super::*;
use crate::{
    CheckOptions, Goal, Learn, Observer, Outcome, Progress, PruneOptions, Reduction, Stop, Store,
};

/// The SCD machine needs a few thousand steps for it, and the collecting engine some 2⁶⁰.
const REPEATING: &str = r"Y (\r n. n < 2 ? n : r (n - 1) + r (n - 2)) 90";
/// Each engine needs many polls for it, and the SCD machine some megabytes.
const FRESH: &str = r"Y (\r i. i == 0 ? done : r (i - 1)) 50000";

fn racing(uses_threads: bool) -> Options {
    let tuning = Tuning { uses_threads, cold_uses: 0, head_start: 0, ..Tuning::default() };
    Options { remember: Remember::Auto, tuning, ..Options::default() }
}

fn result(reduction: &Reduction) -> (String, Remember) {
    (reduction.outcome.term().expect("a result").to_string(), reduction.engine)
}

fn assert_sound(store: &Store) {
    let report = store.check(&CheckOptions { deep: true, ..CheckOptions::default() }).unwrap();
    assert!(report.damage.is_empty(), "{:?}", report.damage);
}

#[test]
fn each_engine_answers_what_the_other_cannot() {
    for uses_threads in [true, false] {
        for (goal, learn) in [(Goal::Normal, Learn::Auto), (Goal::Head, Learn::Always)] {
            let mut store = Store::in_memory().unwrap();
            let mut options = Options { goal, ..racing(uses_threads) };
            options.tuning.head_steps = 0;
            let repeating = store.reduce(&with_prelude(REPEATING), &options).unwrap();
            assert_eq!(result(&repeating), ("2880067194370816120".to_owned(), Remember::All));
            let small = Options { max_growth: Some(200_000), learn, ..options };
            let fresh = store.reduce(&with_prelude(FRESH), &small).unwrap();
            assert_eq!(result(&fresh), ("done".to_owned(), Remember::Results));
            assert!(fresh.new_nodes > 1000, "the SCD machine's work stays");
            assert_eq!(store.reduce(&with_prelude(FRESH), &small).unwrap().statistics.steps(), 0);
            assert_sound(&store);
        }
    }
}

#[test]
fn the_collecting_engine_overtakes_a_machine_that_has_no_limit() {
    // The SCD machine takes some 400 steps a round, and the collecting engine 8.
    let next = r"(\k. ".to_owned() + &"I (".repeat(200) + "k" + &")".repeat(200) + ") (i - 1)";
    let term = with_prelude(&format!(r"Y (\r i. i == 0 ? done : r ({next})) 30000"));
    for uses_threads in [true, false] {
        let options = Options { max_growth: None, ..racing(uses_threads) };
        let reduction = Store::in_memory().unwrap().reduce(&term, &options).unwrap();
        assert_eq!(result(&reduction), ("done".to_owned(), Remember::Results));
    }
}

#[test]
fn the_scd_machine_takes_the_steps_that_it_takes_alone() {
    let steps = |options: &Options| {
        Store::in_memory().unwrap().reduce(&with_prelude(REPEATING), options).unwrap().statistics
    };
    assert_eq!(steps(&racing(true)), steps(&Options::default()));
}

#[test]
fn a_stopped_race_keeps_the_work_of_both_engines() {
    for (text, engine) in [(REPEATING, Remember::All), (FRESH, Remember::Results)] {
        let (term, alone) = (with_prelude(text), Options { remember: engine, ..racing(true) });
        let whole = Store::in_memory().unwrap().reduce(&term, &alone).unwrap();
        let third = whole.statistics.steps() / 3 + 10;
        let options = Options { max_steps: Some(third), ..racing(true) };
        let mut store = Store::in_memory().unwrap();
        for round in 1..=2 {
            let stopped = store.reduce(&term, &options).unwrap();
            assert_eq!((stopped.stop, stopped.statistics.steps()), (Some(Stop::Steps), third));
            store.prune(&PruneOptions::default()).unwrap();
            let job = store.jobs().unwrap().remove(0);
            assert_eq!((job.remember, job.steps), (Remember::Auto, 2 * round * third));
        }
        let last = store.reduce(&term, &options).unwrap();
        assert_eq!((&last.outcome, last.engine), (&whole.outcome, engine));
        assert_ne!(last.outcome, Outcome::Suspended);
        assert_sound(&store);
    }
}

#[test]
fn a_race_outlasts_giving_way_to_other_writers() {
    let folder = tempfile::tempdir().unwrap();
    let mut options = Options { take_turns: true, max_growth: Some(200_000), ..racing(true) };
    options.tuning.always_gives_way = true;
    let mut store = Store::open(&folder).unwrap();
    assert_eq!(result(&store.reduce(&with_prelude(FRESH), &options).unwrap()).0, "done");
    assert_sound(&store);
}

#[test]
fn the_scd_machine_keeps_the_work_that_it_did_on_a_term_made_of_a_heap() {
    let term = with_prelude(REPEATING);
    let run = |store: &mut Store, remember, steps| {
        let options = Options { remember, max_steps: Some(steps), ..racing(true) };
        let reduction = store.reduce(&term, &options).unwrap();
        store.prune(&PruneOptions::default()).unwrap();
        (reduction.outcome != Outcome::Suspended, reduction.statistics.steps())
    };
    let [mut alone, mut raced] = [(); 2].map(|()| Store::in_memory().unwrap());
    for store in [&mut alone, &mut raced] {
        run(store, Remember::Results, 10);
        run(store, Remember::All, 300);
    }
    let (_, left) = run(&mut alone, Remember::All, u64::MAX);
    assert_eq!(run(&mut raced, Remember::Auto, left - 50), (false, left - 50));
    assert_eq!(run(&mut raced, Remember::Auto, left), (true, 50));
    assert_sound(&raced);
}

/// Interrupts a run at its third report. Progress must never go back.
struct Impatient(Arc<AtomicBool>, Vec<Progress>);

impl Observer for Impatient {
    fn progress(&mut self, progress: &Progress) {
        self.1.push(*progress);
        assert!(self.1.is_sorted_by_key(|it| it.steps) && self.1.is_sorted_by_key(|it| it.elapsed));
        self.0.store(self.1.len() >= 3, Relaxed);
    }
}

#[test]
fn an_interrupt_ends_a_race_whose_rival_has_stopped_or_is_often_saved() {
    // In native code the collecting engine reaches the step limit long before the SCD machine does.
    let term = with_prelude(r"Y (\r i. i == 0 ? done : r (i + 1)) 1");
    for (max_steps, checkpoint_every) in [(Some(12_000_000), None), (None, Some(Duration::ZERO))] {
        let (folder, flag) = (tempfile::tempdir().unwrap(), Arc::new(AtomicBool::new(false)));
        let interrupt = Some(Arc::clone(&flag));
        let mut options = Options { max_steps, checkpoint_every, interrupt, ..racing(true) };
        options.tuning.cold_uses = 1;
        let observer = &mut Impatient(Arc::clone(&flag), Vec::new());
        let stop =
            Store::open(&folder).unwrap().reduce_observed(&term, &options, observer).unwrap().stop;
        assert_eq!(stop, Some(if flag.load(Relaxed) { Stop::Interrupt } else { Stop::Steps }));
    }
}
