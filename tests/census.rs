//! The census, through the library.

use std::collections::HashSet;
use std::sync::{Arc, atomic::AtomicBool};

use combo::{BadCensus, Census, Goal, Learn, Mode, Options, Outcome, Stop, Store, Tally, Term};

fn options(mode: Mode, max_steps: u64) -> Options {
    let mut options = Options::default();
    (options.mode, options.max_steps) = (mode, Some(max_steps));
    options
}

fn take(store: &mut Store, census: &Census, options: &Options) -> Tally {
    store.census(census, options, |_, _| {}).unwrap()
}

fn take_afresh(census: &Census, options: &Options) -> Tally {
    take(&mut Store::in_memory().unwrap(), census, options)
}

fn term(census: &Census, index: u64) -> Term {
    census.text(index).unwrap().parse().unwrap()
}

/// All that a tally says of the terms, and nothing of the work.
fn findings(tally: &Tally) -> (u64, u64, Vec<u64>, Option<u64>, String) {
    let largest = tally.largest.to_string();
    (tally.normal, tally.cyclic, tally.undecided.clone(), tally.champion, largest)
}

/// Stephen Wolfram, A New Kind of Science, note to page 712.
#[test]
fn wolframs_table() {
    let table = [(2, 1), (4, 2), (16, 3), (80, 4), (448, 6), (2688, 10), (16_896, 41)];
    for learn in [Learn::Auto, Learn::Always, Learn::Never] {
        let mut options = Options::default();
        (options.mode, options.learn) = (Mode::Weak, learn);
        for (size, (terms, largest)) in (1..).zip(table) {
            let census = Census::new("SK", size).unwrap();
            let tally = take_afresh(&census, &options);
            let undecided: Vec<_> =
                tally.undecided.iter().flat_map(|&at| census.text(at)).collect();
            let endless = ["S S S (S S) S S", "S (S S) S S S S"];
            assert_eq!(undecided, if size == 7 { &endless[..] } else { &[] });
            assert_eq!((census.terms(), tally.terms(), tally.cyclic), (terms, terms, 0));
            assert_eq!(tally.largest.to_u64(), Some(largest));
        }
    }
}

#[test]
fn every_term_has_one_index_however_the_basis_is_spelled() {
    let census = Census::new("SKI", 5).unwrap();
    let terms: HashSet<Term> = (0..census.terms()).map(|index| term(&census, index)).collect();
    assert_eq!(terms.len(), 14 * 3_usize.pow(5));
    assert!(terms.iter().all(|term| term.leaf_count().to_u64() == Some(5)));
    assert_eq!(census.text(census.terms()), None);
    assert_eq!(Census::new("I, K, S", 5), Ok(census));
}

#[test]
fn the_tally_is_that_of_reducing_each_term_alone_and_of_queries_afterwards() {
    let census = Census::new("WK", 5).unwrap();
    for mode in [Mode::Weak, Mode::Strong] {
        let (folder, options) = (tempfile::tempdir().unwrap(), options(mode, 500));
        let tally = take(&mut Store::open(&folder).unwrap(), &census, &options);
        let (reader, mut expected) = (Store::open_reader(&folder).unwrap(), Tally::default());
        for index in 0..census.terms() {
            let term = term(&census, index);
            let outcome = Store::in_memory().unwrap().reduce(&term, &options).unwrap().outcome;
            assert_eq!(reader.query(&term, mode, Goal::Normal).unwrap(), outcome, "{term}");
            match outcome {
                Outcome::Normal(result) => {
                    expected.normal += 1;
                    if result.leaf_count() > expected.largest {
                        (expected.champion, expected.largest) = (Some(index), result.leaf_count());
                    }
                }
                Outcome::Cyclic => expected.cyclic += 1,
                _ => expected.undecided.push(index),
            }
        }
        assert!(expected.cyclic > 0 && reader.jobs().unwrap().is_empty());
        assert_eq!(findings(&tally), findings(&expected));
    }
}

#[test]
fn queries_agree_on_which_terms_are_undecided_at_a_low_limit() {
    let census = Census::new("SK", 7).unwrap();
    for mode in [Mode::Weak, Mode::Strong] {
        let mut store = Store::in_memory().unwrap();
        let tally = take(&mut store, &census, &options(mode, 2));
        let query = |index| store.query(&term(&census, index), mode, Goal::Normal).unwrap();
        assert!(tally.undecided.len() > 2);
        for index in 0..census.terms() {
            let is_undecided = tally.undecided.binary_search(&index).is_ok();
            assert_eq!(query(index) == Outcome::Suspended, is_undecided, "{mode}, {index}");
        }
    }
}

#[test]
fn shards_add_up_and_break_ties_alike() {
    // At size 4 many terms tie.
    for (size, count) in [(4, 3), (4, 100), (7, 5)] {
        let (whole, options) = (Census::new("SK", size).unwrap(), options(Mode::Weak, 1000));
        let mut sum = Tally::default();
        for number in 1..=count {
            let tally = take_afresh(&whole.clone().shard(number, count).unwrap(), &options);
            sum.normal += tally.normal;
            sum.undecided.extend(tally.undecided);
            if (&tally.largest, sum.champion) > (&sum.largest, tally.champion) {
                (sum.champion, sum.largest) = (tally.champion, tally.largest);
            }
        }
        sum.undecided.sort_unstable();
        assert_eq!(findings(&sum), findings(&take_afresh(&whole, &options)));
    }
}

#[test]
fn a_shard_of_a_vast_census_stores_only_its_own_terms() {
    let whole = Census::new("SK", 24).unwrap();
    let count = whole.terms() / 10;
    let tally = take_afresh(&whole.shard(count, count).unwrap(), &options(Mode::Weak, 0));
    assert_eq!(tally.terms(), 10);
    assert!(tally.new_nodes <= 10 * 23, "{}", tally.new_nodes);
}

#[test]
fn a_higher_limit_goes_on_where_each_term_stopped() {
    let census = Census::new("SK", 6).unwrap();
    let at_once = take_afresh(&census, &options(Mode::Weak, 1000));
    let folder = tempfile::tempdir().unwrap();
    let [low, high, again] = [1, 1000, 1000].map(|limit| {
        take(&mut Store::open(&folder).unwrap(), &census, &options(Mode::Weak, limit))
    });
    assert!(!low.undecided.is_empty() && low.statistics.steps() > 0);
    assert_eq!(findings(&high), findings(&at_once));
    assert!(high.statistics.steps() < at_once.statistics.steps() / 2);
    assert_eq!((findings(&again), again.statistics.steps()), (findings(&at_once), 0));
}

#[test]
fn a_stopped_census_is_saved_and_resumes_without_more_steps_for_earlier_terms() {
    let (census, mut options) = (Census::new("SK", 8).unwrap(), options(Mode::Weak, 1000));
    let at_once = take_afresh(&census, &options);
    let folder = tempfile::tempdir().unwrap();
    let run = |at, options: &Options| {
        take(&mut Store::open(&folder).unwrap(), &census.clone().resume_at(at), options)
    };
    options.interrupt = Some(Arc::new(AtomicBool::new(true)));
    let mut tally = run(0, &options);
    assert!(tally.stop == Some(Stop::Interrupt) && tally.terms() < census.terms());
    (options.interrupt, options.max_growth) = (None, Some(1 << 20));
    let mut stops = 0;
    while tally.stop.is_some() {
        tally = run(tally.terms(), &options);
        stops += usize::from(tally.stop == Some(Stop::Growth));
    }
    assert!(stops > 1);
    assert_eq!(findings(&tally), findings(&at_once));
    assert_eq!(run(census.terms(), &options).statistics.steps(), 0);
}

#[test]
fn a_census_that_cannot_be_is_refused() {
    for (basis, size, error) in [
        (" ", 3, BadCensus::NoBasis),
        ("Sk", 3, BadCensus::NoCombinator('k')),
        ("S+", 3, BadCensus::NoCombinator('+')),
        ("SKS", 3, BadCensus::Repeated('S')),
        ("SK", 0, BadCensus::NoLeaves),
        ("SK", 25, BadCensus::TooMany { largest_size: 24 }),
        ("S", usize::MAX, BadCensus::TooMany { largest_size: 37 }),
    ] {
        assert_eq!(Census::new(basis, size), Err(error));
    }
    for (number, count) in [(0, 2), (3, 2), (0, 0)] {
        assert_eq!(Census::new("S", 3).unwrap().shard(number, count), Err(BadCensus::NoSuchShard));
    }
}
