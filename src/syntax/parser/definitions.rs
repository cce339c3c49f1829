//! Where definitions begin and end: at commas, at `let` and `in`, and at the ends of lines.

use super::frames::{Binding, Frame, Head};
use super::state::{HYPHEN, INFIX, Parser, Style};
use crate::syntax::format::Format;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::problem::{Problem, Setting, quote};
use crate::syntax::tree::{Node, NodeId, Symbol};
use crate::term::Builtin;

impl Parser<'_> {
    /// Whether `token`, which was just taken, is the name in `name = …` or `name x y = …`.
    pub(super) fn starts_definition(&mut self, token: Token) -> bool {
        let is_numeral = token.kind == Kind::Integer
            && self.style == Style::Layout
            && self.format != Format::DeBruijn;
        let may_have_parameters = self.style == Style::Layout
            && self.format != Format::DeBruijn
            && (token.starts_line
                || self.stack.operand.is_none()
                    && !matches!(self.stack.top(), Some(Frame::Value(_))));
        (self.lexer.can_be_bound(token) || is_numeral)
            && (self.lexer.peek().kind == Kind::Equals
                || may_have_parameters && self.has_sign_after_names())
    }

    /// Whether `=` follows the next names. The answer is kept for the whole row of names, since
    /// looking again from each of them would take quadratic time.
    fn has_sign_after_names(&mut self) -> bool {
        if self.after_names.span.start <= self.lexer.peek().span.start {
            self.after_names = self.lexer.after_names();
        }
        self.after_names.kind == Kind::Equals
    }

    pub(super) fn definition(&mut self, first: Token) -> Result<(), Problem> {
        let next = self.lexer.peek();
        // JavaScript's `const K = …`, but not the function `const x y = x`.
        let is_variable = matches!(self.lexer.spelling(next).as_bytes(), [b'a'..=b'z' | b'_']);
        let has_keyword = next.is_name()
            && (self.is_keyword(first, "def")
                || self.lexer.is_word(first, "const") && !is_variable);
        let token = if has_keyword { self.lexer.take()? } else { first };
        let name = self.symbol(token);
        let is_numeral = self.lexer.spelling(token).bytes().all(|byte| byte.is_ascii_digit());
        self.stack.tree.numerals.extend(is_numeral.then_some(name));
        let mut parameters = Vec::new();
        while self.lexer.peek().is_name() {
            self.take_into(&mut parameters)?;
        }
        let sign = self.lexer.take()?;
        self.check_start(token, sign)?;
        let mut head = Head {
            name,
            span: token.span,
            indent: token.indent,
            is_in_let: false,
            is_recursive: self.format == Format::Lam,
        };
        if let (None, Some(Frame::Let { is_recursive })) = (self.stack.operand, self.stack.top()) {
            self.stack.pop();
            head.is_in_let = true;
            head.is_recursive |= is_recursive;
        }
        self.begin(Frame::Value(head), token)?;
        if self.format == Format::Textbook {
            self.defined.insert(name);
        }
        if head.is_recursive {
            let depth = self.stack.lambda_depth;
            let unused =
                Binding::Recursive { depth, is_used: false, is_used_outside_lambda: false };
            self.stack.scope.bind(name, unused);
        }
        self.check_parameters(&parameters)?;
        if let [sign, _] = parameters[..] {
            self.check_infix_definition(token, sign);
        }
        parameters.into_iter().try_for_each(|word| self.bind(word))
    }

    /// Checks a definition that follows a term, as in `f x = a`. With commas it is that term's
    /// argument, which is seldom meant and gets a warning. With a definition a line it is an error.
    fn check_start(&mut self, token: Token, sign: Token) -> Result<(), Problem> {
        let is_operand = matches!(self.stack.top(), Some(Frame::Operator(..)));
        let is_allowed = self.style == Style::Commas
            && self.format != Format::Lam
            && self.lexer.spelling(sign) == "=";
        if !is_allowed && (self.stack.operand.is_some() || is_operand) {
            return Err(self.misplaced_sign(sign));
        }
        if self.stack.operand.is_none() {
            return Ok(());
        }
        let at = |whose| {
            Problem::new(token.span, format!("this definition is read as an argument of {whose}"))
        };
        let names = self.stack.operand_names().unwrap_or_default();
        let names: Vec<&str> = names.iter().map(|&(_, span)| self.lexer.text_of(span)).collect();
        let remedy = match names[..] {
            _ if token.starts_line => None,
            [word @ ("const" | "def" | "val" | "var")] => Some(format!("leave out `{word}`")),
            ["let", ..] => {
                Some("leave out `let`, or the `,` or `;` after its last definition".to_owned())
            }
            [function, ref parameters @ ..] => {
                let parameters = [parameters, &[self.lexer.spelling(token)]].concat().join(" ");
                let definition = quote(&format!("{function} = \\{parameters}. …"));
                Some(format!("write {definition}, or end each definition with its line alone"))
            }
            [] => Some("define a function as `f = \\x. …`, or put the argument in brackets".into()),
        };
        let warning = match remedy {
            Some(remedy) => at("the term before it").help(remedy),
            None => at("the line above").help("end the line above with `,`, or use brackets"),
        };
        self.warnings.push("definition-as-argument", warning);
        Ok(())
    }

    pub(super) fn misplaced_sign(&self, sign: Token) -> Problem {
        let problem = self.lexer.expected("a term", sign);
        if let Some(Frame::Operator(Builtin::Subtract, _)) = self.stack.top() {
            return problem.help(HYPHEN);
        }
        let operand = self.stack.operand.map(|id| self.stack.tree.node(id));
        if matches!(operand, Some(Node::Builtin(_)))
            || matches!(self.stack.top(), Some(Frame::Operator(..)))
        {
            let remedy = "a sign can be defined, as in `+ a b = …`, with";
            return self.equation(problem).suggest(remedy, Setting::Pure);
        }
        if let (None, Some(Frame::Bracket { .. })) = (self.stack.operand, self.stack.top())
            && !self.context.is_pure
        {
            return self.equation(problem.help(INFIX));
        }
        self.equation(problem.help("a definition is `name = value` or `f x y = value`"))
    }

    /// Refuses an equation between terms, such as `S K = K I`, which only looks like a definition.
    fn check_parameters(&self, words: &[Token]) -> Result<(), Problem> {
        let mut earlier = rustc_hash::FxHashSet::default();
        let rows = words.iter().map(|&word| self.binders(word));
        for parameter in self.context.meter.limit(rows.flat_map(Result::unwrap_or_default)) {
            let name = self.lexer.spelling(parameter);
            let is_repeated = name != "_" && !earlier.insert(name);
            if is_repeated || name == "where" || self.stack.tree.builtin(name).is_some() {
                return Err(self.equation(self.lexer.expected("a new name as a parameter", parameter).help(
                    "`f x y = …` defines f, ahead of the term that uses it; it states no equation",
                )));
            }
        }
        Ok(())
    }

    /// Reads `let`, `let rec` or `in`, if that is what `token` is.
    pub(super) fn let_keyword(&mut self, token: Token) -> Result<bool, Problem> {
        let is_lam = self.format == Format::Lam;
        if !is_lam && self.style == Style::Commas {
            return Ok(false);
        }
        if self.lexer.is_word(token, "in") && (is_lam || self.awaits_in() && !self.is_bound("in")) {
            if self.stack.operand.is_some() || !self.awaits_in() {
                self.end_definition(token, true)?;
            }
            return match self.stack.pop() {
                Some(Frame::Let { .. }) => Ok(true),
                _ => Err(self.no_operand(token)),
            };
        }
        let mut is_recursive = !is_lam && self.lexer.is_word(token, "letrec");
        if !is_recursive && !self.lexer.is_word(token, "let") {
            return Ok(false);
        }
        let next = self.lexer.peek();
        let mut ahead = self.lexer;
        ahead.take()?;
        let is_name = next.is_name() || next.kind == Kind::Integer;
        let is_definition = is_name && ahead.after_names().kind == Kind::Equals;
        let is_empty = self.lexer.is_word(next, "in") || next.kind == Kind::End;
        if is_lam && !is_definition && !is_empty {
            return Err(match is_name {
                true => self.lexer.expected("`=`", ahead.peek()),
                false => self.lexer.expected("a name to define, or `in`", next),
            });
        } else if !is_lam && (!is_definition || self.is_bound("let")) {
            return Ok(false);
        } else if self.lexer.is_word(next, "rec") && ahead.peek().is_name() {
            is_recursive = self.lexer.take().map(|_| true)?;
        }
        self.begin(Frame::Let { is_recursive }, token).map(|()| true)
    }

    fn awaits_in(&self) -> bool {
        match (self.stack.operand, self.stack.top()) {
            (None, Some(Frame::Let { .. })) => true,
            _ => matches!(self.stack.enclosing(), Some(Frame::Value(head)) if head.is_in_let),
        }
    }

    /// Ends the open definition, if the line that `token` starts is no part of it.
    pub(super) fn start_line(&mut self, token: Token) -> Result<(), Problem> {
        let is_in = self.lexer.is_word(token, "in") && self.awaits_in();
        let is_label = self.lexer.peek().kind == Kind::Colon && self.questions == 0;
        if self.stack.operand.is_none() || !token.starts_term() || is_in {
            return Ok(());
        }
        match self.stack.enclosing() {
            Some(Frame::Value(head)) if self.style == Style::Commas => {
                let is_unindented = token.indent <= head.indent && !is_label;
                self.unindented = self.unindented.or(is_unindented.then_some(token.span));
            }
            Some(Frame::Value(head))
                if token.indent <= head.indent || self.starts_definition(token) =>
            {
                self.end_definition(token, false)?;
                match self.stack.enclosing() {
                    None => self.margin = Some(head.indent),
                    Some(Frame::Value(outer))
                        if token.indent <= outer.indent && !head.is_in_let =>
                    {
                        let problem = self.lexer.expected("an indented term", token);
                        return Err(problem.related(head.span, "the inner definition starts"));
                    }
                    Some(_) => {}
                }
            }
            None if !is_label && self.margin.is_some_and(|margin| token.indent <= margin) => {
                return Err(Problem::new(
                    token.span,
                    "expected the end of the input after its term",
                )
                .help(
                    "definitions come first, then one term; indent a line that goes on with it",
                ));
            }
            _ => {}
        }
        Ok(())
    }

    /// Ends the open definition at `token`. Under `needs_let` it must be one of a `let`.
    pub(super) fn end_definition(&mut self, token: Token, needs_let: bool) -> Result<(), Problem> {
        match self.end_expression(token)? {
            (value, Some(Frame::Value(head))) if head.is_in_let || !needs_let => {
                self.unindented = None;
                self.begin_body(head, value)
            }
            (_, open) => Err(self.misplaced(token, open)),
        }
    }

    fn begin_body(&mut self, head: Head, mut value: NodeId) -> Result<(), Problem> {
        let Head { name, span, is_recursive, .. } = head;
        let mut is_doubtful = false;
        if is_recursive
            && let Some(Binding::Recursive { is_used: true, is_used_outside_lambda, .. }) =
                self.stack.scope.unbind()
        {
            value = self.stack.tree.fixed_point(name, value)?;
            // Recursive functions often reuse a name such as `go`. The earlier meaning was more
            // likely wanted if nothing else has used it, or in a value such as `x = f x`.
            is_doubtful = self.format == Format::Lam
                && match self.stack.scope.meaning(name) {
                    Some(Binding::Recursive { .. }) => false,
                    Some(Binding::Definition { is_used: false, .. }) => true,
                    _ => is_used_outside_lambda && self.is_bound(self.stack.tree.name(name)),
                };
        }
        self.stack.tree.defined_at.insert(value, span);
        self.stack.push(Frame::Body { name, value })?;
        if let Some(Binding::Definition { doubt, .. }) = self.stack.scope.meaning_mut(name) {
            *doubt = is_doubtful.then_some(span);
        }
        if self.context.definitions_suffice {
            // A later input may use it.
            self.warn_of_recursion(name);
        }
        if head.is_in_let { self.stack.push(Frame::Let { is_recursive }) } else { Ok(()) }
    }

    /// Warns, once, that a definition which is used may not have been meant as recursive.
    pub(super) fn warn_of_recursion(&mut self, name: Symbol) {
        if let Some(Binding::Definition { doubt, .. }) = self.stack.scope.meaning_mut(name)
            && let Some(span) = doubt.take()
        {
            let name = quote(self.stack.tree.name(name));
            let message = format!("this {name} is recursive, and never uses the earlier one");
            let remedy = "to use the earlier one, rename this one, or use";
            let problem =
                Problem::new(span, message).suggest(remedy, Setting::Format(Format::Combo));
            self.warnings.push("recursive-let", problem);
        }
    }

    /// Ends all that is open at the end of the input.
    pub(super) fn finish(&mut self, end: Token) -> Result<(), Problem> {
        let may_stop = |parser: &Self| {
            parser.context.definitions_suffice && parser.stack.holds_only_definitions()
        };
        if self.stack.operand.is_none() && may_stop(self) {
            self.stack.atom(Node::End)?;
        }
        match self.end_expression(end)? {
            (_, None) => Ok(()),
            (value, Some(Frame::Value(head))) if may_stop(self) => {
                if let Some(line) = self.unindented.filter(|_| !head.is_in_let) {
                    let name = quote(self.stack.tree.name(head.name));
                    let message =
                        format!("this line is read as a part of the definition of {name}");
                    let remedy = "indent it if it is one, or else end the line above with `,`";
                    self.warnings.push("unindented-line", Problem::new(line, message).help(remedy));
                }
                self.begin_body(head, value)?;
                self.finish(end)
            }
            (_, open) => Err(self.misplaced(end, open)),
        }
    }
}
