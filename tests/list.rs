//! Listing the terms that a store knows.

use combo::{Budget, Census, Goal, ListOptions, Listed, Mode, Options, Status, Store, Term};

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn list(store: &Store, set: impl FnOnce(&mut ListOptions)) -> Vec<Listed> {
    let mut options = ListOptions::default();
    set(&mut options);
    let listing = store.list(&options, &Budget::default()).unwrap().unwrap();
    listing.map(|listed| listed.unwrap().unwrap()).collect()
}

fn lines(store: &Store, set: impl FnOnce(&mut ListOptions)) -> Vec<String> {
    let line = |Listed { term, outcome, .. }: &Listed| match outcome.term() {
        Some(result) => format!("{term}: {} {result}", outcome.status()),
        None => format!("{term}: {}", outcome.status()),
    };
    list(store, set).iter().map(line).collect()
}

fn reduce(store: &mut Store, text: &str, mode: Mode, goal: Goal, steps: u64) {
    let mut options = Options::default();
    (options.mode, options.goal, options.max_steps) = (mode, goal, Some(steps));
    store.reduce(&term(text), &options).unwrap();
}

#[test]
fn each_term_of_a_job_is_listed_once_with_the_most_that_is_known() {
    let mut store = Store::in_memory().unwrap();
    assert_eq!(lines(&store, |options| options.all = true), [""; 0]);
    for (text, goal, steps) in [
        ("S S S (S S) S S", Goal::Normal, 9),
        ("K (f (I a)) b", Goal::Head, 0),
        ("K (f (I a)) b", Goal::Head, 1),
        ("D (B g D)", Goal::Normal, 99),
        ("D (B g D)", Goal::Rational, 99),
        ("K c d", Goal::Normal, 0),
        ("D D", Goal::Head, 99),
        ("K c d", Goal::Normal, 99),
    ] {
        reduce(&mut store, text, Mode::Strong, goal, steps);
    }
    reduce(&mut store, "S K K", Mode::Weak, Goal::Normal, 99);
    let all = [
        "D D: cyclic",
        "K c d: normal c",
        "D (B g D): rational",
        "K (f (I a)) b: head f (I a)",
        "_0 = S S, _0 S _0 S S: suspended",
    ];
    assert_eq!(lines(&store, |_| {}), all);
    assert_eq!(lines(&store, |options| options.status = Some(Status::Suspended)), all[4..]);
    assert_eq!(lines(&store, |options| options.mode = Mode::Weak), ["S K K: normal S K K"]);
    assert_eq!(lines(&store, |options| options.mode = Mode::Beta), [""; 0]);
    assert_eq!(lines(&store, |options| options.containing = Some(term("absent"))), [""; 0]);
}

#[test]
fn terms_that_were_met_on_the_way_are_listed_only_if_asked_for() {
    let mut store = Store::in_memory().unwrap();
    reduce(&mut store, "f (S K K) (I (I a))", Mode::Strong, Goal::Normal, 99);
    assert_eq!(lines(&store, |_| {}).len(), 1);
    let all = lines(&store, |options| options.all = true);
    assert_eq!(all[..2], ["I a: normal a", "S K K: normal I"]);
    assert!(all.iter().all(|line| !line.contains('#')), "{all:?}");
}

fn has_part(whole: &Term, part: &Term) -> bool {
    let joined = Term::apply(whole, part);
    joined.node_count() == whole.node_count() + 1
}

#[test]
fn a_census_is_listed_as_queries_answer_for_it_under_every_filter_and_limit() {
    for mode in [Mode::Weak, Mode::Strong, Mode::Beta] {
        let (mut store, mut options) = (Store::in_memory().unwrap(), Options::default());
        (options.mode, options.max_steps) = (mode, Some(30));
        for size in [5, 1, 3, 2, 4] {
            store.census(&Census::new("SKW", size).unwrap(), &options, |_, _| {}).unwrap();
        }
        let whole = list(&store, |options| options.mode = mode);
        assert_eq!(whole.len(), 3 + 9 + 2 * 27 + 5 * 81 + 14 * 243);
        assert!(whole.is_sorted_by_key(|listed| &listed.leaves));
        for Listed { term, leaves, outcome, .. } in &whole {
            let known = store.query(term, mode, Goal::Normal).unwrap();
            assert_eq!((leaves, outcome), (&term.leaf_count(), &known));
        }
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..60 {
            let mut any = |among: usize| random.bool().then(|| &whole[random.usize(..among)]);
            let form = any(whole.len()).and_then(|listed| listed.outcome.term().cloned());
            let part = any(66).map(|listed| listed.term.clone());
            let status = random.choice([None, None, Some(Status::Normal), Some(Status::Cyclic)]);
            let (status, limit) = (status.flatten(), random.usize(..40));
            let expected = (whole.iter())
                .filter(|it| form.is_none() || it.outcome.term() == form.as_ref())
                .filter(|it| status.is_none_or(|status| it.outcome.status() == status))
                .filter(|it| part.as_ref().is_none_or(|part| has_part(&it.term, part)));
            let expected = Vec::from_iter(expected.take(limit).cloned());
            let found = list(&store, |options| {
                (options.mode, options.status, options.limit) = (mode, status, Some(limit));
                (options.normal_form, options.containing) = (form, part);
            });
            assert_eq!(found, expected);
        }
    }
}

/// Small terms, large ones and those too large for a machine word are each counted in their own way.
#[test]
fn terms_of_every_size_are_counted_exactly() {
    let mut store = Store::in_memory().unwrap();
    let powers = [70, 6, 31, 5, 69, 30, 7, 32];
    for (power, rest) in powers.into_iter().flat_map(|power| [(power, "b"), (power, "")]) {
        let doubling = String::from_iter((0..power).map(|n| format!("d{} = d{n} d{n}, ", n + 1)));
        reduce(&mut store, &format!("{doubling}d{power} {rest}"), Mode::Weak, Goal::Normal, 9);
    }
    let mut expected = powers.map(|power| 1_u128 << power);
    expected.sort_unstable();
    for limit in 0..=expected.len() {
        let found = list(&store, |options| {
            (options.mode, options.limit) = (Mode::Weak, Some(limit));
            options.containing = Some(term("b"));
        });
        let leaves = found.iter().map(|listed| listed.leaves.to_string());
        assert!(leaves.eq(expected[..limit].iter().map(|power| (power + 1).to_string())));
    }
}
