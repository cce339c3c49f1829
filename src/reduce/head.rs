//! Head reduction, as in the paper's section 7.2. The rules have their numbers there.
//!
//! The paper's states `t` and `e` are one loop here: a head normal form is handed to the top frame
//! (rule 1a), and any other term is gone into. [`super::driver`] runs the loop.

use super::{
    Counter, Rulebook, Statistics,
    dump::{FRAMES_AHEAD, HeadFrame},
    learned::RuleNumber,
};
use crate::{
    error::Result,
    store::{Arena, Arity, Lease, Link, NodeRef, Nodes, malformed},
    term::{Builtin, Id},
};

/// The most nodes that one transition makes.
pub(super) const MOST_NODES: usize = 3;

/// Why the loop has come back to its driver. It can go on from its configuration.
pub(super) enum Exit {
    /// Rule 2a: the dump is empty, and the term is the result.
    Done,
    /// The loop has used up its ticks, or the nodes that were reserved for it.
    Spent,
    StepLimit,
    /// The term is a primitive's redex.
    Primitive,
    /// The current term is the value of this term, whose link has already been committed. Changing
    /// such a link may need another commit first, which the loop cannot make.
    Committed(Id),
    /// With learned rules: the term is a head whose rule must be looked up, derived or compiled.
    UnknownHead,
    /// With learned rules: a step was picked as a sample, to find the heads that are used most.
    /// This term is the rule's head applied to its first argument.
    Sampled(Id),
    /// With learned rules: the term is a value, but this primitive needs its head normal form.
    OperandOf(Id),
}

/// What the inner loop notes while it is traced.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Started(Id),
    Remembered(Id),
    Step { redex: Id, contractum: Id, counter: Counter },
}

/// The paper's `C : D`: the current term and the dump. It has few fields, so that they stay in
/// registers.
///
/// Only a `WATCHED` loop notes events and looks for links that learned rules have left, so that an
/// ordinary run pays for neither.
pub(super) struct Configuration<'a, const WATCHED: bool> {
    pub(super) term: Id,
    /// The dump, and above it a free frame for each tick.
    pub(super) frames: &'a mut [HeadFrame],
    pub(super) depth: usize,
    /// How many more transitions the loop may make. Each use of a numbered rule takes one *tick*.
    pub(super) ticks: u32,
    pub(super) max_steps: u64,
    pub(super) statistics: &'a mut Statistics,
    /// `None` unless the run is traced.
    pub(super) events: Option<&'a mut Vec<Event>>,
    /// Set at a finished link to a term that is not head-normal, which only a learned rule leaves.
    pub(super) has_met_rules: &'a mut bool,
}

impl<const WATCHED: bool> Configuration<'_, WATCHED> {
    /// With a `rulebook` it uses learned rules, starting with `found` if that is the term's rule.
    /// It is always inlined, so a caller that passes `None` gets a loop with no test for them.
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        lease: &mut Lease<'_>,
        mut rulebook: Option<&mut Rulebook>,
        mut found: Option<RuleNumber>,
    ) -> Result<Exit> {
        let learns = rulebook.is_some();
        while self.ticks > 0 {
            self.ticks -= 1;
            let (term, nodes) = (self.term, lease.nodes());
            let node = nodes.get(term)?;
            let (attributes, link) = (node.attributes(), node.link());
            if attributes.is_head_normal() || learns && attributes.has_rule() {
                let exit = match &mut rulebook {
                    Some(rulebook) => self.meet_head(attributes, found.take(), rulebook, lease)?,
                    None => self.hand_over(NodeRef { id: term, node }, lease)?,
                };
                if let Some(exit) = exit {
                    return Ok(exit);
                }
            } else if link != Link::NONE {
                // 1b, with a link:   t, R : D  →  t, link(R) : 1 : R : D
                self.note_link(term, link, lease)?;
                let target = link.target();
                // A finished link needs no frame, and with learned rules one would come between a
                // rule's head and its arguments. If its target's link is finished too, it does get
                // one, so that a cycle of such links still shows on the dump.
                if link.is_finished() && !nodes.get(target)?.link().is_finished() {
                    self.term = target;
                } else {
                    self.enter(target, HeadFrame::lateral(term));
                }
            } else if attributes.arity() == Arity::Over || learns && !is_primitive(nodes, term)? {
                // 1c:   t, (T U) : D  →  t, T : 3 : (T U) : D
                self.note(Event::Started(term));
                let (function, argument) = node.parts(term).ok_or_else(|| malformed(term))?;
                self.enter(function, HeadFrame::vertical(term, argument));
            } else {
                // 1b, with a redex:   t, R : D  →  t, contractum : 1 : R : D
                self.note(Event::Started(term));
                if let Some(exit) = self.contract(NodeRef { id: term, node }, lease)? {
                    return Ok(exit);
                }
            }
        }
        Ok(Exit::Spent)
    }

    #[inline(always)]
    fn contract<'n>(&mut self, redex: NodeRef<'n>, lease: &mut Lease<'n>) -> Result<Option<Exit>> {
        let (head, arguments) = split(lease.nodes(), redex)?;
        if !head.is_combinator() {
            return Ok(Some(Exit::Primitive));
        }
        if self.statistics.steps() >= self.max_steps {
            return Ok(Some(Exit::StepLimit));
        }
        let contractum = head.contract(
            arguments,
            #[inline(always)]
            |left, right| {
                let (left, right) = (self.follow(left, lease)?, self.follow(right, lease)?);
                lease.apply_nodes(left, right)
            },
        )?;
        let contractum = contractum.ok_or_else(|| malformed(redex.id))?;
        self.take_step(redex, contractum.id, Counter::of(head));
        Ok(None)
    }

    #[inline(always)]
    pub(super) fn take_step(&mut self, redex: NodeRef<'_>, contractum: Id, counter: Counter) {
        redex.node.record_step_unless_finished(contractum);
        self.statistics.count(counter);
        self.note(Event::Step { redex: redex.id, contractum, counter });
        self.enter(contractum, HeadFrame::lateral(redex.id));
    }

    /// Hands `value`, the current term, to each lateral frame on top of the dump, and then to the
    /// frame below those.
    #[inline(always)]
    fn hand_over<'n>(&mut self, value: NodeRef<'n>, lease: &mut Lease<'n>) -> Result<Option<Exit>> {
        let (mut depth, floor) = (self.depth, self.depth.saturating_sub(self.ticks as usize));
        for frame in self.frames[floor..depth].iter().rev() {
            if frame.argument != HeadFrame::LATERAL
                || !lease.try_record_value(frame.term, value.id)?
            {
                break;
            }
            depth -= 1;
            if let Some(later) = self.frames.get(depth.wrapping_sub(FRAMES_AHEAD)) {
                lease.nodes().prefetch(later.term);
            }
        }
        self.ticks -= (self.depth - depth) as u32;
        self.depth = depth;
        self.end_state(value, lease)
    }

    /// Hands `value`, which is the current term and a head normal form, to the top frame.
    #[inline(always)]
    pub(super) fn end_state<'n>(
        &mut self,
        value: NodeRef<'n>,
        lease: &mut Lease<'n>,
    ) -> Result<Option<Exit>> {
        let HeadFrame { term: waiting, argument } = self.top();
        self.depth -= 1;
        if argument < HeadFrame::BOTTOM {
            // 2d:   e, C : 3 : (T U) : D  →  t, (C link(U)) : 1 : (T U) : D
            let node = lease.nodes().get(waiting)?;
            let attributes = node.attributes();
            if node.link() != Link::NONE && !attributes.is_head_normal() && !attributes.has_rule() {
                // Another writer has taken this step between our turns, so we go its way.
                self.term = waiting;
                return Ok(None);
            }
            let argument = self.follow(lease.nodes().at(argument)?, lease)?;
            let rebuilt = lease.apply_nodes(value, argument)?.id;
            node.record_step_unless_finished(rebuilt);
            self.enter(rebuilt, HeadFrame::lateral(waiting));
        } else if argument == HeadFrame::LATERAL {
            // 2b:   e, C : 1 : P : D  →  e, C : D,  and link(P) = C
            let is_recorded = lease.try_record_value(waiting, value.id)?;
            return Ok((!is_recorded).then_some(Exit::Committed(waiting)));
        } else if argument == HeadFrame::OPERAND {
            // Section 8.2: a primitive's redex has one more of its operands.
            self.term = waiting;
        } else {
            return Ok(Some(Exit::Done));
        }
        Ok(None)
    }

    #[inline(always)]
    pub(super) fn top(&self) -> HeadFrame {
        self.frames[self.depth - 1]
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, next: Id, frame: HeadFrame) {
        self.frames[self.depth] = frame;
        (self.term, self.depth) = (next, self.depth + 1);
    }

    /// The target of the finished link of `part`, or else `part` itself. New terms are built from
    /// these, so that equal work tends to become the same node.
    #[inline(always)]
    fn follow<'n>(&mut self, part: NodeRef<'n>, lease: &Lease<'n>) -> Result<NodeRef<'n>> {
        let link = part.node.link();
        if !link.is_finished() {
            return Ok(part);
        }
        self.note_link(part.id, link, lease)?;
        lease.nodes().at(link.target())
    }

    #[inline(always)]
    fn note_link(&mut self, term: Id, link: Link, lease: &Lease<'_>) -> Result<()> {
        self.note(Event::Remembered(term));
        if WATCHED
            && link.is_finished()
            && !lease.nodes().attributes(link.target())?.is_head_normal()
        {
            *self.has_met_rules = true;
        }
        Ok(())
    }

    #[inline(always)]
    fn note(&mut self, event: Event) {
        if WATCHED && let Some(events) = &mut self.events {
            events.push(event);
        }
    }
}

/// Whether a redex is that of `if` or of an operator.
#[inline(always)]
fn is_primitive(nodes: Nodes<'_>, redex: Id) -> Result<bool> {
    Ok(nodes.attributes(nodes.application(redex)?.0)?.arity() == Arity::StrictOne)
}

/// The head of a redex, and its arguments from the left.
pub(crate) fn split_redex(arena: &Arena, redex: Id) -> Result<(Builtin, [Id; 3])> {
    let (head, arguments) = split(arena.view(), arena.view().at(redex)?)?;
    let mut ids = arguments.map(|argument| argument.id);
    ids[head.arity()..].fill(Id::NONE);
    Ok((head, ids))
}

/// If the head takes fewer than three arguments, the last is repeated: `K x y` gives `[x, y, y]`.
#[inline(always)]
fn split<'n>(nodes: Nodes<'n>, redex: NodeRef<'n>) -> Result<(Builtin, [NodeRef<'n>; 3])> {
    let parts = |term: NodeRef<'n>| term.node.parts(term.id).ok_or_else(|| malformed(term.id));
    let head = |id, arity| Builtin::with_id(id).filter(|builtin| builtin.arity() == arity);
    let (function, z) = parts(redex)?;
    let z = nodes.at(z)?;
    if let Some(head) = head(function, 1) {
        return Ok((head, [z, z, z]));
    }
    let (function, y) = parts(nodes.at(function)?)?;
    let y = nodes.at(y)?;
    if let Some(head) = head(function, 2) {
        return Ok((head, [y, z, z]));
    }
    let (function, x) = parts(nodes.at(function)?)?;
    let head = head(function, 3).ok_or_else(|| malformed(redex.id))?;
    Ok((head, [nodes.at(x)?, y, z]))
}
