//! The plain term that the focus stands for: each template with its captures in its holes.
//!
//! No term is cyclic, so each cycle of objects becomes a fixed point.

use petgraph::{
    Direction::Incoming,
    algo::kosaraju_scc,
    graph::{DiGraph, NodeIndex},
    visit::DfsPostOrder,
};
use rustc_hash::FxHashMap;

use super::{
    copy::{Copier, Draft, Terms},
    latest::{self, Made, Reductions, Use, latest},
    marks::malformed,
};
use crate::{
    budget::Meter,
    collect::{evaluator::Evaluator, object::*},
    error::{Error, Result},
    reduce::Halt,
    store::{Goal, Mode},
    term::{Builder, Builtin, HashCons, Id, Leaf, MAX_DUMMIES, View, abstract_dummy},
};

/// Stands for a fixed point in its own definition. It is higher than any binder's dummy.
const ITSELF: u32 = MAX_DUMMIES - 1;

/// About what an object takes in the graph, its component and the tables.
const BYTES_PER_OBJECT: usize = 100;

/// A fixed point has the right normal form, but the job's term does not reduce to it. So where the
/// goal is a head normal form, a cycle gives `None`.
pub(in crate::collect) fn close(
    evaluator: &mut Evaluator,
    results: &Builder,
    (mode, goal): (Mode, Goal),
    meter: &mut Meter,
) -> Result<Option<Draft>, Halt> {
    evaluator.compact();
    let focus = evaluator.heap.follow(evaluator.heap.registers.focus);
    let constants: Vec<(u32, Pointer)> = evaluator.evaluated_constants().collect();
    let roots = constants.iter().map(|constant| constant.1).chain([focus]);
    let graph = live_objects(evaluator, roots, meter)?;
    let mut closer = Closer {
        evaluator,
        results,
        mode,
        terms: Builder::default(),
        code: Copier::default(),
        normal_forms: Copier::default(),
        closed: FxHashMap::default(),
    };
    let ranks = ranks(&graph);
    // Each component comes after those that it refers to.
    for mut component in kosaraju_scc(&graph) {
        meter.spend(component.len(), closer.terms.bytes())?;
        component.sort_unstable_by_key(|node| ranks[node.index()]);
        let is_named = |&&node: &&NodeIndex| {
            let mut users = graph.neighbors_directed(node, Incoming);
            users.any(|user| ranks[user.index()] <= ranks[node.index()])
        };
        let (named, others): (Vec<&NodeIndex>, _) = component.iter().partition(is_named);
        let [named, others] =
            [named, others].map(|it| Vec::from_iter(it.iter().map(|&&it| graph[it])));
        match named.is_empty() {
            true => closer.close_in_turn(&others)?,
            false if goal == Goal::Head => return Ok(None),
            false => closer.tie(&named, &others)?,
        }
    }
    // Templates name a constant by its first term. Its value is put there, or the SCD machine would
    // work that out again, and both would be kept.
    let values = constants.iter().filter_map(|&(header, value)| {
        let term = closer.code.known(closer.evaluator.templates.get(header).term)?;
        Some((term, closer.closed[&value]))
    });
    let (values, root): (FxHashMap<Id, Id>, Id) = (values.collect(), closer.closed[&focus]);
    let terms = closer.terms;
    if values.is_empty() {
        return Ok(Some(Draft { terms, root }));
    }
    let end = values.values().fold(root, |end, &value| end.max(value));
    latest(&Constants { terms, values }, ((root, Use::Head), end), mode, meter).map(Some)
}

struct Constants {
    terms: Builder,
    values: FxHashMap<Id, Id>,
}

impl Reductions for Constants {
    fn terms(&self) -> &impl Terms {
        &self.terms
    }

    fn made(&self, (term, how): latest::Goal) -> Result<Made> {
        match self.values.get(&term) {
            Some(&value) => Ok(Made::Reduct((value, how))),
            None => Made::of(&self.terms, term, Use::Head),
        }
    }

    fn is_under_way(&self, _term: Id) -> Result<bool> {
        Ok(false)
    }
}

fn live_objects(
    evaluator: &Evaluator,
    roots: impl Iterator<Item = Pointer>,
    meter: &mut Meter,
) -> Result<DiGraph<Pointer, ()>, Halt> {
    let (mut graph, mut nodes) = (DiGraph::new(), FxHashMap::default());
    for root in roots {
        nodes.entry(root).or_insert_with(|| graph.add_node(root));
    }
    for node in (0..).map(NodeIndex::new) {
        let Some(&object) = graph.node_weight(node) else { break };
        meter.tick(graph.node_count() * BYTES_PER_OBJECT)?;
        for part in evaluator.heap.parts(object) {
            let part = evaluator.heap.follow(part);
            let target = *nodes.entry(part).or_insert_with(|| graph.add_node(part));
            graph.add_edge(node, target, ());
        }
    }
    Ok(graph)
}

/// Numbers the objects so that each comes after its parts, but for the few that close a cycle.
fn ranks(graph: &DiGraph<Pointer, ()>) -> Vec<u32> {
    let (mut ranks, mut count) = (vec![0; graph.node_count()], 0);
    let mut search = DfsPostOrder::empty(graph);
    for start in graph.node_indices() {
        search.move_to(start);
        while let Some(node) = search.next(graph) {
            (ranks[node.index()], count) = (count, count + 1);
        }
    }
    ranks
}

struct Closer<'a> {
    evaluator: &'a mut Evaluator,
    results: &'a Builder,
    mode: Mode,
    terms: Builder,
    code: Copier,
    normal_forms: Copier,
    /// The term of each object that is done.
    closed: FxHashMap<Pointer, Id>,
}

impl Closer<'_> {
    fn close_in_turn(&mut self, objects: &[Pointer]) -> Result<()> {
        for &object in objects {
            let term = self.term(object)?;
            self.closed.insert(object, term);
        }
        Ok(())
    }

    /// Every cycle among these objects goes through one of `named`, which is mostly a single object.
    /// The fixed point is a balanced tree of pairs, with one of those at each leaf.
    fn tie(&mut self, named: &[Pointer], others: &[Pointer]) -> Result<()> {
        let itself = self.terms.leaf(&Leaf::Dummy(ITSELF))?;
        self.select(named, itself)?;
        self.close_in_turn(others)?;
        let mut level: Vec<Id> = named.iter().map(|&it| self.term(it)).collect::<Result<_>>()?;
        level.resize(named.len().next_power_of_two(), Builtin::I.id());
        while level.len() > 1 {
            let pair = |&[first, second]: &[Id; 2]| {
                let first = self.call(Builtin::T.id(), &[first])?;
                self.call(Builtin::C.id(), &[first, second])
            };
            level = level.as_chunks().0.iter().map(pair).collect::<Result<_>>()?;
        }
        // D (B f D) → B f D (B f D) → f (D (B f D))
        let function = abstract_dummy(&mut self.terms, ITSELF, level[0], self.mode)?;
        let half = self.call(Builtin::B.id(), &[function, Builtin::D.id()])?;
        let fixed_point = self.call(Builtin::D.id(), &[half])?;
        self.select(named, fixed_point)?;
        self.close_in_turn(others)
    }

    /// Gives each of `objects` the term that takes its leaf from `tree`.
    fn select(&mut self, objects: &[Pointer], tree: Id) -> Result<()> {
        let selectors = [Builtin::K.id(), self.call(Builtin::K.id(), &[Builtin::I.id()])?];
        let depth = objects.len().next_power_of_two().ilog2();
        for (leaf, &object) in objects.iter().enumerate() {
            let path: Vec<Id> = (0..depth).rev().map(|at| selectors[leaf >> at & 1]).collect();
            let term = self.call(tree, &path)?;
            self.closed.insert(object, term);
        }
        Ok(())
    }

    fn call(&mut self, function: Id, arguments: &[Id]) -> Result<Id> {
        let apply = |function, &argument| self.terms.apply(function, argument);
        Ok(arguments.iter().try_fold(function, apply)?)
    }

    /// The term of an object whose parts have theirs.
    fn term(&mut self, object: Pointer) -> Result<Id> {
        let heap = &self.evaluator.heap;
        let parts: Vec<Id> =
            heap.parts(object).map(|part| self.closed[&heap.follow(part)]).collect();
        match heap[object] {
            APPLICATION | STUCK | SECTION => self.call(parts[0], &parts[1..]),
            INTEGER => Ok(self.terms.leaf(&Leaf::Integer(heap.integer(object)))?),
            NORMAL => {
                self.normal_forms.copy(self.results, Id(heap.word(object, 1)), &mut self.terms)
            }
            BINDER => {
                let dummy = heap.word(object, 1);
                // Abstraction takes the highest dummy, and only a forged heap has a higher one.
                if self.terms.dummy_bound(parts[0])? > dummy + 1 {
                    return Err(malformed());
                }
                Ok(abstract_dummy(&mut self.terms, dummy, parts[0], self.mode)?)
            }
            ..FIRST_TEMPLATE => Err(malformed()),
            header => self.fill(self.evaluator.templates.get(header).term, &parts),
        }
    }

    fn fill(&mut self, template: Id, captures: &[Id]) -> Result<Id> {
        let parts = self.evaluator.templates.code_mut().open_parts(template);
        let code = self.evaluator.templates.code();
        let mut filled: FxHashMap<Id, Id> = FxHashMap::default();
        for part in parts {
            let copy = match code.view(part) {
                View::Leaf(&Leaf::Dummy(hole)) => captures[hole as usize],
                View::Apply(left, right) if code.attributes(part).is_open => {
                    self.terms.apply(filled[&left], filled[&right])?
                }
                _ => {
                    let piece = |id| {
                        let view = match code.view(id) {
                            View::Apply(f, a) => View::Apply(code.unwrap(f), code.unwrap(a)),
                            leaf => leaf,
                        };
                        Ok::<_, Error>(view.into())
                    };
                    self.code.rebuild(code.unwrap(part), piece, &mut self.terms)?
                }
            };
            filled.insert(part, copy);
        }
        Ok(filled[&template])
    }
}
