//! The parser's stack: constructs that have begun, and how each one ends.

use crate::syntax::meter::SharedMeter;
use crate::syntax::problem::Problem;
use crate::syntax::scope::Scope;
use crate::syntax::span::Span;
use crate::syntax::tree::{Label, Node, NodeId, Symbol, Tree};
use crate::term::Builtin;

/// A construct that waits for the expression being read.
#[derive(Clone, Copy, Debug)]
pub(super) enum Frame {
    // Each of these needs a token of its own to end it.
    Bracket { span: Span, function: Option<NodeId>, outer_questions: u32 },
    Value(Head),
    Question { condition: NodeId, span: Span },
    WhileCondition(Label),
    WhileBody { label: Label, condition: NodeId },

    // These end with whatever holds them. An operator also ends at one that binds no tighter.
    Operator(Builtin, NodeId),
    Argument { function: NodeId },
    Else { condition: NodeId, then: NodeId },
    Lambda { name: Symbol, start: u32 },
    Body { name: Symbol, value: NodeId },
    // A `let` that may go on with a definition or with `in`.
    Let { is_recursive: bool },
    Labelled(Label),
    WhileExit { label: Label, condition: NodeId, body: NodeId },
    Equation { first: NodeId, label: Label },
}

/// What stands before a definition's value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Head {
    pub(super) name: Symbol,
    pub(super) span: Span,
    /// The indentation of its line.
    pub(super) indent: u32,
    pub(super) is_in_let: bool,
    pub(super) is_recursive: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binding {
    Variable,
    /// A recursive definition whose value is open, with the number of lambdas around it.
    Recursive {
        depth: usize,
        is_used: bool,
        is_used_outside_lambda: bool,
    },
    /// `doubt` is where it is defined, if its first use is to be warned of.
    Definition {
        is_used: bool,
        doubt: Option<Span>,
    },
}

impl Frame {
    fn needs_own_end(self) -> bool {
        matches!(
            self,
            Frame::Bracket { .. }
                | Frame::Value(_)
                | Frame::Question { .. }
                | Frame::WhileCondition(_)
                | Frame::WhileBody { .. }
        )
    }
}

/// The tree so far, and all that is open around the next token.
pub(super) struct Stack<'a> {
    pub(super) tree: Tree,
    /// The application read so far.
    pub(super) operand: Option<NodeId>,
    pub(super) scope: Scope<Binding>,
    /// The loops in whose bodies we stand, innermost last.
    pub(super) loops: Vec<Label>,
    pub(super) lambda_depth: usize,
    frames: Vec<Frame>,
    /// The indices of the frames that need their own end.
    enclosing: Vec<usize>,
    meter: &'a SharedMeter,
}

impl Stack<'_> {
    pub(super) fn new(is_pure: bool, meter: &SharedMeter) -> Stack<'_> {
        let mut tree = Tree::default();
        tree.is_pure = is_pure;
        Stack {
            tree,
            operand: None,
            scope: Scope::new(),
            loops: Vec::new(),
            lambda_depth: 0,
            frames: Vec::new(),
            enclosing: Vec::new(),
            meter,
        }
    }

    fn tick(&self) -> Result<(), Problem> {
        let open = size_of_val(&*self.frames) + size_of_val(&*self.enclosing);
        Ok(self.meter.hold(self.tree.bytes() + open)?)
    }

    pub(super) fn top(&self) -> Option<Frame> {
        self.frames.last().copied()
    }

    /// The innermost frame that needs its own end.
    pub(super) fn enclosing(&self) -> Option<Frame> {
        self.enclosing.last().map(|&index| self.frames[index])
    }

    pub(super) fn has_open_bracket(&self) -> bool {
        self.frames.iter().any(|frame| matches!(frame, Frame::Bracket { .. }))
    }

    pub(super) fn holds_only_definitions(&self) -> bool {
        self.frames.iter().all(|frame| matches!(frame, Frame::Body { .. } | Frame::Let { .. }))
    }

    pub(super) fn push(&mut self, frame: Frame) -> Result<(), Problem> {
        Tree::check_size(self.frames.len())?;
        self.tick()?;
        match frame {
            Frame::Lambda { name, .. } => {
                self.scope.bind(name, Binding::Variable);
                self.lambda_depth += 1;
            }
            Frame::Body { name, .. } => {
                self.scope.bind(name, Binding::Definition { is_used: false, doubt: None })
            }
            _ => self.enclosing.extend(frame.needs_own_end().then_some(self.frames.len())),
        }
        self.frames.push(frame);
        Ok(())
    }

    pub(super) fn pop(&mut self) -> Option<Frame> {
        let frame = self.frames.pop()?;
        match frame {
            Frame::Lambda { .. } => {
                self.scope.unbind();
                self.lambda_depth -= 1;
            }
            Frame::Body { .. } => _ = self.scope.unbind(),
            _ => _ = self.enclosing.pop_if(|_| frame.needs_own_end()),
        }
        Some(frame)
    }

    /// Ends the top frames for as long as `may_end` says so, given a frame and its index.
    pub(super) fn end_frames(
        &mut self,
        mut last: NodeId,
        may_end: impl Fn(Frame, usize) -> bool,
    ) -> Result<NodeId, Problem> {
        while let Some(frame) = self.top()
            && !frame.needs_own_end()
            && may_end(frame, self.frames.len() - 1)
        {
            self.tick()?;
            self.pop();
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
            Frame::Lambda { name, start } => Node::Lambda { name, start, body: last },
            Frame::Body { name, value } => Node::Define { name, value, body: last },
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

    /// The index of the frame that a label at the start of a line would end: the open equation of a
    /// system, or else the outermost label that no open bracket or definition keeps from ending.
    pub(super) fn open_equation(&self) -> Option<usize> {
        let mut outermost = None;
        for (index, frame) in self.meter.limit(self.frames.iter().enumerate().rev()) {
            match frame {
                Frame::Equation { .. } => return Some(index),
                Frame::Labelled(_) => outermost = Some(index),
                _ if frame.needs_own_end() => break,
                _ => {}
            }
        }
        outermost
    }

    /// Whether the next atom is a part of a `while`.
    pub(super) fn while_needs(&self) -> Option<&'static str> {
        match self.top() {
            Some(Frame::WhileCondition(_)) => Some("the condition of `while`, in brackets"),
            Some(Frame::WhileBody { .. }) => Some("the body of `while`, in brackets"),
            _ => None,
        }
    }

    pub(super) fn atom(&mut self, node: Node) -> Result<(), Problem> {
        if let Node::Name { name, .. } = node {
            match self.scope.meaning_mut(name) {
                Some(Binding::Definition { is_used, .. }) => *is_used = true,
                Some(Binding::Recursive { depth, is_used, is_used_outside_lambda }) => {
                    *is_used = true;
                    *is_used_outside_lambda |= *depth == self.lambda_depth;
                }
                _ => {}
            }
        }
        self.tick()?;
        let atom = self.tree.push(node)?;
        self.add_atom(atom)
    }

    /// Adds the Church numeral `\f x. f (f … x)`.
    pub(super) fn numeral(&mut self, number: usize) -> Result<(), Problem> {
        Tree::check_size(number)?;
        let [f, x] = ["f", "x"].map(|name| self.tree.intern(name));
        let variable = |name| Node::Name { name, span: Span::default(), quoted: true };
        let (function, mut body) = (self.tree.push(variable(f))?, self.tree.push(variable(x))?);
        for _ in 0..number {
            self.tick()?;
            body = self.tree.push(Node::Apply(function, body))?;
        }
        let body = self.tree.push(Node::Lambda { name: x, start: 0, body })?;
        self.atom(Node::Lambda { name: f, start: 0, body })
    }

    pub(super) fn add_atom(&mut self, atom: NodeId) -> Result<(), Problem> {
        let next = match self.top() {
            Some(Frame::WhileCondition(label)) => {
                self.loops.push(label);
                Frame::WhileBody { label, condition: atom }
            }
            Some(Frame::WhileBody { label, condition }) => {
                self.loops.pop();
                Frame::WhileExit { label, condition, body: atom }
            }
            _ => {
                self.operand = Some(self.tree.extend(self.operand, atom)?);
                return Ok(());
            }
        };
        self.pop();
        self.push(next)
    }

    /// The names that the operand is made of, in order, if it is nothing but a row of names.
    pub(super) fn operand_names(&self) -> Option<Vec<(Symbol, Span)>> {
        let name = |id| match self.tree.node(id) {
            Node::Name { name, span, .. } => Some((name, span)),
            _ => None,
        };
        let (mut id, mut names) = (self.operand?, Vec::new());
        while let Node::Apply(function, argument) = self.tree.node(id) {
            names.push(name(argument)?);
            self.meter.spend(1, size_of_val(&*names)).ok()?;
            id = function;
        }
        names.push(name(id)?);
        names.reverse();
        Some(names)
    }
}
