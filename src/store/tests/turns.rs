//! A run gives way at every poll, and other writers come between its turns: to work, to prune, or to
//! be killed. The power may go at any moment.

use std::mem::take;

use super::{
    power_loss::seeds,
    rig::{Fault, Rig, State, calls_of, changes_disk},
    workload::{
        ALL, Action, HEAD, RULES, STARTS, STRONG, SUM, WEAK, assert_survives, assert_whole,
    },
};
use crate::{
    Census, Learn, Observer, Options, Outcome, PruneOptions, Reduction, Stop, Store, Term,
    store::{Arena, Folder, Wait},
};

/// Calls a function in each of the run's pauses, with their number.
struct Between<F>(F, usize);

impl<F: FnMut(usize)> Observer for Between<F> {
    fn committed(&mut self) {
        (self.0)(self.1);
        self.1 += 1;
    }
}

/// Its dump is deep for most of the run.
fn long() -> Term {
    r"(L: \n. n == 0 ? 0 : (\a b. a + b) n (goto L (n - 1))) 80".parse().unwrap()
}

fn giving_way(learn: Learn) -> Options {
    let mut options = Options { learn, take_turns: true, ..Options::default() };
    options.tuning.always_gives_way = true;
    options
}

fn writer(rig: &Rig) -> Store {
    Store::new(Arena::open_writer(&rig.folder(), Wait::No).unwrap())
}

fn prune(rig: &Rig) {
    writer(rig).prune(&PruneOptions::default()).unwrap();
}

/// Reduces the long term, which must give way `pauses` times at least.
fn run_beside(rig: &Rig, options: &Options, pauses: usize, others: impl FnMut(usize)) -> Reduction {
    let (mut store, mut between) = (writer(rig), Between(others, 0));
    let reduction = store.reduce_observed(&long(), options, &mut between).unwrap();
    assert_eq!(reduction.outcome, Outcome::Normal("3240".parse().unwrap()));
    assert!(between.1 >= pauses, "it gave way {} times", between.1);
    assert_whole(&store, true);
    reduction
}

fn alone() -> Reduction {
    Store::in_memory().unwrap().reduce(&long(), &Options::default()).unwrap()
}

#[test]
fn no_step_is_lost_or_taken_again_beside_other_work_and_a_prune() {
    let rig = Rig::new(&State::default(), 0);
    let reduction = run_beside(&rig, &giving_way(Learn::Never), 3, |pause| {
        let other: Term = format!("K {} b", 1000 + pause).parse().unwrap();
        writer(&rig).reduce(&other, &Options::default()).unwrap();
        if pause == 1 {
            prune(&rig);
        }
    });
    let steps = alone().statistics.steps();
    assert_eq!((reduction.statistics.steps(), reduction.new_nodes), (steps, alone().new_nodes));
    assert_eq!(writer(&rig).jobs_at(&reduction.address.into()).unwrap()[0].steps, steps);
}

#[test]
fn another_writer_may_take_the_very_steps_that_the_dump_waits_for() {
    for steps in [1, 30, 500, ALL] {
        let (rig, mut steps_of_others) = (Rig::new(&State::default(), 0), 0);
        let reduction = run_beside(&rig, &giving_way(Learn::Never), 1, |_| {
            let options = Options { max_steps: Some(steps), ..Options::default() };
            steps_of_others += writer(&rig).reduce(&long(), &options).unwrap().statistics.steps();
        });
        assert_eq!(reduction.statistics.steps() + steps_of_others, alone().statistics.steps());
    }
}

#[test]
fn another_writer_may_learn_rules() {
    for learn in [Learn::Auto, Learn::Always] {
        let rig = Rig::new(&State::default(), 0);
        run_beside(&rig, &giving_way(learn), 1, |pause| {
            let options =
                Options { max_steps: Some(20), learn: Learn::Always, ..Options::default() };
            if pause == 0 {
                rig.session(&[Action::Reduce(&RULES, ALL)]).unwrap().unwrap();
            }
            writer(&rig).reduce(&long(), &options).unwrap();
        });
    }
}

#[test]
fn the_power_goes_among_three_writers_and_a_prune() {
    for seed in seeds() {
        let rig = Rig::new(&State::default(), seed);
        rig.session(&[Action::Reduce(&STRONG, 12)]).unwrap().unwrap();
        // This one is between its turns while the others come and go.
        let mut second = writer(&rig);
        second.arena.pause().unwrap();
        rig.simulation().losses_each_time = 1;
        run_beside(&rig, &giving_way(Learn::Never), 3, |pause| match pause {
            0 => rig.session(&[Action::Reduce(&SUM, 150)]).unwrap().unwrap(),
            2 => prune(&rig),
            1 | 3 => {
                let mut reports = Vec::new();
                second.arena.try_start_again().unwrap();
                let action = Action::Defer(if pause == 1 { &STRONG } else { &WEAK }, ALL);
                action.apply(&mut second, &mut reports).unwrap();
                second.arena.pause().unwrap();
                rig.simulation().reported.append(&mut reports);
            }
            _ => rig.simulation().losses_each_time = 0,
        });
        let losses = take(&mut rig.simulation().losses);
        losses.iter().skip(seed as usize % 2).step_by(2).for_each(assert_survives);
    }
}

#[test]
fn a_writer_is_killed_in_its_turn() {
    let killed = [Action::Reduce(&SUM, ALL)];
    let calls = calls_of(&STARTS[1], &killed);
    let changes = (0..calls.len()).filter(|&at| changes_disk(calls[at]));
    for (seed, at) in seeds().flat_map(|seed| changes.clone().step_by(4).map(move |at| (seed, at)))
    {
        let rig = Rig::new(&STARTS[1], seed);
        let mut losses = Vec::new();
        run_beside(&rig, &giving_way(Learn::Never), 2, |pause| match pause {
            0 => {
                rig.simulation().fault = Some((at + seed as usize % 4, Fault::Kill));
                drop(rig.session(&killed));
            }
            1 => {
                rig.session(&[Action::Reduce(&HEAD, ALL)]).unwrap().unwrap();
                losses.push(rig.simulation().lose_power());
            }
            _ => {}
        });
        losses.iter().for_each(assert_survives);
    }
}

#[test]
fn the_store_may_be_deleted_and_made_again() {
    let rig = Rig::new(&State::default(), 0);
    run_beside(&rig, &giving_way(Learn::Never), 2, |pause| {
        if pause == 0 {
            std::fs::remove_dir_all(&rig.path).unwrap();
            // It has the same generation, and more commits and more nodes.
            for _ in 0..3 {
                rig.session(&[Action::Reduce(&SUM, ALL), Action::Reduce(&WEAK, ALL)]);
            }
            let options = Options { max_steps: Some(5000), ..Options::default() };
            writer(&rig).reduce(&"S S S (S S) S S".parse().unwrap(), &options).unwrap();
        }
    });
}

#[test]
fn a_run_that_is_stopped_as_it_waits_has_saved_all_and_writes_no_more() {
    let (rig, mut other) = (Rig::new(&State::default(), 0), None);
    let interrupt = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
    let options = Options { interrupt: Some(interrupt.clone()), ..giving_way(Learn::Never) };
    let mut store = writer(&rig);
    let take_over = |_| {
        other = Some((writer(&rig), rig.state().image));
        interrupt.store(true, std::sync::atomic::Ordering::Relaxed);
    };
    let first = store.reduce_observed(&long(), &options, &mut Between(take_over, 0)).unwrap();
    assert_eq!((first.stop, store.is_writer()), (Some(Stop::Interrupt), false));
    drop(store);
    let (mut other, mut image) = other.unwrap();
    image.retain(|name, _| !name.starts_with("running-"));
    assert!(rig.state().image == image);
    let rest = other.reduce(&long(), &Options::default()).unwrap();
    assert_eq!(first.statistics.steps() + rest.statistics.steps(), alone().statistics.steps());
}

#[test]
fn a_census_counts_the_same_beside_a_prune() {
    [1, 2].into_iter().for_each(take_census_beside_a_prune);
}

fn take_census_beside_a_prune(cores: usize) {
    let (census, rig) =
        (Census::new("SK", 6).unwrap().on_cores(cores), Rig::new(&State::default(), 0));
    let alone =
        Store::in_memory().unwrap().census(&census, &Options::default(), |_, _| {}).unwrap();
    // It gives way to a real ticket here, since a census has no observer.
    let mut store = Store::open(&rig.path).unwrap();
    let tally = std::thread::scope(|scope| {
        scope.spawn(|| Store::open(&rig.path).unwrap().prune(&PruneOptions::default()).unwrap());
        let has_ticket =
            || Folder::new(&rig.path).names().unwrap().unwrap().concat().contains("waiting-");
        while !has_ticket() {
            std::thread::yield_now();
        }
        let tally = store.census(&census, &giving_way(Learn::Auto), |_, _| {});
        store.arena.pause().and(tally).unwrap()
    });
    assert_eq!(store.arena.committed.generation, 2);
    let counts = |it: &crate::Tally| (it.normal, it.cyclic, it.undecided.clone(), it.champion);
    assert_eq!(counts(&tally), counts(&alone));
    assert_whole(&store, true);
}

#[test]
fn a_call_fails_as_the_run_takes_the_store_back() {
    // Taking it back makes fewer calls than this.
    for call in 0..40 {
        let rig = Rig::new(&STARTS[1], 0);
        let fail = |pause| {
            let mut simulation = rig.simulation();
            if pause == 0 {
                simulation.fault = Some((simulation.calls.len() + call, Fault::Once));
            }
        };
        let options = giving_way(Learn::Never);
        drop(writer(&rig).reduce_observed(&long(), &options, &mut Between(fail, 0)));
        rig.simulation().fault = None;
        assert_whole(&writer(&rig), false);
    }
}
