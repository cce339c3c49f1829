//! Writes a picture in Graphviz's DOT language. Each node and edge has a `class` that says what it
//! is, which Graphviz passes on to SVG.

use petgraph::graph::{EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;

use super::picture::{self, Edge, Graph, Role, Vertex};
use super::{DotOptions, Drawable, LinkKind, Shape, cycles, labels, long_edges};
use crate::store::Mode;
use crate::term::Leaf;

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
    if let Some(shallower) = options.shallower().filter(|_| picture.cut_at_size) {
        return to_dot(source, &shallower);
    }
    cycles::mark(&mut picture.graph, options.mode);
    let has_links = picture.graph.edge_weights().any(|edge| matches!(edge.role, Role::Link(_)));
    long_edges::replace(&mut picture.graph, has_links);
    labels::finish(&mut picture.graph, source, has_links);
    let graph = &picture.graph;
    let records =
        Vec::from_iter(graph.node_indices().map(|at| record(graph, at, has_links, options.mode)));
    let nodes = graph.node_indices().zip(&records).map(|(at, record)| {
        let is_start = picture.start == Some(at);
        let attributes = node_attributes(&graph[at], record.as_deref(), has_links, is_start);
        format!("    {} [ {attributes} ]\n", at.index())
    });
    let edges = graph.edge_references().filter(|edge| !edge.weight().is_noted).map(|edge| {
        let (source, target) = (edge.source().index(), edge.target().index());
        let attributes = edge_attributes(graph, edge, records[source].is_some(), options.mode);
        format!("    {source} -> {target} [ {attributes} ]\n")
    });
    let caption = caption(options, picture.cut_at_depth, picture.cut_at_size);
    Ok(document(&caption, &String::from_iter(nodes.chain(edges))))
}

pub(super) fn document(caption: &str, body: &str) -> String {
    format!("digraph term {{\n{DEFAULTS}{caption}{body}}}\n")
}

pub(super) fn caption(options: &DotOptions, cut_at_depth: bool, cut_at_size: bool) -> String {
    let depth = options.depth.filter(|_| cut_at_depth).map(|depth| format!("at depth {depth}"));
    let plural = if options.most_nodes() == 1 { "" } else { "s" };
    let size = cut_at_size.then(|| format!("at {} node{plural}", options.most_nodes()));
    let cuts: Vec<String> = depth.into_iter().chain(size).collect();
    if cuts.is_empty() {
        return String::new();
    }
    format!("    label=\"cut {}\"\n", cuts.join(" and "))
}

/// A node's number and name, if it has them, and its text if that is wanted.
fn title(vertex: &Vertex, with_text: bool) -> String {
    let number = vertex.number.map(|number| format!("*{number}"));
    let name = vertex.name.clone().filter(|name| *name != vertex.text);
    let text = with_text.then(|| vertex.text.clone());
    Vec::from_iter([number, name, text].into_iter().flatten()).join(" = ")
}

/// A node's title, below the lines that name its job. Each line is escaped by `escape`.
fn heading(vertex: &Vertex, with_text: bool, escape: impl Fn(&str) -> String) -> String {
    let title = title(vertex, with_text);
    let lines = vertex.job.iter().filter(|&line| *line != title).chain([&title]);
    Vec::from_iter(lines.filter(|line| !line.is_empty()).map(|line| escape(line))).join("\\n")
}

/// The label of an application that has a cell for each part. Links are hard to follow between bare
/// dots, so with them every application has cells, below its text.
fn record(graph: &Graph, at: NodeIndex, has_links: bool, mode: Mode) -> Option<String> {
    let vertex = &graph[at];
    let noted = Vec::from_iter(graph.edges(at).filter(|edge| edge.weight().is_noted));
    let is_plain = vertex.parts_cut || !has_links;
    if !matches!(vertex.shape, Shape::Apply(..)) || is_plain && noted.is_empty() {
        return None;
    }
    let cell = |text: &str| escaped(text, "{}|<> ");
    let (mut function, mut argument, mut links) = (String::new(), String::new(), String::new());
    for edge in noted {
        let target = &graph[edge.target()];
        let note = target.number.map_or_else(|| target.text.clone(), |number| format!("*{number}"));
        match edge.weight().role {
            Role::Function => function = cell(&note),
            Role::Argument => argument = cell(&note),
            Role::Link(link) => {
                links += &format!("|{}", cell(&format!("{}: {note}", link_label(link.kind, mode))));
            }
        }
    }
    let title = heading(vertex, has_links, cell);
    let title = if title.is_empty() { title } else { title + "|" };
    Some(format!("{{{title}{{<function>{function}|<argument>{argument}}}{links}}}"))
}

fn link_label(kind: LinkKind, mode: Mode) -> &'static str {
    match kind {
        LinkKind::Step => "step",
        LinkKind::Head => "head normal form",
        LinkKind::Normal if mode == Mode::Weak => "weak normal form",
        LinkKind::Normal if mode == Mode::Beta => "beta normal form",
        LinkKind::Normal => "normal form",
    }
}

fn node_attributes(
    vertex: &Vertex,
    record: Option<&str>,
    has_links: bool,
    is_start: bool,
) -> String {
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
    let text = format!("\"{}\"", heading(vertex, true, |line| escaped(line, "")));
    let look = match class {
        "combinator" => format!("label={text}, shape=box, fontname=\"Helvetica-Bold\""),
        "primitive" | "value" => format!("label={text}, shape=box"),
        "name" => format!("label={text}, shape=ellipse, fontname=\"Helvetica-Oblique\""),
        "bottom" => "label=\"⊥\", shape=box".to_owned(),
        _ if let Some(record) = record => format!("label=\"{record}\", shape=Mrecord, fontsize=12"),
        _ if vertex.parts_cut => {
            format!("label={text}, shape=note, style=\"filled,dotted\", fontsize=11")
        }
        _ if vertex.name.is_some() || vertex.number.is_some() || !vertex.job.is_empty() => {
            let title = heading(vertex, false, |line| escaped(line, ""));
            format!("label=\"{title}\", shape=box, style=\"filled,rounded\"")
        }
        "redex" => "label=\"\", shape=diamond, width=0.3, height=0.3".to_owned(),
        _ => "label=\"\", shape=circle, width=0.22, height=0.22".to_owned(),
    };
    let marks = [
        (is_start, " root", if has_links { ", penwidth=2.2" } else { "" }.to_owned()),
        (!vertex.job.is_empty(), " job", ", penwidth=2.2".to_owned()),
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
    starts_at_cell: bool,
    mode: Mode,
) -> String {
    let Edge { role, fold, on_cycle, .. } = *edge.weight();
    let is_back = graph[edge.target()].id >= graph[edge.source()].id;
    // A shared function may be drawn to the right of its argument. To tell the two apart, a
    // function's edge starts on the left, and an argument's on the right with a hollow head.
    let ports = |cell: &str, side: char| {
        if starts_at_cell {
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
            ("link", format!("style=dashed, label=\" {} \"", link_label(link.kind, mode)))
        }
    };
    let coloured = |colour: &str| format!(", color=\"{colour}\", fontcolor=\"{colour}\"");
    let (mark, extras) = match role {
        _ if let Some(fold) = fold => (" fold", format!(", {}", fold.look())),
        _ if on_cycle => (" cycle", coloured(CYCLE_COLOUR) + ", penwidth=2.2"),
        Role::Link(_) => ("", coloured(LINK_COLOUR)),
        _ if is_back => (" back", coloured(BACK_EDGE_COLOUR) + ", penwidth=1.8"),
        _ => ("", String::new()),
    };
    format!("class=\"{class}{mark}\", {look}{extras}")
}

/// What shows as `text` in a quoted label, where Graphviz reads escapes, entities and `syntax`.
pub(super) fn escaped(text: &str, syntax: &str) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            _ if "\"\\".contains(letter) || syntax.contains(letter) => {
                escaped.extend(['\\', letter])
            }
            _ if is_unprintable(letter) => escaped.push('\u{fffd}'),
            _ => escaped.push(letter),
        }
    }
    escaped
}

/// Whether SVG cannot hold it.
pub(super) fn is_unprintable(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}')
}
