//! Finding, with a few steps on unknowns, the thunks whose values cost next to nothing.
//!
//! The steps are taken on a scratch copy. New terms in [`Code`] would change which parts count as
//! shared, and so the rules that are derived later.

use std::sync::Arc;

use super::{code::Code, expression::Expression};
use crate::term::{Builtin, Id, Leaf, View};

/// The most moves that are spent on one template: enough for a call or two of small functions.
const MOST_MOVES: u32 = 400;
/// A selection takes fewer, and far more templates are tried for one.
const MOST_SELECTING_MOVES: u32 = 64;
/// The most operators and operands in an expression.
const LARGEST_EXPRESSION: u32 = 48;

/// How a thunk's value may be found without evaluating it.
#[derive(Clone, Debug)]
pub(in crate::collect) enum Cheap {
    Arithmetic(Arc<Expression>),
    /// It applies its one capture to something, as `snd p` does, so it may only select a part of that.
    Selector,
}

impl Cheap {
    pub(super) fn of(code: &Code, template: Id, captures: u32) -> Option<Cheap> {
        if let Some(expression) = arithmetic(code, template) {
            return Some(Cheap::Arithmetic(Arc::new(expression)));
        }
        let mut scratch = Scratch::new(code, MOST_SELECTING_MOVES);
        let head =
            (captures == 1).then(|| scratch.head(Node::Thunk(template), &mut Vec::new()))??;
        matches!(head, Head::Capture(_)).then_some(Cheap::Selector)
    }
}

/// What a term computes from its holes, if it is a little arithmetic and no more.
pub(super) fn arithmetic(code: &Code, term: Id) -> Option<Expression> {
    let may_be = code.attributes(term).has_primitive || code.parts(term).is_none();
    may_be.then(|| Scratch::new(code, MOST_MOVES).expression(Node::Thunk(term), false))?
}

/// Which of a function's captures a selector comes to, when its own capture is that function.
pub(super) fn selected(code: &Code, selector: Id, function: Id) -> Option<u32> {
    let mut scratch =
        Scratch { function: Some(function), ..Scratch::new(code, MOST_SELECTING_MOVES) };
    let mut arguments = Vec::new();
    match scratch.head(Node::Thunk(selector), &mut arguments)? {
        Head::FunctionCapture(number) if arguments.is_empty() => Some(number),
        _ => None,
    }
}

#[derive(Clone, Copy)]
enum Node {
    /// A part of the thunk's template.
    Thunk(Id),
    /// A part of the template of the function that the thunk has captured.
    Function(Id),
    /// One of [`Scratch::applications`].
    Made(usize),
}

/// What head reduction stops at.
enum Head<'a> {
    Capture(u32),
    FunctionCapture(u32),
    /// Anything else but a combinator.
    Leaf(&'a Leaf),
}

struct Scratch<'a> {
    code: &'a Code,
    applications: Vec<[Node; 2]>,
    /// The template of what stands in the thunk's holes, if that is known.
    function: Option<Id>,
    moves_left: u32,
    parts_left: u32,
}

impl<'a> Scratch<'a> {
    fn new(code: &'a Code, moves_left: u32) -> Scratch<'a> {
        let (applications, parts_left) = (Vec::new(), LARGEST_EXPRESSION);
        Scratch { code, applications, function: None, moves_left, parts_left }
    }

    /// Reduces `node` on `arguments`, of which the first is last. `None` if that gives a function,
    /// or takes too long.
    fn head(&mut self, mut node: Node, arguments: &mut Vec<Node>) -> Option<Head<'a>> {
        loop {
            self.moves_left = self.moves_left.checked_sub(1)?;
            let (term, of): (Id, fn(Id) -> Node) = match node {
                Node::Thunk(term) => (term, Node::Thunk),
                Node::Function(term) => (term, Node::Function),
                Node::Made(number) => {
                    node = self.applications[number][0];
                    arguments.push(self.applications[number][1]);
                    continue;
                }
            };
            node = match (self.code.view(self.code.unwrap(term)), node) {
                (View::Apply(function, argument), _) => {
                    arguments.push(of(argument));
                    of(function)
                }
                (View::Leaf(&Leaf::Dummy(hole)), Node::Thunk(_)) => match self.function {
                    Some(function) => Node::Function(function),
                    None => return Some(Head::Capture(hole)),
                },
                (View::Leaf(&Leaf::Dummy(hole)), _) => return Some(Head::FunctionCapture(hole)),
                (View::Leaf(&Leaf::Builtin(builtin)), _) if builtin.is_combinator() => {
                    self.contract(builtin, arguments)?
                }
                (View::Leaf(leaf), _) => return Some(Head::Leaf(leaf)),
            };
        }
    }

    fn contract(&mut self, combinator: Builtin, arguments: &mut Vec<Node>) -> Option<Node> {
        let mut operands = [Node::Made(0); 3];
        for operand in &mut operands[..combinator.arity()] {
            *operand = arguments.pop()?;
        }
        let Ok(contractum) = combinator.contract(operands, |function, argument| {
            self.applications.push([function, argument]);
            Ok::<_, std::convert::Infallible>(Node::Made(self.applications.len() - 1))
        });
        contractum
    }

    fn expression(&mut self, node: Node, is_condition: bool) -> Option<Expression> {
        self.applied(node, Vec::new(), is_condition)
    }

    /// The expression for `node` applied to `arguments`.
    fn applied(
        &mut self,
        node: Node,
        mut arguments: Vec<Node>,
        is_condition: bool,
    ) -> Option<Expression> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        Some(match (self.head(node, &mut arguments)?, &arguments[..]) {
            (Head::Capture(number), []) if is_condition => Expression::Condition(number),
            (Head::Capture(number), []) => Expression::Capture(number),
            (Head::Leaf(Leaf::Integer(value)), []) => Expression::Number(value.try_into().ok()?),
            (Head::Leaf(Leaf::Builtin(Builtin::True)), []) => Expression::Truth(true),
            (Head::Leaf(Leaf::Builtin(Builtin::False)), []) => Expression::Truth(false),
            (Head::Leaf(Leaf::Builtin(Builtin::If)), [rest @ .., otherwise, then, condition]) => {
                let condition = self.expression(*condition, true)?;
                let then = self.applied(*then, rest.to_vec(), is_condition)?;
                let otherwise = self.applied(*otherwise, rest.to_vec(), is_condition)?;
                (is_condition || then.is_truth() == otherwise.is_truth()).then_some(())?;
                Expression::Choose(Box::new([condition, then, otherwise]))
            }
            (Head::Leaf(&Leaf::Builtin(operator)), &[second, first]) if operator.is_operator() => {
                let operands = [self.expression(first, false)?, self.expression(second, false)?];
                (!operands.iter().any(Expression::is_truth)).then_some(())?;
                Expression::Operate(operator, Box::new(operands))
            }
            _ => return None,
        })
    }
}
