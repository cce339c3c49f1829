//! Links and cuts, on graphs whose links are given by the test.

use std::cell::Cell;
use std::convert::Infallible;

use super::LinkKind::{Head, Normal, Step};
use super::*;
use crate::rational::RationalTerm;
use crate::reduce::Equation;
use crate::store::Mode::{self, Strong, Weak};
use crate::term::{Builder, Id, Leaf, View};

struct Linked {
    builder: Builder,
    root: Id,
    links: Vec<(Id, Link)>,
}

impl Linked {
    /// The root is the first link's term.
    fn new(links: &[(&str, LinkKind, &str)]) -> Linked {
        let mut builder = Builder::default();
        let mut id = |text: &str| builder.insert(&text.parse().unwrap()).unwrap();
        let links: Vec<_> = links
            .iter()
            .map(|&(from, kind, to)| (id(from), Link { target: id(to), kind }))
            .collect();
        Linked { builder, root: links[0].0, links }
    }

    fn dot(&self, mode: Mode, max_nodes: usize) -> String {
        let Ok(dot) = to_dot(
            self,
            &DotOptions { links: true, mode, max_nodes: Some(max_nodes), ..DotOptions::default() },
        );
        dot
    }
}

impl Drawable for Linked {
    type Error = Infallible;

    fn roots(&self) -> impl Iterator<Item = Id> {
        std::iter::once(self.root)
    }

    fn shape(&self, id: Id) -> Result<Shape, Infallible> {
        Ok(match self.builder.view(id) {
            View::Leaf(leaf) => Shape::Leaf(leaf.clone()),
            View::Apply(function, argument) => Shape::Apply(function, argument),
        })
    }

    fn is_normal(&self, id: Id) -> Result<bool, Infallible> {
        Ok(self.links.iter().any(|(_, link)| link.target == id && link.kind == Normal))
    }

    fn links(&self, id: Id) -> Result<Vec<Link>, Infallible> {
        Ok(self.links.iter().filter(|(from, _)| *from == id).map(|(_, link)| *link).collect())
    }
}

fn check_cycle(mode: Mode, links: &[(&str, LinkKind, &str)], expected: &[&str]) {
    let dot = Linked::new(links).dot(mode, 100);
    let nodes = dot.lines().filter(|line| line.contains(" cycle\"") && !line.contains("->"));
    let label = |line: &str| line.split(['{', '|']).nth(1).unwrap().replace('\\', "");
    let mut labels: Vec<String> = nodes.map(label).collect();
    labels.sort_unstable();
    assert_eq!(labels, expected, "{dot}");
}

#[test]
fn cyclic_chains_stand_out() {
    check_cycle(Strong, &[("I (D D)", Step, "D D"), ("D D", Step, "D D")], &["D D"]);
    check_cycle(
        Weak,
        &[("W D (W D)", Step, "D (W D) (W D)"), ("D (W D)", Step, "W D (W D)")],
        &["D (W D)", "D (W D) (W D)", "W D (W D)"],
    );
}

#[test]
fn a_chain_may_pass_through_a_needed_argument() {
    check_cycle(Strong, &[("I t", Head, "f (I t)")], &["I t", "f (I t)"]);
    check_cycle(Strong, &[("I t", Step, "1 + I t")], &["1 + I t", "I t"]);
    check_cycle(Weak, &[("I t", Head, "S K (I t)")], &["I t", "S K (I t)"]);
}

#[test]
fn other_loops_of_edges_are_not_cyclic_chains() {
    check_cycle(Strong, &[("I t", Step, "K a (I t)")], &[]);
    check_cycle(Strong, &[("I t", Head, "S K (I t)")], &[]);
    // The head of `I t` is found, and that is all that `I t K` needs of it.
    check_cycle(Weak, &[("I t", Head, "T (I t K)")], &[]);
}

#[test]
fn links_are_dashed_and_labelled_once() {
    let graph = Linked::new(&[
        ("I a", Head, "a"),
        ("I a", Normal, "a"),
        ("I a", Step, "b"),
        ("a", Normal, "a"),
    ]);
    let dot = graph.dot(Strong, 100);
    let dashed = dot.lines().filter(|line| line.contains("style=dashed"));
    let labels: Vec<&str> = dashed.map(|line| line.split('"').nth(3).unwrap().trim()).collect();
    assert_eq!(labels, ["normal form", "step"]);
    let Ok(plain) = to_dot(&graph, &DotOptions::default());
    assert!(!plain.contains("dashed"));
}

#[test]
fn a_name_cannot_break_out_of_its_cell() {
    let dot = Linked::new(&[(r#"I "{a|<b>}\&""#, Step, "b")]).dot(Strong, 100);
    assert!(dot.contains(r#""{I\ \"\{a\|\<b\>\}\\&amp;\"|{<function>|<argument>}}""#), "{dot}");
}

#[test]
fn a_link_that_is_cut_leaves_a_mark() {
    let dot = Linked::new(&[("I a", Step, "b")]).dot(Strong, 3);
    assert!(dot.contains("redex root cut") && dot.contains("xlabel") && dot.contains("cut at 3"));
}

/// Node `n` is node `n - 1` applied to node `n / 2`, and all are roots, newest first.
struct LongSpine {
    reads: Cell<usize>,
}

impl Drawable for LongSpine {
    type Error = Infallible;

    fn roots(&self) -> impl Iterator<Item = Id> {
        (0..100_000_000).rev().map(Id).inspect(|_| self.reads.update(|reads| reads + 1))
    }

    fn shape(&self, id: Id) -> Result<Shape, Infallible> {
        self.reads.update(|reads| reads + 1);
        let older = id.0.checked_sub(1);
        Ok(older
            .map_or(Shape::Leaf(Leaf::named("a")), |older| Shape::Apply(Id(older), Id(id.0 / 2))))
    }

    fn is_normal(&self, _: Id) -> Result<bool, Infallible> {
        Ok(true)
    }
}

#[test]
fn a_cut_reads_only_what_is_near_the_picture() {
    let graph = LongSpine { reads: Cell::new(0) };
    let Ok(dot) = to_dot(&graph, &DotOptions { max_nodes: Some(50), ..DotOptions::default() });
    assert_eq!(dot.matches("fillcolor").count(), 50);
    assert!(graph.reads.get() < 50_000, "{} reads", graph.reads.get());
}

#[test]
fn rational_terms_have_back_edges() {
    let dot = |system: &[Equation]| {
        RationalTerm::solve(system, 0).unwrap().to_dot(&DotOptions::default())
    };
    let leaf = |name| Equation::Leaf(Leaf::named(name));
    let ring = dot(&[Equation::Apply(2, 1), Equation::Apply(3, 0), leaf("f"), leaf("g")]);
    assert_eq!(ring.matches(" back\"").count(), 1);
    assert!(ring.contains("2 -> 0 [ class=\"argument back\""), "{ring}");
    assert!(dot(&[Equation::Apply(0, 1), leaf("a")]).contains("0 -> 0 [ class=\"function back\""));
    assert!(dot(&[Equation::Same(0)]).contains('⊥'));
}
