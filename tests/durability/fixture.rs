//! A store of format 1, which every release must open. tests/fixtures/README.md says what is in it.

use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{copy_of, files_in, run};

/// Each job's options, term and result.
const RESULTS: [(&[&str], &str, &str); 8] = [
    (&[], r#"S K K (pair left "naïve name")"#, r#"pair left "naïve name""#),
    (&["--weak"], "S (K f) (I g)", "S (K f) g"),
    (&[], "S (K f) (I g)", "B f g"),
    (&[], r"(\n. f (n - 9) (n * 1000000000000000000000)) 7", "f (-2) 7000000000000000000000"),
    (&[], "S (B f g) h a", "f (g a) (h a)"),
    (&["--rational"], "L: f (goto L)", "L0: f (goto L0)"),
    (&["--head"], "K (h (D D)) z", "h (D D)"),
    (&[], "@bb3a98c031ee091b", r#"pair left "naïve name""#),
];
const SUSPENDED: &str = r"(L: \n. n == 0 ? 0 : n + goto L (n - 1)) 40";

fn format_1() -> TempDir {
    copy_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1"))
}

fn json(store: &Path, arguments: &[&str]) -> Vec<Value> {
    let output = run(store, &[arguments, &["--json"]].concat()).output;
    output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn is_checked_and_queried_as_it_is() {
    let copy = format_1();
    let (store, before) = (copy.path(), files_in(copy.path()));
    run(store, &["check", "--deep"]).succeeds();
    for (options, term, result) in RESULTS {
        let output = run(store, &[&["query", term], options].concat()).succeeds();
        assert_eq!(output.trim_end(), result);
    }
    assert_eq!(json(store, &["query", "W D (W D)"])[0]["status"], "cyclic");
    assert_eq!(json(store, &["query", "--weak", SUSPENDED])[0]["status"], "suspended");
    // A part of a result, whose address no run reported.
    assert_eq!(run(store, &["query", "@f8d05bbcae966737"]).succeeds(), "f (-2)\n");

    let jobs = json(store, &["jobs"]);
    let statuses: Vec<&str> = jobs.iter().map(|job| job["status"].as_str().unwrap()).collect();
    assert_eq!(statuses[..6], ["normal"; 6]);
    assert_eq!(statuses[6..], ["cyclic", "rational", "head", "suspended"]);
    assert_eq!(jobs[9]["steps"], 200);
    let rules = run(store, &["rules"]).succeeds();
    assert!(rules.contains("W B #0 #1 → #0 (#0 #1)"), "{rules}");
    assert!(rules.contains("S (B #1 #2) #0 #3 → #1 (#2 #3) (#0 #3)"), "{rules}");
    assert!(files_in(store) == before);
}

#[test]
fn is_resumed_and_built_on() {
    let copy = format_1();
    let store = copy.path();
    for (options, term, result) in RESULTS {
        let again = &json(store, &[&["reduce", term], options].concat())[0];
        assert!(again["result"] == result && again["steps"] == 0, "{again}");
        assert_eq!(again["new_nodes"], 0);
    }
    let resumed = &json(store, &["resume", "--learn=never"])[0];
    let whole = &json(store, &["reduce", "--memory", "--weak", "--learn=never", SUSPENDED])[0];
    assert_eq!(resumed["result"], "820");
    assert_eq!(resumed["steps"].as_u64().unwrap() + 200, whole["steps"].as_u64().unwrap());

    let by_rule = &json(store, &["reduce", "--learn=always", "S (B p q) r b"])[0];
    assert!(by_rule["result"] == "p (q b) (r b)" && by_rule["steps"] == 1, "{by_rule}");
    assert_eq!(json(store, &["info"])[0]["rules"], 2);
    run(store, &["check", "--deep"]).succeeds();
}
