//! Finds the nodes that unfold to the same tree, by Hopcroft's refinement in O(n log n).

use std::ops::Range;

use super::Node;
use crate::budget::{Meter, Stop};
use crate::term::Id;

/// Gives each node a class number, below `nodes.len()`. Two nodes get the same number exactly when
/// they unfold to the same tree.
pub(super) fn classes(nodes: &[Node], meter: &mut Meter) -> Result<Vec<u32>, Stop> {
    let sides = [Parents::new(nodes, |left, _| left), Parents::new(nodes, |_, right| right)];
    let mut partition = Partition::by_label(nodes);
    let mut splitter = Vec::new();
    // A new block is the smaller half of an old one, so a node is in O(log n) splitters.
    let mut next = 0;
    while let Some(block) = partition.blocks.get(next) {
        next += 1;
        // No memory is counted: this stage needs less than removing the lambdas has just freed.
        meter.spend(block.range().len(), 0)?;
        splitter.clear();
        splitter.extend_from_slice(&partition.members[block.range()]);
        for parents in &sides {
            partition.split(splitter.iter().flat_map(|&child| parents.of(child)).copied());
        }
    }
    Ok(partition.block_of)
}

/// For each node, the applications that have it on one given side.
struct Parents {
    starts: Vec<u32>,
    parents: Vec<u32>,
}

impl Parents {
    fn new(nodes: &[Node], side: fn(Id, Id) -> Id) -> Parents {
        let edges = || {
            (0..).zip(nodes).filter_map(|(parent, node)| match *node {
                Node::Apply(left, right) => Some((side(left, right).index(), parent)),
                Node::Leaf(_) | Node::Bottom => None,
            })
        };
        let mut starts = vec![0_u32; nodes.len() + 1];
        edges().for_each(|(child, _)| starts[child] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut parents = vec![0; total as usize];
        for (child, parent) in edges() {
            starts[child] -= 1;
            parents[starts[child] as usize] = parent;
        }
        Parents { starts, parents }
    }

    fn of(&self, child: u32) -> &[u32] {
        let child = child as usize;
        &self.parents[self.starts[child] as usize..self.starts[child + 1] as usize]
    }
}

/// A stretch of `Partition::members`, whose marked nodes come first.
#[derive(Clone, Copy)]
struct Block {
    start: u32,
    unmarked: u32,
    end: u32,
}

impl Block {
    fn new(start: u32, end: u32) -> Block {
        Block { start, unmarked: start, end }
    }

    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

struct Partition {
    members: Vec<u32>,
    position_of: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    /// The blocks that have a marked node.
    touched: Vec<u32>,
}

impl Partition {
    /// A block for the applications, one for bottom, and one for each leaf.
    fn by_label(nodes: &[Node]) -> Partition {
        let label = |&node: &u32| match nodes[node as usize] {
            Node::Apply(..) => 0,
            Node::Bottom => 1,
            Node::Leaf(index) => index + 2,
        };
        let mut members: Vec<u32> = (0..).take(nodes.len()).collect();
        members.sort_by_key(label);
        let (mut position_of, mut block_of) = (vec![0; nodes.len()], vec![0; nodes.len()]);
        let mut blocks = Vec::new();
        let mut position = 0;
        for (block, group) in (0..).zip(members.chunk_by(|a, b| label(a) == label(b))) {
            let start = position;
            for &node in group {
                position_of[node as usize] = position;
                block_of[node as usize] = block;
                position += 1;
            }
            blocks.push(Block::new(start, position));
        }
        Partition { members, position_of, block_of, blocks, touched: Vec::new() }
    }

    /// Splits every block into its nodes that are among `marked`, which has no repeats, and the rest.
    fn split(&mut self, marked: impl Iterator<Item = u32>) {
        marked.for_each(|node| self.mark(node));
        while let Some(old) = self.touched.pop() {
            let Block { start, unmarked, end } = self.blocks[old as usize];
            let (front, back) = (Block::new(start, unmarked), Block::new(unmarked, end));
            let (smaller, larger) =
                if unmarked - start < end - unmarked { (front, back) } else { (back, front) };
            self.blocks[old as usize] = larger;
            if !smaller.range().is_empty() {
                let new = u32::try_from(self.blocks.len()).unwrap_or(u32::MAX);
                self.blocks.push(smaller);
                for &node in &self.members[smaller.range()] {
                    self.block_of[node as usize] = new;
                }
            }
        }
    }

    fn mark(&mut self, node: u32) {
        let number = self.block_of[node as usize];
        let block = &mut self.blocks[number as usize];
        if block.unmarked == block.start {
            self.touched.push(number);
        }
        let displaced = self.members[block.unmarked as usize];
        self.members.swap(block.unmarked as usize, self.position_of[node as usize] as usize);
        self.position_of.swap(displaced as usize, node as usize);
        block.unmarked += 1;
    }
}
