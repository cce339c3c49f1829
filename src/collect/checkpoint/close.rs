//! The plain term that the focus stands for: each template with its captures in its holes.
//!
//! No term is cyclic, so the objects on a cycle become the parts of one fixed point.

use petgraph::{
    algo::kosaraju_scc,
    graph::{DiGraph, NodeIndex},
};
use rustc_hash::FxHashMap;

use super::{copy::Copier, load::Start, marks::malformed};
use crate::{
    budget::{Budget, Meter},
    collect::{machine::Machine, object::*},
    error::Result,
    reduce::{Halt, Tuning},
    store::{Arena, Checkpoint, Goal, Mode, Run},
    term::{Builder, Builtin, Id, Leaf, MAX_DUMMIES, View, abstract_dummy},
};

/// Stands for a fixed point in its own definition. It is higher than any binder's dummy.
const ITSELF: u32 = MAX_DUMMIES - 1;

/// About what an object takes in the graph, its component and the tables.
const BYTES_PER_OBJECT: usize = 100;

/// Such a fixed point has the right normal form, but the job's term does not reduce to it. So for a
/// head normal form, a cycle gives `None`.
pub(in crate::collect) fn close(
    machine: &mut Machine,
    results: &Builder,
    arena: &mut Arena,
    (mode, goal): (Mode, Goal),
    budget: &Budget,
) -> Result<Option<Id>, Halt> {
    let root = machine.heap.follow(machine.heap.registers.focus);
    let mut meter = budget.meter();
    let graph = live_objects(machine, root, &mut meter)?;
    let (code, normal_forms) = (Copier::default(), Copier::default());
    let mut closer =
        Closer { machine, results, arena, mode, code, normal_forms, terms: FxHashMap::default() };
    // Each component comes after those that it refers to.
    for component in kosaraju_scc(&graph) {
        meter.spend(component.len(), 0)?;
        let objects: Vec<u32> = component.iter().map(|&node| graph[node]).collect();
        match component[..] {
            [node] if !graph.contains_edge(node, node) => {
                let term = closer.term(graph[node])?;
                closer.terms.insert(graph[node], term);
            }
            _ if goal == Goal::Head => return Ok(None),
            _ => closer.tie(&objects)?,
        }
    }
    Ok(Some(closer.terms[&root]))
}

/// The job's checkpoint as a term that the SCD machine can go on with, if it has one.
pub(crate) fn plain_term(
    arena: &mut Arena,
    job: &Run,
    budget: &Budget,
) -> Result<Option<Id>, Halt> {
    let Some(reached @ Checkpoint::Heap(_)) = job.checkpoint else {
        return Ok(job.checkpoint.map(Checkpoint::term));
    };
    let (mut machine, mut results) = (Machine::new(&Tuning::default())?, Builder::default());
    Start { term: job.term, reached }.load_focus(arena, &mut machine, &mut results, budget)?;
    close(&mut machine, &results, arena, (job.mode, job.goal), budget)
}

fn live_objects(machine: &Machine, root: u32, meter: &mut Meter) -> Result<DiGraph<u32, ()>, Halt> {
    let mut graph = DiGraph::new();
    let mut nodes = FxHashMap::from_iter([(root, graph.add_node(root))]);
    for node in (0..).map(NodeIndex::new) {
        let Some(&object) = graph.node_weight(node) else { break };
        meter.tick(graph.node_count() * BYTES_PER_OBJECT)?;
        for &part in machine.heap.parts(object) {
            let part = machine.heap.follow(part);
            let target = *nodes.entry(part).or_insert_with(|| graph.add_node(part));
            graph.add_edge(node, target, ());
        }
    }
    Ok(graph)
}

struct Closer<'a> {
    machine: &'a mut Machine,
    results: &'a Builder,
    arena: &'a mut Arena,
    mode: Mode,
    code: Copier,
    normal_forms: Copier,
    terms: FxHashMap<u32, Id>,
}

impl Closer<'_> {
    /// The fixed point is a balanced tree of pairs, with one of `objects` at each leaf.
    fn tie(&mut self, objects: &[u32]) -> Result<()> {
        let itself = self.arena.insert_leaf(&Leaf::Dummy(ITSELF))?;
        self.select(objects, itself)?;
        let mut level: Vec<Id> = objects.iter().map(|&it| self.term(it)).collect::<Result<_>>()?;
        level.resize(objects.len().next_power_of_two(), Builtin::I.id());
        while level.len() > 1 {
            let pair = |&[first, second]: &[Id; 2]| {
                let first = self.arena.apply(Builtin::T.id(), first)?;
                self.call(Builtin::C, first, second)
            };
            level = level.as_chunks().0.iter().map(pair).collect::<Result<_>>()?;
        }
        // D (B f D) → B f D (B f D) → f (D (B f D))
        let function = abstract_dummy(self.arena, ITSELF, level[0], self.mode)?;
        let half = self.call(Builtin::B, function, Builtin::D.id())?;
        let fixed_point = self.arena.apply(Builtin::D.id(), half)?;
        self.select(objects, fixed_point)
    }

    /// Gives each of `objects` the term that takes its leaf from `tree`.
    fn select(&mut self, objects: &[u32], tree: Id) -> Result<()> {
        let selectors = [Builtin::K.id(), self.arena.apply(Builtin::K.id(), Builtin::I.id())?];
        let depth = objects.len().next_power_of_two().ilog2();
        for (leaf, &object) in objects.iter().enumerate() {
            let mut path = (0..depth).rev().map(|level| selectors[leaf >> level & 1]);
            let term = path.try_fold(tree, |pair, selector| self.arena.apply(pair, selector))?;
            self.terms.insert(object, term);
        }
        Ok(())
    }

    fn call(&mut self, combinator: Builtin, first: Id, second: Id) -> Result<Id> {
        let function = self.arena.apply(combinator.id(), first)?;
        self.arena.apply(function, second)
    }

    /// Its parts have their terms.
    fn term(&mut self, object: u32) -> Result<Id> {
        let heap = &self.machine.heap;
        let parts: Vec<Id> =
            heap.parts(object).iter().map(|&part| self.terms[&heap.follow(part)]).collect();
        match heap[object] {
            APPLICATION | STUCK | SECTION => (parts[1..].iter())
                .try_fold(parts[0], |function, &argument| self.arena.apply(function, argument)),
            INTEGER => self.arena.insert_leaf(&Leaf::Integer(self.machine.integer(object))),
            NORMAL => {
                let (results, root) = (self.results, Id(heap[object + 1]));
                self.normal_forms.copy(self.arena, |id| results.view(id), root)
            }
            BINDER => abstract_dummy(self.arena, heap[object + 1], parts[0], self.mode),
            ..FIRST_TEMPLATE => Err(malformed()),
            header => self.fill(self.machine.templates.get(header).term, &parts),
        }
    }

    fn fill(&mut self, template: Id, captures: &[Id]) -> Result<Id> {
        let terms = self.machine.templates.code_mut().open_parts(template);
        let code = self.machine.templates.code();
        let mut filled: FxHashMap<Id, Id> = FxHashMap::default();
        for term in terms {
            let copy = match code.view(term) {
                View::Leaf(&Leaf::Dummy(hole)) => captures[hole as usize],
                View::Apply(left, right) if code.attributes(term).is_open => {
                    self.arena.apply(filled[&left], filled[&right])?
                }
                _ => self.code.copy(self.arena, |id| code.view(code.unwrap(id)), term)?,
            };
            filled.insert(term, copy);
        }
        Ok(filled[&template])
    }
}
