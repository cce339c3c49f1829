//! `--prove`, and the status `divergent`.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::support::Sandbox;

const PAPERS: &str = "M = S (S S) S, M M M";
const COUNTER: &str = r"Y (\f n. f (n + 1)) 0";

fn census(sandbox: &Sandbox, flags: &str) -> Vec<Value> {
    sandbox.shell(&format!("combo census --json {flags}")).exits(0).objects()
}

fn column(reports: &[Value], field: &str) -> Value {
    reports.iter().map(|report| report[field].clone()).collect()
}

#[test]
fn a_stop_suggests_a_proof_and_every_command_then_knows_of_it() {
    let sandbox = Sandbox::new();
    let reduce = ["reduce", "--prelude", "--max-steps", "50", COUNTER];
    sandbox.run(&reduce).exits(4).says("help: --prove looks for a proof");
    let proved = sandbox.run(&["resume", "--prove"]).exits(3).prints("");
    proved.says("divergent: the term has no normal form").says("each _ is any term");

    let again = sandbox.run(&[&reduce[..], &["--json"]].concat()).exits(3).json();
    assert_eq!((&again["status"], &again["steps"]), (&json!("divergent"), &json!(0)));
    assert_eq!(again["proof"]["kind"], "loop");
    let known = sandbox.run(&["query", "--prelude", "--json", COUNTER]).exits(3).json();
    assert_eq!(known["proof"], again["proof"]);
    sandbox.run(&["query", "--prelude", "--weak", COUNTER]).exits(5);
    assert_eq!(sandbox.run(&["jobs", "--json"]).json()["status"], "divergent");
    let listed = sandbox.run(&["list", "--status", "divergent", "--json"]).json();
    assert_eq!(listed["address"], again["address"]);
    sandbox.run(&["resume"]).exits(1).says("no stopped");
    sandbox.run(&["equal", "--prelude", COUNTER, "K"]).exits(5).says("divergent: @");
    let both = sandbox.run(&["equal", "--prelude", "--prove", COUNTER, PAPERS]).exits(3);
    both.prints("undecided\n").says("neither term has a normal form");
    sandbox.run(&["check", "--deep"]).exits(0);
}

#[test]
fn a_proof_changes_no_other_answer_on_any_engine() {
    for remember in ["all", "results", "auto"] {
        let sandbox = Sandbox::new();
        let prove = |more: &[&str]| {
            sandbox
                .run(&[&["reduce", "--prelude", "--prove", "--remember", remember], more].concat())
        };
        prove(&[PAPERS]).exits(3).says("as a model shows");
        prove(&["--max-steps", "0", COUNTER]).exits(3);
        prove(&["D D"]).exits(3).says("cyclic");
        prove(&[r"Y (\f n. n == 5000 ? n : f (n + 1)) 0"]).gives("5000");
        let open = prove(&["--max-steps", "20000", r"Y (\f n. n == 0 ? n : f (n + 1)) 1"]);
        let open = open.exits(4).says("no proof was found").says("after 20,000 steps");
        assert!(open.way_on().contains("--prove"));
        prove(&["--head", PAPERS]).exits(2);
        sandbox.run(&["check", "--deep"]).exits(0);
    }
}

#[test]
fn a_batch_keeps_to_a_line_a_term_and_the_repl_has_a_switch() {
    let sandbox = Sandbox::new();
    let batch = sandbox.feed(&["reduce", "--prove", "--lines"], format!("{PAPERS}\nK a b\n"));
    assert_eq!(batch.exits(3).prints("-- divergent\na\n").err.lines().count(), 1);
    sandbox.feed(&["repl", "--memory"], format!(":prove\n{PAPERS}\n")).says("divergent: ");
}

#[test]
fn a_divergent_term_may_yet_have_an_infinite_normal_form() {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "--prelude", "--prove", "--max-steps", "0", "Y f"]).says("divergent");
    sandbox.run(&["export", "-o", "proved.pack"]).exits(0);
    sandbox.run(&["reduce", "--prelude", "--rational", "Y f"]).exits(0);
    for command in ["import proved.pack", "prune", "check --deep"] {
        sandbox.shell(&format!("combo {command}")).exits(0);
    }
    sandbox.run(&["query", "--prelude", "--rational", "Y f"]).exits(0);
}

#[test]
fn proofs_outlast_a_prune_and_travel_in_packs_and_shards() {
    let sandbox = Sandbox::new();
    for (store, more) in [("one", "--shard 1/2"), ("two", "--shard 2/2 --jobs 2")] {
        census(
            &sandbox,
            &format!("--size 8 --weak --prove --max-steps 200 --store {store} {more}"),
        );
        let script = format!(
            "set -e; combo reduce --store {store} --prove '{PAPERS}' || test $? = 3
             combo prune --store {store}; combo export --store {store} --verdicts -o {store}.pack"
        );
        sandbox.shell(&script).exits(0);
    }
    sandbox.run(&["import", "--verify", "one.pack", "two.pack"]).exits(0);
    sandbox.run(&["query", PAPERS]).exits(3).says("as a model shows");
    sandbox.run(&["query", "--weak", "S (S S) S S S (S K)"]).exits(3).says("divergent");
    let merged = &census(&sandbox, "--size 8 --weak")[0];
    assert_eq!((&merged["suspended"], &merged["normal"]), (&json!(0), &json!(109_754)));
    assert!(merged["divergent"].as_u64() > Some(60));
}

#[test]
fn a_census_counts_the_divergent_terms_apart() {
    let sandbox = Sandbox::new();
    assert!(census(&sandbox, "--size 7 --weak")[0].get("divergent").is_none());
    let of_s = census(&sandbox, "--memory --basis S --size 6..10 --weak --prove");
    assert_eq!(column(&of_s, "divergent"), json!([0, 2, 41, 276, 1481]));
    let of_lambdas = census(&sandbox, "--memory --lambda --size 26..29 --prove");
    assert_eq!(column(&of_lambdas, "normal"), json!([27_400, 47_101, 89_022, 156_080]));
    let others = census(&sandbox, "--memory --size 8 --weak --prove");
    assert_eq!(column(&others, "divergent"), json!([67]));
    for report in [of_s, of_lambdas, others].concat() {
        assert_eq!(report["suspended"], 0);
    }
}

/// With no steps, each term that is not yet normal goes to the search.
#[test]
fn no_term_of_a_census_that_halts_is_called_divergent() {
    let sandbox = Sandbox::new();
    let terms = |kind: &str, flags: &str| {
        let listed = sandbox.shell(&format!("combo census --memory {kind} {flags}")).exits(0).out;
        HashSet::<String>::from_iter(listed.lines().map(str::to_owned))
    };
    let kinds = ["--basis S --size 9 --weak", "--size 7", "--size 7 --weak", "--lambda --size 26"];
    for kind in kinds.into_iter().chain(["--basis IKDTWUBCSF --size 4"]) {
        let proved = terms(kind, "--max-steps 0 --prove --list divergent");
        let without_result = terms(kind, "--list cyclic,undecided");
        assert!(!proved.is_empty() && proved.is_subset(&without_result), "{kind}");
    }
}
