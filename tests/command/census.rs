//! `combo census`.

use std::{thread, time::Duration};

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::support::Place;

fn counts(report: &Value) -> Value {
    ["terms", "normal", "cyclic", "suspended", "largest"]
        .iter()
        .map(|&f| report[f].clone())
        .collect()
}

#[test]
fn a_census_is_remembered_and_can_be_queried() {
    let place = Place::new();
    let census = ["census", "--basis", "SK", "--size", "7", "--weak", "--json"];
    let first = place.run(&census).exits(0).json();
    assert_eq!(counts(&first), json!([16_896, 16_894, 0, 2, 41]));
    place.run(&["query", "--weak", first["champion"].as_str().unwrap()]).exits(0);
    let endless = place.run(&["query", "--weak", "--json", "--from", "ski", "SSS(SS)SS"]);
    assert_eq!(endless.exits(5).json()["status"], "suspended");
    let again = place.run(&[&census[..], &["--max-steps", "5"]].concat()).json();
    assert_eq!((counts(&again), &again["steps"]), (counts(&first), &json!(2 * 5)));
    place.run(&["check", "--deep"]).exits(0);
}

#[test]
fn an_empty_shard_has_no_champion() {
    let report = Place::new().run(&["census", "--size", "1", "--shard", "3/3", "--json"]).json();
    assert_eq!((counts(&report), &report["champion"]), (json!([0, 0, 0, 0, 0]), &Value::Null));
}

#[test]
fn the_command_that_a_limit_gives_finishes_the_census() {
    let place = Place::new();
    let census = ["census", "--basis", "S K", "--size", "8", "--weak", "--shard", "2/3", "--json"];
    let stopped = place.run(&[&census[..], &["--max-growth", "1MiB"]].concat()).exits(4);
    assert_eq!(stopped.json()["complete"], false);
    let finished = place.shell(stopped.way_on()).exits(0).json();
    let at_once = place.run(&[&census[..], &["--memory"]].concat()).json();
    assert_eq!(counts(&finished), counts(&at_once));
}

#[test]
fn a_signal_saves_the_work_and_says_how_to_go_on() {
    let place = Place::new();
    // Each term is quickly done with, and there are far too many to finish.
    let census = ["census", "--basis", "K", "--size", "30", "--weak", "--json"];
    let running = place.start(&census);
    let info = |field| place.run(&["info", "--json"]).json()[field].as_u64();
    let is_under_way = (0..2000).any(|_| {
        thread::sleep(Duration::from_millis(10));
        info("disk_bytes") > Some(4 << 20)
    });
    assert!(is_under_way);
    running.signal(Signal::INT);
    let stopped = running.wait().exits(130).says("interrupted");
    let terms = stopped.json()["terms"].as_u64().unwrap();
    assert!(stopped.way_on().ends_with(&format!("--resume-at {terms}")));
    assert!(terms > 0 && info("nodes") >= Some(terms));
}

#[test]
fn a_census_that_cannot_be_is_bad_usage_and_makes_no_store() {
    let place = Place::new();
    for (flags, cause) in [
        ("--size 25", "up to 24 leaves"),
        ("--size 0", "at least one leaf"),
        ("--size 3 --basis SX", "'X' is not a combinator"),
        ("--size 3 --shard 0/2", "count from 1"),
        ("--size 3 --shard 2", "such as 1/4"),
    ] {
        place.shell(&format!("combo census {flags}")).exits(2).says(cause);
    }
    assert!(!place.path("store").exists());
}
