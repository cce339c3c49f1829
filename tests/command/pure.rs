//! `--pure`, and the other options on how input is read.

use serde_json::{Value, json};

use crate::support::Sandbox;

#[test]
fn the_table_of_further_inputs() {
    for line in include_str!("../../data/cases/more-inputs.jsonl").lines() {
        let row: Value = serde_json::from_str(line).unwrap();
        let words = row["args"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
        let ran = Sandbox::new()
            .feed(&Vec::from_iter(words.chain(["--memory"])), row["input"].as_str().unwrap());
        match (row["mentions"].as_str(), row["result"].as_str()) {
            (Some(words), _) => drop(ran.says(words)),
            (_, Some(result)) => assert_eq!(ran.exits(0).out.trim_end(), result, "{line}"),
            _ => assert_eq!(ran.exits(0).err, "", "{line}"),
        }
    }
}

#[test]
fn a_free_name_of_a_combinator_stays_free_in_stores_and_packs() {
    let sandbox = Sandbox::new();
    let term = r"(\x. K x true) (+ S)";
    for remember in ["results", "all"] {
        sandbox.run(&["reduce", "--pure", "--remember", remember, term]).gives("K (+ S) true");
    }
    sandbox.run(&["reduce", "K a b"]).gives("a");
    sandbox.run(&["export", "-o", "all.pack"]).exits(0);
    sandbox.run(&["import", "--verify", "--store", "other", "all.pack"]).exits(0);
    sandbox.run(&["query", "--pure", "--store", "other", term]).gives("K (+ S) true");
    sandbox.run(&["check", "--deep", "--store", "other"]).exits(0);
}

#[test]
fn a_runaway_stops_at_a_million_steps_unless_a_limit_is_given() {
    let run = |limit: &[&str]| {
        let words = [
            &["reduce", "--memory", "--json", "--pure", r"(\x y. x x (y y)) (\x y. x x (y y)) a"],
            limit,
        ];
        Sandbox::new().run(&words.concat()).exits(4).json()
    };
    assert_eq!(run(&[])["steps"], 1_000_000);
    assert_eq!(run(&["--max-steps", "7"])["steps"], 7);
    assert_eq!(run(&["--max-growth", "1MiB"])["stop"], "growth");
    Sandbox::new().run(&["reduce", "--pure", "--weak", "a"]).exits(2);
}

#[test]
fn the_repl_says_what_a_result_stands_for() {
    let entries = "add 2 3\nF = \\a b. b\nisZero 1\npair 1 2 F\nK\n";
    let out = Sandbox::new().feed(&["repl", "--pure", "--prelude"], entries).exits(0).out;
    let lines = Vec::from_iter(out.lines());
    assert_eq!(lines[..2], [r"\x y. x (x (x (x (x y))))", "-- the number 5; named five"]);
    assert!(
        lines[3].starts_with("-- the number 0, or false; named ") && lines[3].contains("F,"),
        "{out}"
    );
    assert_eq!(lines[5..], ["-- the number 2; named two", "K"]);

    let answer = Sandbox::new().run(&["reduce", "--pure", "--json", r"T = \a b. a, T"]).json();
    assert_eq!(answer["readings"], json!({ "boolean": true, "names": ["T"] }));
    assert_eq!(
        Sandbox::new().run(&["reduce", "--pure", "--json", r"\x. x"]).json().get("readings"),
        None
    );
    let switched = Sandbox::new().feed(&["repl"], ":pure\nK a b\n:pure\nK a b\n");
    switched.prints("K a b\na\n");
}

#[test]
fn the_other_names_of_a_result_are_told() {
    let run = |term| Sandbox::new().run(&["reduce", "--prelude", "--as", "names", term]);
    run("isZero (succ zero)").prints("zero\n").says("zero is the same term as").says("False");
    run("f (not False)").says("is the same term as").says("const");
    assert_eq!(run("add two three").prints("five\n").err, "");
}

#[test]
fn warnings_can_be_silenced() {
    let run = |flags: &[&str]| Sandbox::new().run(&[&["reduce", "λx.xx succ"], flags].concat());
    let rest = run(&["--allow", "joined-letters"]).exits(0).says("prelude");
    assert!(!rest.err.contains("`xx`"));
    assert_eq!(run(&["--allow", "joined-letters,prelude", "--deny-warnings"]).exits(0).err, "");
    assert_eq!(run(&["--no-warnings"]).exits(0).err, "");
    run(&["--allow", "nothing"]).exits(2).says("joined-letters");
}

#[test]
fn a_files_term_is_applied_to_arguments() {
    let sandbox = Sandbox::new();
    sandbox.write("square.lam", r"let 3 = \f\x f (f (f x)) in \n\f n (n f)");
    sandbox.run(&["reduce", "-f", "square.lam", "--apply", "3", "--as", "number"]).gives("9");
    sandbox
        .run(&["reduce", "-f", "square.lam", "--apply", r"\f x. f x", "--apply", "g"])
        .gives("g");
    sandbox.run(&["reduce", "-f", "square.lam", "3"]).exits(2).says("--apply");
    sandbox.write("k.Blc", b"\x0c");
    sandbox.run(&["reduce", "-f", "k.Blc", "--apply", "-1", "--apply", "b"]).gives("-1");
    sandbox.feed(&["reduce", "--lines", "--apply", "a"], "I\nD\n").prints("a\na a\n");
}
