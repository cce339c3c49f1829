//! `combo grade`, `combo type`, and the forms of `combo steps` that a handout needs.

use std::{fs, process::Command};

use serde_json::json;

use crate::{skip::skip, support::Sandbox};

#[test]
fn the_worst_grade_gives_the_exit_code() {
    let sandbox = Sandbox::new();
    let blocks = [
        (0, "eval a : x"),
        (4, r"conf b : (\x -> x x x) (\x -> x x x) =~> x"),
        (5, "eval c : x =b> y"),
        (1, "eval d : ("),
    ];
    let mut text = String::new();
    for (code, block) in blocks {
        text += &format!("{block}\n");
        sandbox.feed(&["grade", "--max-steps", "1000", "-"], &text).exits(code);
    }
    sandbox.write("all.lc", text);
    let grades =
        sandbox.run(&["grade", "--json", "--max-steps", "1000", "missing.lc", "all.lc"]).objects();
    assert_eq!(grades[1], json!({ "file": "all.lc", "name": "a", "status": "valid" }));
    let statuses = Vec::from_iter(grades.iter().map(|grade| grade["status"].as_str().unwrap()));
    assert_eq!(statuses, ["error", "valid", "undecided", "invalid", "error"]);
    assert_eq!((&grades[3]["line"], &grades[3]["column"]), (&json!(3), &json!(12)));
    assert!(!sandbox.path("store").exists());
    assert!(
        sandbox.feed(&["repl", "--max-steps", "1000"], ":grade all.lc").out.contains("c: invalid")
    );
}

#[test]
fn a_folder_gives_a_table() {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("in/b")).unwrap();
    sandbox.write("in/tests.lc", "eval t : id a =~> a");
    sandbox.write("in/a\x1b.lc", r"let id = \x -> x eval own : id");
    sandbox.write("in/b/hw.lc", r"let id = \x -> x x");
    let ran = sandbox.run(&["grade", "--tests", "in/tests.lc", "in"]).exits(5).says("`a a`");
    let rows = Vec::from_iter(ran.out.lines().map(|row| Vec::from_iter(row.split_whitespace())));
    assert_eq!(rows[0], ["file", "t", "tests", "own"]);
    assert_eq!(
        (&rows[1][1..], &rows[2][..]),
        (&["valid", "1/1", "1/1"][..], &["in/b/hw.lc", "invalid", "0/1", "0/0"][..])
    );
    assert!(!ran.out.contains('\x1b'));
}

#[test]
fn steps_have_sizes_and_redexes() {
    let sandbox = Sandbox::new();
    let steps = sandbox.run(&["steps", "--json", "é (K a b)"]).json();
    assert_eq!(
        (&steps["sizes"], &steps["redexes"]),
        (&json!([4, 3, 2]), &json!([[3, 6], [3, 12], null]))
    );
    sandbox.run(&["steps", "--combinators", "S K K x"]).prints("S K K x\nK x (K x)\nx\n");
    sandbox
        .run(&["steps", "--combinators", "--basis", "SK", "I x"])
        .prints("S K K x\nK x (K x)\nx\n");
    sandbox.run(&["steps", "--last", "--stats", "S K K x"]).prints("x\n").says("5 steps");
    sandbox.run(&["steps", "--last", "--max-steps", "1", "K a b"]).exits(4).prints("(\\y. a) b\n");
    sandbox.run(&["steps", "--basis", "SK", "I"]).exits(2);
    sandbox.run(&["reduce", "--trace", "--as", "lambda", r"(\x y. x y) y z"]).says("combo steps");
}

#[test]
fn the_graph_of_reductions() {
    let sandbox = Sandbox::new();
    let graph = sandbox.run(&["steps", "--graph", "--json", "f (I a) (I b)"]).json();
    assert_eq!(graph["nodes"], json!(["f (I a) (I b)", "f a (I b)", "f (I a) b", "f a b"]));
    assert_eq!(graph["edges"], json!([[0, 1], [0, 2], [1, 3], [2, 3]]));
    let dot = sandbox
        .run(&["steps", "--graph", "--max-nodes", "2", "f (I a) (I b)"])
        .says("--max-nodes")
        .out;
    assert!(dot.starts_with("digraph") && dot.contains("step path"), "{dot}");
}

#[test]
fn the_repl_picks_redexes_and_goes_back() {
    let entries = ":pick K (I a) b\n:pick 2\n:back\n:pick\n:pick 9\n:type S K K\n";
    let first = "K (I a) b\n * 1  K (I a)\n   2  I a\n";
    let last = "(\\y. I a) b\n * 1  (\\y. I a) b\n   2  I a\n";
    let expected = format!("{first}K a b\n * 1  K a\n{first}{last}a -> a\n");
    Sandbox::new().feed(&["repl"], entries).prints(&expected).says("from 1 to 2");
}

#[test]
fn a_terminal_is_not_flooded() {
    let shown = Sandbox::new().run_on_terminal(&["steps", "--prelude", "fact three"]);
    assert!(
        shown.lines().count() < 30 && shown.contains("left out") && shown.contains('λ'),
        "{shown}"
    );
}

#[test]
fn types_and_the_lack_of_one() {
    let sandbox = Sandbox::new();
    sandbox.run(&["type", r"\f x. f x"]).gives("(a -> b) -> a -> b");
    sandbox.run(&["type", "f x"]).prints("a\n").says("f : b -> a, x : b");
    sandbox.run(&["type", r"\x. x x"]).exits(5).prints("").says("`x x` has no simple type");
    sandbox.feed(&["type", "--lines"], "D\nI\n").exits(5).prints("-- untypable\na -> a\n");
    assert_eq!(sandbox.run(&["type", "--json", "K"]).json()["type"], "a -> b -> a");
}

#[test]
fn latex_compiles_whatever_the_names_hold() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["reduce", "--as", "latex", r"\x. foo x x1'"])
        .gives(r"\lambda x.\, \mathit{foo}\; x\; x_{1}'");
    let names = r#"a_b x₁ x'' x'y α имя é "\input{x}" "$%&#^~{}" "" "1'" "[" "a  b" 日 (1 + 2 <= -3 ? b : c % d)"#;
    let term = format!(r"(\f. f {names} {names}) (K (\y. g y))");
    let steps = sandbox.run(&["steps", "--eta", "--unfold", "--as", "latex", &term]).exits(0).out;
    assert!(
        steps.contains(r"\underline{")
            && steps.contains(r"\to_{\beta}")
            && !steps.contains(r"\input")
    );
    let alone = sandbox.run(&["compile", "--as", "latex", &term]).exits(0).out;
    assert!(steps.is_ascii() && alone.is_ascii());
    let page = format!(
        "\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}${alone}${steps}\\end{{document}}"
    );
    sandbox.write("page.tex", page);
    let mut pdflatex = Command::new("pdflatex");
    match pdflatex
        .args(["-halt-on-error", "-interaction=nonstopmode", "page"])
        .current_dir(sandbox.path(""))
        .output()
    {
        Ok(ran) => assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stdout)),
        Err(_) => skip("pdflatex is not installed"),
    }
}

#[test]
fn diagrams_save_as_png_and_pdf() {
    if Command::new("dot").arg("-V").output().is_err() {
        return skip("Graphviz is not installed");
    }
    let sandbox = Sandbox::new();
    for (file, start) in [("d.png", &b"\x89PNG"[..]), ("d.pdf", b"%PDF")] {
        let ran = sandbox.run(&["diagram", "--redex", "-o", file, r#"K "a\" é"#]).exits(0);
        assert_eq!(ran.err, "");
        assert!(fs::read(sandbox.path(file)).unwrap().starts_with(start));
    }
}
