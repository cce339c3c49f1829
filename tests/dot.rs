//! Drawings of terms, and what Graphviz makes of them.

#[path = "common/skip.rs"]
mod skip;

use std::io::{ErrorKind, Write};
use std::process::Command;

use combo::{DotOptions, Goal, Learn, Mode, Options, Outcome, Store, Term};

fn draw(text: &str, depth: Option<usize>, max_nodes: usize) -> String {
    let mut options = DotOptions::default();
    (options.depth, options.max_nodes) = (depth, Some(max_nodes));
    text.parse::<Term>().unwrap().to_dot(&options)
}

/// The class of each node, from the root down.
fn classes(dot: &str) -> Vec<&str> {
    let nodes = dot.lines().filter(|line| line.contains("fillcolor"));
    nodes.map(|line| line.split('"').nth(1).unwrap()).collect()
}

/// What `dot` prints, or `None` if it is not installed.
fn graphviz(dot: &str, format: &str) -> Option<String> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(dot.as_bytes()).unwrap();
    let output = match Command::new("dot").arg(format!("-T{format}")).arg(file.path()).output() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            assert!(std::env::var_os("CI").is_none(), "CI must have Graphviz's `dot`");
            skip::skip("Graphviz is not installed");
            return None;
        }
        output => output.unwrap(),
    };
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !complaint.contains("Error"), "{complaint}\n{dot}");
    Some(String::from_utf8(output.stdout).unwrap())
}

/// Graphviz's record of each node that it laid out.
fn laid_out(dot: &str) -> Option<Vec<serde_json::Value>> {
    let layout: serde_json::Value = serde_json::from_str(&graphviz(dot, "json")?).unwrap();
    Some(layout["objects"].as_array().unwrap().clone())
}

#[test]
fn a_shared_node_is_drawn_once() {
    let dot = draw("x = f a, y = x x, z = y y, z z", None, 200);
    assert_eq!(classes(&dot).len(), 6);
    assert_eq!(dot.matches("->").count(), 8);
    assert!(!dot.contains("cut"));
}

#[test]
fn kinds_of_node_are_told_apart() {
    assert_eq!(
        classes(&draw("K a 1 (+)", None, 200)),
        ["application root", "redex", "primitive", "normal", "value", "combinator", "name"]
    );
    for (text, class) in [
        ("S a b c", "redex"),
        ("S a b", "normal"),
        ("1 + 2", "redex"),
        ("1 + a", "normal"),
        ("1 / 0", "normal"),
        ("if true", "redex"),
        ("if 0", "redex"),
        ("if a", "normal"),
        ("true 1", "normal"),
    ] {
        assert_eq!(classes(&draw(text, None, 200))[0], format!("{class} root"), "{text}");
    }
}

#[test]
fn a_cut_shows_where_it_is() {
    let text = "f (g (h a))";
    let by_depth = draw(text, Some(1), 200);
    assert_eq!(classes(&by_depth), ["normal root", "name", "normal cut"]);
    assert!(by_depth.contains("\"g (h a)\"") && by_depth.contains("\"cut at depth 1\""));
    for most in 0..7_usize {
        let dot = draw(text, None, most);
        assert!((most.saturating_sub(1)..=most).contains(&classes(&dot).len()), "{dot}");
        assert!(dot.contains(&format!("cut at {most} node")), "{dot}");
    }
    assert!(!draw(text, Some(3), 7).contains("cut"));
}

#[test]
fn a_deep_term_is_drawn_whole_on_the_default_stack() {
    let depth = 100_000;
    let dot = draw(&("f".to_owned() + &" a".repeat(depth)), None, usize::MAX);
    assert_eq!(classes(&dot).len(), depth + 2);
}

#[test]
fn graphviz_shows_awkward_names_as_text() {
    let names =
        [r"a\b", r"\N\n\l", r"end\", "<b>x</b>", "&amp; &#65;", "{a|b} [c]", "é→𝑥", "a -> b;"];
    for name in names {
        let term = format!("\"{name}\"");
        let Some(nodes) = laid_out(&draw(&term, None, 200)) else { return };
        let operations = nodes[0]["_ldraw_"].as_array().unwrap();
        let shown: Vec<_> = operations.iter().filter_map(|each| each["text"].as_str()).collect();
        assert_eq!(shown, [term.parse::<Term>().unwrap().to_string()]);
    }
    let long = format!("f \"a\u{ffff}\" \"{}\" {}", "x ".repeat(20_000), "9".repeat(20_000));
    let Some(svg) = graphviz(&draw(&long, None, 200), "svg") else { return };
    assert!(svg.contains("a\u{fffd}") && svg.len() < 10_000, "{svg}");
}

#[test]
fn graphviz_puts_the_function_left_of_the_argument() {
    let Some(nodes) = laid_out(&draw("(d c) (b a)", None, 200)) else { return };
    let place = |label: &str| -> f64 {
        let node = nodes.iter().find(|node| node["label"] == label).unwrap();
        node["pos"].as_str().unwrap().split(',').next().unwrap().parse().unwrap()
    };
    assert!(["d", "c", "b", "a"].map(place).is_sorted());
}

#[test]
fn graphviz_accepts_random_graphs_however_they_are_cut() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..12 {
        let mut text = "d0 = S, d1 = K, d2 = a, d3 = 7".to_owned();
        for new in 4..40 {
            text += &format!(", d{new} = d{} d{}", random.usize(new - 3..new), random.usize(..new));
        }
        let dot = draw(&(text + ", d39"), None, random.usize(1..40));
        let Some(nodes) = laid_out(&dot) else { return };
        assert_eq!(nodes.len(), classes(&dot).len());
    }
}

/// Reduces a term in a new store, and draws it with its links.
fn draw_reduced(text: &str, mode: Mode, max_steps: u64) -> String {
    let (mut store, term) = (Store::in_memory().unwrap(), text.parse().unwrap());
    let (mut options, mut drawing) = (Options::default(), DotOptions::default());
    (options.mode, options.max_steps) = (mode, Some(max_steps));
    (drawing.mode, drawing.links) = (mode, true);
    store.reduce(&term, &options).unwrap();
    store.draw(&term, &drawing).unwrap()
}

/// The label of each link, from the root down.
fn links(dot: &str) -> Vec<&str> {
    let links = dot.lines().filter(|line| line.contains("style=dashed"));
    links.map(|line| line.split('"').nth(3).unwrap().trim()).collect()
}

#[test]
fn links_say_how_far_they_go_in_the_mode_that_is_drawn() {
    assert_eq!(links(&draw_reduced("S K K a", Mode::Strong, 9)), ["normal form"]);
    assert_eq!(links(&draw_reduced("S K K a", Mode::Weak, 9)), ["weak normal form"]);
    assert_eq!(links(&draw_reduced("S K K a", Mode::Strong, 1)), ["step"]);
    assert_eq!(links(&draw_reduced("I (f (I a))", Mode::Strong, 1)), ["head normal form"]);
    assert_eq!(links(&draw_reduced("S K K", Mode::Weak, 9)), [""; 0]);
    assert!(links(&draw_reduced("S K K", Mode::Strong, 9)).contains(&"normal form"));
}

#[test]
fn only_a_cyclic_terms_chain_is_red() {
    for mode in [Mode::Weak, Mode::Strong] {
        for (text, is_cyclic) in [
            ("D D", true),
            ("W D (W D)", true),
            ("D (B f D)", true),
            ("K a (D D)", false),
            ("D (B (K a) D)", false),
        ] {
            let dot = draw_reduced(text, mode, 99);
            assert_eq!(dot.contains("link cycle"), is_cyclic, "{text}\n{dot}");
        }
    }
}

#[test]
fn the_whole_store_is_drawn_with_its_latest_job_first() {
    let (mut store, mut options) = (Store::in_memory().unwrap(), DotOptions::default());
    assert_eq!(classes(&store.draw_all(&options).unwrap()), [""; 0]);
    let empty = store.info().unwrap().nodes;
    for text in ["S f g a", "h b"] {
        store.reduce(&text.parse().unwrap(), &Options::default()).unwrap();
    }
    let with_s = store.info().unwrap().nodes - empty + 1;
    assert_eq!(classes(&store.draw_all(&options).unwrap()).len() as u64, with_s);
    options.max_nodes = Some(3);
    let cut = store.draw_all(&options).unwrap();
    assert!(["\"h\"", "\"b\"", "cut at 3"].iter().all(|part| cut.contains(part)), "{cut}");
}

#[test]
fn graphviz_accepts_what_a_store_holds() {
    let (mut options, mut drawing) = (Options::default(), DotOptions::default());
    (options.goal, options.max_steps) = (Goal::Rational, Some(300));
    (drawing.links, drawing.max_nodes) = (true, Some(40));
    for learn in [Learn::Never, Learn::Always] {
        options.learn = learn;
        let (mut store, mut dots) = (Store::in_memory().unwrap(), Vec::new());
        for text in ["D (B f D)", "S S S (S S) S S", r#"two = \f x. f (f x), two two ("<|>" 1)"#] {
            let term = text.parse().unwrap();
            if let Outcome::Rational(result) = store.reduce(&term, &options).unwrap().outcome {
                dots.push(result.to_dot(&drawing));
            }
            dots.push(store.draw(&term, &drawing).unwrap());
        }
        dots.push(store.draw_all(&drawing).unwrap());
        assert!(dots[0].contains(" back\""));
        for dot in dots {
            let Some(nodes) = laid_out(&dot) else { return };
            assert_eq!(nodes.len(), classes(&dot).len());
        }
    }
}

#[test]
fn long_edges_give_way_to_notes() {
    let edges = |dot: &str| dot.matches("->").count();
    let nested =
        |depth, head: &str| format!("{}x{}", format!("{head} (").repeat(depth), ")".repeat(depth));
    assert_eq!(edges(&draw(&nested(20, "f"), None, 200)), 40);
    let to_leaf = draw(&nested(190, "f"), None, 200);
    assert_eq!((edges(&to_leaf), to_leaf.matches("<function>f|").count()), (191, 189));

    let to_application = draw(&nested(190, "g a"), None, 200);
    let notes = to_application.matches("<function>*1|").count();
    assert!(
        notes > 100 && edges(&to_application) + notes == 382 && to_application.contains("\"*1\"")
    );

    let linked = draw_reduced(&nested(100, "I"), Mode::Strong, 999);
    assert!(linked.contains(r"normal\ form:\ x"), "{linked}");
    for dot in [to_leaf, to_application, linked] {
        let Some(nodes) = laid_out(&dot) else { return };
        assert_eq!(nodes.len(), classes(&dot).len());
    }
}

fn by_default(text: &str) -> String {
    text.parse::<Term>().unwrap().to_dot(&DotOptions::default())
}

#[test]
fn a_long_run_of_one_shape_is_folded_and_counted() {
    let nested =
        |count, start: &str, end: &str| format!("{}x{}", start.repeat(count), end.repeat(count));
    let doubling = String::from_iter((0..80).map(|n| format!("d{} = d{n} d{n}, ", n + 1)));
    for (text, nodes, note) in [
        (nested(5000, "f (", ")"), 3, " 4999 more like this "),
        (nested(17, "f (", ")"), 3, " 16 more like this "),
        (nested(5000, "", " a"), 4, " 4998 more like this "),
        (nested(500, "f (g (", "))"), 5, " 499 more like these 2 "),
        (nested(500, "f (", ") a"), 7, " 498 more like these 2 "),
        (format!("{} ({})", nested(30, "f (", ")"), nested(9, "g (", ")")), 14, " 29 more like"),
        (doubling + "d80", 2, " 79 more like this "),
    ] {
        let dot = by_default(&text);
        assert!(dot.contains(note) && !dot.contains("cut"), "{dot}");
        assert_eq!(classes(&dot).len(), nodes, "{dot}");
        assert!(laid_out(&dot).is_none_or(|laid_out| laid_out.len() == nodes));
    }
    assert!(!by_default(&nested(16, "f (", ")")).contains("fold"));
    assert!(!draw(&nested(99, "f (", ")"), None, 200).contains("fold"));
}

#[test]
fn a_list_that_is_too_long_is_cut_short_unless_a_limit_is_given() {
    let list = |length| {
        String::from_iter((0..length).map(|n| format!("f {n} ("))) + "x" + &")".repeat(length)
    };
    assert!(by_default(&list(500)).contains("\"cut at depth 32\""));
    assert!(draw(&list(500), None, 200).contains("\"cut at 200 nodes\""));
    assert!(!by_default(&list(50)).contains("cut"));
}

/// Each node's number, if it has one, and its text.
fn titles(dot: &str) -> Vec<(Option<String>, String)> {
    let title = |line: &str| {
        let label = line.split("label=\"").nth(1).unwrap().trim_start_matches('{');
        let title = label.split(['|', '"']).next().unwrap().replace('\\', "");
        match title.split_once(" = ") {
            Some((number, text)) => (Some(number.to_owned()), text.to_owned()),
            None => (None, title),
        }
    };
    dot.lines().filter(|line| line.contains("fillcolor")).map(title).collect()
}

#[test]
fn long_terms_are_told_apart_by_references_that_spell_them_exactly() {
    let (mut store, mut options) = (Store::in_memory().unwrap(), Options::default());
    let (root, mut drawing) = ("S S S (S S) S S".parse().unwrap(), DotOptions::default());
    (options.max_steps, drawing.links) = (Some(1000), true);
    store.reduce(&root, &options).unwrap();
    let titles = titles(&store.draw(&root, &drawing).unwrap());
    assert_eq!(std::collections::HashSet::<_>::from_iter(&titles).len(), 80);

    let meaning =
        |number: &str| &titles.iter().find(|it| it.0.as_deref() == Some(number)).unwrap().1;
    let mut terms = std::collections::HashSet::new();
    for (_, text) in &titles {
        let mut text = text.clone();
        while let Some(start) = text.find('*') {
            let digits = text[start + 1..].chars().take_while(char::is_ascii_digit).count();
            let written_out = format!("({})", meaning(&text[start..=start + digits]));
            text.replace_range(start..=start + digits, &written_out);
        }
        if !text.contains('…') {
            let term: Term = text.parse().unwrap();
            assert!(store.graph(Mode::Strong).node(&term).unwrap().is_some(), "{text}");
            terms.insert(term);
        }
    }
    assert!(terms.len() >= 70, "{}", terms.len());
}

#[test]
fn the_whole_store_shows_each_job_however_large_the_latest_is() {
    let (mut store, mut options) = (Store::in_memory().unwrap(), Options::default());
    let large = String::from_iter((0..300).map(|n| format!("a{n} ")));
    for (text, name) in [("K a b", Some("first|\\N")), ("K a b", None), ("c", None), (&large, None)]
    {
        options.name = name.map(str::to_owned);
        store.reduce(&text.parse().unwrap(), &options).unwrap();
    }
    let address = format!("job @{:.8}", "c".parse::<Term>().unwrap().address());
    for links in [false, true] {
        let mut drawing = DotOptions::default();
        drawing.links = links;
        let dot = store.draw_all(&drawing).unwrap();
        assert_eq!(classes(&dot).iter().filter(|class| class.contains(" job")).count(), 3);
        let Some(svg) = graphviz(&dot, "svg") else { return };
        for line in [">job first|\\N<", ">K a b<", &address] {
            assert!(svg.contains(line), "{line}\n{dot}");
        }
    }
}
