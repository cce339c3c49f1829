//! Numbers the nodes of a minimised graph in an order that depends only on the tree that it unfolds
//! to, so that equal terms can be compared with `==`.

use super::abstraction::Graph;
use super::{Node, RationalTerm};
use crate::budget::{Meter, Stop};
use crate::term::Id;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unseen,
    Open,
    Finite,
    Infinite,
}

/// The graph with one node for each class.
pub(super) fn quotient(
    graph: &Graph,
    classes: &[u32],
    meter: &mut Meter,
) -> Result<RationalTerm, Stop> {
    let class = |id: Id| classes[id.index()] as usize;
    let mut states = vec![State::Unseen; classes.len()];
    let (mut order, mut infinite) = (Vec::new(), Vec::new());
    let mut path = vec![Id(0)];
    while let Some(&id) = path.last() {
        meter.tick(0)?;
        states[class(id)] = State::Open;
        let is_finite = match graph.nodes[id.index()] {
            Node::Leaf(_) => true,
            Node::Bottom => false,
            Node::Apply(left, right) => {
                let state = |child: &Id| states[class(*child)];
                if let Some(child) = [left, right].iter().find(|&id| state(id) == State::Unseen) {
                    path.push(*child);
                    continue;
                }
                state(&left) == State::Finite && state(&right) == State::Finite
            }
        };
        path.pop();
        states[class(id)] = if is_finite { State::Finite } else { State::Infinite };
        if is_finite { &mut order } else { &mut infinite }.push(id);
    }
    let finite_count = order.len();
    order.append(&mut infinite);

    let mut ids = vec![Id(0); classes.len()];
    (0..).zip(&order).for_each(|(new, &old)| ids[class(old)] = Id(new));
    let mut leaves = Vec::new();
    let mut leaf_count = 0;
    let renumber = |old: &Id| match graph.nodes[old.index()] {
        Node::Leaf(index) => {
            leaves.push(graph.leaves[index as usize].clone());
            leaf_count += 1;
            Node::Leaf(leaf_count - 1)
        }
        Node::Apply(left, right) => Node::Apply(ids[class(left)], ids[class(right)]),
        Node::Bottom => Node::Bottom,
    };
    let nodes = order.iter().map(renumber).collect();
    Ok(RationalTerm { nodes, leaves, finite_count })
}
