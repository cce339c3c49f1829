//! A suspended job goes on after a prune, or in another store, with nothing contracted twice.

use std::collections::HashSet;

use combo::{Contents, Learn, Outcome, Statistics, Store, Term};
use fastrand::Rng;

use crate::{stores::*, support::*};

/// What befalls the store between two pieces of a job.
type Upheaval = fn(&mut Store, &Term);

const UPHEAVALS: [Upheaval; 3] = [
    |store, _| prune(store),
    |store, term| *store = imported(&[&export(store, Contents::Term(term))]),
    |store, _| *store = imported(&[&export(store, Contents::Everything)]),
];

/// Runs a task to its end in pieces, and gives their outcome, their sum and their steps.
fn in_pieces(
    random: &mut Rng,
    store: &mut Store,
    (term, options): &Task,
    longest: u64,
    mut between: impl FnMut(&mut Rng, &mut Store),
) -> (Outcome, Statistics, Trace) {
    let (mut sum, mut trace) = (Statistics::default(), Trace::default());
    for _ in 0..1000 {
        let options = limited(options, random.u64(1..=longest));
        let piece = store.reduce_observed(term, &options, &mut trace).unwrap();
        sum += &piece.statistics;
        if piece.outcome != Outcome::Suspended {
            return (piece.outcome, sum, trace);
        }
        between(random, store);
    }
    panic!("no end to {}", case(term, options));
}

fn assert_sums(random: &mut Rng, task: &Task, longest: u64) {
    let whole = reduce_afresh(&task.0, &task.1);
    let mut store = empty_store();
    let upheave = |random: &mut Rng, store: &mut Store| pick(random, &UPHEAVALS)(store, &task.0);
    let (outcome, sum, _) = in_pieces(random, &mut store, task, longest, upheave);
    assert_eq!(store.jobs().unwrap()[0].steps, sum.steps());
    assert_eq!((outcome, sum), (whole.outcome, whole.statistics), "{}", case(&task.0, &task.1));
}

#[test]
fn the_pieces_add_up_to_one_run() {
    for mut random in cases(2, 150) {
        for task in related_tasks(&mut random, 3, &[Learn::Never]) {
            assert_sums(&mut random, &task, 12);
        }
    }
    assert_sums(&mut Rng::with_seed(1), &(fibonacci(25), strong(Learn::Never)), 40);
}

/// `S C b` is made before `S C` is known to be normal, and must not be born so in the copy.
#[test]
fn a_copy_knows_no_more_than_its_source() {
    let task = (term("B T (C (T (S C)) D) (C (F c) b)"), strong(Learn::Never));
    (1..8).for_each(|longest| assert_sums(&mut Rng::with_seed(longest), &task, longest));
}

/// The job then reduces nodes that others have made.
#[test]
fn nothing_is_contracted_twice_among_other_jobs() {
    let mut pieces = 0;
    for mut random in cases(3, 400) {
        let mut others = related_tasks(&mut random, 6, &[Learn::Never]);
        let Some(task) = others.pop() else { continue };
        let mut store = empty_store();
        // They make the job's terms, but leave most of them for it to reduce.
        for (term, options) in &others {
            store.reduce(term, &limited(options, random.u64(..4))).unwrap();
        }
        let between = |random: &mut Rng, store: &mut Store| {
            pick(random, &UPHEAVALS)(store, &task.0);
            pieces += 1;
        };
        let (outcome, _, trace) = in_pieces(&mut random, &mut store, &task, 6, between);
        assert_eq!(outcome.status(), reduce_afresh(&task.0, &task.1).outcome.status());
        let redexes: HashSet<&Term> = trace.0.iter().map(|step| &step.redex).collect();
        assert_eq!(redexes.len(), trace.0.len(), "{}", case(&task.0, &task.1));
    }
    assert!(pieces > 200, "{pieces}");
}

/// `K a b` is an argument of the first job, and for the second only the end of a finished link.
#[test]
fn a_step_on_an_older_node_is_kept() {
    let (input, options) = (term("f (C K b a) (I c) (T b (K a))"), strong(Learn::Never));
    let mut stop_at_head = options.clone();
    stop_at_head.goal = combo::Goal::Head;
    let older = term("g (K a b)");
    let mut store = work(
        empty_store(),
        &[(older.clone(), stop_at_head), (input.clone(), limited(&options, 2))],
    );
    let mut forgetting = combo::PruneOptions::default();
    forgetting.forget = vec![older.address().into()];
    store.prune(&forgetting).unwrap();
    assert_eq!(store.reduce(&input, &options).unwrap().statistics.steps(), 2);
}

#[test]
fn learned_work_is_kept_and_that_of_finished_jobs_is_not() {
    let finished =
        |n| (with_prelude(&format!(r"Y (\s n. n ? n + s (n - 1) : 0) {n}")), strong(Learn::Never));
    let (input, options) = (fibonacci(30), strong(Learn::Always));
    let whole = reduce_afresh(&input, &options);
    let piece = (input.clone(), limited(&options, whole.statistics.steps() / 4));
    let tasks = [finished(2000), piece.clone(), finished(4000), piece, finished(6000)];
    let mut store = work(empty_store(), &tasks);
    let mut control = imported(&[&export(&store, Contents::Everything)]);
    prune(&mut store);
    assert!(store.info().unwrap().nodes < control.info().unwrap().nodes / 5);
    let [pruned, control] = [&mut store, &mut control].map(|store| store.reduce(&input, &options));
    let (pruned, control) = (pruned.unwrap(), control.unwrap());
    assert_eq!(pruned.outcome, whole.outcome);
    // Which heads are hot enough for a rule of their own may differ a little.
    assert!(pruned.statistics.steps() < control.statistics.steps() * 11 / 10);
}

/// Long enough for the marks and the maps to move to files, and for a pack of many frames.
#[test]
fn a_chain_of_a_million_nodes() {
    let input = term("i = 0, while (i < 60000) (i = i + 1, ()) i");
    let options = strong(Learn::Never);
    let whole = reduce_afresh(&input, &options);
    let first = whole.statistics.steps() - 10;
    let mut store = work(empty_store(), &[(input.clone(), limited(&options, first))]);
    UPHEAVALS[..2].iter().for_each(|upheave| upheave(&mut store, &input));
    assert!(store.info().unwrap().nodes > 1 << 20, "{:?}", store.info());
    let rest = store.reduce(&input, &options).unwrap();
    assert_eq!((rest.outcome, rest.statistics.steps()), (whole.outcome, 10));
}
