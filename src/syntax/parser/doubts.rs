//! Warnings of text that another notation for lambda terms reads differently. The syntax tree keeps
//! no dots or brackets, so only the parser can see these.

use rustc_hash::FxHashSet;

use super::frames::Frame;
use super::state::Parser;
use crate::syntax::format::Format;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::names::is_symbol;
use crate::syntax::problem::{Problem, Setting, quote};
use crate::syntax::span::Span;
use crate::syntax::tree::{Node, NodeId};

/// How far to look for the use of a binder, in tokens.
const LOOKAHEAD: usize = 200;
/// How many lambdas in a row to look through. Without a bound, nested ones take quadratic time.
const MOST_BINDERS: usize = 16;

impl Parser<'_> {
    /// Warns if a name after the first, in a lambda with no dot, was probably meant to start the
    /// body, as the second `s` was in `\s\z s (s z)`. The signs are that the name already has a
    /// meaning, or is never used. This must be called before the name is bound.
    pub(super) fn check_dotless_binder(
        &mut self,
        previous: Token,
        binder: Token,
        is_chained: bool,
    ) {
        let name = self.lexer.spelling(binder);
        let is_next_letter = matches!(
            (self.lexer.spelling(previous).as_bytes(), name.as_bytes()),
            (&[first], &[second]) if first + 1 == second
        );
        let has_meaning = self.is_bound(name) || self.stack.tree.builtin(name).is_some();
        if name.starts_with('_')
            || !(is_chained || has_meaning || !is_next_letter && self.is_unused_ahead(name))
        {
            return;
        }
        let message = format!("{} is read as a binder, not as the start of the body", quote(name));
        let problem = Problem::new(binder.span, message);
        let problem = match self.format {
            Format::Combo => problem.suggest(
                "put a dot after the names to bind; each backslash binds one name with",
                Setting::Format(Format::Lam),
            ),
            _ => problem.help("put a dot after the names to bind"),
        };
        self.warnings.push("missing-dot", problem);
    }

    /// Whether the body ahead lacks the name, and is more than one name in brackets.
    fn is_unused_ahead(&self, name: &str) -> bool {
        let (mut ahead, mut depth) = (self.lexer, 0);
        for count in 0..LOOKAHEAD {
            let Ok(token) = ahead.take() else { break };
            let word = ahead.spelling(token);
            match token.kind {
                Kind::Open => depth += 1,
                Kind::Close if depth > 0 => depth -= 1,
                Kind::Close | Kind::End => return count > 3,
                _ if depth == 0 && (token.kind == Kind::Comma || token.starts_line) => {
                    return count > 3;
                }
                _ if word == name || self.format == Format::Textbook && word.contains(name) => {
                    break;
                }
                _ => {}
            }
        }
        false
    }

    /// Looks at what stood in the brackets that `open` began, before it is applied to anything.
    ///
    /// Some books put every application in brackets, and end a lambda's body after one term. There
    /// `(λp.(p p) λq.q)` applies `λp.(p p)` to `λq.q`. The signs of that notation are brackets that
    /// ours does not need, and a last lambda that has none.
    pub(super) fn check_bracketed_lambda(&mut self, open: Span, inside: NodeId) {
        let previous = self.last_bracketed.replace(inside);
        if self.stack.operand.is_none() && matches!(self.stack.top(), Some(Frame::Lambda { .. })) {
            self.bracketed_bodies.push(inside);
        }
        let (tree, mut body) = (&self.stack.tree, inside);
        // A second pair of brackets around the same term shows nothing new.
        if previous == Some(inside) || self.format == Format::Lam {
            return;
        }
        for _ in 0..MOST_BINDERS {
            let Node::Lambda { body: inner, .. } = tree.node(body) else { break };
            body = inner;
        }
        let Node::Apply(function, argument) = tree.node(body) else { return };
        let is_bracketed = |id| self.bracketed_bodies.binary_search(&id).is_ok();
        let has_bracketed_function = match tree.node(function) {
            Node::Apply(..) if is_bracketed(function) => true,
            Node::Name { .. } => false,
            _ => return,
        };
        let has_bare_lambda = previous != Some(argument)
            && matches!(tree.node(argument), Node::Lambda { start, .. } if start > 0);
        let is_applied = self.stack.operand.is_some() || self.lexer.peek().starts_term();
        let needs_brackets =
            is_applied && !matches!(self.stack.enclosing(), Some(Frame::Bracket { .. }));
        let signs = u8::from(has_bracketed_function) + u8::from(has_bare_lambda);
        if body == inside || is_bracketed(body) || signs <= u8::from(needs_brackets) {
            return;
        }
        // The argument's nodes follow the function's, and the lambdas' follow the body's.
        let nodes = |after: NodeId, last: NodeId| {
            self.context.meter.limit(tree.nodes()[after.index() + 1..=last.index()].iter())
        };
        let binder = |node: &Node| match *node {
            Node::Lambda { name, .. } => Some(name),
            _ => None,
        };
        let mut variables: FxHashSet<_> = nodes(body, inside).filter_map(binder).collect();
        nodes(function, argument).filter_map(binder).for_each(|own| _ = variables.remove(&own));
        let is_variable =
            |node: &Node| matches!(node, Node::Name { name, .. } if variables.contains(name));
        if !nodes(function, argument).any(is_variable) {
            let message = "the last term in these brackets is read as a part of the lambda's body";
            let remedy = "to apply the lambda, write `(λx. body) argument`; \
                          otherwise write `λx. (f argument)`";
            self.warnings.push("bracketed-lambda", Problem::new(open, message).help(remedy));
        }
    }

    /// In pure input `a + b = …` defines `a`, with the parameters `+` and `b`.
    pub(super) fn check_infix_definition(&mut self, first: Token, second: Token) {
        let [name, sign] = [first, second].map(|token| self.lexer.spelling(token));
        if sign.starts_with(is_symbol) && name.chars().count() == 1 {
            let message =
                format!("this defines {}, with {} as a parameter", quote(name), quote(sign));
            let remedy = format!(
                "there are no infix operators, so write {}",
                quote(&format!("{sign} a b = …"))
            );
            self.warnings.push("infix", Problem::new(second.span, message).help(remedy));
        }
    }

    /// In pure input `+` is a name like any other, so `2 + 3` applies 2 to it.
    pub(super) fn check_symbol(&mut self, token: Token) {
        let (name, tree) = (self.lexer.spelling(token), &self.stack.tree);
        let Some(left) = self.stack.operand.filter(|_| name.starts_with(is_symbol)) else { return };
        let follows_numeral = match tree.node(left) {
            Node::Name { name, .. } => tree.numerals.contains(&name),
            node => matches!(node, Node::Lambda { start: 0, .. }),
        };
        if self.lexer.peek().starts_term() && (follows_numeral || !self.is_bound(name)) {
            let message =
                format!("{} is read as an argument: there are no infix operators", quote(name));
            let remedy =
                format!("put it first, as in {}, or in brackets", quote(&format!("{name} a b")));
            self.warnings.push("infix", Problem::new(token.span, message).help(remedy));
        }
    }
}
