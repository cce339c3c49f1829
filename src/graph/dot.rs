//! Writes a picture in Graphviz's DOT language. Each node and edge has a `class` that says what it
//! is, which Graphviz passes on to SVG.

use petgraph::dot::{Config, Dot};
use petgraph::graph::EdgeReference;
use petgraph::visit::EdgeRef;

use super::picture::{self, Edge, Graph, Picture, Role, Vertex};
use super::{Drawable, LinkKind, Shape, cycles};
use crate::store::Mode;
use crate::term::Leaf;

/// What a drawing shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DotOptions {
    /// Also draw what each term is known to reduce to. Only a store has links.
    pub links: bool,
    /// Which normal forms a store marks and links to; the strong ones by default.
    pub mode: Mode,
    /// The most edges to follow from the root. There is no limit by default.
    pub depth: Option<usize>,
    /// The most nodes to draw: by default 200, or 80 with links. Those nearest the root are kept.
    pub max_nodes: Option<usize>,
}

impl DotOptions {
    pub(super) fn most_nodes(&self) -> usize {
        // Links make a graph tall, and Graphviz can take minutes over 200 such nodes.
        self.max_nodes.unwrap_or(if self.links { 80 } else { 200 })
    }
}

const DEFAULTS: &str = r##"    graph [fontname="Helvetica", fontsize=12, fontcolor="#555555", nodesep=0.35, ranksep=0.4, pad=0.15, ordering=out]
    node [fontname="Helvetica", fontsize=14, style=filled, color="#444444", width=0.4, height=0.36, margin="0.1,0.04"]
    edge [fontname="Helvetica", fontsize=11, color="#444444", arrowsize=0.7]
"##;
const CYCLE_COLOUR: &str = "#d1001f";
const LINK_COLOUR: &str = "#1f63b5";
const BACK_EDGE_COLOUR: &str = "#8a2bc2";

/// The part of `source` that `options` asks for, in DOT.
pub(crate) fn to_dot<G: Drawable>(source: &G, options: &DotOptions) -> Result<String, G::Error> {
    let mut picture = picture::cut(source, options)?;
    cycles::mark(&mut picture.graph, options.mode);
    let has_links = picture.graph.edge_weights().any(|edge| matches!(edge.role, Role::Link(_)));
    // The writer wants weights that print, though the labels come from the attributes.
    let attributes = picture.graph.map(
        |place, vertex| node_attributes(vertex, has_links, picture.start == Some(place)),
        |_, _| String::new(),
    );
    let edges: Vec<String> = picture
        .graph
        .edge_references()
        .map(|edge| edge_attributes(&picture.graph, edge, has_links, options.mode))
        .collect();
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
    let plural = if options.most_nodes() == 1 { "" } else { "s" };
    let size = picture.cut_at_size.then(|| format!("at {} node{plural}", options.most_nodes()));
    let cuts: Vec<String> = depth.into_iter().chain(size).collect();
    if cuts.is_empty() {
        return String::new();
    }
    format!("    label=\"cut {}\"\n", cuts.join(" and "))
}

/// Links are hard to follow between bare dots, so with them an application shows its text, above
/// a cell for each part.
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
    let text = format!("\"{}\"", escaped(&vertex.text, ""));
    let look = match class {
        "combinator" => format!("label={text}, shape=box, fontname=\"Helvetica-Bold\""),
        "primitive" | "value" => format!("label={text}, shape=box"),
        "name" => format!("label={text}, shape=ellipse, fontname=\"Helvetica-Oblique\""),
        "bottom" => "label=\"⊥\", shape=box".to_owned(),
        _ if vertex.parts_cut => {
            format!("label={text}, shape=note, style=\"filled,dotted\", fontsize=11")
        }
        _ if has_links => {
            let text = escaped(&vertex.text, "{}|<> ");
            format!("label=\"{{{text}|{{<function>|<argument>}}}}\", shape=Mrecord, fontsize=12")
        }
        "redex" => "label=\"\", shape=diamond, width=0.3, height=0.3".to_owned(),
        _ => "label=\"\", shape=circle, width=0.22, height=0.22".to_owned(),
    };
    let marks = [
        (is_start, " root", if has_links { ", penwidth=2.2" } else { "" }.to_owned()),
        (vertex.parts_cut || vertex.links_cut, " cut", String::new()),
        (vertex.links_cut, "", format!(", xlabel=<<font color=\"{LINK_COLOUR}\">→ …</font>>")),
        (vertex.on_cycle, " cycle", format!(", color=\"{CYCLE_COLOUR}\", penwidth=2.2")),
    ];
    let (classes, extras): (String, String) =
        marks.into_iter().filter(|mark| mark.0).map(|(_, class, extra)| (class, extra)).unzip();
    format!("class=\"{class}{classes}\", {look}, fillcolor=\"{fill}\"{extras}")
}

fn edge_attributes(
    graph: &Graph,
    edge: EdgeReference<'_, Edge>,
    has_links: bool,
    mode: Mode,
) -> String {
    let Edge { role, on_cycle } = *edge.weight();
    let is_back = graph[edge.target()].id >= graph[edge.source()].id;
    // Sharing can force a part to the wrong side, so its edge starts on the proper one, and has
    // its own arrowhead.
    let ports = |cell: &str, side: char| {
        if has_links {
            format!("tailport=\"{cell}:s\"")
        } else if is_back && edge.source() != edge.target() {
            format!("tailport={side}, headport={side}")
        } else {
            format!("tailport=s{side}")
        }
    };
    let (class, look) = match role {
        Role::Function => ("function", ports("function", 'w')),
        Role::Argument => ("argument", ports("argument", 'e') + ", arrowhead=empty"),
        Role::Link(link) => {
            let kind = match link.kind {
                LinkKind::Step => "step",
                LinkKind::Head => "head normal form",
                LinkKind::Normal if mode == Mode::Weak => "weak normal form",
                LinkKind::Normal => "normal form",
            };
            ("link", format!("style=dashed, label=\" {kind} \""))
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

/// What shows as `text` in a quoted label, where Graphviz reads escapes, entities and `syntax`.
fn escaped(text: &str, syntax: &str) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            _ if "\"\\".contains(letter) || syntax.contains(letter) => {
                escaped.extend(['\\', letter])
            }
            // SVG cannot hold these.
            _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => {
                escaped.push('\u{fffd}');
            }
            _ => escaped.push(letter),
        }
    }
    escaped
}
