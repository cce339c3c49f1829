//! The parser's state, and what all its constructs have in common.

use rustc_hash::FxHashSet;

use super::frames::{Frame, Stack};
use super::labels::Labels;
use crate::syntax::format::Format;
use crate::syntax::lexer::{Kind, Lexer, Token};
use crate::syntax::meter::SharedMeter;
use crate::syntax::problem::{Problem, Setting, Warnings, quote};
use crate::syntax::span::Span;
use crate::syntax::tree::{NodeId, Symbol};

pub(super) const HYPHEN: &str = "a hyphen subtracts; in a name use `_`, or put the name in quotes";

pub(super) const INFIX: &str = "operators are infix: write `a + b`, or `(+) a b`, for `(+ a b)`";

/// What a reader must know of the input's surroundings.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// Whether the input may end after a definition, with no term.
    pub(crate) definitions_suffice: bool,
    /// Whether a loaded definition has this name.
    pub(crate) is_loaded: &'a dyn Fn(&str) -> bool,
    /// Whether these digits were among the [numerals](crate::syntax::Tree::numerals) of a loaded
    /// source.
    pub(crate) is_numeral: &'a dyn Fn(&str) -> bool,
    /// Whether the input is the lambda calculus and nothing else.
    pub(crate) is_pure: bool,
    pub(crate) meter: &'a SharedMeter,
}

/// How definitions are told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Each is `name = value` and a comma, and may stand wherever a term can.
    Commas,
    /// A line that is not indented ends one too, and it may have parameters or follow `let`.
    Layout,
}

pub(super) struct Parser<'a> {
    pub(super) lexer: Lexer<'a>,
    pub(super) format: Format,
    pub(super) style: Style,
    pub(super) context: Context<'a>,
    pub(super) stack: Stack<'a>,
    pub(super) labels: Labels,
    pub(super) warnings: Warnings,
    /// How many `?` in the innermost brackets wait for a `:`.
    pub(super) questions: u32,
    /// Every name that has been defined so far, in scope or not.
    pub(super) defined: FxHashSet<Symbol>,
    /// The indentation of the last outermost definition that a line end has ended.
    pub(super) margin: Option<u32>,
    /// The start of a line that goes on with the open definition, though it is not indented.
    pub(super) unindented: Option<Span>,
    /// The token that follows the row of names in which `has_sign_after_names` last looked.
    pub(super) after_names: Token,
    /// Where the body of the last lambda with one name and no dot starts.
    pub(super) after_dotless: Option<Span>,
    /// The term in the brackets that were closed last.
    pub(super) last_bracketed: Option<NodeId>,
    /// The terms in brackets that start a lambda's body, in the order of their nodes.
    pub(super) bracketed_bodies: Vec<NodeId>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(lexer: Lexer<'a>, style: Style, context: Context<'a>) -> Parser<'a> {
        Parser {
            format: lexer.format(),
            after_names: lexer.peek(),
            lexer,
            style,
            context,
            stack: Stack::new(context.is_pure, context.meter),
            labels: Labels::default(),
            warnings: Warnings::default(),
            questions: 0,
            defined: FxHashSet::default(),
            margin: None,
            unindented: None,
            after_dotless: None,
            last_bracketed: None,
            bracketed_bodies: Vec::new(),
        }
    }

    pub(super) fn symbol(&mut self, token: Token) -> Symbol {
        self.lexer.symbol(token, &mut self.stack.tree)
    }

    /// Takes the next token into a row of binders or parameters, which may be of any length.
    pub(super) fn take_into(&mut self, row: &mut Vec<Token>) -> Result<(), Problem> {
        row.push(self.lexer.take()?);
        Ok(self.context.meter.spend(1, size_of_val(&**row))?)
    }

    /// Whether a binder or a definition in scope has this name.
    pub(super) fn is_bound(&self, name: &str) -> bool {
        let symbol = self.stack.tree.symbol(name);
        symbol.is_some_and(|symbol| self.stack.scope.meaning(symbol).is_some())
            || (self.context.is_loaded)(name)
    }

    /// Whether digits are a name, as they are after `2 = \f x. f (f x)`.
    pub(super) fn is_defined_numeral(&self, token: Token) -> bool {
        let (tree, digits) = (&self.stack.tree, self.lexer.spelling(token));
        let is_numeral = self.format == Format::Textbook
            || tree.symbol(digits).is_some_and(|name| tree.numerals.contains(&name))
            || (self.context.is_numeral)(digits);
        is_numeral && self.is_bound(digits)
    }

    pub(super) fn has_labels(&self) -> bool {
        matches!(self.format, Format::Combo | Format::Ski) && !self.context.is_pure
    }

    /// A word is a keyword only where it has no other meaning.
    pub(super) fn is_keyword(&self, token: Token, word: &str) -> bool {
        self.lexer.is_word(token, word) && !self.is_bound(word)
    }

    /// Starts a construct that reaches as far right as it can. It may be a last argument.
    pub(super) fn begin(&mut self, frame: Frame, token: Token) -> Result<(), Problem> {
        if let Some(wanted) = self.stack.while_needs() {
            return Err(self.lexer.expected(wanted, token));
        }
        if let Some(function) = self.stack.operand.take() {
            self.stack.push(Frame::Argument { function })?;
        }
        self.stack.push(frame)
    }

    pub(super) fn take_operand(&mut self, next: Token) -> Result<NodeId, Problem> {
        self.stack.operand.take().ok_or_else(|| self.no_operand(next))
    }

    /// The expression that ends at `next`, and the frame that waited for it.
    pub(super) fn end_expression(
        &mut self,
        next: Token,
    ) -> Result<(NodeId, Option<Frame>), Problem> {
        let last = self.take_operand(next)?;
        Ok((self.stack.end_frames(last, |_, _| true)?, self.stack.pop()))
    }

    pub(super) fn no_operand(&self, found: Token) -> Problem {
        self.lexer.expected(self.stack.while_needs().unwrap_or("a term"), found)
    }

    /// Adds the remedies for an `=` that was perhaps not meant to define.
    pub(super) fn equation(&self, problem: Problem) -> Problem {
        let problem = match self.context.is_pure {
            true => problem,
            false => problem.help("`=` defines a name, and `==` compares integers"),
        };
        problem.suggest("to see whether two terms are equal, use", Setting::Equal)
    }

    /// `found` ends an expression, but is not what the frame around it waits for.
    pub(super) fn misplaced(&self, found: Token, open: Option<Frame>) -> Problem {
        let expected = |wanted| self.lexer.expected(wanted, found);
        match open {
            Some(Frame::Bracket { span, .. }) => {
                expected(if self.lexer.text_of(span) == "[" { "`]`" } else { "`)`" })
                    .related(span, "the bracket opens")
            }
            Some(Frame::Question { span, .. }) => expected("`:`").related(span, "the `?` is"),
            Some(Frame::Value(head)) => {
                let name = quote(self.stack.tree.name(head.name));
                let wanted = if head.is_in_let {
                    "`;` or `in`"
                } else {
                    "`,` and a term after the definition"
                };
                let problem =
                    expected(wanted).related(head.span, format!("the definition of {name} starts"));
                match self.lexer.spelling(found) {
                    "]" => problem.help("write the substitution `M[x := N]` as `(\\x. M) N`"),
                    ")" if !self.stack.has_open_bracket() => {
                        problem.help("no bracket is open here")
                    }
                    _ if head.is_in_let => problem,
                    "" if self.stack.holds_only_definitions() => self.equation(problem.help(
                        "end with the term that is meant; definitions alone are for a file to load",
                    )),
                    _ => self.equation(problem),
                }
            }
            _ if found.kind == Kind::Close => {
                expected("the end of the input").help("no bracket is open here")
            }
            _ => expected("the end of the input"),
        }
    }
}
