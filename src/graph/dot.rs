//! Writes a picture in Graphviz's DOT language. Each node and edge has a `class` that says what it
//! is, which Graphviz passes on to SVG.

use petgraph::dot::{Config, Dot};
use petgraph::graph::EdgeReference;
use petgraph::visit::EdgeRef;

use super::picture::{self, Edge, Graph, Picture, Role, Vertex};
use super::{Drawable, LinkKind, Shape, cycles};
use crate::term::Leaf;

/// What a drawing shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DotOptions {
    /// Also draw what each term is known to reduce to. Only a store has links.
    pub links: bool,
    /// The most edges to follow from the root. There is no limit by default.
    pub depth: Option<usize>,
    /// The most nodes to draw, 200 by default. Those nearest to the root are kept.
    pub max_nodes: usize,
}

impl Default for DotOptions {
    fn default() -> DotOptions {
        DotOptions { links: false, depth: None, max_nodes: 200 }
    }
}

const DEFAULTS: &str = r##"    graph [fontname="Helvetica", fontsize=12, fontcolor="#555555", nodesep=0.35, ranksep=0.4, pad=0.15, ordering=out]
    node [fontname="Helvetica", fontsize=14, style=filled, color="#444444", width=0.4, height=0.36, margin="0.1,0.04"]
    edge [fontname="Helvetica", fontsize=11, color="#444444", arrowsize=0.6]
"##;
const CYCLE_COLOUR: &str = "#d1001f";
const LINK_COLOUR: &str = "#1f63b5";
const BACK_EDGE_COLOUR: &str = "#8a2bc2";

/// The part of `source` that `options` asks for, in DOT.
pub(crate) fn to_dot<G: Drawable>(source: &G, options: &DotOptions) -> Result<String, G::Error> {
    let mut picture = picture::cut(source, options)?;
    cycles::mark(&mut picture.graph);
    let has_links = picture.graph.edge_weights().any(|edge| matches!(edge.role, Role::Link(_)));
    // The writer wants weights that print, though the labels come from the attributes.
    let attributes = picture.graph.map(
        |place, vertex| node_attributes(vertex, has_links, picture.start == Some(place)),
        |_, _| String::new(),
    );
    let edges: Vec<String> =
        picture.graph.edge_references().map(|edge| edge_attributes(&picture.graph, edge)).collect();
    let body = Dot::with_attr_getters(
        &attributes,
        &[Config::GraphContentOnly, Config::NodeNoLabel, Config::EdgeNoLabel],
        &|_, edge| format!("{} ", edges[edge.id().index()]),
        &|_, (_, attributes)| format!("{attributes} "),
    )
    .to_string();
    Ok(format!("digraph term {{\n{DEFAULTS}{}{body}}}\n", caption(&picture, options)))
}

fn caption(picture: &Picture, options: &DotOptions) -> String {
    let depth = options.depth.filter(|_| picture.cut_at_depth);
    let depth = depth.map(|depth| format!("at depth {depth}"));
    let plural = if options.max_nodes == 1 { "" } else { "s" };
    let size = picture.cut_at_size.then(|| format!("at {} node{plural}", options.max_nodes));
    let cuts: Vec<String> = depth.into_iter().chain(size).collect();
    if cuts.is_empty() {
        return String::new();
    }
    format!("    label=\"cut {}\"\n", cuts.join(" and "))
}

/// Links are hard to follow between bare dots, so with them an application shows its text.
fn node_attributes(vertex: &Vertex, has_links: bool, is_start: bool) -> String {
    let (class, fill) = match &vertex.shape {
        Shape::Leaf(Leaf::Builtin(builtin)) if builtin.is_combinator() => ("combinator", "#cfe2f8"),
        Shape::Leaf(Leaf::Builtin(builtin)) if builtin.arity() > 0 => ("primitive", "#e3d7f4"),
        Shape::Leaf(Leaf::Builtin(_) | Leaf::Integer(_)) => ("value", "#e3d7f4"),
        Shape::Leaf(Leaf::Name(_) | Leaf::Dummy(_)) => ("name", "#fff6cc"),
        Shape::Bottom => ("bottom", "#dddddd"),
        Shape::Apply(..) if vertex.is_redex => ("redex", "#ffb866"),
        Shape::Apply(..) if vertex.is_normal => ("normal", "#b5e3b5"),
        Shape::Apply(..) => ("application", "#ffffff"),
    };
    let text = quoted(&vertex.text);
    let look = match class {
        "combinator" => format!("label={text}, shape=box, fontname=\"Helvetica-Bold\""),
        "primitive" | "value" => format!("label={text}, shape=box"),
        "name" => format!("label={text}, shape=ellipse, fontname=\"Helvetica-Oblique\""),
        "bottom" => "label=\"⊥\", shape=box".to_owned(),
        _ if vertex.parts_cut => {
            format!("label={text}, shape=note, style=\"filled,dotted\", fontsize=11")
        }
        _ if has_links => format!("label={text}, shape=box, style=\"filled,rounded\", fontsize=12"),
        "redex" => "label=\"\", shape=diamond, width=0.3, height=0.3".to_owned(),
        _ => "label=\"\", shape=circle, width=0.22, height=0.22".to_owned(),
    };
    let marks = [
        (is_start, " root", if has_links { ", peripheries=2" } else { "" }.to_owned()),
        (vertex.parts_cut || vertex.links_cut, " cut", String::new()),
        (vertex.links_cut, "", format!(", xlabel=<<font color=\"{LINK_COLOUR}\">→ …</font>>")),
        (vertex.on_cycle, " cycle", format!(", color=\"{CYCLE_COLOUR}\", penwidth=2.2")),
    ];
    let (classes, extras): (String, String) =
        marks.into_iter().filter(|mark| mark.0).map(|(_, class, extra)| (class, extra)).unzip();
    format!("class=\"{class}{classes}\", {look}, fillcolor=\"{fill}\"{extras}")
}

fn edge_attributes(graph: &Graph, edge: EdgeReference<'_, Edge>) -> String {
    let Edge { role, on_cycle } = *edge.weight();
    let is_back = graph[edge.target()].id >= graph[edge.source()].id;
    // The ports keep the sides apart where sharing forces a part to the wrong side.
    let (class, look) = match role {
        Role::Function => ("function", "tailport=sw".to_owned()),
        Role::Argument => ("argument", "tailport=se".to_owned()),
        Role::Link(link) => {
            let kind = match link.kind {
                LinkKind::Step => "step",
                LinkKind::Head => "head normal form",
                LinkKind::Normal => "normal form",
            };
            let mode = if link.weak { "weak " } else { "" };
            ("link", format!("style=dashed, label=\" {mode}{kind} \""))
        }
    };
    let coloured = |colour: &str| format!(", color=\"{colour}\", fontcolor=\"{colour}\"");
    let (mark, extras) = match role {
        _ if on_cycle => (" cycle", coloured(CYCLE_COLOUR) + ", penwidth=2.2"),
        Role::Link(_) => ("", coloured(LINK_COLOUR)),
        _ if is_back => (" back", coloured(BACK_EDGE_COLOUR) + ", penwidth=1.8"),
        _ => ("", String::new()),
    };
    format!("class=\"{class}{mark}\", {look}{extras}")
}

/// A DOT string that shows as `text`. Graphviz reads both escapes and entities in a label.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => quoted.extend(['\\', letter]),
            '&' => quoted.push_str("&amp;"),
            // SVG cannot hold these.
            _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => {
                quoted.push('\\');
                quoted.extend(letter.escape_default());
            }
            _ => quoted.push(letter),
        }
    }
    quoted + "\""
}
