//! `list`, and `--current`.

use serde_json::json;

use crate::support::{ENDLESS, Sandbox, TOWER};

#[test]
fn a_census_gives_the_shortest_programs_for_a_result() {
    let sandbox = Sandbox::new();
    sandbox.run(&["list"]).exits(0).prints("").says("no store");
    assert!(!sandbox.path("store").exists());
    sandbox.run(&["census", "--size", "1..5"]).exits(0);
    let before = sandbox.run(&["info", "--json"]).json();
    let list = |flags: &[&str]| sandbox.run(&[&["list"], flags].concat());
    for wanted in ["I", r"\x. K x unheard"] {
        list(&["--result", wanted, "--limit", "2"])
            .exits(0)
            .prints("S (S K)  -- normal: I\nS K K  -- normal: I\n");
    }
    list(&["--prelude", "--result", "not True", "--limit=1", "--as", "bool"])
        .prints("S K  -- normal: false\n");
    list(&["--limit=3", "--as", "bool"])
        .exits(0)
        .prints("K  -- normal: true\nS  -- normal: S\nK K  -- normal: K K\n");
    assert_eq!(list(&[]).out.lines().count(), 2 + 4 + 16 + 80 + 448);
    assert_eq!(sandbox.run_on_terminal(&["list"]).matches("-- normal").count(), 50);
    list(&["--result", "unheard"]).exits(0).prints("").says("no such term in strong mode");
    list(&["--result", "D D"]).exits(1).says("cyclic");
    list(&["--result", ENDLESS, "--max-steps", "9"]).exits(4).says("step limit");
    list(&["--status", "running"]).exits(2);
    assert_eq!(sandbox.run(&["info", "--json"]).json(), before);
    let again = sandbox.shell("combo list --result I | combo query --lines").exits(0);
    assert!(again.out.lines().count() > 2 && again.out.lines().all(|line| line == "I"));
}

#[test]
fn jobs_are_listed_beside_a_writer_as_json_and_in_the_repl() {
    let sandbox = Sandbox::new();
    let reduced = sandbox.run(&["reduce", "--json", "f (K a b)"]).json();
    sandbox.run(&["reduce", "D D"]).exits(3);
    let _writer = sandbox.start_endless();
    let list = |flags: &[&str]| sandbox.run(&[&["list", "--no-wait"], flags].concat()).exits(0);
    assert_eq!(
        list(&["--json", "--containing", "K a"]).json(),
        json!({
            "address": reduced["address"], "term": "f (K a b)", "leaves": 4, "status": "normal",
            "result": "f a", "result_address": reduced["result_address"],
        })
    );
    list(&["--status", "cyclic"]).prints("D D  -- cyclic\n");
    list(&["--all", "--result", "a"]).prints("K a b  -- normal: a\n");
    let entries = ":list --all --containing K a --limit 1\n:list --status=cyclic\n:list K\n";
    (sandbox.feed(&["repl"], entries).prints("K a b  -- normal: a\nD D  -- cyclic\n"))
        .says("these are the first 1")
        .says(":list takes --all");
}

#[test]
fn a_stopped_job_shows_where_it_has_come_to_on_either_engine() {
    for remember in ["all", "results"] {
        let (sandbox, mut seen) = (Sandbox::new(), Vec::new());
        for _piece in 0..3 {
            let limits = ["--remember", remember, "--max-steps", "2", "--name", "tower"];
            sandbox.run(&[&["reduce", TOWER], &limits[..]].concat()).exits(4);
            let before = sandbox.run(&["info", "--json"]).json();
            let answer = sandbox.run(&["query", "--current", "--json", "tower"]).exits(0).json();
            let text = answer["current"].as_str().unwrap().to_owned();
            let term: combo::Term = text.parse().unwrap();
            assert_eq!(
                [&answer["status"], &answer["current_leaves"], &answer["current_nodes"]],
                [
                    &json!("suspended"),
                    &json!(term.leaf_count().to_string()),
                    &json!(term.node_count())
                ]
            );
            sandbox.run(&["query", "--current", "--as", "number", "tower"]).gives(&text);
            sandbox.run(&["reduce", "--memory", &text]).gives("16");
            let drawn = sandbox.run(&["dot", "--current", "@tower"]).exits(0);
            assert_eq!(drawn.out, term.to_dot(&combo::DotOptions::default()));
            assert_eq!(sandbox.run(&["info", "--json"]).json(), before);
            assert!(!seen.contains(&text), "{text}");
            seen.push(text);
        }
        sandbox.run(&["resume"]).gives("16");
        sandbox.run(&["query", "--current", "tower"]).gives("16");
    }
}

#[test]
fn current_says_why_there_is_no_term() {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "D D"]).exits(3);
    let program = ["run", "--name", "copy", "--max-steps", "2", "copy.combo"];
    sandbox.write("copy.combo", "I");
    sandbox.feed(&program, "abcdef").exits(4);
    for command in ["query", "dot"] {
        sandbox.run(&[command, "--current", "D D"]).exits(3).prints("").says("cyclic");
        sandbox.run(&[command, "--current", "K a b"]).exits(5).prints("").says("unknown");
        sandbox.run(&[command, "--current", "@copy"]).exits(5).prints("").says("suspended");
    }
    let entries = "S K K a\n:current\n:dot --current\n:c\n";
    let said = sandbox.feed(&["repl", "--max-steps", "1"], entries).out;
    assert!(
        said.starts_with("_0 = K a, _0 _0\ndigraph") && said.ends_with("}\nS K K a\n"),
        "{said}"
    );
}

#[test]
fn json_has_the_term_that_recurs() {
    let sandbox = Sandbox::new();
    let cyclic = sandbox.run(&["reduce", "--json", "K (D D) a"]).exits(3).says("comes back to D D");
    assert_eq!(cyclic.json()["recurs"], "D D");
    // This one comes back under a binder, with a dummy variable that no input can spell.
    let under_binder = sandbox.run(&["reduce", "--json", r"\y. (\x. y (x x)) (\x. y (x x))"]);
    assert!(
        !under_binder.err.contains("comes back") && under_binder.json().get("recurs").is_none()
    );
}
