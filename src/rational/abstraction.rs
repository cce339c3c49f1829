//! Bracket abstraction on a graph with cycles.
//!
//! The dummies that are free in a lambda are all lower than the one that it binds. So the lambdas
//! are removed from the highest dummy down. When the dummy `x` has its turn, every lambda that
//! could hold it has become applications, and "x occurs in n" just means that the node n reaches
//! `x`. Those nodes are found by walking backwards from `x`. Each is abstracted once and is never
//! used again, so the time is linear in the size of the result.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{Equation, Node};
use crate::budget::{Meter, Stop};
use crate::term::{Builder, Builtin, Dependence, Id, Leaf, Mode, TooLarge, abstract_parts};

/// The nodes that a root reaches. The root is the first.
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) leaves: Vec<Leaf>,
}

const NONE: u32 = u32::MAX;
/// An estimate of the memory for one cell, with its entries in `Solver::parents` and its node in
/// the resulting [`Graph`].
const BYTES_FOR_A_CELL: usize = size_of::<Cell>() + 40;

#[derive(Clone, Copy)]
enum Shape {
    /// A lambda that waits for its turn, or an abstraction that is being made.
    Unknown,
    Leaf(u32),
    Apply(u32, u32),
    Same(u32),
    Bottom,
}

#[derive(Clone, Copy)]
struct Cell {
    shape: Shape,
    /// Where the list of this cell's parents starts in `Solver::parents`.
    first_parent: u32,
    /// The highest dummy that occurs in this cell, or `NONE` until that dummy is abstracted.
    dummy: u32,
    abstracted: u32,
}

#[derive(Default)]
struct Solver {
    cells: Vec<Cell>,
    /// Linked lists of (parent, next entry).
    parents: Vec<(u32, u32)>,
    leaves: Vec<Leaf>,
    leaf_cells: FxHashMap<Leaf, u32>,
    /// Scratch space for `resolve`.
    path: Vec<u32>,
    meter: Meter,
}

pub(super) fn remove_lambdas(
    equations: &[Equation],
    root: u32,
    meter: &Meter,
) -> Result<Graph, TooLarge> {
    let mut solver = Solver { meter: meter.clone(), ..Solver::default() };
    for _ in equations {
        solver.add(Shape::Unknown)?;
    }
    let bottom = solver.add(Shape::Bottom)?;
    let mut lambdas = Vec::new();
    for (cell, equation) in (0..).zip(equations) {
        let shape = match *equation {
            Equation::Leaf(ref leaf) => Shape::Same(solver.leaf(leaf)?),
            Equation::Apply(left, right) => Shape::Apply(left.min(bottom), right.min(bottom)),
            Equation::Same(other) => Shape::Same(other.min(bottom)),
            Equation::Lambda { dummy, body, mode } => {
                lambdas.push((dummy, cell, body.min(bottom), mode));
                continue;
            }
        };
        solver.tick()?;
        solver.set(cell, shape);
    }
    lambdas.sort_unstable_by_key(|&(dummy, ..)| Reverse(dummy));
    for group in lambdas.chunk_by(|a, b| a.0 == b.0) {
        let dummy = group[0].0;
        solver.abstract_all(dummy)?;
        for &(_, cell, body, mode) in group {
            let result = solver.abstract_body(body, dummy, mode)?;
            solver.set(cell, Shape::Same(result));
        }
    }
    Ok(solver.reachable(root.min(bottom))?)
}

impl Solver {
    fn cell(&mut self, cell: u32) -> &mut Cell {
        &mut self.cells[cell as usize]
    }

    fn tick(&mut self) -> Result<(), Stop> {
        self.meter.tick(self.cells.len() * BYTES_FOR_A_CELL)
    }

    fn add(&mut self, shape: Shape) -> Result<u32, TooLarge> {
        self.tick()?;
        let cell = u32::try_from(self.cells.len()).ok().filter(|&cell| cell < Builder::MAX_NODES);
        let cell = cell.ok_or(TooLarge::Nodes)?;
        self.cells.push(Cell { shape, first_parent: NONE, dummy: NONE, abstracted: NONE });
        self.set(cell, shape);
        Ok(cell)
    }

    fn set(&mut self, cell: u32, shape: Shape) {
        self.cell(cell).shape = shape;
        let children = match shape {
            Shape::Apply(left, right) => [Some(left), Some(right)],
            Shape::Same(other) => [Some(other), None],
            Shape::Unknown | Shape::Leaf(_) | Shape::Bottom => return,
        };
        for child in children.into_iter().flatten() {
            // There are at most two entries a cell.
            let entry = u32::try_from(self.parents.len()).unwrap_or(NONE);
            let next = std::mem::replace(&mut self.cell(child).first_parent, entry);
            self.parents.push((cell, next));
        }
    }

    fn leaf(&mut self, leaf: &Leaf) -> Result<u32, TooLarge> {
        if let Some(&cell) = self.leaf_cells.get(leaf) {
            return Ok(cell);
        }
        let index = u32::try_from(self.leaves.len()).map_err(|_| TooLarge::Nodes)?;
        let cell = self.add(Shape::Leaf(index))?;
        self.leaves.push(leaf.clone());
        self.leaf_cells.insert(leaf.clone(), cell);
        Ok(cell)
    }

    fn builtin(&mut self, builtin: Builtin) -> Result<u32, TooLarge> {
        self.leaf(&Leaf::Builtin(builtin))
    }

    /// The end of a chain of `Same`, which is then shortened. A cycle of them becomes bottom.
    fn resolve(&mut self, start: u32) -> u32 {
        let mut end = start;
        while let Shape::Same(next) = self.cell(end).shape {
            // A cycle ends at the first cell that it passes twice.
            self.cell(end).shape = Shape::Bottom;
            self.path.push(end);
            end = next;
        }
        for cell in self.path.drain(..).filter(|&cell| cell != end) {
            self.cells[cell as usize].shape = Shape::Same(end);
        }
        end
    }

    /// Says how `cell` depends on `dummy`. With that comes the cell's abstraction if it is an
    /// application that holds the dummy, and otherwise the cell itself.
    fn side(&mut self, cell: u32, dummy: u32) -> (Dependence, u32) {
        let cell = self.resolve(cell);
        match *self.cell(cell) {
            Cell { dummy: highest, .. } if highest != dummy => (Dependence::Free, cell),
            Cell { shape: Shape::Apply(..), abstracted, .. } => {
                (Dependence::HoldsVariable, abstracted)
            }
            _ => (Dependence::IsVariable, cell),
        }
    }

    fn shape(&mut self, cell: u32) -> Shape {
        let cell = self.resolve(cell);
        self.cell(cell).shape
    }

    /// Whether `cell` is a combinator that lacks arguments.
    fn is_function(&mut self, mut cell: u32) -> bool {
        for given in 0..3 {
            match self.shape(cell) {
                Shape::Apply(function, _) => cell = function,
                Shape::Leaf(index) => {
                    let leaf = &self.leaves[index as usize];
                    return matches!(leaf, Leaf::Builtin(head) if head.is_function_with(given));
                }
                _ => break,
            }
        }
        false
    }

    /// The abstraction of a lambda's whole body, once [`Solver::abstract_all`] has done its parts.
    fn abstract_body(&mut self, body: u32, dummy: u32, mode: Mode) -> Result<u32, TooLarge> {
        if let (Mode::Beta, Shape::Apply(function, argument)) = (mode, self.shape(body))
            && self.side(argument, dummy).0 == Dependence::IsVariable
            && let function @ (Dependence::Free, cell) = self.side(function, dummy)
            && !self.is_function(cell)
        {
            let variable = (Dependence::HoldsVariable, self.builtin(Builtin::I)?);
            return self.combine([function, variable]);
        }
        match self.side(body, dummy) {
            (Dependence::HoldsVariable, abstracted) => Ok(abstracted),
            side => self.combine([side]),
        }
    }

    /// Marks the cells in which `dummy` occurs, and no higher one.
    fn mark_occurrences(&mut self, dummy: u32) -> Vec<u32> {
        let Some(&variable) = self.leaf_cells.get(&Leaf::Dummy(dummy)) else { return Vec::new() };
        self.cell(variable).dummy = dummy;
        let mut found = vec![variable];
        let mut done = 0;
        while let Some(&cell) = found.get(done) {
            done += 1;
            let mut entry = self.cell(cell).first_parent;
            while let Some(&(parent, next)) = self.parents.get(entry as usize) {
                if self.cell(parent).dummy == NONE {
                    self.cell(parent).dummy = dummy;
                    found.push(parent);
                }
                entry = next;
            }
        }
        found
    }

    /// Abstracts `dummy` from every application in which it occurs.
    fn abstract_all(&mut self, dummy: u32) -> Result<(), TooLarge> {
        let mut applications = Vec::new();
        // Each result gets its cell first, since the results refer to each other in cycles.
        for cell in self.mark_occurrences(dummy) {
            if let Shape::Apply(left, right) = self.cell(cell).shape {
                let result = self.add(Shape::Unknown)?;
                self.cell(cell).abstracted = result;
                applications.push((left, right, result));
            }
        }
        for (left, right, result) in applications {
            self.tick()?;
            let sides = [self.side(left, dummy), self.side(right, dummy)];
            let combined = self.combine(sides)?;
            self.set(result, Shape::Same(combined));
        }
        Ok(())
    }

    fn combine<const N: usize>(&mut self, parts: [(Dependence, u32); N]) -> Result<u32, TooLarge> {
        let apply = |solver: &mut Solver, left, right| solver.add(Shape::Apply(left, right));
        abstract_parts(self, parts, Solver::builtin, apply)
    }

    fn reachable(mut self, root: u32) -> Result<Graph, Stop> {
        let mut ids = vec![NONE; self.cells.len()];
        let mut cells = Vec::new();
        let mut id_of = |solver: &mut Solver, cells: &mut Vec<u32>, cell: u32| {
            let cell = solver.resolve(cell);
            if ids[cell as usize] == NONE {
                ids[cell as usize] = u32::try_from(cells.len()).unwrap_or(NONE);
                cells.push(cell);
            }
            Id(ids[cell as usize])
        };
        id_of(&mut self, &mut cells, root);
        let mut nodes = Vec::new();
        while let Some(&cell) = cells.get(nodes.len()) {
            self.tick()?;
            nodes.push(match self.cell(cell).shape {
                Shape::Leaf(index) => Node::Leaf(index),
                Shape::Apply(left, right) => Node::Apply(
                    id_of(&mut self, &mut cells, left),
                    id_of(&mut self, &mut cells, right),
                ),
                Shape::Bottom | Shape::Unknown | Shape::Same(_) => Node::Bottom,
            });
        }
        Ok(Graph { nodes, leaves: self.leaves })
    }
}
