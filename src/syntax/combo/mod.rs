//! The parser of the combo language, and of `ski`, which differs only in its names.
//!
//! It takes a token at a time. `operand` holds the application read so far, and `frames` all that
//! is open around it, so the call stack stays flat however deep the input is.

mod frames;

use super::labels::Labels;
use super::lexer::{Kind, Lexer, Token};
use super::{Context, Format, Label, Node, NodeId, Problem, Slips, Span, Symbol, Tree, quote};
use crate::term::Builtin;
use frames::Frame;

const KEYWORDS: [&str; 2] = ["goto", "while"];

pub(super) fn read(
    text: &str,
    format: Format,
    context: Context,
    slips: &mut Slips,
) -> Result<Tree, Problem> {
    let mut parser = Parser {
        lexer: Lexer::new(text, format)?,
        tree: Tree::default(),
        frames: Vec::new(),
        operand: None,
        questions: 0,
        labels: Labels::default(),
        loops: Vec::new(),
        keyword_bindings: [context.goto_is_defined, context.while_is_defined].map(i32::from),
        unseparated: None,
        has_parameters: false,
        slips,
    };
    match parser.read_all(context) {
        Ok(()) => Ok(parser.tree),
        // More lines would not make `f x = x` mean what it seems to.
        Err(problem) if parser.has_parameters && problem.is_incomplete() => {
            Err(problem.help("define a function as `f = \\x. …`").incomplete(false))
        }
        Err(problem) => Err(problem),
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    tree: Tree,
    frames: Vec<Frame>,
    operand: Option<NodeId>,
    /// How many `?` in the innermost brackets wait for a `:`.
    questions: u32,
    labels: Labels,
    /// The loops in whose bodies we stand, innermost last.
    loops: Vec<Label>,
    /// For each of [`KEYWORDS`], the binders and definitions in scope that have its name.
    keyword_bindings: [i32; 2],
    /// The first definition that starts a line with no comma before it.
    unseparated: Option<Span>,
    /// Whether a definition follows a term on its line, as in `f x = x`.
    has_parameters: bool,
    slips: &'a mut Slips,
}

impl Parser<'_> {
    fn read_all(&mut self, context: Context) -> Result<(), Problem> {
        loop {
            match self.lexer.take()? {
                end @ Token { kind: Kind::End, .. } => return self.finish(end, context),
                token => self.step(token)?,
            }
            Tree::check_size(self.frames.len())?;
        }
    }

    fn step(&mut self, token: Token) -> Result<(), Problem> {
        match token.kind {
            Kind::Name | Kind::QuotedName => self.name(token),
            Kind::Integer => self.integer(token, 1),
            Kind::Address => {
                let address = self.lexer.address(token, &mut self.tree)?;
                self.atom(address)
            }
            Kind::Operator(operator) => self.operator(operator, token),
            Kind::Lambda => self.lambda(token),
            Kind::Open => self.open(token),
            Kind::Close => self.close(token),
            Kind::Comma => self.comma(token),
            Kind::Question => {
                let last = self.take_operand(token)?;
                let is_operator = |frame, _| matches!(frame, Frame::Operator(..));
                let condition = self.end_frames(last, is_operator)?;
                self.frames.push(Frame::Question { condition, span: token.span });
                self.questions += 1;
                Ok(())
            }
            Kind::Colon => match self.end_expression(token)? {
                (then, Some(Frame::Question { condition, .. })) => {
                    self.frames.push(Frame::Else { condition, then });
                    self.questions -= 1;
                    Ok(())
                }
                (_, open) => Err(self.misplaced(token, open)),
            },
            Kind::Equals => Err(self
                .lexer
                .expected("a term", token)
                .help("a definition is `name = value, term`, and a comparison is `==`")),
            Kind::Dot | Kind::End => Err(self.lexer.expected("a term", token)),
        }
    }

    fn atom(&mut self, node: Node) -> Result<(), Problem> {
        let atom = self.tree.push(node)?;
        self.add_atom(atom)
    }

    fn integer(&mut self, token: Token, sign: i8) -> Result<(), Problem> {
        self.tree.integers.push(self.lexer.integer(token)? * sign);
        self.atom(Node::Integer(self.tree.integers.len() - 1))
    }

    fn name(&mut self, token: Token) -> Result<(), Problem> {
        let name = self.lexer.symbol(token, &mut self.tree);
        let is_keyword = |which: usize| {
            self.lexer.is_word(token, KEYWORDS[which]) && self.keyword_bindings[which] == 0
        };
        match self.lexer.peek().kind {
            Kind::Equals => self.definition(name, token),
            Kind::Colon if self.questions == 0 => self.label(name, token),
            _ if is_keyword(0) => self.goto(),
            _ if is_keyword(1) => {
                let label = Labels::unnamed(&mut self.tree);
                self.begin(Frame::WhileCondition(label), token)
            }
            _ => {
                let quoted = token.kind == Kind::QuotedName;
                self.atom(Node::Name { name, span: token.span, quoted })
            }
        }
    }

    /// Starts a construct that reaches as far right as it can. It may be a last argument.
    fn begin(&mut self, frame: Frame, token: Token) -> Result<(), Problem> {
        if let Some(wanted) = self.while_needs() {
            return Err(self.lexer.expected(wanted, token));
        }
        self.frames.extend(self.operand.take().map(|function| Frame::Argument { function }));
        self.frames.push(frame);
        Ok(())
    }

    fn count_binding(&mut self, name: Symbol, change: i32) {
        if let Some(which) = KEYWORDS.iter().position(|&word| word == &**self.tree.name(name)) {
            self.keyword_bindings[which] += change;
        }
    }

    fn definition(&mut self, name: Symbol, token: Token) -> Result<(), Problem> {
        if token.starts_line && self.operand.is_some() {
            self.unseparated.get_or_insert(token.span);
            let message = "this definition is read as an argument of the line above";
            let remedy = "end the line above with `,`, or put the argument in brackets";
            self.slips.push(Problem::new(token.span, message).help(remedy));
        } else if self.operand.is_some() {
            self.has_parameters = true;
            let message = "this definition is read as an argument of the term before it";
            let remedy = "define a function as `f = \\x. …`, or put the argument in brackets";
            self.slips.push(Problem::new(token.span, message).help(remedy));
        }
        self.lexer.take()?;
        self.begin(Frame::Value { name, span: token.span }, token)
    }

    fn label(&mut self, name: Symbol, token: Token) -> Result<(), Problem> {
        self.lexer.take()?;
        let label = self.labels.define(name, token.span, &mut self.tree)?;
        if let Some(last) = self.operand.filter(|_| token.starts_line) {
            if let Some(place) = self.open_equation() {
                return self.next_equation(place, last, label);
            }
            let message = "this label's text is read as an argument of the line above";
            let remedy =
                "label the first equation of a system too, or put the argument in brackets";
            self.slips.push(Problem::new(token.span, message).help(remedy));
        }
        if self.operand.is_none() && matches!(self.frames.last(), Some(Frame::Else { .. })) {
            self.labels.doubt(name);
        }
        self.begin(Frame::Labelled(label), token)
    }

    fn next_equation(&mut self, open: usize, last: NodeId, label: Label) -> Result<(), Problem> {
        let first = self.end_frames(last, |_, place| place >= open)?;
        self.operand = None;
        self.frames.push(Frame::Equation { first, label });
        Ok(())
    }

    fn goto(&mut self) -> Result<(), Problem> {
        let target = self.lexer.take()?;
        if !target.is_name() {
            let problem = self.lexer.expected("a label after `goto`", target);
            return Err(problem.help("as a name, write \"goto\" in quotes"));
        }
        let name = self.lexer.symbol(target, &mut self.tree);
        let label = self.labels.refer(name, target.span, &mut self.tree);
        self.atom(Node::Goto(label))
    }

    fn lambda(&mut self, token: Token) -> Result<(), Problem> {
        let mut binders = Vec::new();
        while self.lexer.peek().is_name() {
            binders.push(self.lexer.take()?);
        }
        let next = self.lexer.peek();
        if binders.is_empty() {
            return Err(self.lexer.expected("a name to bind", next));
        }
        // With no dot, the last name starts the body if that is the only reading.
        let body_start = match next.kind {
            Kind::Dot => self.lexer.take().map(|_| None)?,
            Kind::Open | Kind::Lambda | Kind::Integer | Kind::Address => None,
            Kind::Equals if binders.len() > 1 => binders.pop(),
            _ if binders.len() == 2 => binders.pop(),
            _ => {
                let problem = self.lexer.expected("`.` and the body of the lambda", next);
                return Err(problem.help("a dot ends the names to bind: `\\f x. f x`"));
            }
        };
        for binder in binders {
            let name = self.lexer.symbol(binder, &mut self.tree);
            self.begin(Frame::Lambda { name, start: binder.span.start }, token)?;
            self.count_binding(name, 1);
        }
        body_start.map_or(Ok(()), |token| self.name(token))
    }

    fn operator(&mut self, operator: Builtin, token: Token) -> Result<(), Problem> {
        if let Some(last) = self.operand.take() {
            let binds_first = |frame, _| matches!(frame, Frame::Operator(left, _) if left.precedence() >= operator.precedence());
            let left = self.end_frames(last, binds_first)?;
            self.frames.push(Frame::Operator(operator, left));
            return Ok(());
        }
        match (self.lexer.peek().kind, self.frames.last()) {
            (Kind::Close, Some(Frame::Bracket { .. })) => self.atom(Node::Builtin(operator)),
            (Kind::Integer, _) if operator == Builtin::Subtract => {
                let digits = self.lexer.take()?;
                self.integer(digits, -1)
            }
            _ if operator == Builtin::Subtract => {
                Err(self.no_operand(token).help("to negate x, write `0 - x`"))
            }
            _ => Err(self.no_operand(token)),
        }
    }

    fn open(&mut self, token: Token) -> Result<(), Problem> {
        let span = Span { end: self.lexer.peek().span.end, ..token.span };
        if self.lexer.accept(Kind::Close)? {
            let Some(&label) = self.loops.last() else {
                return Err(Problem::new(span, "this hole is not in the body of a `while`")
                    .help("`()` stands for the next round, in the B of `while A B C`"));
            };
            return self.atom(Node::Goto(label));
        }
        let (function, outer_questions) = (self.operand.take(), self.questions);
        self.frames.push(Frame::Bracket { span: token.span, function, outer_questions });
        self.questions = 0;
        Ok(())
    }

    fn close(&mut self, token: Token) -> Result<(), Problem> {
        match self.end_expression(token)? {
            (inside, Some(Frame::Bracket { function, outer_questions, .. })) => {
                (self.operand, self.questions) = (function, outer_questions);
                self.add_atom(inside)
            }
            (_, open) => Err(self.misplaced(token, open)),
        }
    }

    fn comma(&mut self, token: Token) -> Result<(), Problem> {
        let remedy = match self.open_equation() {
            Some(_) => "each equation of a system starts a line, with no comma before it",
            None => "a comma ends a definition's value",
        };
        match self.end_expression(token)? {
            (value, Some(Frame::Value { name, .. })) => {
                self.begin_body(name, value);
                Ok(())
            }
            (_, open) => Err(self.misplaced(token, open).help(remedy)),
        }
    }

    fn begin_body(&mut self, name: Symbol, value: NodeId) {
        self.frames.push(Frame::Body { name, value });
        self.count_binding(name, 1);
    }

    fn finish(&mut self, end: Token, context: Context) -> Result<(), Problem> {
        let may_stop = |frames: &[Frame]| {
            context.definitions_suffice
                && frames.iter().all(|frame| matches!(frame, Frame::Body { .. }))
        };
        if self.operand.is_none() && may_stop(&self.frames) {
            self.atom(Node::End)?;
        }
        match self.end_expression(end)? {
            (_, None) => {}
            (value, Some(Frame::Value { name, .. })) if may_stop(&self.frames) => {
                self.begin_body(name, value);
                return self.finish(end, context);
            }
            (_, open) => return Err(self.misplaced(end, open)),
        }
        self.labels.check_all_defined(&self.tree)?;
        self.labels.warn_of_doubtful(&self.tree, self.slips);
        Ok(())
    }

    fn take_operand(&mut self, next: Token) -> Result<NodeId, Problem> {
        self.operand.take().ok_or_else(|| self.no_operand(next))
    }

    /// The expression that ends at `next`, and the frame that waited for it.
    fn end_expression(&mut self, next: Token) -> Result<(NodeId, Option<Frame>), Problem> {
        let last = self.take_operand(next)?;
        Ok((self.end_frames(last, |_, _| true)?, self.frames.pop()))
    }

    fn no_operand(&self, found: Token) -> Problem {
        self.lexer.expected(self.while_needs().unwrap_or("a term"), found)
    }

    /// `found` ends an expression, but is not what the frame around it waits for.
    fn misplaced(&self, found: Token, open: Option<Frame>) -> Problem {
        let expected = |wanted| self.lexer.expected(wanted, found);
        match open {
            Some(Frame::Bracket { span, .. }) => expected("`)`").related(span, "the bracket opens"),
            Some(Frame::Question { span, .. }) => expected("`:`").related(span, "the `?` is"),
            Some(Frame::Value { name, span }) => {
                let problem = expected("`,` and a term after the definition");
                let name = quote(self.tree.name(name));
                match self.unseparated {
                    Some(span) => problem.related(span, "a comma may be missing before the name"),
                    None => problem.related(span, format!("the definition of {name} starts")),
                }
            }
            _ if found.kind == Kind::Close => {
                expected("the end of the input").help("no bracket is open here")
            }
            _ => expected("the end of the input"),
        }
    }
}
