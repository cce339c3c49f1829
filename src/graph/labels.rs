//! The text of a picture's nodes.
//!
//! Long terms often start alike, so their first characters do not tell them apart. With links, where
//! every node shows its text, a long term is therefore written with references to other nodes of the
//! picture, as in `S *1 (*2 *1)`. Each node that is referred to shows its number.

use std::borrow::Cow;
use std::cell::Cell;

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::picture::Graph;
use super::{Drawable, Shape};
use crate::print::{Form, Source, Spine, Syntax, clip, leaf_form, shorten, write};
use crate::term::{Builtin, Id, Leaf};

/// The most characters of a term that a node shows.
pub(super) const MOST_CHARACTERS: usize = 28;
/// An argument of up to this many characters, such as `S (K a)`, is as clear as a reference.
const SHORT_ARGUMENT: usize = 7;
/// Stands for a number while it is not yet known which nodes get one.
const ANY_NUMBER: &str = "*00";

/// The term written out in full, or its start and `…`.
pub(super) fn start_of(source: &impl Drawable, id: Id) -> String {
    clip(&Glimpse::of(source), id, MOST_CHARACTERS)
}

/// Numbers the nodes that need it, from the top of the picture. With `has_links` it also writes the
/// long terms with references.
pub(super) fn finish(graph: &mut Graph, source: &impl Drawable, has_links: bool) {
    let is_long = |&node: &NodeIndex| has_links && graph[node].text.ends_with('…');
    let long: Vec<NodeIndex> = graph.node_indices().filter(is_long).collect();
    let (mut referents, mut styles) = (referents(graph), Vec::new());
    for &node in &long {
        let written = |style| Label::of(source, &referents, graph[node].id, style);
        let fitting = Style::ALL.into_iter().map(written).find(|label| label.is_whole);
        // A text that is still clipped may be another node's too, so it gets a number of its own.
        graph[node].needs_number |= fitting.is_none();
        let label =
            fitting.unwrap_or_else(|| Label::of(source, &referents, graph[node].id, Style::ALL[0]));
        label.numbered.iter().for_each(|&other| graph[other].needs_number = true);
        styles.push(label.style);
    }
    for (number, vertex) in (1..).zip(graph.node_weights_mut().filter(|it| it.needs_number)) {
        vertex.number = Some(number);
        if let Some(referent) = referents.get_mut(&vertex.id).filter(|it| !it.is_named) {
            referent.reference = format!("*{number}");
        }
    }
    for (node, style) in long.into_iter().zip(styles) {
        let label = Label::of(source, &referents, graph[node].id, style);
        graph[node].text = if label.is_whole { label.text } else { label.clipped() };
    }
}

/// An application in the picture, which a text may refer to.
struct Referent {
    node: NodeIndex,
    /// Its name, if no other node has that name. Otherwise its number.
    reference: String,
    is_named: bool,
    /// Whether its own text is longer than a reference is worth.
    is_long: bool,
}

fn referents(graph: &Graph) -> FxHashMap<Id, Referent> {
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    for name in graph.node_weights().filter_map(|vertex| vertex.name.as_deref()) {
        *uses.entry(name).or_default() += 1;
    }
    let referent = |node: NodeIndex| {
        let vertex = &graph[node];
        let name = vertex.name.as_deref().filter(|name| uses[name] == 1);
        let (reference, is_named) = (name.unwrap_or(ANY_NUMBER).to_owned(), name.is_some());
        let is_long = vertex.text.chars().count() > SHORT_ARGUMENT;
        (vertex.id, Referent { node, reference, is_named, is_long })
    };
    let is_application = |&node: &NodeIndex| matches!(graph[node].shape, Shape::Apply(..));
    graph.node_indices().filter(is_application).map(referent).collect()
}

/// Which parts of a term its text refers to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// The long arguments, so that the head shows: `S *1 (K a) *2`.
    Arguments,
    /// The function too: `*3 *2`.
    Parts,
}

impl Style {
    /// The most telling first.
    const ALL: [Style; 2] = [Style::Arguments, Style::Parts];
}

struct Label {
    style: Style,
    text: String,
    /// Whether the text is the whole term.
    is_whole: bool,
    /// The nodes whose numbers it shows.
    numbered: Vec<NodeIndex>,
}

impl Label {
    fn of(
        source: &impl Drawable,
        referents: &FxHashMap<Id, Referent>,
        root: Id,
        style: Style,
    ) -> Label {
        let mut syntax = Referring {
            glimpse: Glimpse::of(source),
            referents,
            written_out: Some(root),
            style,
            spelling: String::new(),
            numbered: Vec::new(),
        };
        let mut text = String::new();
        let is_whole = write(&mut syntax, root, &mut text, MOST_CHARACTERS) && !text.contains('…');
        Label { style, text, is_whole, numbered: syntax.numbered }
    }

    /// It ends after a whole word, since half a number would refer to another node.
    fn clipped(self) -> String {
        let text = shorten(self.text + "…", MOST_CHARACTERS);
        text.rsplit_once(' ').map_or(text.clone(), |(words, _)| format!("{words} …"))
    }
}

/// A term whose parts are written as references where the style allows.
struct Referring<'a, G> {
    glimpse: Glimpse<'a, G>,
    referents: &'a FxHashMap<Id, Referent>,
    /// The next node is written out if it is this one: the root, or a function on its spine.
    written_out: Option<Id>,
    style: Style,
    spelling: String,
    numbered: Vec<NodeIndex>,
}

impl<G: Drawable> Syntax for Referring<'_, G> {
    type Node = Id;

    fn form(&mut self, id: Id) -> Form<'_, Id> {
        let is_on_spine = self.written_out.take() == Some(id);
        let referent = self.referents.get(&id).filter(|_| !is_on_spine);
        if let Some(referent) = referent.filter(|it| it.is_long || self.style == Style::Parts) {
            self.numbered.extend((!referent.is_named).then_some(referent.node));
            return Form::Atom(&referent.reference);
        }
        let Some((function, argument)) = self.glimpse.parts(id) else {
            self.spelling = clip(&self.glimpse, id, MOST_CHARACTERS);
            return leaf_form(&self.spelling);
        };
        let is_named = self.referents.get(&function).is_some_and(|it| it.is_named);
        if is_on_spine && self.style == Style::Arguments && !is_named {
            self.written_out = Some(function);
        }
        Form::Compound(self.glimpse.compound(function, argument))
    }
}

/// Reads a bounded number of nodes, since the way to a term's first leaf can be endless.
struct Glimpse<'a, G> {
    source: &'a G,
    fuel: Cell<usize>,
}

impl<'a, G> Glimpse<'a, G> {
    fn of(source: &'a G) -> Glimpse<'a, G> {
        Glimpse { source, fuel: Cell::new(8 * MOST_CHARACTERS) }
    }
}

impl<G: Drawable> Spine for Glimpse<'_, G> {
    type Node = Id;

    fn parts(&self, id: Id) -> Option<(Id, Id)> {
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        match self.source.shape(id) {
            Ok(Shape::Apply(function, argument)) => Some((function, argument)),
            _ => None,
        }
    }

    fn builtin(&self, id: Id) -> Option<Builtin> {
        match self.source.shape(id) {
            Ok(Shape::Leaf(Leaf::Builtin(builtin))) => Some(builtin),
            _ => None,
        }
    }
}

impl<G: Drawable> Source for Glimpse<'_, G> {
    fn leaf(&self, id: Id) -> Option<Cow<'_, Leaf>> {
        match self.source.shape(id) {
            Ok(Shape::Leaf(leaf)) => Some(Cow::Owned(leaf)),
            _ => None,
        }
    }
}
