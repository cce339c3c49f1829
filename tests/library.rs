//! Building terms, looking inside them, stepping, comparing, and the store as a graph.

// These modules belong to another test binary, which uses the rest of them.
#[allow(dead_code)]
#[path = "machine/generate.rs"]
mod generate;
#[allow(dead_code)]
#[path = "machine/rewriter.rs"]
mod rewriter;
#[allow(dead_code)]
#[path = "machine/support.rs"]
mod support;
#[allow(dead_code)]
#[path = "machine/tree.rs"]
mod tree;

use std::{error::Error as _, io};

use combo::{
    BadTerm, BigInt, Builtin, EdgeKind, Goal, ImportOptions, Mode, Options, Outcome, Pack, Store,
    Term, TermView,
    petgraph::{
        algo::{dijkstra, is_cyclic_directed, tarjan_scc},
        dot::Dot,
        visit::{Bfs, EdgeFiltered, IntoEdgeReferences, IntoEdges, NodeCount, Walker},
    },
};
use support::{cases, empty_store, term};

/// Takes the term apart, and builds it again.
fn rebuilt(whole: &Term) -> Term {
    let mut parts: Vec<Term> = Vec::new();
    for part in whole.subterms() {
        let built = match part.inspect() {
            TermView::Apply(left, right) => parts[left.index()].apply(&parts[right.index()]),
            TermView::Builtin(builtin) => builtin.into(),
            TermView::Name(name) => Term::name(name).unwrap(),
            TermView::Integer(value) => Term::integer(value.clone()).unwrap(),
            other => panic!("{other:?}"),
        };
        assert!(built == part.to_term() && built.as_subterm() == part);
        parts.push(built);
    }
    parts.pop().unwrap()
}

#[test]
fn a_built_term_is_the_one_that_its_text_gives() {
    for mut random in cases(1, 300) {
        let parsed = generate::any(&mut random).term();
        assert_eq!(rebuilt(&parsed), parsed);
        let (head, arguments) = parsed.as_subterm().spine();
        assert_eq!(head.to_term().apply_all(arguments.iter().map(|a| a.to_term())), parsed);
        for name in ["a", "b", "unused"] {
            let text = rebuilt(&parsed).bind(name).unwrap();
            assert_eq!(text, term(&format!(r"\{name}. ({parsed})")), "{parsed}");
        }
    }
}

#[test]
fn sizes_count_a_shared_part_once_or_in_full() {
    let tower = (0..70).fold(Term::from(Builtin::S), |half, _| half.apply(&half));
    assert_eq!((tower.node_count(), tower.depth()), (71, 70));
    assert_eq!(tower.leaf_count().to_string(), (1_u128 << 70).to_string());

    let deep = Term::from(Builtin::I).apply_all((0..200_000).map(Term::from));
    assert_eq!((deep.depth(), deep.as_subterm().spine().1.len()), (200_000, 200_000));
    let first_step = deep.rewrites().unwrap().next().unwrap().unwrap();
    assert_eq!((first_step.depth(), deep.bind("x").unwrap().depth()), (199_999, 200_001));
}

#[test]
fn what_text_cannot_say_cannot_be_built() {
    assert_eq!(Term::name("a\"b"), Err(BadTerm::Name('"')));
    assert_eq!(term("x").bind("a\nb"), Err(BadTerm::Name('\n')));
    assert_eq!(Term::name("K"), Ok(Builtin::K.into()));
    for name in ["two words", "", "_0", "+", "tab\there"] {
        let name = Term::name(name).unwrap();
        assert_eq!(term(&name.to_string()), name);
    }
    assert!(Term::integer(BigInt::from(1) << ((1 << 22) - 1)).is_ok());
    assert_eq!(Term::integer(BigInt::from(1) << (1 << 22)), Err(BadTerm::Integer((1 << 22) + 1)));
}

#[test]
fn rewriting_takes_the_leftmost_outermost_redex() {
    let steps = |text| -> Vec<Term> {
        term(text).rewrites().unwrap().take(4).map(Result::unwrap).collect()
    };
    assert_eq!(steps("K a (D D)"), [term("a")]);
    assert_eq!(steps("D (I a)"), ["I a (I a)", "a (I a)", "a a"].map(term));
    assert_eq!(steps("(+) (I 1) (I 2)"), ["(+) 1 (I 2)", "(+) 1 2", "3"].map(term));
    assert_eq!(steps("D D"), ["D D"; 4].map(term));
    assert_eq!(steps("S K"), []);
}

#[test]
fn rewriting_ends_at_the_machines_weak_normal_form() {
    let mut ended = 0;
    for mut random in cases(2, 300) {
        let input = generate::any(&mut random).term();
        let steps: Vec<Term> = input.rewrites().unwrap().take(60).map(Result::unwrap).collect();
        if steps.len() < 60 {
            let weak = empty_store().reduce(&input, &Options::default().with_mode(Mode::Weak));
            assert_eq!(weak.unwrap().outcome.term(), Some(steps.last().unwrap_or(&input)));
            ended += 1;
        }
    }
    assert!(ended > 150, "{ended}");
}

#[test]
fn equality_is_decided_only_where_it_is_proved() {
    for (first, second, goal, expected) in [
        ("S K K", "I", Goal::Normal, Some(true)),
        ("K", "K I", Goal::Normal, Some(false)),
        ("D D", "K", Goal::Normal, Some(false)),
        ("D D", "W W W", Goal::Normal, None),
        ("K", r"L: \n. goto L (n + 1)", Goal::Normal, None),
        ("L: f (goto L)", "L: f (f (goto L))", Goal::Rational, Some(true)),
        ("L: f (goto L)", "L: g (goto L)", Goal::Rational, Some(false)),
        ("f (I a)", "f a", Goal::Head, None),
        ("I f a", "f a", Goal::Head, Some(true)),
    ] {
        let options = Options::default().with_goal(goal).with_max_steps(500);
        for (first, second) in [(first, second), (second, first)] {
            let found = empty_store().equal(&term(first), &term(second), &options).unwrap();
            assert_eq!(found, expected, "{first} and {second}");
        }
    }
    assert_eq!(Outcome::Unknown.decides_equality(&Outcome::Unknown), None);
}

#[test]
fn petgraph_walks_the_store() {
    let (mut store, input) = (empty_store(), term("f (K a b)"));
    store.reduce(&input, &Options::default()).unwrap();
    let graph = store.graph(Mode::Strong);
    let node = |text| graph.node(&term(text)).unwrap().unwrap();
    let edges: Vec<_> = graph.edges(node("f (K a b)")).map(|e| (e.kind, e.target)).collect();
    let kinds = [EdgeKind::Function, EdgeKind::Argument, EdgeKind::NormalForm];
    assert!(edges.into_iter().eq(kinds.into_iter().zip(["f", "K a b", "f a"].map(node))));
    assert_eq!(store.graph(Mode::Weak).edges(node("f (K a b)")).count(), 2);
    assert_eq!(
        (graph.term(node("f a")).unwrap(), graph.node(&term("z")).unwrap()),
        (term("f a"), None)
    );

    let parts = EdgeFiltered::from_fn(graph, |edge| edge.kind <= EdgeKind::Argument);
    assert_eq!(Bfs::new(&parts, node("f (K a b)")).iter(&parts).count(), input.node_count());
    assert_eq!(dijkstra(&parts, node("f (K a b)"), None, |_| 1)[&node("K")], 3);
    assert_eq!(graph.node_count() as u64, store.info().unwrap().nodes);
    let dot = format!("{:?}", Dot::new(graph));
    assert_eq!(dot.matches(" -> ").count(), graph.edge_references().count());
    assert!(!is_cyclic_directed(graph));
    assert!(empty_store().graph(Mode::Strong).term(node("f a")).is_err());

    store.reduce(&term("W D (W D)"), &Options::default()).unwrap();
    let sizes = tarjan_scc(store.graph(Mode::Strong)).into_iter().map(|terms| terms.len());
    assert_eq!(sizes.max(), Some(3));
}

#[test]
fn an_error_keeps_its_source() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("file"), "").unwrap();
    let packs = [Pack::file(folder.path().join("absent"))];
    for (error, kind) in [
        (Store::open(folder.path().join("file/store")).unwrap_err(), io::ErrorKind::NotADirectory),
        (
            empty_store().import(packs, &ImportOptions::default()).unwrap_err(),
            io::ErrorKind::NotFound,
        ),
    ] {
        let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
        assert_eq!(source.map(io::Error::kind), Some(kind), "{error}");
    }
}

#[test]
fn a_session_lets_other_writers_in_and_can_move_to_another_thread() {
    use combo::session::{Advice, Dialogue, Exit, Place, Quiet, Session, Settings, Subject};

    let folder = tempfile::tempdir().unwrap();
    let place = || Place::Folder(folder.path().to_owned());
    let (mut first, mut second) = (Session::new(place(), Quiet), Session::new(place(), Quiet));
    second.waits = false;
    let subject = |text: &str| Subject::from(text.parse::<Term>().unwrap());
    let settings = &Settings::default();

    assert_eq!(first.query(&subject("K a b"), settings).unwrap().exit, Exit::No);
    let cyclic = first.reduce(&subject("D D"), settings).unwrap();
    assert!(cyclic.remark.unwrap().advice().any(|advice| matches!(advice, Advice::Rational)));
    second.reduce(&subject("K a b"), settings).unwrap();
    let mut dialogue = Dialogue::new(settings.clone());
    let known = std::thread::scope(|scope| {
        let ask = || {
            dialogue.push(&first, ":step I a");
            dialogue.next_entry(&mut first).unwrap().reply.unwrap();
            first.query(&subject("K a b"), settings)
        };
        scope.spawn(ask).join().unwrap()
    });
    assert_eq!(known.unwrap().outcome, Some(Outcome::Normal("a".parse().unwrap())));
}
