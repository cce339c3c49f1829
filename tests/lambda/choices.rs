//! Picking redexes, the graph of all reductions, and steps by the combinators' own rules.

use combo::{BetaReduction, Budget, Compiler, Mode, Options, Store, Strategy, Term};

use crate::support::{compile, prelude, random_terms, read};

fn start(compiler: &Compiler, text: &str) -> BetaReduction {
    BetaReduction::new(read(compiler, text), Strategy::Normal)
}

#[test]
fn each_redex_is_listed_and_can_be_contracted() {
    let first =
        start(&prelude(), r"f (not a) omega (1 < 2 ? b : c) (true ? b : c) (\x y. g y)").with_eta();
    let text = first.term().to_string();
    let listed = Vec::from_iter(first.redexes().into_iter().map(|bytes| &text[bytes]));
    assert_eq!(listed, ["not a", "omega", "1 < 2", "true ? b : c", "y. g y"]);
    let becomes =
        ["a False True", r"(\x. x x) (\x. x x)", "(true ? b : c) (true", "c) b (", r"(\x. g)"];
    for (index, part) in becomes.into_iter().enumerate() {
        let mut reduction = first.clone();
        reduction.contract(index).unwrap();
        assert!(reduction.term().to_string().contains(part), "{}", reduction.term());
    }
    assert_eq!(first.clone().contract(5).unwrap(), None);
}

#[test]
fn every_whole_graph_has_at_most_one_normal_form_and_normal_order_finds_it() {
    let mut forks = 0;
    for pair in random_terms(3, 400, &["a", "I"]).chunks(2) {
        let mut reduction = start(&Compiler::new(), &pair.join(" "));
        let graph = reduction.graph(40, &Budget::default()).unwrap().unwrap();
        assert!(graph.terms.len() <= 40 && graph.normal.len() <= 1, "{pair:?}");
        if let ([normal], []) = (&graph.normal[..], &graph.cut[..]) {
            while reduction.advance().unwrap().is_some() {}
            assert!(reduction.term().is_alpha_equal(&graph.terms[*normal]), "{pair:?}");
            assert_eq!(
                (graph.path.len() as u64, graph.path.last()),
                (reduction.steps() + 1, Some(normal))
            );
            forks += usize::from(graph.edges.len() >= graph.terms.len());
        }
    }
    assert!(forks > 20, "{forks}");
}

#[test]
fn a_graph_shows_cycles_and_where_it_is_cut() {
    let graph =
        |text, most| start(&prelude(), text).graph(most, &Budget::default()).unwrap().unwrap();
    let dropped = graph(r"(\x. a) omega", 50);
    assert_eq!((dropped.edges, dropped.path), (vec![(0, 1), (0, 0)], vec![0, 1]));
    assert_eq!(graph("omega", 50).path, [0, 0]);
    let endless = graph("Y g", 3);
    assert!(
        endless.terms.len() == 3
            && !endless.cut.is_empty()
            && endless.to_dot().contains("cut at 3")
    );
}

#[test]
fn combinators_step_by_their_own_rules() {
    let term: Term = "S S S (S S) S S".parse().unwrap();
    let mut reduction = BetaReduction::of_combinators(&term, Strategy::Normal).unwrap();
    for leaves in [7, 8, 8, 11, 11, 11, 12, 17] {
        assert_eq!(reduction.term().leaves(), leaves);
        reduction.advance().unwrap();
    }
    let (mut store, mut options, mut count) = (Store::in_memory().unwrap(), Options::default(), 0);
    options.mode = Mode::Weak;
    for pair in random_terms(5, 400, &["a", "b", "(if true)", "(if 0)"]).chunks(2) {
        let term = compile(&Compiler::new(), &(pair.join(" ") + " a b"));
        let mut reduction = BetaReduction::of_combinators(&term, Strategy::Normal).unwrap();
        while reduction.steps() < 60 && reduction.advance().unwrap().is_some() {}
        if reduction.is_finished() {
            let found: Term = reduction.term().to_string().parse().unwrap();
            assert_eq!(
                store.reduce(&term, &options).unwrap().outcome.term(),
                Some(&found),
                "{term}"
            );
            count += 1;
        }
    }
    assert!(count > 100, "{count}");
}

#[test]
fn a_diagram_marks_the_next_redex() {
    let diagram = start(&Compiler::new(), "f (I a)").diagram(&Budget::default()).unwrap().unwrap();
    assert_eq!(diagram.to_text(1000).unwrap(), " f       a\n │  ═╤═  │\n │   ╞═══╛\n ├───┘\n │\n");
    assert_eq!(diagram.to_svg().matches("class=\"redex\"").count(), 2);
    let normal = start(&Compiler::new(), "K");
    assert_eq!(
        normal.diagram(&Budget::default()).unwrap().unwrap(),
        normal.term().diagram().unwrap()
    );
}
