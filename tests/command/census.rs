//! `combo census`.

use std::{thread, time::Duration};

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::support::Sandbox;

fn counts(report: &Value) -> Value {
    ["terms", "normal", "cyclic", "suspended", "largest"]
        .iter()
        .map(|&f| report[f].clone())
        .collect()
}

#[test]
fn a_census_is_remembered_and_can_be_queried() {
    let sandbox = Sandbox::new();
    let census = ["census", "--basis", "SK", "--size", "7", "--weak", "--json"];
    let first = sandbox.run(&census).exits(0).json();
    assert_eq!(counts(&first), json!([16_896, 16_894, 0, 2, 41]));
    sandbox.run(&["query", "--weak", first["champion"].as_str().unwrap()]).exits(0);
    let endless = sandbox.run(&["query", "--weak", "--json", "--from", "ski", "SSS(SS)SS"]);
    assert_eq!(endless.exits(5).json()["status"], "suspended");
    let again = sandbox.run(&[&census[..], &["--max-steps", "5"]].concat()).json();
    assert_eq!((counts(&again), &again["steps"]), (counts(&first), &json!(2 * 5)));
    sandbox.run(&["check", "--deep"]).exits(0);
}

#[test]
fn an_empty_shard_has_no_champion() {
    let report = Sandbox::new().run(&["census", "--size", "1", "--shard", "3/3", "--json"]).json();
    assert_eq!((counts(&report), &report["champion"]), (json!([0, 0, 0, 0, 0]), &Value::Null));
}

#[test]
fn the_command_that_a_limit_gives_finishes_the_census() {
    let sandbox = Sandbox::new();
    let census = ["census", "--basis", "S K", "--size", "8", "--weak", "--shard", "2/3", "--json"];
    let stopped = sandbox.run(&[&census[..], &["--max-growth", "1MiB"]].concat()).exits(4);
    assert_eq!(stopped.json()["complete"], false);
    let finished = sandbox.shell(stopped.way_on()).exits(0).json();
    let at_once = sandbox.run(&[&census[..], &["--memory"]].concat()).json();
    assert_eq!(counts(&finished), counts(&at_once));
}

#[test]
fn a_signal_saves_the_work_and_says_how_to_go_on() {
    let sandbox = Sandbox::new();
    // Each term is quickly done with, and there are far too many to finish.
    let census = ["census", "--basis", "K", "--size", "30", "--weak", "--json"];
    let running = sandbox.start(&census);
    let info = |field| sandbox.run(&["info", "--json"]).json()[field].as_u64();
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
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--size 25", "up to 24 leaves"),
        ("--size 0", "at least one leaf"),
        ("--size 3 --basis SX", "'X' is not a combinator"),
        ("--size 3 --shard 0/2", "count from 1"),
        ("--size 3 --shard 2", "such as 1/4"),
    ] {
        sandbox.shell(&format!("combo census {flags}")).exits(2).says(cause);
    }
    assert!(!sandbox.path("store").exists());
}

#[test]
fn a_range_of_sizes_gives_a_report_for_each_and_goes_on_where_it_stopped() {
    let sandbox = Sandbox::new();
    let census = |size| ["census", "--weak", "--json", "--size", size];
    let stopped = sandbox.run(&[&census("5..8")[..], &["--max-growth", "600kB"]].concat()).exits(4);
    let mut reports = stopped.objects();
    assert!(reports.len() > 1 && reports.pop().unwrap()["complete"] == false, "{reports:?}");
    reports.extend(sandbox.shell(stopped.way_on()).exits(0).objects());
    let alone = ["5", "6", "7", "8"].map(|size| counts(&sandbox.run(&census(size)).json()));
    assert_eq!(Vec::from_iter(reports.iter().map(counts)), alone);
    assert_eq!(reports[0]["size"], 5);
    assert!(sandbox.run(&["census", "--size", "1-2"]).exits(0).out.starts_with("size       1\n"));
    for size in ["3..2", "0..2", "2..", "1..999999999999", "x"] {
        sandbox.run(&census(size)).exits(2).says("error");
    }
}

#[test]
fn listed_terms_are_input_for_reduce() {
    let sandbox = Sandbox::new();
    let census = "combo census --weak --basis SW --size 3..5 --max-steps 30";
    let reports = sandbox.shell(&format!("{census} --memory --json --list cyclic")).objects();
    assert_eq!(reports[0]["cyclic_terms"], json!(["W W W"]));
    for (kind, status) in [("cyclic", "cyclic"), ("undecided", "suspended")] {
        let listed =
            sandbox.shell(&format!("{census} --store {kind} --list {kind}")).says("champion");
        let again = ["reduce", "--store", kind, "--weak", "--lines", "--json", "--max-steps", "0"];
        let answers = sandbox.feed(&again, listed.out).objects();
        let count: u64 = reports.iter().map(|report| report[status].as_u64().unwrap()).sum();
        assert!(count > 0 && answers.iter().all(|answer| answer["status"] == status), "{kind}");
        assert_eq!(answers.len() as u64, count);
    }
}

#[test]
fn lambda_terms_are_counted_in_bits_and_a_stopped_census_of_them_goes_on() {
    let sandbox = Sandbox::new();
    let census = |flags: &[&str]| sandbox.run(&[&["census", "--lambda"], flags].concat());
    census(&["--size", "17", "--jobs", "2"]).exits(0);
    sandbox.run(&["query", "--beta", "--from", "debruijn", "(λ 1) (λ λ 2 1)"]).gives(r"\x y. x y");
    assert!(census(&["--size", "21"]).exits(0).out.contains("largest    22 bits\nchampion   λ "));
    assert_eq!(counts(&census(&["--size", "5", "--json"]).json()), json!([0, 0, 0, 0, 0]));
    census(&["--size", "18", "--list", "cyclic"]).prints("(λ 1 1) (λ 1 1)\n");
    for flags in [["--weak", "--size=9"], ["--basis=SK", "--size=9"], ["--jobs=0", "--size=9"]] {
        census(&flags).exits(2);
    }
    census(&["--size", "999"]).exits(2).says("bits");

    let stopped = census(&["--size=28", "--jobs=2", "--max-growth=1MiB", "--json"]).exits(4);
    assert!(stopped.way_on().contains("--lambda") && stopped.way_on().contains("--jobs 2"));
    let rest = sandbox.shell(stopped.way_on()).exits(0).json();
    assert_eq!([&rest["terms"], &rest["normal"], &rest["largest"]], [89_270, 89_022, 58]);
}
