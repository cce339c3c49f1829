//! Tromp's diagrams, and trees in DOT.

use std::collections::HashMap;

use combo::{Budget, Compiler, DotOptions, Namer, NoStore, Term};

use crate::support::{compile, prelude, read, source};

fn diagram(text: &str) -> String {
    read(&prelude(), text).diagram().unwrap().to_text(1 << 20).unwrap()
}

#[test]
fn diagrams_are_tromps() {
    let s = "
─┬─────────────
─┼───────┬─────
─┼───┬───┼───┬─
 ├───┘   ├───┘
 ├───────┘
 │
";
    assert_eq!(diagram("S"), s[1..]);
    let y = "
─┬───────────┬─────────
─┼───┬───┬─ ─┼───┬───┬─
 │   ├───┘   │   ├───┘
 ├───┘       ├───┘
 ├───────────┘
 │
";
    assert_eq!(diagram("Y"), y[1..]);
    let open = "
first     12
 ─┼────┬───┼─
  ├────┘   │
  ├────────┘
  │
";
    assert_eq!(diagram(r"\x. first x 12"), open[1..]);
}

#[test]
fn a_result_has_the_diagram_of_its_lambda_term() {
    let result = "S B (W B)".parse::<Term>().unwrap().to_lambda_term(&Budget::default()).unwrap();
    assert_eq!(result.diagram().unwrap().to_text(999).unwrap(), diagram(r"\f x. f (f (f x))"));
}

#[test]
fn a_deep_diagram_is_too_large_for_text_but_not_for_svg() {
    let text = format!(r"\x. {}x{}", "\"<&\" (".repeat(20_000), ")".repeat(20_000));
    let diagram = read(&Compiler::new(), &text).diagram().unwrap();
    assert!(diagram.to_text(1 << 26).unwrap_err().to_string().contains("too large"));
    assert_eq!(diagram.to_svg().matches(">\"&lt;&amp;\"</text>").count(), 20_000);
}

#[test]
fn each_variable_of_a_tree_is_tied_to_its_own_binder() {
    let dot = read(&prelude(), r"\x. x (\x. x) id").to_dot(&DotOptions::default());
    let labels = Vec::from_iter(
        dot.lines().filter_map(|line| line.split("label=\"").nth(1)?.split('"').next()),
    );
    assert_eq!(labels, ["λx", "@", "@", "id = λx", "x", "λx", "x", "x"]);
    let ties = dot.lines().filter(|line| line.contains("binding"));
    assert_eq!(Vec::from_iter(ties.map(|line| &line.trim()[..6])), ["4 -> 0", "6 -> 3", "7 -> 5"]);
}

#[test]
fn a_tree_is_cut_however_large_it_is() {
    let doubling = String::from_iter((0..80).map(|n| format!("d{} = d{n} d{n}, ", n + 1)));
    let dot = read(&Compiler::new(), &(doubling + "d80")).to_dot(&DotOptions::default());
    assert!(dot.matches("fillcolor").count() == 199 && dot.contains("cut at 200 nodes"));
}

#[test]
fn a_graph_has_the_names_that_were_defined() {
    let (compiler, text) = (prelude(), "p = f a, g p (two True) S I");
    let mut options = DotOptions::default();
    options.names = Namer::default().names(&compiler, &source(text), &NoStore).unwrap();
    let dot = compile(&compiler, text).to_dot(&options);
    for label in ["p", "two", "True = K", "I"] {
        assert!(dot.contains(&format!("label=\"{label}\"")), "{label}\n{dot}");
    }
}

#[test]
fn the_longest_ties_of_a_tall_tree_are_left_out() {
    let text = format!(r"\f x. {}x{}", "f (".repeat(90), ")".repeat(90));
    let mut options = DotOptions::default();
    options.max_nodes = Some(200);
    let dot = read(&Compiler::new(), &text).to_dot(&options);
    assert_eq!((dot.matches("\"variable\"").count(), dot.matches("binding").count()), (91, 30));
}

#[test]
fn a_part_is_not_named_after_a_definition_that_the_input_does_not_use() {
    let labels = |text: &str| {
        let (compiler, mut options) = (prelude(), DotOptions::default());
        options.names = Namer::default().names(&compiler, &source(text), &NoStore).unwrap();
        let dot = compile(&compiler, text).to_dot(&options);
        ["not", "False", "tail", "snd"].map(|name| dot.contains(&format!("label=\"{name}\"")))
    };
    assert_eq!(labels("not True"), [true, true, false, false]);
    assert_eq!(labels("tail (not True)"), [true, true, true, false]);
}

#[test]
fn nested_binders_differ_in_colour() {
    let dot = read(&prelude(), r"(\a b c d e f g h i j. a) (add two three)");
    let dot = dot.to_dot(&DotOptions::default());
    let line_of =
        |number: &str| dot.lines().find(|line| line.starts_with(&format!("    {number} [")));
    let fill = |number: &str| line_of(number).unwrap().split("fillcolor").nth(1).unwrap();
    let edges = dot.lines().filter(|line| line.contains("->") && !line.contains("binding"));
    let parents: HashMap<&str, &str> = (edges.map(|line| Vec::from_iter(line.split_whitespace())))
        .map(|words| (words[2], words[0]))
        .collect();
    let is_lambda = |number: &&str| line_of(number).unwrap().contains("\"lambda\"");
    let mut pairs = 0;
    for inner in parents.keys().copied().filter(is_lambda) {
        let around = std::iter::successors(parents.get(inner), |&&outer| parents.get(outer));
        for outer in around.copied().filter(is_lambda) {
            assert_ne!(fill(inner), fill(outer), "{inner} in {outer}\n{dot}");
            pairs += 1;
        }
    }
    assert!(pairs > 60, "{pairs}");
}

#[test]
fn a_numerals_tree_is_folded() {
    let text = format!(r"\f g x. {}x{}", "f (g (".repeat(900), "))".repeat(900));
    let dot = read(&Compiler::new(), &text).to_dot(&DotOptions::default());
    assert!(dot.contains(" 899 more like these 2 ") && !dot.contains("cut"), "{dot}");
    assert_eq!((dot.matches("\"variable\"").count(), dot.matches("binding").count()), (3, 3));
}
