//! The tables of cases under `data/cases`, on the library.

use combo::{Goal, Learn, Mode, Options, Outcome, Store, Term};

const LEARN: [Learn; 3] = [Learn::Auto, Learn::Always, Learn::Never];

fn rows(table: &str) -> Vec<Vec<&str>> {
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert!(!rows.is_empty());
    rows
}

fn text(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Rational(term) => term.to_string(),
        other => other.term().map(Term::to_string).unwrap_or_default(),
    }
}

/// Checks the result, that it is remembered, and gives the steps on an empty store.
fn check(input: &str, options: &Options, status: &str, result: &str) -> u64 {
    let context = format!("{input} ({}, {:?})", options.mode, options.learn);
    let term: Term = input.parse().unwrap();
    let mut store = Store::in_memory().unwrap();
    let first = store.reduce(&term, options).unwrap();
    assert_eq!(first.outcome.status().to_string(), status, "{context}");
    assert_eq!(text(&first.outcome), result, "{context}");
    if first.stop.is_none() {
        let again = store.reduce(&term, options).unwrap();
        assert_eq!((&again.outcome, again.statistics.steps()), (&first.outcome, 0), "{context}");
    }
    assert_eq!(store.query(&term, options.mode, options.goal).unwrap(), first.outcome, "{context}");
    first.statistics.steps()
}

fn check_table(table: &str) {
    for (row, learn) in rows(table).iter().flat_map(|row| LEARN.map(|learn| (row, learn))) {
        let mut options = Options::default();
        options.mode = if row[0] == "weak" { Mode::Weak } else { Mode::Strong };
        options.learn = learn;
        options.max_steps = Some(100_000);
        let steps = check(row[1], &options, row[2], row[3]);
        if learn != Learn::Always && !row[4].is_empty() {
            assert_eq!(steps.to_string(), row[4], "{row:?}");
        }
    }
}

#[test]
fn the_papers_examples() {
    check_table(include_str!("../data/cases/paper.tsv"));
}

#[test]
fn pitfalls() {
    check_table(include_str!("../data/cases/pitfalls.tsv"));
}

#[test]
fn extensions() {
    let rows = rows(include_str!("../data/cases/extensions.tsv"));
    for (row, learn) in rows.iter().flat_map(|row| LEARN.map(|learn| (row, learn))) {
        let mut options = Options::default();
        options.goal = if row[0] == "--rational" { Goal::Rational } else { Goal::Normal };
        options.learn = learn;
        options.max_steps = Some(100_000);
        check(row[1], &options, row[2], row[3]);
    }
}
