//! Finds the cyclic link chains in a picture.
//!
//! A loop of edges is not enough: `t → K a t` has one, and ends in `a`. Each edge of a cyclic chain
//! leads to a term that is needed, either for a head normal form or for the normal form. The two
//! needs are kept apart.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{EdgeReference, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};

use super::picture::{Edge, Graph, Role};
use super::{LinkKind, Shape};
use crate::reduce::{needs_operand, needs_parts};
use crate::store::Mode;
use crate::term::{Builtin, Leaf};

/// What stands at the far left of a term.
#[derive(Clone, Copy)]
enum Head {
    /// A combinator or primitive, and how many arguments it has.
    Rule(Builtin, usize),
    /// A leaf that no argument makes a redex.
    Inert,
    Unknown,
}

impl Head {
    fn is_strict(self) -> bool {
        matches!(self, Head::Rule(rule, count) if needs_operand(rule, count))
    }

    fn needs_parts(self, mode: Mode) -> bool {
        match self {
            Head::Rule(rule, count) => needs_parts(rule, count, mode),
            Head::Inert => true,
            Head::Unknown => false,
        }
    }
}

fn heads(graph: &Graph) -> Vec<Head> {
    let mut heads = vec![Head::Unknown; graph.node_count()];
    let mut oldest_first: Vec<NodeIndex> = graph.node_indices().collect();
    oldest_first.sort_by_key(|&node| graph[node].id);
    for node in oldest_first {
        let function = graph.edges(node).find(|edge| edge.weight().role == Role::Function);
        // A fold hides how many arguments there are.
        let function = function.filter(|edge| edge.weight().fold.is_none());
        let of_function = function.map(|edge| heads[edge.target().index()]);
        heads[node.index()] = match (&graph[node].shape, of_function) {
            (Shape::Leaf(Leaf::Builtin(rule)), _) if rule.arity() > 0 => Head::Rule(*rule, 0),
            (Shape::Leaf(_), _) => Head::Inert,
            (_, Some(Head::Rule(rule, count))) => Head::Rule(rule, count + 1),
            (_, head) => head.unwrap_or(Head::Unknown),
        };
    }
    heads
}

/// Sets `on_cycle` for each node and edge of a cyclic chain that lies wholly in the picture.
pub(super) fn mark(graph: &mut Graph, mode: Mode) {
    let heads = heads(graph);
    mark_loops(graph, |edge| match edge.weight().role {
        Role::Link(link) => link.kind == LinkKind::Step,
        Role::Function => true,
        Role::Argument => heads[edge.source().index()].is_strict(),
    });
    mark_loops(graph, |edge| match edge.weight().role {
        Role::Link(link) => link.kind != LinkKind::Normal,
        Role::Function | Role::Argument => heads[edge.source().index()].needs_parts(mode),
    });
}

/// Marks the loops of needed edges that hold a link.
fn mark_loops(graph: &mut Graph, is_needed: impl Fn(EdgeReference<'_, Edge>) -> bool) {
    let is_needed = |edge: EdgeReference<'_, Edge>| edge.weight().fold.is_none() && is_needed(edge);
    let components = kosaraju_scc(&EdgeFiltered::from_fn(&*graph, &is_needed));
    let mut component_of = vec![0; graph.node_count()];
    for (number, component) in components.iter().enumerate() {
        component.iter().for_each(|node| component_of[node.index()] = number);
    }
    let mut has_link = vec![false; components.len()];
    let mut inner_edges = Vec::new();
    for edge in graph.edge_references().filter(|&edge| is_needed(edge)) {
        let number = component_of[edge.source().index()];
        if number == component_of[edge.target().index()] {
            has_link[number] |= matches!(edge.weight().role, Role::Link(_));
            inner_edges.push((number, edge.id(), edge.source()));
        }
    }
    for (_, edge, source) in inner_edges.into_iter().filter(|(number, ..)| has_link[*number]) {
        graph[edge].on_cycle = true;
        graph[source].on_cycle = true;
    }
}
