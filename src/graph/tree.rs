//! A lambda term's tree in DOT, with each variable tied to its binder.

use std::{collections::VecDeque, sync::Arc};

use super::DotOptions;
use super::dot::{caption, document, escaped};
use super::fold::{Fold, Folder};
use super::labels::MOST_CHARACTERS;
use super::long_edges::{MOST_PASSED, surplus};
use crate::beta::{BetaReduction, LambdaTerm, Node, Part, Shape, Tree};
use crate::print::{shorten, spell, spell_briefly};
use crate::syntax::without_needless_quotes;
use crate::term::Leaf;

/// A line colour and a fill for a lambda and its variables, by the number of lambdas around it.
const COLOURS: [(&str, &str); 10] = [
    ("#1f63b5", "#cfe2f8"),
    ("#1d8040", "#cdeccd"),
    ("#8a2bc2", "#e3d7f4"),
    ("#c2255c", "#fbd5e3"),
    ("#0b8585", "#c9efef"),
    ("#80602b", "#ebdfc8"),
    ("#6b8400", "#e6f59c"),
    ("#555555", "#d4d4d4"),
    ("#c23a1b", "#ffb3a3"),
    ("#3b3bc4", "#b0b0f5"),
];

const REDEX_FILL: &str = "#ffb866";

struct Vertex<'a> {
    part: Part<'a>,
    depth: usize,
    /// The vertex of the innermost lambda around it.
    scope: Option<usize>,
    /// The vertex of its first part, unless its parts are left out.
    first_part: Option<usize>,
    /// The run that the edge to it passes over.
    fold: Option<Fold>,
}

/// What an application in a run holds beside the rest of the run: a leaf, on this side.
#[derive(PartialEq)]
enum Held<'a> {
    Variable(usize, u32),
    Constant(usize, &'a Leaf),
}

impl BetaReduction {
    /// The present term's [tree](LambdaTerm::to_dot), with a leaf for each name that its text has.
    /// The root of the nth of its [`redexes`](Self::redexes), from 0, has the class `redex-n`.
    pub fn to_dot(&self, options: &DotOptions) -> String {
        let term = self.term();
        let as_leaf = |node: &Node| match node {
            Node::Defined(at) => {
                Node::Constant(Leaf::Name(term.definitions[*at].name.clone()).into())
            }
            _ => node.clone(),
        };
        let folded = term.with_tree(Tree::new(term.tree.nodes().iter().map(as_leaf).collect()));
        folded.with_redexes_in_dot(&self.redex_starts(), options)
    }
}

impl LambdaTerm {
    /// The term's tree in Graphviz's DOT language. A definition is written out below its name.
    /// Of the options, only the limits count.
    ///
    /// ```
    /// use combo::{Compiler, DotOptions, NoStore, Source};
    ///
    /// let term = Compiler::new().lambda_term(&Source::text("input", r"\f. f f"), &NoStore)?;
    /// assert_eq!(term.to_dot(&DotOptions::default()).matches("binding").count(), 2);
    /// # Ok::<(), combo::SourceError>(())
    /// ```
    pub fn to_dot(&self, options: &DotOptions) -> String {
        self.with_redexes_in_dot(&[], options)
    }

    /// `redexes` start at these nodes of the term's own tree, and are given in order.
    fn with_redexes_in_dot(&self, redexes: &[usize], options: &DotOptions) -> String {
        let (vertices, [cut_at_depth, cut_at_size]) = self.cut(options);
        if let Some(shallower) = options.shallower().filter(|_| cut_at_size) {
            return self.with_redexes_in_dot(redexes, &shallower);
        }
        let (mut lines, mut ties) = (Vec::new(), Vec::new());
        let mut colours = vec![COLOURS[0]; vertices.len()];
        let mut nesting = vec![0; vertices.len()];
        for (number, vertex) in vertices.iter().enumerate() {
            let (class, text, look, fill) = match self.behind_names(vertex.part).shape() {
                Shape::Apply(function, _) => match self.behind_names(function).shape() {
                    Shape::Lambda(..) => ("redex", "@".to_owned(), "margin=0.02", REDEX_FILL),
                    _ => ("application", "@".to_owned(), "margin=0.02", "#ffffff"),
                },
                Shape::Lambda(name, _) => {
                    nesting[number] = vertex.scope.map_or(0, |outer| nesting[outer] + 1);
                    colours[number] = COLOURS[nesting[number] % COLOURS.len()];
                    ("lambda", format!("λ{}", spelled(name)), "shape=box", colours[number].1)
                }
                Shape::Variable(index) => {
                    let mut scopes = std::iter::successors(vertex.scope, |&at| vertices[at].scope);
                    let binder = scopes.nth(index as usize).unwrap_or_default();
                    ties.push(((number, binder), vertex.depth - vertices[binder].depth - 1));
                    let name = match self.behind_names(vertices[binder].part).shape() {
                        Shape::Lambda(name, _) => spelled(name),
                        _ => String::new(),
                    };
                    ("variable", name, "shape=ellipse", colours[binder].1)
                }
                Shape::Constant(leaf) => {
                    let mut text = String::new();
                    spell_briefly(leaf, &mut text);
                    ("name", text, "fontname=\"Helvetica-Oblique\"", "#fff6cc")
                }
                Shape::Defined(_) => continue,
            };
            let (class, fill) = match redexes.binary_search(&vertex.part.at) {
                Ok(index) => (format!("{class} redex-{index}"), REDEX_FILL),
                Err(_) => (class.to_owned(), fill),
            };
            let text = if self.is_pure { without_needless_quotes(&text) } else { text };
            let mut label = escaped(&shorten(text, MOST_CHARACTERS), "");
            if let Shape::Defined(index) = vertex.part.shape() {
                let name = shorten(spelled(&self.definitions[index].name), MOST_CHARACTERS);
                label = format!("{} = {label}", escaped(&name, ""));
            }
            let parts = self.parts(vertex.part);
            let (mark, outline) = match vertex.first_part {
                None if !parts.is_empty() => (" cut", ", style=\"filled,dotted\""),
                _ => ("", ""),
            };
            let more = if mark.is_empty() { "" } else { " …" };
            lines.push(format!(
                "{number} [class=\"{class}{mark}\", label=\"{label}{more}\", {look}, fillcolor=\"{fill}\"{outline}]"
            ));
            for (target, (role, _)) in
                vertex.first_part.into_iter().flat_map(|first| first..).zip(parts)
            {
                // A heavy edge is kept upright.
                let weight = if role == "body" { 100 } else { 8 };
                let folded = |fold: Fold| (" fold", format!(", {}", fold.look()));
                let (mark, look) = vertices[target].fold.map(folded).unwrap_or_default();
                lines.push(format!(
                    "{number} -> {target} [class=\"{role}{mark}\", arrowhead=none, weight={weight}{look}]"
                ));
            }
        }
        // A variable whose edge to its binder is left out still has the binder's name and colour.
        let mut is_left_out = vec![false; vertices.len()];
        surplus(ties.clone(), MOST_PASSED).for_each(|(variable, _)| is_left_out[variable] = true);
        for ((variable, binder), _) in ties.into_iter().filter(|((at, _), _)| !is_left_out[*at]) {
            let colour = colours[binder].0;
            lines.push(format!(
                "{variable} -> {binder} [class=\"binding\", style=dashed, color=\"{colour}\", constraint=false, headport=e]"
            ));
        }
        let caption = caption(options, cut_at_depth, cut_at_size);
        document(&caption, &String::from_iter(lines.iter().map(|line| format!("    {line}\n"))))
    }

    /// The children of `part`, each with the class of the edge that leads to it.
    fn parts<'a>(&'a self, part: Part<'a>) -> Vec<(&'static str, Part<'a>)> {
        match self.behind_names(part).shape() {
            Shape::Apply(function, argument) => {
                vec![("function", function), ("argument", argument)]
            }
            Shape::Lambda(_, body) => vec![("body", body)],
            _ => Vec::new(),
        }
    }

    /// The leaf and the other part of an application, if it has a leaf and so may be in a run.
    fn step_of_run<'a>(&'a self, part: Part<'a>) -> Option<(Held<'a>, Part<'a>)> {
        let Shape::Apply(function, argument) = part.shape() else { return None };
        let leaf = |side, leaf: Part<'a>| match leaf.shape() {
            Shape::Variable(index) => Some(Held::Variable(side, index)),
            Shape::Constant(leaf) => Some(Held::Constant(side, leaf)),
            _ => None,
        };
        leaf(0, function).zip(Some(argument)).or_else(|| leaf(1, argument).zip(Some(function)))
    }

    /// The nodes nearest to the root, and whether the tree is cut at the depth and at the size.
    fn cut(&self, options: &DotOptions) -> (Vec<Vertex<'_>>, [bool; 2]) {
        let root = self.tree.root();
        let root = Vertex { part: root, depth: 0, scope: None, first_part: None, fold: None };
        // A vertex waits with the run whose first repeat it is in, and its position in that.
        let (mut vertices, mut waiting) = (vec![root], VecDeque::from([(0, None)]));
        let (mut folder, mut cut_at_depth, mut cut_at_size) = (Folder::new(options), false, false);
        while let Some((number, run)) = waiting.pop_front() {
            let Vertex { part, depth, scope, .. } = vertices[number];
            let parts = self.parts(part);
            if parts.is_empty() {
                continue;
            } else if options.depth.is_some_and(|most| depth >= most) {
                cut_at_depth = true;
            } else if vertices.len() + parts.len() > options.most_nodes() {
                cut_at_size = true;
            } else {
                let (start, step) = (self.behind_names(part), |part| self.step_of_run(part));
                let run =
                    run.or_else(|| folder.run_from(start, step).map(|it| (it.fold, it.end, 1)));
                let rest_of_run = step(start).map(|(_, rest)| rest.at);
                let scope = if parts.len() == 1 { Some(number) } else { scope };
                vertices[number].first_part = Some(vertices.len());
                for (_, part) in parts {
                    let (part, fold, run) = match run.filter(|_| rest_of_run == Some(part.at)) {
                        Some((fold, end, position)) if position == fold.period => {
                            (end, Some(fold), None)
                        }
                        Some((fold, end, position)) => {
                            (part, None, Some((fold, end, position + 1)))
                        }
                        None => (part, None, None),
                    };
                    waiting.push_back((vertices.len(), run));
                    vertices.push(Vertex { part, depth: depth + 1, scope, first_part: None, fold });
                }
            }
        }
        (vertices, [cut_at_depth, cut_at_size])
    }
}

fn spelled(name: &Arc<str>) -> String {
    let mut text = String::new();
    spell(&Leaf::Name(name.clone()), &mut text);
    text
}
