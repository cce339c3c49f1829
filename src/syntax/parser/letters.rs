//! The words of the `textbook` format, which are rows of one-letter names unless they are defined.

use super::frames::Binding;
use super::state::Parser;
use crate::syntax::format::Format;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::names::{canonical, letters};
use crate::syntax::problem::{Problem, quote};
use crate::syntax::span::Span;
use crate::syntax::tree::Node;

/// Inside a longer word, a defined name is found if it has at most this many letters.
const LONGEST_PART: usize = 16;

impl Parser<'_> {
    /// The names that a token binds.
    pub(super) fn binders(&self, token: Token) -> Result<Vec<Token>, Problem> {
        if self.format != Format::Textbook || token.kind != Kind::Name {
            return Ok(vec![token]);
        }
        let most = self.lexer.spelling(token).len();
        self.context.meter.spend(most, most * size_of::<Token>())?;
        let mut start = token.span.start as usize;
        let binder = |letter: &str| {
            start += letter.len();
            Token { span: Span::new(start - letter.len(), start), ..token }
        };
        Ok(self.context.meter.limit(letters(self.lexer.spelling(token))).map(binder).collect())
    }

    /// Reads a word as names, each the longest that is defined, or else one letter.
    pub(super) fn word(&mut self, token: Token) -> Result<(), Problem> {
        let letters = self.binders(token)?;
        let mut rest = &letters[..];
        while !rest.is_empty() {
            let join = |count: usize| Span { end: rest[count - 1].span.end, ..rest[0].span };
            let whole = (rest.len() == letters.len()).then_some(rest.len());
            let is_known = |&count: &usize| {
                let name = canonical(self.lexer.text_of(join(count)));
                self.is_defined(&name)
                    || Some(count) == whole && self.stack.tree.builtin(&name).is_some()
            };
            let mut counts = whole.into_iter().chain((2..=rest.len().min(LONGEST_PART)).rev());
            let mut count = counts.find(is_known).unwrap_or(1);
            if count > 1 && rest[..count].iter().all(|&letter| self.is_variable(letter)) {
                self.warn_of_hidden_name(join(count));
                count = 1;
            }
            let span = join(count);
            let name = self.symbol(Token { span, ..token });
            self.stack.atom(Node::Name { name, span, quoted: false })?;
            rest = &rest[count..];
        }
        Ok(())
    }

    fn is_defined(&self, name: &str) -> bool {
        self.stack.tree.symbol(name).is_some_and(|symbol| self.defined.contains(&symbol))
            || (self.context.is_loaded)(name)
    }

    fn is_variable(&self, letter: Token) -> bool {
        let symbol = self.stack.tree.symbol(&canonical(self.lexer.spelling(letter)));
        symbol.and_then(|symbol| self.stack.scope.meaning(symbol)) == Some(Binding::Variable)
    }

    fn warn_of_hidden_name(&mut self, span: Span) {
        let name = self.lexer.text_of(span);
        if self.is_defined(name) {
            let message = format!("{} is defined, but is read as its bound letters", quote(name));
            let remedy = format!("for the definition, write \"{name}\" in quotes");
            self.warnings.push("hidden-name", Problem::new(span, message).help(remedy));
        }
    }
}
