//! The parser's stack: constructs that have begun, and how each one ends.

use super::super::{Label, Node, NodeId, Problem, Span, Symbol};
use super::Parser;
use crate::term::Builtin;

/// A construct that waits for the expression being read.
#[derive(Clone, Copy, Debug)]
pub(super) enum Frame {
    // Each of these needs a token of its own to end it.
    Bracket { span: Span, function: Option<NodeId>, outer_questions: u32 },
    Value { name: Symbol, span: Span },
    Question { condition: NodeId, span: Span },
    WhileCondition(Label),
    WhileBody { label: Label, condition: NodeId },

    // These end with whatever holds them. An operator also ends at one that binds no tighter.
    Operator(Builtin, NodeId),
    Argument { function: NodeId },
    Else { condition: NodeId, then: NodeId },
    Lambda { name: Symbol, start: u32 },
    Body { name: Symbol, value: NodeId },
    Labelled(Label),
    WhileExit { label: Label, condition: NodeId, body: NodeId },
    Equation { first: NodeId, label: Label },
}

impl Frame {
    fn needs_own_end(self) -> bool {
        matches!(
            self,
            Frame::Bracket { .. }
                | Frame::Value { .. }
                | Frame::Question { .. }
                | Frame::WhileCondition(_)
                | Frame::WhileBody { .. }
        )
    }
}

impl Parser<'_> {
    /// Ends the top frames for as long as `may_end` says so, given a frame and its place.
    pub(super) fn end_frames(
        &mut self,
        mut last: NodeId,
        may_end: impl Fn(Frame, usize) -> bool,
    ) -> Result<NodeId, Problem> {
        while let Some(&frame) = self.frames.last()
            && !frame.needs_own_end()
            && may_end(frame, self.frames.len() - 1)
        {
            self.frames.pop();
            last = self.end_frame(frame, last)?;
        }
        Ok(last)
    }

    fn end_frame(&mut self, frame: Frame, last: NodeId) -> Result<NodeId, Problem> {
        let node = match frame {
            Frame::Operator(operator, left) => return self.tree.call(operator, &[left, last]),
            Frame::Else { condition, then } => {
                return self.tree.call(Builtin::If, &[condition, then, last]);
            }
            Frame::Argument { function } => Node::Apply(function, last),
            Frame::Lambda { name, start } => {
                self.count_binding(name, -1);
                Node::Lambda { name, start, body: last }
            }
            Frame::Body { name, value } => {
                self.count_binding(name, -1);
                Node::Define { name, value, body: last }
            }
            Frame::Labelled(label) => {
                self.tree.labelled[label.index()] = last;
                Node::Labelled(label)
            }
            Frame::WhileExit { label, condition, body } => {
                let text = self.tree.call(Builtin::If, &[condition, body, last])?;
                self.tree.labelled[label.index()] = text;
                Node::Labelled(label)
            }
            Frame::Equation { first, label } => {
                self.tree.labelled[label.index()] = last;
                self.tree.has_equations = true;
                Node::System { first, equation: label }
            }
            _ => return Ok(last),
        };
        self.tree.push(node)
    }

    /// The place of the equation that a new one would end: the outermost label that can end here.
    pub(super) fn open_equation(&self) -> Option<usize> {
        let mut outermost = None;
        for (place, frame) in self.frames.iter().enumerate().rev() {
            match frame {
                Frame::Equation { .. } => return Some(place),
                Frame::Labelled(_) => outermost = Some(place),
                _ if frame.needs_own_end() => break,
                _ => {}
            }
        }
        outermost
    }

    /// Whether the next atom is a part of a `while`.
    pub(super) fn while_needs(&self) -> Option<&'static str> {
        match self.frames.last() {
            Some(Frame::WhileCondition(_)) => Some("the condition of `while`, in brackets"),
            Some(Frame::WhileBody { .. }) => Some("the body of `while`, in brackets"),
            _ => None,
        }
    }

    pub(super) fn add_atom(&mut self, atom: NodeId) -> Result<(), Problem> {
        match self.frames.last_mut() {
            Some(frame @ &mut Frame::WhileCondition(label)) => {
                *frame = Frame::WhileBody { label, condition: atom };
                self.loops.push(label);
            }
            Some(frame @ &mut Frame::WhileBody { label, condition }) => {
                *frame = Frame::WhileExit { label, condition, body: atom };
                self.loops.pop();
            }
            _ => self.operand = Some(self.tree.extend(self.operand, atom)?),
        }
        Ok(())
    }
}
