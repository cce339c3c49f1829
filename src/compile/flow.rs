//! Which labels reach each other, and which names each one takes as parameters.
//!
//! A *jump* to a label is a `goto`, or the place where the labelled text itself stands. A name is
//! *live* at a label if the label's text, with every jump followed, uses the name without binding
//! it. A live name that is rebound on the way to the label becomes a parameter, as `n` does in
//! `L: n == 0 ? a : (n = n - 1, goto L)`. Any other live name, such as `a`, has one meaning
//! throughout.

use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use rustc_hash::FxHashSet;

use crate::syntax::{Label, Node, NodeId, SharedMeter, Symbol, Tree};
use crate::term::TooLarge;

/// Labels that all reach each other, and so make one fixed point.
#[derive(Debug, Default)]
pub(super) struct Group {
    pub(super) members: Vec<Label>,
    pub(super) recursive: bool,
    /// The names that are no parameters, but may differ between the jumps into the group.
    pub(super) constants: Vec<Symbol>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Target {
    /// `None` for a label that no `goto` names, which is just its text.
    pub(super) group: Option<usize>,
    pub(super) index_in_group: usize,
    pub(super) parameters: Vec<Symbol>,
}

#[derive(Debug, Default)]
pub(super) struct Flow {
    pub(super) targets: Vec<Target>,
    pub(super) groups: Vec<Group>,
}

/// A position in the input, as the number of steps that a walk of the tree takes to reach it, from
/// 1.
type Time = u32;

/// A label, and the time at which its text starts.
type Owner = (Label, Time);

#[derive(Clone, Copy)]
struct Jump {
    /// The nearest label around it.
    from: Option<Owner>,
    time: Time,
}

/// What one walk of the tree finds.
struct Survey {
    /// The jumps to each label.
    jumps: Vec<Vec<Jump>>,
    /// Each name that a label's own text uses and does not bind.
    uses: FxHashSet<(Label, Symbol)>,
    /// For each name, the times at which its binding changes, and when the new one was made.
    bindings: Vec<Vec<(Time, Time)>>,
    /// The times of the first and last label or jump.
    first: Time,
    last: Time,
}

enum Step {
    Visit(NodeId),
    Bind(Symbol, NodeId),
    Rebind(Symbol, Time),
    Enter(Label),
    Leave(Option<Owner>),
}

impl Survey {
    fn of(tree: &Tree, is_target: &[bool], meter: &SharedMeter) -> Result<Survey, TooLarge> {
        let mut survey = Survey {
            jumps: vec![Vec::new(); is_target.len()],
            uses: FxHashSet::default(),
            bindings: vec![Vec::new(); tree.symbol_count()],
            first: Time::MAX,
            last: 0,
        };
        let (mut steps, mut owner, mut time) = (vec![Step::Visit(tree.root())], None, 0);
        while let Some(step) = steps.pop() {
            meter.spend(1, size_of_val(&*steps))?;
            time += 1;
            match step {
                Step::Visit(id) => {
                    survey.visit(
                        tree,
                        tree.node(id),
                        is_target,
                        Jump { from: owner, time },
                        &mut steps,
                    );
                }
                Step::Bind(name, body) => {
                    steps.extend([
                        Step::Rebind(name, survey.bound_at(name, time)),
                        Step::Visit(body),
                    ]);
                    survey.bindings[name.index()].push((time, time));
                }
                Step::Rebind(name, made) => survey.bindings[name.index()].push((time, made)),
                Step::Enter(label) => {
                    steps.extend([Step::Leave(owner), Step::Visit(tree.labelled[label.index()])]);
                    owner = Some((label, time));
                    survey.widen(time);
                }
                Step::Leave(outer) => owner = outer,
            }
        }
        Ok(survey)
    }

    fn visit(
        &mut self,
        tree: &Tree,
        node: Node,
        is_target: &[bool],
        here: Jump,
        steps: &mut Vec<Step>,
    ) {
        match node {
            Node::Name { name, .. } => {
                if let Some((label, _)) = here.from.filter(|_| !self.rebinds(here, name)) {
                    self.uses.insert((label, name));
                }
            }
            Node::Apply(left, right) => steps.extend([Step::Visit(right), Step::Visit(left)]),
            Node::Lambda { name, body, .. } => steps.push(Step::Bind(name, body)),
            Node::Define { name, value, body } => {
                steps.extend([Step::Bind(name, body), Step::Visit(value)]);
            }
            Node::Labelled(label) if !is_target[label.index()] => {
                steps.push(Step::Visit(tree.labelled[label.index()]));
            }
            Node::Labelled(label) | Node::Goto(label) => {
                self.jumps[label.index()].push(here);
                self.widen(here.time);
                steps.extend(matches!(node, Node::Labelled(_)).then_some(Step::Enter(label)));
            }
            Node::System { first, equation } => {
                steps.extend([Step::Enter(equation), Step::Visit(first)]);
            }
            Node::Builtin(_) | Node::Integer(_) | Node::Address(_) | Node::Term(_) | Node::End => {}
        }
    }

    fn widen(&mut self, time: Time) {
        (self.first, self.last) = (self.first.min(time), time);
    }

    /// When the binding that `name` has at `time` was made, or 0 if it has none.
    fn bound_at(&self, name: Symbol, time: Time) -> Time {
        let changes = &self.bindings[name.index()];
        let earlier = changes.partition_point(|&(changed, _)| changed <= time);
        changes[..earlier].last().map_or(0, |&(_, made)| made)
    }

    /// Whether `name` is bound between a jump and the label around it.
    fn rebinds(&self, jump: Jump, name: Symbol) -> bool {
        jump.from.is_some_and(|(_, start)| self.bound_at(name, jump.time) > start)
    }

    /// Whether `name` can mean different things at different jumps.
    fn may_vary(&self, name: Symbol) -> bool {
        let changes = &self.bindings[name.index()];
        let earlier = changes.partition_point(|&(changed, _)| changed < self.first);
        changes.get(earlier).is_some_and(|&(changed, _)| changed < self.last)
    }

    /// For each label, its live names that may vary, in the order of their symbols.
    fn live_names(&self, meter: &SharedMeter) -> Result<Vec<Vec<Symbol>>, TooLarge> {
        let mut waiting: Vec<_> =
            self.uses.iter().copied().filter(|&(_, name)| self.may_vary(name)).collect();
        let mut found: FxHashSet<(Label, Symbol)> = waiting.iter().copied().collect();
        let mut live = vec![Vec::new(); self.jumps.len()];
        while let Some((label, name)) = waiting.pop() {
            let bytes = 2 * found.capacity() * size_of::<(Label, Symbol)>();
            meter.spend(1 + self.jumps[label.index()].len(), bytes)?;
            live[label.index()].push(name);
            for &jump in &self.jumps[label.index()] {
                if let Some((from, _)) = jump.from
                    && !self.rebinds(jump, name)
                    && found.insert((from, name))
                {
                    waiting.push((from, name));
                }
            }
        }
        live.iter_mut().for_each(|names| names.sort_unstable());
        Ok(live)
    }

    /// The labels that reach each other. A group comes after those that jump to it.
    fn groups(&self) -> impl Iterator<Item = Vec<Label>> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = self.jumps.iter().map(|_| graph.add_node(())).collect();
        for (jumps, &to) in self.jumps.iter().zip(&nodes) {
            for (from, _) in jumps.iter().filter_map(|jump| jump.from) {
                graph.add_edge(nodes[from.index()], to, ());
            }
        }
        kosaraju_scc(&graph).into_iter().rev().map(|nodes| {
            let mut members: Vec<Label> =
                nodes.iter().map(|node| Label::at(node.index())).collect();
            members.sort_unstable();
            members
        })
    }
}

impl Flow {
    pub(super) fn of(tree: &Tree, meter: &SharedMeter) -> Result<Flow, TooLarge> {
        let mut flow =
            Flow { targets: vec![Target::default(); tree.labelled.len()], groups: Vec::new() };
        if flow.targets.is_empty() {
            return Ok(flow);
        }
        let mut is_target = vec![false; tree.labelled.len()];
        for node in tree.nodes() {
            if let Node::Goto(label) = node {
                is_target[label.index()] = true;
            }
        }
        let survey = Survey::of(tree, &is_target, meter)?;
        let live = survey.live_names(meter)?;
        let mut rebound = FxHashSet::default();
        for members in survey.groups().filter(|members| is_target[members[0].index()]) {
            flow.add_group(members, &survey, &live, &mut rebound, meter)?;
        }
        Ok(flow)
    }

    /// `rebound` holds each group with each name that is rebound in it or on a way to it.
    fn add_group(
        &mut self,
        members: Vec<Label>,
        survey: &Survey,
        live: &[Vec<Symbol>],
        rebound: &mut FxHashSet<(usize, Symbol)>,
        meter: &SharedMeter,
    ) -> Result<(), TooLarge> {
        let group = self.groups.len();
        for (index, member) in members.iter().enumerate() {
            let target = &mut self.targets[member.index()];
            (target.group, target.index_in_group) = (Some(group), index);
        }
        let (mut entries, mut recursive) = (0, false);
        let mut rebound_inside = FxHashSet::default();
        for member in &members {
            for &jump in &survey.jumps[member.index()] {
                meter.spend(1 + live[member.index()].len(), 0)?;
                let from = jump.from.and_then(|(label, _)| self.targets[label.index()].group);
                let inside = from == Some(group);
                recursive |= inside;
                entries += usize::from(!inside);
                for &name in &live[member.index()] {
                    let here = survey.rebinds(jump, name);
                    if here || from.is_some_and(|from| rebound.contains(&(from, name))) {
                        rebound.insert((group, name));
                    }
                    if here && inside {
                        rebound_inside.insert(name);
                    }
                }
            }
        }
        // With several ways in, any name that may differ between them becomes a parameter. Compiling
        // the text once for each way would double its size wherever two branches join.
        let is_parameter = |name: &Symbol| match entries {
            0 | 1 => rebound_inside.contains(name),
            _ => rebound.contains(&(group, *name)),
        };
        for member in &members {
            let names = live[member.index()].iter().copied();
            self.targets[member.index()].parameters = names.filter(is_parameter).collect();
        }
        // A name that no member rebinds on the way to another is live at all of them, or at none.
        let names = live[members[0].index()].iter().copied();
        let constants = names.filter(|name| !is_parameter(name)).collect();
        self.groups.push(Group { members, recursive, constants });
        Ok(())
    }
}
