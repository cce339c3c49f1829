//! What a prune keeps, and what it drops.

use std::fs;

use combo::{ErrorKind, Goal, Learn, Mode, Outcome, PruneOptions, Status, Store};

use crate::{stores::*, support::*};

fn forgetting(address: &str) -> PruneOptions {
    let mut options = PruneOptions::default();
    options.forget = vec![address.parse().unwrap()];
    options
}

#[test]
fn every_job_keeps_its_answer_and_takes_no_step_again() {
    let mut statuses = Vec::new();
    for mut random in cases(1, 300) {
        let learn = pick(&mut random, &[Learn::Never, Learn::Always]);
        let tasks = related_tasks(&mut random, 5, &[learn]);
        let mut store = work(empty_store(), &tasks);
        let (jobs, known) = (store.jobs().unwrap(), answers(&store, &tasks));
        prune(&mut store);
        let nodes = store.info().unwrap().nodes;
        prune(&mut store);
        assert_eq!((&store.jobs().unwrap(), store.info().unwrap().nodes), (&jobs, nodes));
        assert_eq!(answers(&store, &tasks), known, "{jobs:#?}");
        assert_sound(&store);
        for ((term, options), known) in tasks.iter().zip(known) {
            let again = store.reduce(term, options).unwrap();
            assert_eq!(again.outcome.status(), known.status(), "{}", case(term, options));
            assert!(again.statistics.steps() == 0 || learn != Learn::Never, "{jobs:#?}");
            statuses.push(known.status());
        }
    }
    for status in [Status::Normal, Status::Head, Status::Cyclic, Status::Rational] {
        assert!(statuses.iter().filter(|&&other| other == status).count() > 20, "{status}");
    }
}

#[test]
fn a_rational_result_may_pass_through_an_if_that_only_extensionality_unsticks() {
    for text in [
        "_0 = true < 1, (D D * (B I 1 ? _0 : _0)) c",
        "if (B I 1) (f (D D)) b (I c)",
        "if x a (D D)",
    ] {
        let task = (term(text), options(Mode::Strong, Goal::Rational, Learn::Never));
        let mut store = work(empty_store(), std::slice::from_ref(&task));
        let known = answer(&store, &task);
        prune(&mut store);
        assert_eq!((known.status(), answer(&store, &task)), (Status::Rational, known));
    }
}

#[test]
fn the_space_is_given_back_as_a_dry_run_foretold() {
    let folder = tempfile::tempdir().unwrap();
    let tasks = [vec![(fibonacci(300), strong(Learn::Never))], varied_tasks()].concat();
    drop(work(Store::open(&folder).unwrap(), &tasks));
    let (before, mut reader) = (files(folder.path()), Store::open_reader(&folder).unwrap());
    let (info, known) = (reader.info().unwrap(), answers(&reader, &tasks));
    let mut options = PruneOptions::default();
    assert_eq!(reader.prune(&options).unwrap_err().kind(), ErrorKind::ReadOnly);
    options.dry_run = true;
    let foretold = reader.prune(&options).unwrap();
    assert!(files(folder.path()) == before);

    let pruned = Store::open(&folder).unwrap().prune(&PruneOptions::default()).unwrap();
    assert_eq!((pruned.before, pruned.after.nodes), (foretold.before, foretold.after.nodes));
    assert!(pruned.after.bytes.abs_diff(foretold.after.bytes) < pruned.after.bytes / 2);
    assert!(pruned.after.nodes < info.nodes / 20, "{pruned:?}");
    let on_disk: usize = files(folder.path()).values().map(Vec::len).sum();
    assert_eq!(on_disk as u64, pruned.after.bytes + 8192);

    // The reader goes on with the files that it has.
    assert_eq!(
        (reader.info().unwrap().nodes, answers(&reader, &tasks)),
        (info.nodes, known.clone())
    );
    assert_eq!(answers(&Store::open_reader(&folder).unwrap(), &tasks), known);
}

#[test]
fn printed_addresses_are_still_found_without_hashing_the_store() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(&folder).unwrap();
    let reduce = |(term, options): &Task| store.reduce(term, options).unwrap();
    let runs: Vec<_> = varied_tasks().iter().map(reduce).collect();
    prune(&mut store);
    drop(store);
    let reader = Store::open_reader(&folder).unwrap();
    for address in runs.iter().flat_map(|run| [Some(run.address), run.result_address]).flatten() {
        assert_eq!(reader.find(&address.into()).unwrap().address(), address);
    }
    assert_eq!(Store::open_reader(&folder).unwrap().info().unwrap().addressed_nodes, 0);
}

#[test]
fn a_forgotten_job_goes_with_its_term() {
    let tasks = varied_tasks();
    let mut store = work(empty_store(), &tasks);
    store.reduce(&tasks[0].0, &strong(Learn::Never)).unwrap();
    let (address, known) = (tasks[0].0.address(), answers(&store, &tasks));
    let pruned = store.prune(&forgetting(&format!("@{address:.8}"))).unwrap();
    assert_eq!((pruned.before.jobs, pruned.after.jobs), (7, 5));
    assert!(store.jobs().unwrap().iter().all(|job| job.address != address));
    assert_eq!(store.find(&address.into()).unwrap_err().kind(), ErrorKind::UnknownAddress);
    assert_eq!(answers(&store, &tasks), [&[Outcome::Unknown], &known[1..]].concat());

    let again = store.prune(&forgetting(&address.to_string())).unwrap_err();
    assert_eq!(again.to_string(), format!("the store has no job @{address}"));
}

#[test]
fn a_suspended_job_starts_over_if_its_work_is_dropped() {
    let (input, options) = (fibonacci(20), strong(Learn::Never));
    let whole = reduce_afresh(&input, &options);
    let mut store = work(empty_store(), &[(input.clone(), limited(&options, 300))]);
    let mut dropping = PruneOptions::default();
    dropping.drop_suspended = true;
    assert!(store.prune(&dropping).unwrap().after.nodes <= 24 + input.node_count() as u64);
    assert_eq!(store.jobs().unwrap()[0].status, Status::Suspended);
    assert_eq!(store.query(&input, Mode::Strong, Goal::Normal).unwrap(), Outcome::Suspended);
    let again = store.reduce(&input, &options).unwrap();
    assert_eq!((again.outcome, again.statistics), (whole.outcome, whole.statistics));
}

#[test]
fn general_rules_are_kept_and_still_used() {
    let use_of = |name| term(&format!(r"(\a b c d e. e (d c) (b a)) {name} q r s t"));
    let mut store = work(empty_store(), &[(use_of("p"), strong(Learn::Always))]);
    let general = |store: &Store| {
        let rules = store.rules().unwrap().into_iter().filter(|rule| rule.is_general);
        rules.map(|rule| (rule.pattern, rule.template)).collect::<std::collections::HashSet<_>>()
    };
    let rules = general(&store);
    store.prune(&forgetting(&use_of("p").address().to_string())).unwrap();
    assert!(!rules.is_empty() && general(&store) == rules);
    assert_eq!(store.reduce(&use_of("z"), &strong(Learn::Always)).unwrap().statistics.steps(), 1);
    assert_eq!(general(&store), rules);
}

/// The copy would get a fresh checksum.
#[test]
fn damaged_nodes_are_neither_pruned_nor_exported() {
    let folder = tempfile::tempdir().unwrap();
    drop(work(Store::open(&folder).unwrap(), &varied_tasks()));
    let mut nodes = fs::read(folder.path().join("1.nodes")).unwrap();
    nodes[40 * 24 + 4] ^= 1;
    fs::write(folder.path().join("1.nodes"), nodes).unwrap();
    let (before, mut store) = (files(folder.path()), Store::open(&folder).unwrap());
    let exported = store.export(combo::Contents::Everything, Vec::new()).unwrap_err();
    for error in [store.prune(&PruneOptions::default()).unwrap_err(), exported] {
        assert!(error.kind() == ErrorKind::Damaged && error.to_string().contains("checksum"));
    }
    drop(store);
    assert!(files(folder.path()) == before);
}
