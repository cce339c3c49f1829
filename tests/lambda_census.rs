//! The census of lambda terms, and a census on several cores.

use std::{
    collections::HashSet,
    sync::{Arc, atomic::AtomicBool},
};

use combo::{
    BadCensus, Census, CheckOptions, Compiler, Format, Goal, Mode, NoStore, Notation, Options,
    Source, Status, Stop, Store, Tally, Term,
};

/// From `BB/BB.txt` of John Tromp's tromp/AIT, and OEIS A333479.
const BUSY_BEAVERS: &str = include_str!("../data/cases/busy-beaver.tsv");

fn take(store: &mut Store, census: &Census, options: &Options) -> Tally {
    store.census(census, options, |_, _| {}).unwrap()
}

fn take_afresh(census: &Census, options: &Options) -> Tally {
    take(&mut Store::in_memory().unwrap(), census, options)
}

fn compiled(census: &Census, index: u64, mode: Mode) -> Term {
    let format = if census.is_of_lambda_terms() { Format::DeBruijn } else { Format::Combo };
    let source = Source::decode("term", census.text(index).unwrap().as_bytes(), format).unwrap();
    Compiler::for_mode(mode).compile(&source, &NoStore).unwrap().term
}

#[test]
fn the_busy_beavers_are_found() {
    let mut store = Store::in_memory().unwrap();
    for row in BUSY_BEAVERS.lines().skip(1) {
        let row = Vec::from_iter(row.split('\t').map(|number| number.parse::<u64>().unwrap()));
        let census = Census::of_lambda_terms(row[0] as usize).unwrap();
        assert_eq!(census.terms(), row[1]);
        // The larger sizes take too long for a test.
        if row[0] <= 29 {
            let tally = take(&mut store, &census, &Options::default());
            assert_eq!([tally.terms(), tally.normal, tally.largest.to_u64().unwrap()], row[1..]);
        }
    }
}

#[test]
fn each_term_has_its_size_and_is_stored_as_its_text_compiles() {
    let (census, mut store) = (Census::of_lambda_terms(22).unwrap(), Store::in_memory().unwrap());
    let tally = take(&mut store, &census, &Options::default());
    let (mut texts, mut largest) = (HashSet::new(), 0);
    for index in 0..census.terms() {
        let text = census.text(index).unwrap();
        let indices =
            text.split(|letter: char| !letter.is_ascii_digit()).flat_map(str::parse::<usize>);
        // Each variable but the first comes with an application.
        let bits =
            indices.map(|index| index + 3).sum::<usize>() + 2 * text.matches('λ').count() - 2;
        assert!(bits == 22 && texts.insert(text.clone()), "{text}");
        let known = store.query(&compiled(&census, index, Mode::Beta), Mode::Beta, Goal::Normal);
        let known = known.unwrap();
        assert_eq!(known.status() == Status::Cyclic, tally.cyclic_terms.contains(&index), "{text}");
        assert_ne!(known.status(), Status::Unknown, "{text}");
        let written = known.term().map(|form| form.render(Notation::Blc, 999).unwrap());
        largest = largest.max(written.map_or(0, |bits| bits.len() as u64));
    }
    assert_eq!(tally.largest.to_u64(), Some(largest));
}

#[test]
fn sizes_that_cannot_be_counted_are_refused() {
    assert_eq!(Census::of_lambda_terms(0), Err(BadCensus::NoBits));
    let Err(BadCensus::TooManyLambdas { largest_size }) = Census::of_lambda_terms(usize::MAX)
    else {
        panic!("there are too many")
    };
    let census = Census::of_lambda_terms(largest_size).unwrap();
    assert!(census.terms() > u64::MAX / 3 && census.text(census.terms() - 1).is_some());
    assert!(Census::of_lambda_terms(largest_size + 1).is_err());
}

fn findings(tally: &Tally) -> (u64, u64, Option<u64>, String) {
    (tally.terms(), tally.normal, tally.champion, tally.largest.to_string())
}

fn each_kind() -> [(Census, Options); 4] {
    let kinds = [
        (Census::new("SK", 7), Mode::Weak),
        (Census::new("SKC", 5), Mode::Strong),
        (Census::new("BKT", 5), Mode::Beta),
        (Census::of_lambda_terms(25), Mode::Beta),
    ];
    kinds.map(|(census, mode)| (census.unwrap(), Options::default().with_mode(mode)))
}

#[test]
fn several_cores_find_what_one_does_and_leave_it_in_the_one_store() {
    for (census, options) in each_kind() {
        let mut alone = Store::in_memory().unwrap();
        let expected = findings(&take(&mut alone, &census, &options));
        for cores in [2, 3, 100] {
            let mut store = Store::in_memory().unwrap();
            let tally = take(&mut store, &census.clone().on_cores(cores), &options);
            assert_eq!((findings(&tally), tally.stop), (expected.clone(), None));
            assert!(tally.statistics.steps() > 1000);
            for index in (0..census.terms()).step_by(7) {
                let term = compiled(&census, index, options.mode);
                let [found, right] =
                    [&store, &alone].map(|it| it.query(&term, options.mode, Goal::Normal).unwrap());
                assert!(
                    found.term() == right.term() && found.status() != Status::Unknown,
                    "{term}"
                );
            }
            let check = store.check(&CheckOptions::default().with_deep(cores == 2)).unwrap();
            assert!(check.damage.is_empty(), "{check:?}");
        }
        let shards = (1..=3).map(|number| census.clone().shard(number, 3).unwrap().on_cores(2));
        let normal: u64 = shards.map(|shard| take_afresh(&shard, &options).normal).sum();
        assert_eq!(normal, expected.1);
    }
}

#[test]
fn a_part_that_is_discarded_takes_none_of_a_terms_steps() {
    let (census, mut options) = (Census::new("SK", 8).unwrap(), Options::default());
    (options.mode, options.max_steps) = (Mode::Weak, Some(3));
    let undecided = take_afresh(&census.clone().on_cores(2), &options).undecided;
    let texts = Vec::from_iter(undecided.into_iter().filter_map(|index| census.text(index)));
    // `K K (…)` gives `K` in one step.
    let gives_k = |text: &&String| {
        text.starts_with("K K (") && text.find(')').is_some_and(|end| end + 1 == text.len())
    };
    assert_eq!((texts.iter().find(gives_k), texts.is_empty()), (None, false));
}

/// A worker's share of so small a limit also makes it go on in new stores.
#[test]
fn a_census_on_several_cores_stops_at_its_limits_and_goes_on() {
    let census = Census::of_lambda_terms(27).unwrap().on_cores(2);
    let expected = findings(&take_afresh(&census, &Options::default()));
    let mut options = Options::default();
    options.interrupt = Some(Arc::new(AtomicBool::new(true)));
    assert_eq!(take_afresh(&census, &options).stop, Some(Stop::Interrupt));

    (options.interrupt, options.max_growth) = (None, Some(1 << 20));
    let (mut store, mut done, mut stops) = (Store::in_memory().unwrap(), 0, 0);
    let tally = loop {
        let tally = take(&mut store, &census.clone().resume_at(done), &options);
        let Some(stop) = tally.stop else { break tally };
        // Counting the first terms again stores their parts, which may take a whole run's growth.
        assert!(stop == Stop::Growth && (tally.terms() > done || tally.new_nodes > 0), "{tally:?}");
        (done, stops) = (done.max(tally.terms()), stops + 1);
    };
    assert_eq!((findings(&tally), stops > 0), (expected, true));
}
