//! `reduce`, `compile`, `resume` and `equal` on one term at a time.

use std::fs;

use serde_json::json;

use crate::support::{ENDLESS, Sandbox, TOWER, finish};

#[test]
fn input_is_an_argument_a_file_or_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("term.combo", "K a\n  b");
    sandbox.write("term.ski", "SKKx");
    sandbox.run(&["reduce", "K a b"]).gives("a");
    sandbox.run(&["reduce", "-f", "term.combo"]).gives("a");
    sandbox.run(&["reduce", "-f", "term.ski"]).gives("x");
    sandbox.run(&["compile", "--from", "combo", "-f", "term.ski"]).exits(0).prints("SKKx\n");
    for arguments in [&["reduce"][..], &["reduce", "-"], &["reduce", "-f", "-"]] {
        sandbox.feed(arguments, "K a b").gives("a");
    }
    sandbox.run(&["reduce", "-f", "absent"]).exits(1).says("cannot read absent: No such file");
    sandbox.run(&["reduce", "-f", "."]).exits(1).says("directory");
    sandbox.feed(&["reduce"], "").exits(1).says("<stdin>");
}

#[test]
fn definitions_come_from_the_prelude_and_from_files_in_order() {
    let sandbox = Sandbox::new();
    sandbox.write("first.combo", "n = add two three");
    sandbox.write("second.lam", r"let m = mul n n");
    let flags = ["--prelude", "--load", "first.combo", "--load", "second.lam", "--as", "number"];
    sandbox.run(&[&["reduce", "m"], &flags[..]].concat()).gives("25");
    sandbox.run(&["reduce", "add two"]).prints("add two\n").says("--prelude");
    sandbox.run(&["compile", "--capture", r"y = x, \x. y"]).gives("I");
    sandbox.run(&["compile", r"y = x, \x. y"]).prints("K x\n").says("--capture");
}

#[test]
fn likely_slips_are_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.write("my terms", "I a\nI b\n");
    sandbox.run(&["reduce", "my terms"]).exits(0).prints("my terms\n").says("-f 'my terms'");
    sandbox.run(&["reduce", "-f", "my terms"]).exits(0).says("--lines");
    sandbox.run(&["reduce", "S(KS)K"]).exits(0).says("--from ski");
    sandbox.run(&["compile", "f = f a, f"]).exits(0).says("warning");
}

#[test]
fn modes_and_notations() {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "S K"]).gives("K I");
    sandbox.run(&["reduce", "--weak", "S K"]).gives("S K");
    sandbox.run(&["reduce", "--head", "I f (D D)"]).gives("f (D D)");
    sandbox.run(&["reduce", "--rational", "--prelude", "Y f"]).gives("L0: f (goto L0)");
    sandbox.run(&["reduce", "--as", "lambda", "W B"]).gives(r"\x y. x (x y)");
    sandbox.run(&["compile", "--as", "blc", r"(\x. x) (\x. x)"]).gives("0100100010");
    sandbox.run(&["reduce", "--as", "number", "f"]).exits(1).says("as number");
    sandbox.run(&["reduce", "--as", "blc", "--max-output", "3", "K"]).exits(1).says("--max-output");
    sandbox
        .run(&["reduce", "--rational", "--as", "list", "L: f (goto L)"])
        .exits(1)
        .says("infinite");
}

#[test]
fn a_cyclic_term_exits_3_and_points_to_rational() {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "f (D D)"]).exits(3).prints("").says("back to D D").says("--rational");
    assert!(!sandbox.run(&["reduce", "--head", "D D"]).exits(3).err.contains("--rational"));
}

#[test]
fn a_syntax_error_shows_its_place_and_leaves_the_store_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.combo", "f a\n  (g ]");
    let reduce = || sandbox.run(&["reduce", "-f", "bad.combo"]).exits(1).prints("");
    reduce().says("bad.combo:2:6").says("(g ]");
    sandbox.run(&["compile", "I a"]).gives("I a");
    sandbox.run(&["reduce", "--memory", "I a"]).gives("a");
    sandbox.run(&["reduce", "@0123456789"]).exits(1).says("no term at @0123456789");
    assert!(!sandbox.path("store").exists());

    sandbox.run(&["reduce", "I a"]).gives("a");
    let header = fs::read(sandbox.path("store/header")).unwrap();
    reduce();
    assert_eq!(fs::read(sandbox.path("store/header")).unwrap(), header);
}

#[test]
fn json_has_the_fixed_fields() {
    let sandbox = Sandbox::new();
    let reduce = |flags: &[&str]| sandbox.run(&[&["reduce", "--json"], flags].concat());
    let address = |term: &str| term.parse::<combo::Term>().unwrap().address().to_string();
    let by_rule =
        json!({"I": 0, "K": 1, "D": 0, "T": 0, "W": 0, "U": 0, "B": 0, "C": 0, "S": 0, "F": 0});
    assert_eq!(
        reduce(&["K a b"]).exits(0).json(),
        json!({
            "status": "normal", "address": address("K a b"), "result": "a",
            "result_address": address("a"), "engine": "all", "steps": 1, "new_nodes": 4,
            "by_rule": by_rule,
            "result_leaves": "1", "result_nodes": 1,
        })
    );
    let again = reduce(&["K a b"]).json();
    assert_eq!((&again["steps"], &again["new_nodes"]), (&json!(0), &json!(0)));

    let large = format!("f{}", " a".repeat(20_000));
    assert_eq!(reduce(&[&large]).json()["result_address"], address(&large));
    assert_eq!(reduce(&["--head", "I f (I a)"]).json()["status"], "head");
    assert_eq!(reduce(&["--rational", "L: f (goto L)"]).json()["status"], "rational");
    assert_eq!(reduce(&["--trace", "I c"]).says("I c → c").json()["result"], "c");
    let cyclic = reduce(&["D D"]).exits(3).json();
    assert!(cyclic["status"] == "cyclic" && cyclic.get("result").is_none());
    let stopped = reduce(&["--max-steps", "3", TOWER]).exits(4);
    assert_eq!(stopped.json()["status"], "suspended");
    assert_eq!(stopped.json()["resume"], stopped.way_on().replacen("resume @", "resume ", 1));
    for (flags, code) in [(&["(a"][..], 1), (&["--as", "bool", "a"], 1), (&["--bogus"], 2)] {
        let error = reduce(flags).exits(code).json();
        assert!(error["status"] == "error" && error["message"].is_string(), "{error}");
    }
    assert_eq!(sandbox.run(&["compile", "--json", r"\x. x"]).json()["address"], address("I"));
}

#[test]
fn each_limit_stops_with_exit_4() {
    for (flag, value, words) in [
        ("--max-steps", "1000", "step limit after 1,000 steps"),
        ("--timeout", "20ms", "time limit"),
        ("--max-growth", "1MiB", "growth limit"),
    ] {
        let stopped = Sandbox::new().run(&["reduce", flag, value, ENDLESS]).exits(4).prints("");
        assert!(stopped.says(words).way_on().starts_with("combo resume @"));
    }
    let unsaved = Sandbox::new().run(&["reduce", "--memory", "--max-steps", "1", ENDLESS]);
    assert!(!unsaved.exits(4).says("nothing is saved").err.contains("resume"));
}

#[test]
fn the_printed_command_resumes_from_anywhere_with_the_same_flags() {
    let sandbox = Sandbox::new();
    let term = "two = W B, two two two";
    for store in [r#""it's a \$tore""#, r#""$(printf 'caf\351')""#] {
        let flags = format!("--store {store} --as number --learn never --max-steps 5");
        let stopped = sandbox.shell(&format!("combo reduce {flags} '{term}'")).exits(4);
        assert!(stopped.way_on().contains("--learn never"));
        sandbox.shell(&format!("cd / && {}", stopped.way_on())).gives("16");
    }
}

#[test]
fn the_steps_of_the_pieces_add_up() {
    let sandbox = Sandbox::new();
    let steps = |ran: &crate::support::Ran| ran.json()["steps"].as_u64().unwrap();
    let whole = steps(&sandbox.run(&["reduce", "--json", "--memory", TOWER]));
    let mut piece = sandbox.run(&["reduce", "--json", "--max-steps", "7", TOWER]).exits(4);
    let mut sum = steps(&piece);
    while piece.code == Some(4) {
        piece = sandbox.run(&["resume", "--json", "--max-steps", "7"]);
        sum += steps(&piece);
    }
    assert_eq!((sum, &piece.json()["result"]), (whole, &json!("16")));
    assert_eq!(sandbox.run(&["jobs", "--json"]).json()["steps"], whole);
}

#[test]
fn resume_takes_the_latest_stopped_job_in_its_own_mode() {
    let sandbox = Sandbox::new();
    sandbox.run(&["resume"]).exits(1).says("no stopped reduction");
    assert!(!sandbox.path("store").exists());
    let stop = |flags: &[&str]| sandbox.run(&[&["reduce", "--max-steps", "0"], flags].concat());
    let weak = stop(&["--weak", "I (S K)"]).exits(4);
    stop(&["I (S K)"]).exits(4);
    stop(&["--head", "I f (I a)"]).exits(4);
    sandbox.run(&["reduce", "I z"]).gives("z");
    sandbox.run(&["resume"]).gives("f (I a)");
    sandbox.shell(weak.way_on()).gives("S K");
    sandbox.run(&["resume"]).gives("K I");
    sandbox.run(&["resume"]).exits(1);
    sandbox.shell(weak.way_on()).gives("S K");
    sandbox.run(&["resume", "0123456789"]).exits(1).says("no job at @0123456789");
    sandbox.run(&["resume", "0123"]).exits(2).says("8 to 64 hex digits");
}

#[test]
fn equal_is_equal_different_or_undecided() {
    let sandbox = Sandbox::new();
    let equal = |words: &[&str]| sandbox.run(&[&["equal"], words].concat());
    equal(&["S K K", r"\x. x"]).gives("equal");
    equal(&["--weak", "S K K", "I"]).exits(5).prints("different\n");
    equal(&["a", "D D"]).exits(5).prints("different\n").says("no normal form");
    let (once, twice) = ("L: f (goto L)", "L: f (f (goto L))");
    equal(&[once, twice]).exits(3).prints("undecided\n").says("--rational");
    equal(&["--rational", once, twice]).gives("equal");
    equal(&["--rational", once, "L: g (goto L)"]).exits(5);
    equal(&["--rational", once, "f a"]).exits(5);

    let stopped = equal(&["--max-steps", "2", TOWER, "4 * 4"]).exits(4).prints("undecided\n");
    sandbox.shell(stopped.way_on()).gives("equal");
    assert_eq!(equal(&["--json", "a", "b"]).exits(5).json()["equal"], false);
    sandbox.write("identity.ski", "SKK");
    equal(&["-f", "identity.ski", "I"]).gives("equal");
    equal(&["a"]).exits(2).says("two terms");
    equal(&["--head", "a", "a"]).exits(2);
}

#[test]
fn the_store_is_the_option_or_the_variable_or_in_the_data_directory() {
    let sandbox = Sandbox::new();
    sandbox.run(&["--store", "before", "reduce", "a"]).gives("a");
    sandbox.run(&["reduce", "--store", "after", "a"]).gives("a");
    assert!(sandbox.path("before/header").exists() && sandbox.path("after/header").exists());
    assert!(!sandbox.path("store").exists());

    let by_default = |words: &[&str]| finish(sandbox.command(words).env("COMBO_STORE", ""), b"");
    assert!(!by_default(&["reduce", "--max-steps", "0", "I a"]).way_on().contains("--store"));
    let path = by_default(&["info", "--json"]).json()["path"].as_str().unwrap().to_owned();
    assert!(path.starts_with(sandbox.path("").to_str().unwrap()) && path.ends_with("combo/store"));
    sandbox.run(&["reduce", "--store", ".", "a"]).exits(1).says("not a combo store");
}

#[test]
fn a_trace_is_written_in_the_basis() {
    let trace = |term| Sandbox::new().run(&["reduce", "--trace", "--basis", "SK", term]);
    trace("I a").gives("S K K a → a\na");
    // A dummy variable is no combinator, and stays.
    let out = trace("B I I").exits(0).out;
    assert!(out.contains("#0") && !out.contains(['B', 'I']), "{out}");
}

#[test]
fn equal_stops_at_a_difference_in_heads() {
    let sandbox = Sandbox::new();
    let equal = |flag, first: &str, second: &str| {
        let [first, second] = [first, second].map(|it| it.replace('$', "(S S S (S S) S S)"));
        sandbox.run(&["equal", "--memory", flag, "--max-steps", "5000", &first, &second])
    };
    equal("--weak", "a $", "b").exits(5).prints("different\n").says("their heads differ");
    equal("--weak", "f (D D) (I a)", "f (D (I D)) b").exits(5).says("first:  a\nsecond: b");
    equal("--beta", r"\x. x (D D) x", r"\x. x (D D) a").exits(5);
    // Eta, and a stuck `if` that may yet go on, are no difference.
    equal("--prelude", r"S (K (f (D D))) I", "f (D D)").exits(3);
    equal("--prelude", r"if (B I 1) (a (D D)) b", "a (D D)").exits(3);
}
