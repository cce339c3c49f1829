//! The ways to write a lambda: `\x y. e`, `\x -> e`, `fun x -> e`, `x => e`, and `λ 1`.

use super::frames::Frame;
use super::state::{HYPHEN, Parser, Style};
use crate::syntax::format::Format;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::problem::{Problem, Setting};
use crate::syntax::tree::Node;
use crate::term::Builtin;

/// Words that start a lambda, if names and an arrow or a dot follow.
const KEYWORDS: [&str; 4] = ["fun", "fn", "function", "lambda"];

impl Parser<'_> {
    /// Reads the binders after `\`. If that takes the first name of the body too, it is returned.
    pub(super) fn lambda(&mut self, token: Token) -> Result<Option<Token>, Problem> {
        if self.format == Format::DeBruijn {
            let name = self.stack.tree.nameless(self.stack.lambda_depth);
            self.lexer.accept(Kind::Dot)?;
            return self.begin(Frame::Lambda { name, start: 0 }, token).map(|()| None);
        }
        let is_lam = self.format == Format::Lam;
        if !is_lam && self.lexer.peek().kind == Kind::Open {
            return self.bracketed_binders().map(|()| None);
        }
        let (mut words, mut has_commas) = (Vec::new(), false);
        while self.lexer.can_be_bound(self.lexer.peek()) {
            // Pure input may bind `:`, but after a binder that sign starts a type.
            if !words.is_empty() && self.lexer.spelling(self.lexer.peek()) == ":" {
                return Err(self.no_dot(Token { kind: Kind::Colon, ..self.lexer.peek() }));
            }
            self.take_into(&mut words)?;
            // After `\x y` a comma may end a definition, but not after `\x`.
            if !is_lam
                && (has_commas || words.len() == 1)
                && self.lexer.spelling(self.lexer.peek()) == ","
            {
                has_commas = self.lexer.accept(Kind::Comma)?;
            }
            let ends_line = self.style == Style::Layout && self.lexer.peek().starts_line;
            if is_lam || ends_line && words.len() == 2 {
                break;
            }
        }
        let next = self.lexer.peek();
        if words.is_empty() {
            return Err(self.lexer.expected("a name to bind", next));
        }
        // With no dot, the last name starts the body if that is the only reading.
        let body_start = match next.kind {
            Kind::Dot | Kind::Arrow => self.lexer.take().map(|_| None)?,
            _ if is_lam => None,
            _ if has_commas => return Err(self.no_dot(next)),
            Kind::Open | Kind::Lambda | Kind::Integer | Kind::Address => {
                // `λf f(x)` has two readings, and textbooks use both.
                if self.format == Format::Textbook && words.len() > 1 {
                    return Err(self.no_dot(next));
                }
                return self.dotless_binders(token, &words).map(|()| None);
            }
            Kind::Equals if words.len() > 1 => words.pop(),
            _ if words.len() == 2 => words.pop(),
            _ => return Err(self.no_dot(next)),
        };
        words.into_iter().try_for_each(|word| self.bind(word))?;
        Ok(body_start)
    }

    /// Binds the names of a lambda whose body starts with a bracket or another lambda.
    fn dotless_binders(&mut self, lambda: Token, words: &[Token]) -> Result<(), Problem> {
        // Someone who writes `\f\x` gives each binder its own backslash, so a further name is
        // suspect.
        let is_chained = self.after_dotless == Some(lambda.span);
        let mut previous = None;
        for &word in words {
            for binder in self.binders(word)? {
                self.after_dotless = previous.is_none().then_some(self.lexer.peek().span);
                if let Some(previous) = previous.replace(binder) {
                    self.check_dotless_binder(previous, binder, is_chained);
                }
                self.bind(binder)?;
            }
        }
        Ok(())
    }

    /// Reads the binders of `(λ (f x) …)`, `λ(f, x). …` or `λ[f x] …`.
    fn bracketed_binders(&mut self) -> Result<(), Problem> {
        let (open, mut words) = (self.lexer.take()?, Vec::new());
        while self.lexer.peek().is_name() {
            self.take_into(&mut words)?;
            self.lexer.accept(Kind::Comma)?;
        }
        if words.is_empty() || !self.lexer.accept(Kind::Close)? {
            let is_cut = self.lexer.peek().kind == Kind::End;
            let found = if is_cut { self.lexer.peek() } else { open };
            return Err(self.lexer.expected("a name to bind", found));
        }
        let _ = self.lexer.accept(Kind::Dot)? || self.lexer.accept(Kind::Arrow)?;
        words.into_iter().try_for_each(|word| self.bind(word))
    }

    pub(super) fn bind(&mut self, word: Token) -> Result<(), Problem> {
        for binder in self.binders(word)? {
            let name = self.symbol(binder);
            self.begin(Frame::Lambda { name, start: binder.span.start }, binder)?;
        }
        Ok(())
    }

    fn no_dot(&self, found: Token) -> Problem {
        let problem = self.lexer.expected("`.` and the body of the lambda", found);
        problem.help(match found.kind {
            Kind::Operator(Builtin::Subtract) => HYPHEN,
            Kind::Colon => "a binder has no type, and a dot ends the names to bind: `\\f x. f x`",
            _ => "a dot ends the names to bind: `\\f x. f x`",
        })
    }

    /// An arrow or a dot with no `\` before it makes binders of the names that were just read.
    pub(super) fn arrow(&mut self, token: Token) -> Result<(), Problem> {
        let names = self.stack.operand_names().filter(|_| self.format != Format::DeBruijn);
        let binders = match names.as_deref() {
            Some([(_, first), binders @ ..])
                if !binders.is_empty() && KEYWORDS.contains(&self.lexer.text_of(*first)) =>
            {
                binders
            }
            Some(only @ [_]) if token.kind == Kind::Arrow => only,
            _ => {
                let problem = self.lexer.expected("a term", token);
                if token.kind == Kind::Arrow
                    && self.stack.operand.is_some()
                    && self.format != Format::DeBruijn
                {
                    return Err(problem
                        .help("a lambda is `\\f x. f x` or `f => x => f x`, and as an argument the second needs brackets")
                        .suggest(
                            "give one term, without what it reduces to, or use",
                            Setting::Equal,
                        ));
                }
                return Err(problem.help(match self.format {
                    Format::DeBruijn => "a lambda names no variable here: `λ λ 2 1`",
                    Format::Lam => "in the lam format a backslash binds one name: `\\f\\x. f x`",
                    Format::Textbook => "a lambda is `λfx.fx`",
                    _ => {
                        "a lambda is `λf x. f x`, `\\f x. f x`, `fun f x -> f x` or `f => x => f x`"
                    }
                }));
            }
        };
        (self.stack.operand, self.lexer.has_other_signs) = (None, true);
        for &(name, span) in binders {
            self.begin(Frame::Lambda { name, start: span.start }, token)?;
        }
        Ok(())
    }

    /// A de Bruijn index, which counts lambdas outwards from 1.
    pub(super) fn index(&mut self, token: Token) -> Result<(), Problem> {
        let depth = self.stack.lambda_depth;
        let index = self.lexer.spelling(token).parse().unwrap_or(usize::MAX);
        if index == 0 || index > depth {
            let problem = match depth {
                0 => self.lexer.expected("a lambda around the index", token),
                _ => self.lexer.expected(&format!("an index from 1 to {depth}"), token),
            };
            return Err(problem.help(match index {
                0 => "indices count from 1, so add 1 to each",
                _ => "indices have spaces between them, and a free variable is written as a name",
            }));
        }
        let name = self.stack.tree.nameless(depth - index);
        self.stack.atom(Node::Name { name, span: token.span, quoted: false })
    }
}
