//! Showing the work: `steps`, `diagram`, names, bases, and what `equal` and JSON tell.

use std::fs;

use serde_json::json;

use crate::support::{ENDLESS, Sandbox};

#[test]
fn steps_end_in_one_of_three_ways_and_make_no_store() {
    let sandbox = Sandbox::new();
    let steps = |flags: &[&str]| sandbox.run(&[&["steps", "--json"], flags].concat());
    let done = json!({ "status": "normal", "steps": 1, "result": "a", "terms": ["i a", "a"],
        "sizes": [2, 1], "redexes": [[0, 3], null] });
    assert_eq!(steps(&["--max-steps", "1", r"i = \x. x, i a"]).exits(0).json(), done);
    let cyclic = steps(&[r"(\x. x x) (\y. y y)"]).exits(3).says("comes back").json();
    assert_eq!((&cyclic["status"], &cyclic["steps"]), (&json!("cyclic"), &json!(1)));
    let stopped = steps(&["--prelude", "Y f"]).exits(4).says("--max-steps").json();
    assert_eq!((&stopped["steps"], &stopped["stop"]), (&json!(1000), &json!("steps")));
    assert_eq!(stopped["terms"].as_array().unwrap().len(), 1001);
    assert_eq!(
        steps(&["--prelude", "--max-output", "1kB", "Y f"]).exits(4).json()["stop"],
        "output"
    );
    assert_eq!(steps(&["--prelude", "--timeout", "0", "Y f"]).exits(4).json()["stop"], "timeout");
    assert_eq!(steps(&["(a"]).exits(1).json()["status"], "error");
    assert!(!sandbox.path("store").exists());
}

#[test]
fn steps_take_the_input_options() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.combo", r"dup = \v. v v");
    sandbox.run(&["steps", "--load", "mine.combo", "dup a"]).gives("dup a\na a");
    sandbox.run(&["steps", "--from", "blc", "0100100010"]).gives("(\\x. x) (\\x. x)\n\\x. x");
    sandbox.run(&["steps", "--from", "textbook", "--eta", "λpq.pq"]).gives("\\p q. p q\n\\p. p");
    sandbox.run(&["steps", "--capture", r"y = x, (\x. y) a"]).gives("I a\na");
    sandbox.feed(&["steps", "--lines"], "I a\n(\nb").exits(1).prints("I a\na\n\n-- error\n\nb\n");
}

#[test]
fn names_reach_results_and_traces() {
    let sandbox = Sandbox::new();
    let named = |words: &[&str]| sandbox.run(&[words, &["--prelude", "--as", "names"]].concat());
    let traced = named(&["reduce", "--trace", "not True"]).exits(0).out;
    assert!(traced.starts_with("not True → ") && traced.ends_with("\nFalse\n"), "{traced}");
    named(&["query", "not True"]).gives("False");
    named(&["compile", r"\f x. x"]).gives("nil");
    sandbox
        .feed(&["reduce", "--lines", "--as", "names"], "a = K, I a\nb = K, I b\nK")
        .gives("a\nb\n\\x y. x");
    sandbox
        .run(&["reduce", "--trace", "--as", "lambda", "T a f"])
        .prints("(\\x. x a) f → f a\nf a\n");
    sandbox.run(&["reduce", "--trace", "--as", "number", "I 3"]).gives("I 3 → 3\n3");

    let stopped = named(&["reduce", "--max-steps", "3", "n = mul two three, I n"]).exits(4);
    assert!(stopped.says("the same command").err.contains("step limit"));
}

#[test]
fn a_basis_holds_for_each_command_that_prints_combinators() {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "--basis", "ski", "C I"]).gives("S (K (S I)) K");
    sandbox.run(&["query", "--basis", "BCKW", "C I"]).gives("C (W K)");
    sandbox.run(&["compile", "--basis", "SK", "f I I"]).gives("f (S K K) (S K K)");
    sandbox.run(&["-c", "--basis", "SKI", "D"]).gives("S I I");
    sandbox.run(&["reduce", "--basis", "SK", "--as", "number", "I"]).exits(2).says("--basis");
    sandbox.run(&["reduce", "--basis", "SK", "--rational", "D (B f D)"]).exits(1).says("infinite");
    let stopped = sandbox.run(&["reduce", "--basis", "SK", "--max-steps", "1", "I (I I)"]).exits(4);
    sandbox.shell(stopped.way_on()).gives("S K K");
}

#[test]
fn json_has_the_size_and_the_trace() {
    let sandbox = Sandbox::new();
    let reduced = sandbox.run(&["reduce", "--json", "--trace", "D (f a)"]).json();
    assert_eq!((&reduced["result_leaves"], &reduced["result_nodes"]), (&json!("4"), &json!(4)));
    let step = json!({ "redex": "D (f a)", "contractum": "_0 = f a, _0 _0", "learned": false });
    assert_eq!(reduced["trace"], json!([step]));
    let asked = sandbox.run(&["query", "--json", "D (f a)"]).json();
    assert!(asked["result_leaves"] == "4" && asked.get("trace").is_none());
    let cut = sandbox.run(&["reduce", "--json", "--trace", "--max-trace", "1", "S K K b"]).json();
    assert!(cut["trace_cut"] == true && cut["trace"].as_array().unwrap().len() == 1);

    let huge = format!("x = a, {}x", "x = x x, ".repeat(70));
    assert_eq!(
        sandbox.run(&["compile", "--json", &huge]).json()["result_leaves"],
        (1_u128 << 70).to_string()
    );
    let compiled = sandbox.run(&["compile", "--json", "--trace", r"\y. y"]).json();
    assert_eq!(compiled["trace"], json!([{ "rule": r"\x. x = I", "term": "I" }]));
    let infinite = sandbox.run(&["reduce", "--json", "--rational", "D (B f D)"]).json();
    assert!(infinite["result_nodes"] == 2 && infinite.get("result_leaves").is_none());
}

#[test]
fn a_term_equals_itself_whatever_becomes_of_it() {
    let sandbox = Sandbox::new();
    for term in ["Y", "omega", ENDLESS] {
        sandbox.run(&["equal", "--prelude", term, term]).gives("equal");
    }
    sandbox.run(&["equal", r"\x. x x x", r"\y. y y y", "--max-steps", "0"]).gives("equal");
}

#[test]
fn different_terms_are_shown_where_they_differ() {
    let sandbox = Sandbox::new();
    let differ = |first: &str, second: &str| {
        sandbox.run(&["equal", first, second]).exits(5).prints("different\n").err
    };
    assert_eq!(differ("I K", "S K"), "first:  K  =  \\x y. x\nsecond: K I  =  \\x y. y\n");
    assert!(differ("f a", "D D").starts_with("first:  f a\nsecond: no normal form\n"));
    let [first, second] =
        ["this", "that"].map(|end| format!("f{} {end}{}", " a".repeat(500), " b".repeat(500)));
    let shown = differ(&first, &second);
    assert!(
        shown.len() < 500 && shown.contains("a this b") && shown.contains("a that b"),
        "{shown}"
    );
}

#[test]
fn a_diagram_is_printed_or_saved() {
    let sandbox = Sandbox::new();
    let two = sandbox.run(&["diagram", r"\f x. f (f x)"]).exits(0).out;
    sandbox.run(&["diagram", "--prelude", "--result", "add one one"]).exits(0).prints(&two);
    assert_eq!(sandbox.run(&["diagram", "--json", r"\f x. f (f x)"]).json()["diagram"], two);
    sandbox.run(&["diagram", "--result", "D D"]).exits(3).prints("");
    sandbox.run(&["diagram", "S", "-o", "s.svg"]).exits(0).prints("");
    assert!(fs::read_to_string(sandbox.path("s.svg")).unwrap().starts_with("<svg"));
    sandbox.run(&["diagram", "S", "-o", "s.gif"]).exits(2).says(".svg");
    sandbox.write("input.svg", "K");
    sandbox.run(&["diagram", "-f", "input.svg", "-o", "input.svg"]).exits(1).says("an input");
}

#[test]
fn the_repl_shows_the_work() {
    let sandbox = Sandbox::new();
    let dialogue = |entries: &str| sandbox.feed(&["repl", "--prelude"], entries).exits(0);
    dialogue(":show two\n:show K\nf = \\v. two v\n:show f")
        .gives("two = succ one\nK = \\x y. x\nf = \\v. two v");
    dialogue(":show nothing").prints("").says("not defined");
    dialogue("id a\nid = b\n:steps").gives("a\nid a\na");
    dialogue(":strategy name\n:steps K (I a)").prints("K (I a)\n\\y. I a\n");
    dialogue(":eta\n:steps \\x. f x").prints("\\x. f x\nf\n");
    dialogue(":as names\nadd two three\n:step id two").prints("five\nid two → two\n");
    dialogue(":basis SKI\n:compile \\x. x x\nW I\n:basis off\nW I").prints("S I I\nS I I\nD\n");
    dialogue(":diagram K\n:diagram -o k.svg").gives("─┬─\n─┼─\n │");
    assert!(sandbox.path("k.svg").exists());
    for pair in ["S K K = I", "(S K K) I", "S K K, I", "'S K K' 'I'", "1 <= 2 == true", "Y Y"] {
        dialogue(&format!(":equal {pair}")).gives("equal");
    }
    dialogue(":equal a b").prints("different\n").says("second: b");
    dialogue(":equal S K K I").prints("").says("two terms");
    assert!(dialogue(":d a\n:ste I b").out.ends_with("}\nI b → b\nb\n"));
}

#[test]
fn a_terminal_gets_what_a_person_can_read() {
    let sandbox = Sandbox::new();
    let big = "t = W B, t t t t f x";
    let report = sandbox.run_on_terminal(&["--memory", big]);
    assert!(report.len() < 10_000 && report.contains("--full"), "{report}");
    assert!(
        report.lines().filter(|line| line.contains('→')).all(|line| line.chars().count() <= 80)
    );
    assert_eq!(
        sandbox.run_on_terminal(&["--memory", "--full", big]),
        sandbox.run(&["--memory", big]).out
    );
    assert_eq!(
        sandbox.run_on_terminal(&["--memory", "S K I x"]),
        sandbox.run(&["--memory", "S K I x"]).out
    );

    assert_eq!(
        sandbox.run_on_terminal(&["steps", "f (I a)"]),
        "   0  f (\x1b[4;36mI a\x1b[0m)\n   1  f a\n"
    );
    let long = sandbox.run_on_terminal(&["steps", &format!("é{} (I a)", " é".repeat(999))]);
    assert!(
        long.starts_with("   0  …") && long.contains("mI a\x1b") && long.len() < 1000,
        "{long}"
    );
    let wide = sandbox.run_on_terminal(&["diagram", "--prelude", "ten"]);
    assert!(wide.contains('…') && wide.lines().all(|row| row.chars().count() <= 80));
}

#[test]
fn a_tree_drawn_as_names_has_a_leaf_for_each_definition() {
    let sandbox = Sandbox::new();
    let labels = |flags: &[&str]| {
        let dot = sandbox.run(&[&["dot", "--prelude"], flags].concat()).exits(0).out;
        let label =
            |line: &str| Some(line.split_once(", label=\"")?.1.split_once('"')?.0.to_owned());
        dot.lines().filter_map(label).collect::<Vec<_>>()
    };
    assert_eq!(labels(&["--as=names", "--result", "f (add two two)"]), ["@", "f", "four"]);
    assert_eq!(labels(&["--as=names", "f two"]), ["@", "f", "two"]);
    assert!(labels(&["--as=lambda", "--result", "add two two"])[0].starts_with('λ'));
}
