//! Picks the part of a graph to draw, breadth first, in time that depends only on that part's size.

use std::cmp::Reverse;
use std::collections::VecDeque;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::fold::{Fold, Folder};
use super::labels::{self, MOST_CHARACTERS};
use super::{DotOptions, Drawable, Link, LinkKind, Shape};
use crate::print::{Matches, Use, shorten};
use crate::term::{Id, Piece};

/// At most one in this many of a picture's nodes is a job's term. The rest are left for their
/// parts.
const NODES_FOR_A_JOB: usize = 4;

pub(super) struct Vertex {
    pub(super) id: Id,
    pub(super) shape: Shape,
    /// The start of the term as text.
    pub(super) text: String,
    /// The definition that it equals.
    pub(super) name: Option<String>,
    /// The lines that say whose term it is, in a picture of a store's jobs.
    pub(super) job: Vec<String>,
    /// Whether a text, or a note that stands for an edge, refers to it.
    pub(super) needs_number: bool,
    /// The number by which such texts and notes refer to it.
    pub(super) number: Option<usize>,
    pub(super) is_redex: bool,
    pub(super) is_normal: bool,
    /// Whether it is an application whose parts are left out.
    pub(super) parts_cut: bool,
    pub(super) links_cut: bool,
    pub(super) on_cycle: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Function,
    Argument,
    Link(Link),
}

pub(super) struct Edge {
    pub(super) role: Role,
    /// The run that it passes over.
    pub(super) fold: Option<Fold>,
    /// Whether the edge is left undrawn, and a note at its start says where it leads.
    pub(super) is_noted: bool,
    pub(super) on_cycle: bool,
}

pub(super) type Graph = DiGraph<Vertex, Edge>;

pub(super) struct Picture {
    pub(super) graph: Graph,
    /// The root, if there is just one.
    pub(super) start: Option<NodeIndex>,
    pub(super) cut_at_depth: bool,
    pub(super) cut_at_size: bool,
}

pub(super) fn cut<G: Drawable>(source: &G, options: &DotOptions) -> Result<Picture, G::Error> {
    let picture =
        Picture { graph: Graph::new(), start: None, cut_at_depth: false, cut_at_size: false };
    let (nodes, folded) = Default::default();
    let mut cutter =
        Cutter { source, options, picture, nodes, folder: Folder::new(options), folded };
    // The latest jobs start together, or the first of them could fill the picture alone.
    let mut roots = source.roots().peekable();
    let mut together = Vec::new();
    while together.len() < options.most_nodes() / NODES_FOR_A_JOB
        && let Some(root) = roots.next_if(|&root| !source.job(root).is_empty())
    {
        cutter.add(root, false)?;
        together.push(root);
    }
    cutter.spread(&together)?;
    for (count, root) in (together.len()..).zip(roots) {
        if !cutter.fits(&[root]) {
            cutter.picture.cut_at_size = true;
            break;
        }
        let node = cutter.add(root, count == 0)?;
        cutter.picture.start = (count == 0).then_some(node);
        cutter.spread(&[root])?;
    }
    cutter.connect()?;
    Ok(cutter.picture)
}

struct Cutter<'a, G> {
    source: &'a G,
    options: &'a DotOptions,
    picture: Picture,
    nodes: FxHashMap<Id, NodeIndex>,
    folder: Folder,
    /// The nodes of each run's first repeat. The last of them has the fold, and the run's end.
    folded: FxHashMap<Id, Option<(Fold, Id)>>,
}

/// A part of an application, or the end of the run that starts with that part.
#[derive(Clone, Copy)]
struct Part {
    role: Role,
    target: Id,
    fold: Option<Fold>,
}

impl<G: Drawable> Cutter<'_, G> {
    fn missing(&self, ids: &[Id]) -> Vec<Id> {
        let mut missing = ids.to_vec();
        missing.retain(|id| !self.nodes.contains_key(id));
        missing.dedup();
        missing
    }

    fn fits(&self, ids: &[Id]) -> bool {
        self.nodes.len() + self.missing(ids).len() <= self.options.most_nodes()
    }

    /// `is_subject` is true of the term that is drawn, and of its normal form.
    fn add(&mut self, id: Id, is_subject: bool) -> Result<NodeIndex, G::Error> {
        if let Some(&node) = self.nodes.get(&id) {
            return Ok(node);
        }
        let shape = self.source.shape(id)?;
        let node = self.picture.graph.add_node(Vertex {
            id,
            name: self.name(id, &shape, is_subject),
            job: self.source.job(id),
            needs_number: false,
            number: None,
            shape,
            text: labels::start_of(self.source, id),
            is_redex: self.source.is_redex(id)?,
            is_normal: self.source.is_normal(id)?,
            parts_cut: false,
            links_cut: false,
            on_cycle: false,
        });
        self.nodes.insert(id, node);
        Ok(node)
    }

    /// Small terms equal many definitions by chance: each `K` is the prelude's `True`, and `not` holds
    /// its `tail`. So a part takes only a name that the input uses, and a leaf only one that it spells.
    fn name(&self, id: Id, shape: &Shape, is_subject: bool) -> Option<String> {
        let names = &self.options.names;
        let mut fuel = 3 * names.node_count();
        let piece = |id| {
            fuel = fuel.checked_sub(1)?;
            match self.source.shape(id).ok()? {
                Shape::Leaf(leaf) => Some(Piece::Leaf(leaf)),
                Shape::Apply(function, argument) => Some(Piece::Apply(function, argument)),
                Shape::Bottom => None,
            }
        };
        let name = names.of(id, &mut Matches::default(), piece).first()?;
        let is_telling = match shape {
            Shape::Apply(..) => is_subject || name.used != Use::Unused,
            _ => self.nodes.is_empty() || name.used == Use::Direct,
        };
        is_telling.then(|| shorten(name.text.to_string(), MOST_CHARACTERS))
    }

    /// Adds what can be reached from `roots`. An application gets both of its parts or neither.
    fn spread(&mut self, roots: &[Id]) -> Result<(), G::Error> {
        let mut waiting = VecDeque::from_iter(roots.iter().map(|&root| (root, 0)));
        while let Some((id, depth)) = waiting.pop_front() {
            self.fold_run_from(id);
            let parts = self.parts(id)?.into_iter().flatten().map(|part| part.target).collect();
            let link =
                |link: Link| (vec![link.target], depth == 0 && link.kind == LinkKind::Normal);
            let targets = self.links(id)?.into_iter().map(link);
            for (group, is_subject) in std::iter::once((parts, false)).chain(targets) {
                let missing = self.missing(&group);
                if missing.is_empty() {
                    continue;
                } else if self.options.depth.is_some_and(|most| depth >= most) {
                    self.picture.cut_at_depth = true;
                } else if !self.fits(&missing) {
                    self.picture.cut_at_size = true;
                } else {
                    for next in missing {
                        self.add(next, is_subject)?;
                        waiting.push_back((next, depth + 1));
                    }
                }
            }
        }
        Ok(())
    }

    /// A run goes on in the younger part, which holds the later repeats. It ends before a node that
    /// the picture shows anyway, and before one whose links it would hide.
    fn fold_run_from(&mut self, start: Id) {
        if self.folded.contains_key(&start) {
            return;
        }
        let (source, nodes, has_links) = (self.source, &self.nodes, self.options.links);
        let step = |id: Id| {
            let Ok(Shape::Apply(function, argument)) = source.shape(id) else { return None };
            let next = function.max(argument);
            let leads_away = |link: &Link| link.target != id || link.kind == LinkKind::Step;
            let is_wanted = id != start && nodes.contains_key(&id)
                || has_links && source.links(id).ok()?.iter().any(leads_away);
            let held = [function, argument].map(|part| (part != next).then_some(part));
            (next < id && !is_wanted).then_some((held, next))
        };
        if let Some(run) = self.folder.run_from(start, step) {
            self.folded.extend(run.first.iter().map(|&id| (id, None)));
            self.folded.extend(run.first.last().map(|&last| (last, Some((run.fold, run.end)))));
        }
    }

    fn parts(&self, id: Id) -> Result<Option<[Part; 2]>, G::Error> {
        let Shape::Apply(function, argument) = self.source.shape(id)? else { return Ok(None) };
        let part = |role, target: Id| match self.folded.get(&id) {
            Some(&Some((fold, end))) if target == function.max(argument) => {
                Part { role, target: end, fold: Some(fold) }
            }
            _ => Part { role, target, fold: None },
        };
        Ok(Some([part(Role::Function, function), part(Role::Argument, argument)]))
    }

    /// The links to draw. If several lead to the same term, only the most informative kind is kept.
    fn links(&self, id: Id) -> Result<Vec<Link>, G::Error> {
        let mut links = if self.options.links { self.source.links(id)? } else { Vec::new() };
        links.retain(|link| link.target != id || link.kind == LinkKind::Step);
        links.sort_by_key(|link| (link.target, Reverse(link.kind)));
        links.dedup_by_key(|link| link.target);
        Ok(links)
    }

    /// Adds the edges between the nodes, and marks each node that has one which leads outside.
    fn connect(&mut self) -> Result<(), G::Error> {
        let mut any_cut = false;
        for node in self.picture.graph.node_indices() {
            let id = self.picture.graph[node].id;
            let (parts, links) = (self.parts(id)?, self.links(id)?);
            let graph = &mut self.picture.graph;
            let edge = |role, fold| Edge { role, fold, is_noted: false, on_cycle: false };
            if let Some(parts) = parts {
                if parts.iter().all(|part| self.nodes.contains_key(&part.target)) {
                    for Part { role, target, fold } in parts {
                        graph.add_edge(node, self.nodes[&target], edge(role, fold));
                    }
                } else {
                    graph[node].parts_cut = true;
                }
            }
            for link in links {
                match self.nodes.get(&link.target) {
                    Some(&target) => _ = graph.add_edge(node, target, edge(Role::Link(link), None)),
                    None => graph[node].links_cut = true,
                }
            }
            any_cut |= graph[node].parts_cut || graph[node].links_cut;
        }
        // What was too deep below one root may have come in from another.
        self.picture.cut_at_depth &= any_cut;
        Ok(())
    }
}
