//! Keeps a picture quick to lay out.
//!
//! Graphviz adds a hidden node for each rank that an edge passes, and its time grows faster than the
//! square of their number. So the longest edges give way to a note of where they lead.

use petgraph::Direction::Incoming;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Shape;
use super::picture::Graph;

/// The most ranks that all edges together may pass.
pub(super) const MOST_PASSED: usize = 500;
/// The same for a picture with links. Its nodes show their text, so a long edge adds only clutter.
const MOST_PASSED_WITH_LINKS: usize = 120;

/// Takes edges, each with the number of ranks that it passes. The shortest ones may pass `most` ranks
/// together, and this gives all the others.
pub(super) fn surplus<E>(mut edges: Vec<(E, usize)>, most: usize) -> impl Iterator<Item = E> {
    edges.sort_by_key(|edge| edge.1);
    let mut passed = 0;
    edges.into_iter().filter_map(move |(edge, own)| {
        passed += own;
        (passed > most).then_some(edge)
    })
}

/// Sets `is_noted` for the edges that are not to be drawn, and `needs_number` for the applications
/// at their ends.
pub(super) fn replace(graph: &mut Graph, has_links: bool) {
    let ranks = ranks(graph);
    let most = if has_links { MOST_PASSED_WITH_LINKS } else { MOST_PASSED };
    // An edge's label takes a rank of its own.
    let scale = 1 + usize::from(has_links || graph.edge_weights().any(|edge| edge.fold.is_some()));
    let long = graph.edge_references().filter_map(|edge| {
        let span = ranks[edge.source().index()].abs_diff(ranks[edge.target().index()]);
        (span > 1 && edge.weight().fold.is_none())
            .then(|| ((edge.id(), edge.target()), scale * (span - 1)))
    });
    let long: Vec<((EdgeIndex, NodeIndex), usize)> = long.collect();
    if long.iter().map(|edge| edge.1).sum::<usize>() <= most {
        return;
    }
    // A leaf is as clear written out as it is at the end of an edge.
    let (to_leaves, others): (Vec<_>, Vec<_>) = long
        .into_iter()
        .partition(|((_, target), _)| matches!(graph[*target].shape, Shape::Leaf(_)));
    for ((edge, _), _) in to_leaves {
        graph[edge].is_noted = true;
    }
    for (edge, target) in surplus(others, most) {
        (graph[edge].is_noted, graph[target].needs_number) = (true, true);
    }
}

/// A rank (a row of the picture) for each node. Graphviz chooses the ranks that make the edges
/// shortest in total, so the total that these ranks give is an upper bound on its total.
fn ranks(graph: &Graph) -> Vec<usize> {
    let mut finished: Vec<NodeIndex> = Vec::new();
    let (mut is_seen, mut waiting) = (vec![false; graph.node_count()], Vec::new());
    for start in graph.node_indices() {
        waiting.push((start, false));
        while let Some((node, is_finished)) = waiting.pop() {
            if is_finished {
                finished.push(node);
            } else if !std::mem::replace(&mut is_seen[node.index()], true) {
                waiting.push((node, true));
                waiting.extend(graph.neighbors(node).map(|next| (next, false)));
            }
        }
    }
    let (mut ranks, mut is_ranked) = (vec![0; graph.node_count()], vec![false; graph.node_count()]);
    for &node in finished.iter().rev() {
        is_ranked[node.index()] = true;
        for next in graph.neighbors(node).filter(|next| !is_ranked[next.index()]) {
            ranks[next.index()] = ranks[next.index()].max(ranks[node.index()] + 1);
        }
    }
    for root in graph.externals(Incoming) {
        let below = graph.neighbors(root).map(|next| ranks[next.index()]).min();
        ranks[root.index()] = below.map_or(0, |rank| rank - 1);
    }
    ranks
}
