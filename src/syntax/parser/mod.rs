//! The parser of every format that has names. They differ in a few switches:
//!
//! ```text
//! ski        a name is one letter
//! textbook   a word is its letters, unless it is defined; no labels
//! debruijn   a lambda has no name, and a number is an index; no labels
//! lam        a lambda binds one name, and definitions are recursive; no labels or operators
//! ```
//!
//! Pure input, in any of them, has no labels or operators either, and its digits are numerals.
//!
//! It takes a token at a time, and keeps what is open on a stack of its own, so the call stack
//! stays flat however deep the input is.

mod definitions;
mod doubts;
mod frames;
mod labels;
mod lambdas;
mod letters;
mod state;

use super::format::Format;
use super::lexer::{Kind, Lexer, Token};
use super::problem::{Problem, Warnings};
use super::span::Span;
use super::tree::{Node, Symbol, Tree};
use crate::term::Builtin;
use frames::Frame;
use labels::Labels;
pub(crate) use state::Context;
use state::{INFIX, Parser, Style};

/// Reads a text in which commas end the definitions. If that fails, it reads the text again, and lets
/// line ends end them too. So a line end never changes the meaning of a text that is complete
/// without it.
///
/// With commas, `f x = a, b` is `f (x = a, b)`. A text that has another language's signs, such as
/// `->`, surely means to define `f`, so it gets the second reading even though the first succeeds.
pub(super) fn read(
    text: &str,
    format: Format,
    context: Context,
) -> Result<(Tree, Warnings), Problem> {
    let lexer = Lexer::new(text, format, context.is_pure, context.meter)?;
    let mut with_commas = None;
    if !matches!(format, Format::Textbook | Format::DeBruijn) {
        let mut parser = Parser::new(lexer, Style::Commas, context);
        match parser.read_all() {
            Ok(()) if parser.lexer.has_other_signs && parser.has_definition_as_argument() => {}
            Ok(()) => return Ok((parser.stack.tree, parser.warnings)),
            // If the text seems to have a definition a line, the second reading's error is the useful one.
            Err(problem) => with_commas = (!parser.seems_laid_out()).then_some(problem),
        }
    }
    let mut parser = Parser::new(lexer, Style::Layout, context);
    parser.read_all().map_err(|problem| problem.or_later(with_commas))?;
    parser.stack.tree.has_layout = true;
    Ok((parser.stack.tree, parser.warnings))
}

impl Parser<'_> {
    /// Whether the reading with commas has met a sign that the text has a definition a line.
    fn seems_laid_out(&self) -> bool {
        self.unindented.is_some() || self.has_definition_as_argument()
    }

    fn has_definition_as_argument(&self) -> bool {
        self.warnings.has("definition-as-argument")
    }

    fn read_all(&mut self) -> Result<(), Problem> {
        while self.lexer.peek().kind != Kind::End {
            let token = self.lexer.take()?;
            if token.starts_line {
                self.start_line(token)?;
            }
            self.step(token)?;
        }
        self.finish(self.lexer.peek())?;
        self.labels.check_all_defined(&self.stack.tree)?;
        self.labels.warn_of_doubtful(&self.stack.tree, &mut self.warnings);
        Ok(())
    }

    fn step(&mut self, token: Token) -> Result<(), Problem> {
        match token.kind {
            Kind::Operator(_) | Kind::Question | Kind::Colon if self.format == Format::Lam => {
                Err(self.lexer.expected("a term", token))
            }
            Kind::Name | Kind::QuotedName => self.name(token),
            Kind::Integer => self.number(token),
            Kind::Address => {
                let address = self.lexer.address(token, &mut self.stack.tree)?;
                self.stack.atom(address)
            }
            Kind::Operator(operator) => self.operator(operator, token),
            Kind::Lambda => self.lambda(token)?.map_or(Ok(()), |first| self.name(first)),
            Kind::Dot | Kind::Arrow => self.arrow(token),
            Kind::Open => self.open(token),
            Kind::Close => self.close(token),
            Kind::Comma if self.ends_term(token) => Ok(()),
            Kind::Comma => {
                let remedy = match self.stack.open_equation() {
                    Some(_) => "each equation of a system starts a line, with no comma before it",
                    None if matches!(self.stack.enclosing(), Some(Frame::Bracket { .. })) => {
                        "a comma only ends a definition's value; for `f(a, b)` write `f a b`, \
                         and for the pair `(a, b)` write `\\p. p a b`"
                    }
                    None => "a comma ends a definition's value",
                };
                self.end_definition(token, false).map_err(|problem| problem.help(remedy))
            }
            Kind::Question => {
                let last = self.take_operand(token)?;
                let is_operator = |frame, _| matches!(frame, Frame::Operator(..));
                let condition = self.stack.end_frames(last, is_operator)?;
                self.questions += 1;
                self.stack.push(Frame::Question { condition, span: token.span })
            }
            Kind::Colon => match self.end_expression(token)? {
                (then, Some(Frame::Question { condition, .. })) => {
                    self.questions -= 1;
                    self.stack.push(Frame::Else { condition, then })
                }
                (_, open) => Err(self.misplaced(token, open)),
            },
            Kind::Equals => Err(self.misplaced_sign(token)),
            Kind::End => Err(self.no_operand(token)),
        }
    }

    /// Whether `token` is a `;` after the whole input.
    fn ends_term(&self, token: Token) -> bool {
        self.style == Style::Layout
            && self.lexer.peek().kind == Kind::End
            && self.lexer.spelling(token) == ";"
            && self.stack.operand.is_some()
            && self.stack.enclosing().is_none()
    }

    fn number(&mut self, token: Token) -> Result<(), Problem> {
        if self.format == Format::DeBruijn {
            self.index(token)
        } else if self.starts_definition(token) {
            self.definition(token)
        } else if self.is_defined_numeral(token) {
            let name = self.symbol(token);
            self.stack.atom(Node::Name { name, span: token.span, quoted: false })
        } else if self.context.is_pure {
            self.numeral(token)
        } else {
            self.integer(token, 1)
        }
    }

    fn numeral(&mut self, token: Token) -> Result<(), Problem> {
        let number = self.lexer.spelling(token).parse().ok();
        let number = number.filter(|&number| Tree::check_size(number).is_ok());
        let too_large = || Problem::new(token.span, "this numeral is too large to be written out");
        self.stack.numeral(number.ok_or_else(too_large)?)
    }

    fn integer(&mut self, token: Token, sign: i8) -> Result<(), Problem> {
        let integers = &mut self.stack.tree.integers;
        integers.push((self.lexer.integer(token)? * sign, token.span));
        let integer = Node::Integer(integers.len() - 1);
        self.stack.atom(integer)
    }

    fn name(&mut self, token: Token) -> Result<(), Problem> {
        if self.let_keyword(token)? {
            return Ok(());
        }
        if self.starts_definition(token) {
            return self.definition(token);
        }
        if self.context.is_pure && token.kind == Kind::Name {
            let word = self.lexer.spelling(token);
            // In the lam format, digits are a name until they turn out to have no meaning.
            if word.bytes().all(|byte| byte.is_ascii_digit()) && !self.is_bound(word) {
                return self.numeral(token);
            }
            self.check_symbol(token);
        }
        if self.format == Format::Textbook && token.kind == Kind::Name {
            return self.word(token);
        }
        let name = self.symbol(token);
        self.warn_of_recursion(name);
        if self.has_labels() {
            if self.lexer.peek().kind == Kind::Colon && self.questions == 0 {
                return self.label(name, token);
            } else if self.is_keyword(token, "goto") {
                return self.goto();
            } else if self.is_keyword(token, "while") {
                let label = Labels::unnamed(&mut self.stack.tree);
                return self.begin(Frame::WhileCondition(label), token);
            }
        }
        let quoted = token.kind == Kind::QuotedName;
        self.stack.atom(Node::Name { name, span: token.span, quoted })
    }

    fn label(&mut self, name: Symbol, token: Token) -> Result<(), Problem> {
        self.lexer.take()?;
        let label = self.labels.define(name, token.span, &mut self.stack.tree)?;
        if token.starts_line || self.stack.operand.is_none() && self.stack.top().is_none() {
            self.labels.note_line_start(name);
        }
        if let Some(last) = self.stack.operand.filter(|_| token.starts_line) {
            if let Some(open) = self.stack.open_equation() {
                let first = self.stack.end_frames(last, |_, index| index >= open)?;
                self.stack.operand = None;
                return self.stack.push(Frame::Equation { first, label });
            }
            let message = "this label's text is read as an argument of the line above";
            let remedy =
                "label the first equation of a system too, or put the argument in brackets";
            self.warnings.push("label-as-argument", Problem::new(token.span, message).help(remedy));
        }
        if self.stack.operand.is_none() && matches!(self.stack.top(), Some(Frame::Else { .. })) {
            self.labels.doubt(name);
        }
        self.begin(Frame::Labelled(label), token)
    }

    fn goto(&mut self) -> Result<(), Problem> {
        let target = self.lexer.take()?;
        if !target.is_name() {
            let problem = self.lexer.expected("a label after `goto`", target);
            return Err(problem.help("as a name, write \"goto\" in quotes"));
        }
        let name = self.symbol(target);
        let label = self.labels.refer(name, target.span, &mut self.stack.tree);
        self.stack.atom(Node::Goto(label))
    }

    fn operator(&mut self, operator: Builtin, token: Token) -> Result<(), Problem> {
        if let Some(last) = self.stack.operand.take() {
            let binds_first = |frame, _| match frame {
                Frame::Operator(left, _) => left.precedence() >= operator.precedence(),
                _ => false,
            };
            let left = self.stack.end_frames(last, binds_first)?;
            return self.stack.push(Frame::Operator(operator, left));
        }
        match (self.lexer.peek().kind, self.stack.top()) {
            (Kind::Close, Some(Frame::Bracket { .. })) => self.stack.atom(Node::Builtin(operator)),
            (Kind::Integer, _)
                if operator == Builtin::Subtract && self.format != Format::DeBruijn =>
            {
                let digits = self.lexer.take()?;
                if digits.span.start > token.span.end && self.lexer.peek().starts_term() {
                    let problem = Problem::new(token.span, "this `-` is read as a number's sign");
                    self.warnings.push("infix", problem.help(INFIX));
                }
                self.integer(digits, -1)
            }
            _ if operator == Builtin::Subtract => {
                Err(self.no_operand(token).help("to negate x, write `0 - x`").help(INFIX))
            }
            _ => Err(self.no_operand(token).help(INFIX)),
        }
    }

    fn open(&mut self, token: Token) -> Result<(), Problem> {
        let next = self.lexer.peek();
        if self.has_labels()
            && [token, next].map(|bracket| self.lexer.spelling(bracket)) == ["(", ")"]
        {
            self.lexer.take()?;
            let Some(&label) = self.stack.loops.last() else {
                let span = Span { end: next.span.end, ..token.span };
                return Err(Problem::new(span, "this hole is not in the body of a `while`")
                    .help("`()` stands for the next round, in the B of `while A B C`"));
            };
            return self.stack.atom(Node::Goto(label));
        }
        let function = self.stack.operand.take();
        let outer_questions = std::mem::take(&mut self.questions);
        self.stack.push(Frame::Bracket { span: token.span, function, outer_questions })
    }

    fn close(&mut self, token: Token) -> Result<(), Problem> {
        match self.end_expression(token)? {
            (inside, Some(Frame::Bracket { span, function, outer_questions }))
                if (self.lexer.text_of(span) == "[") == (self.lexer.spelling(token) == "]") =>
            {
                (self.stack.operand, self.questions) = (function, outer_questions);
                if self.lexer.spelling(token) == "]" {
                    self.check_substitution(span, token)?;
                }
                self.check_bracketed_lambda(span, inside);
                self.stack.add_atom(inside)
            }
            (_, open) => Err(self.misplaced(token, open)),
        }
    }

    /// Refuses `M[N/x]`. It would be read as a division, but books write a substitution that way.
    fn check_substitution(&self, open: Span, close: Token) -> Result<(), Problem> {
        let (tree, span) = (&self.stack.tree, Span { end: close.span.end, ..open });
        if let Node::Apply(function, argument) = tree.node(tree.root())
            && let (Node::Apply(head, _), Node::Name { .. }) =
                (tree.node(function), tree.node(argument))
            && matches!(tree.node(head), Node::Builtin(Builtin::Divide))
        {
            return Err(Problem::new(span, "this could be a substitution or a division")
                .help("write `M[N/x]` as `(\\x. M) N`, and a division in round brackets"));
        }
        Ok(())
    }
}
