//! The `lam` format: `\x e` binds one name, and `let a = …; b = … in e` defines names in turn.

use super::lexer::{Kind, Lexer, Token};
use super::{Context, Format, Node, NodeId, Problem, Span, Symbol, Tree};

/// A construct that waits for the expression being read.
#[derive(Clone, Copy)]
enum Frame {
    Bracket(Span),
    Value(Symbol, Span),
    Argument(NodeId),
    Lambda(Symbol, u32),
    Body(Symbol, NodeId),
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    tree: Tree,
    frames: Vec<Frame>,
    operand: Option<NodeId>,
    /// For each name, whether each of its bindings has been used, innermost last.
    used: Vec<Vec<bool>>,
    context: Context,
}

pub(super) fn read(text: &str, context: Context) -> Result<Tree, Problem> {
    let mut parser = Parser {
        lexer: Lexer::new(text, Format::Lam)?,
        tree: Tree::default(),
        frames: Vec::new(),
        operand: None,
        used: Vec::new(),
        context,
    };
    loop {
        match parser.lexer.take()? {
            end @ Token { kind: Kind::End, .. } => return parser.finish(end),
            token => parser.step(token)?,
        }
        Tree::check_size(parser.frames.len())?;
    }
}

impl Parser<'_> {
    fn step(&mut self, token: Token) -> Result<(), Problem> {
        match token.kind {
            Kind::Name if self.lexer.is_word(token, "let") => {
                self.suspend_operand();
                self.next_definition()
            }
            Kind::Name if self.lexer.is_word(token, "in") => self.end_definition(token),
            Kind::Comma => {
                self.end_definition(token)?;
                self.next_definition()
            }
            Kind::Name | Kind::QuotedName => {
                let name = self.symbol(token);
                if let Some(used) = self.used[name.index()].last_mut() {
                    *used = true;
                }
                self.atom(Node::Name { name, span: token.span, quoted: token.kind != Kind::Name })
            }
            Kind::Address => {
                let address = self.lexer.address(token, &mut self.tree)?;
                self.atom(address)
            }
            Kind::Lambda => {
                let binder = self.lexer.take()?;
                let name = self.bind(binder, "a name to bind")?;
                self.lexer.accept(Kind::Dot)?;
                self.suspend_operand();
                self.frames.push(Frame::Lambda(name, binder.span.start));
                Ok(())
            }
            Kind::Open => {
                self.suspend_operand();
                self.frames.push(Frame::Bracket(token.span));
                Ok(())
            }
            Kind::Close => self.close(token),
            Kind::Dot => {
                let problem = self.lexer.expected("a term", token);
                Err(problem.help("in the lam format a backslash binds one name: `\\f\\x. f x`"))
            }
            Kind::Equals => {
                let problem = self.lexer.expected("a term", token);
                Err(problem.help("definitions are written `let a = …; b = … in …`"))
            }
            _ => Err(self.lexer.expected("a term", token)),
        }
    }

    fn symbol(&mut self, token: Token) -> Symbol {
        let name = self.lexer.symbol(token, &mut self.tree);
        self.used.resize(self.tree.symbol_count(), Vec::new());
        name
    }

    fn bind(&mut self, token: Token, wanted: &str) -> Result<Symbol, Problem> {
        if !token.is_name() || ["let", "in"].iter().any(|word| self.lexer.is_word(token, word)) {
            return Err(self.lexer.expected(wanted, token));
        }
        let name = self.symbol(token);
        self.used[name.index()].push(false);
        Ok(name)
    }

    fn atom(&mut self, node: Node) -> Result<(), Problem> {
        let atom = self.tree.push(node)?;
        self.operand = Some(self.tree.extend(self.operand, atom)?);
        Ok(())
    }

    fn suspend_operand(&mut self) {
        self.frames.extend(self.operand.take().map(Frame::Argument));
    }

    fn close(&mut self, token: Token) -> Result<(), Problem> {
        let (inside, open) = self.end_expression(token)?;
        if !matches!(open, Some(Frame::Bracket(_))) {
            return Err(self.misplaced(token, open));
        }
        self.operand =
            Some(match self.frames.pop_if(|frame| matches!(frame, Frame::Argument(_))) {
                Some(Frame::Argument(function)) => self.tree.push(Node::Apply(function, inside))?,
                _ => inside,
            });
        Ok(())
    }

    /// Reads what follows `let` or `;`.
    fn next_definition(&mut self) -> Result<(), Problem> {
        if self.lexer.peek().kind == Kind::End && self.may_stop() {
            return Ok(());
        }
        let token = self.lexer.take()?;
        if self.lexer.is_word(token, "in") {
            return Ok(());
        }
        let name = self.bind(token, "a name to define, or `in`")?;
        if !self.lexer.accept(Kind::Equals)? {
            return Err(self.lexer.expected("`=`", self.lexer.peek()));
        }
        self.frames.push(Frame::Value(name, token.span));
        Ok(())
    }

    fn end_definition(&mut self, token: Token) -> Result<(), Problem> {
        match self.end_expression(token)? {
            (value, Some(Frame::Value(name, span))) => self.begin_body(name, span, value),
            (_, open) => Err(self.misplaced(token, open)),
        }
    }

    fn begin_body(&mut self, name: Symbol, span: Span, mut value: NodeId) -> Result<(), Problem> {
        if self.used[name.index()].last() == Some(&true) {
            let function = self.tree.push(Node::Lambda { name, start: span.start, body: value })?;
            let fix = self.fixed_point_combinator()?;
            value = self.tree.push(Node::Apply(fix, function))?;
        }
        self.frames.push(Frame::Body(name, value));
        Ok(())
    }

    /// `\f (\x x x) (\x f (x x))`, the shortest in BLC.
    fn fixed_point_combinator(&mut self) -> Result<NodeId, Problem> {
        let tree = &mut self.tree;
        let (f, x) = (tree.intern("f"), tree.intern("x"));
        let variable = |name| Node::Name { name, span: Span::default(), quoted: false };
        let lambda = |name, body| Node::Lambda { name, start: 0, body };
        let mut self_application = || {
            let (left, right) = (tree.push(variable(x))?, tree.push(variable(x))?);
            tree.push(Node::Apply(left, right))
        };
        let (first, second) = (self_application()?, self_application()?);
        let duplicate = tree.push(lambda(x, first))?;
        let function = tree.push(variable(f))?;
        let round = tree.push(Node::Apply(function, second))?;
        let round = tree.push(lambda(x, round))?;
        let body = tree.push(Node::Apply(duplicate, round))?;
        tree.push(lambda(f, body))
    }

    /// The expression that ends at `next`, and the frame that waited for it.
    fn end_expression(&mut self, next: Token) -> Result<(NodeId, Option<Frame>), Problem> {
        let mut last = self.operand.take().ok_or_else(|| self.lexer.expected("a term", next))?;
        loop {
            let node = match self.frames.pop() {
                Some(Frame::Argument(function)) => Node::Apply(function, last),
                Some(Frame::Lambda(name, start)) => Node::Lambda { name, start, body: last },
                Some(Frame::Body(name, value)) => Node::Define { name, value, body: last },
                open => return Ok((last, open)),
            };
            if let Node::Lambda { name, .. } | Node::Define { name, .. } = node {
                self.used[name.index()].pop();
            }
            last = self.tree.push(node)?;
        }
    }

    fn may_stop(&self) -> bool {
        self.context.definitions_suffice
            && self.frames.iter().all(|frame| matches!(frame, Frame::Body(..)))
    }

    fn finish(mut self, end: Token) -> Result<Tree, Problem> {
        if self.operand.is_none() && self.may_stop() {
            self.atom(Node::End)?;
        }
        match self.end_expression(end)? {
            (_, None) => Ok(self.tree),
            (value, Some(Frame::Value(name, span))) if self.may_stop() => {
                self.begin_body(name, span, value)?;
                self.finish(end)
            }
            (_, open) => Err(self.misplaced(end, open)),
        }
    }

    fn misplaced(&self, found: Token, open: Option<Frame>) -> Problem {
        let expected = |wanted| self.lexer.expected(wanted, found);
        match open {
            Some(Frame::Bracket(span)) => expected("`)`").related(span, "the bracket opens"),
            Some(Frame::Value(_, span)) => {
                expected("`;` or `in`").related(span, "the definition starts")
            }
            _ => expected("the end of the input"),
        }
    }
}
