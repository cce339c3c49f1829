//! Names that look like several one-letter names, written without spaces as textbooks do.

use rustc_hash::FxHashMap;

use super::input::{Input, Names, Outer, is_in_prelude, prelude_spelling};
use super::words::{are_neighbours, is_plural, is_usual_variable, is_word, split};
use crate::syntax::{
    Event, Format, Node, Problem, Scope, Setting, Span, Symbol, Warnings, letters, quote,
};

/// The most letters of a binder that is taken for several.
const MOST_LETTERS: usize = 8;

/// An open lambda, or a definition whose value is open.
struct Binder<'a> {
    name: &'a str,
    span: Span,
    is_definition: bool,
    /// Empty unless the name could be several.
    letters: Vec<&'a str>,
    is_used: bool,
    /// A bit for each of its letters that is free in the body, alone or with others of them.
    free_letters: u8,
    /// Whether one of its letters is in a free name that has others too.
    is_in_free_name: bool,
    /// A free name that may hold this variable, if nothing else does.
    suspect: Option<(Symbol, Span)>,
}

struct Joined<'a> {
    input: &'a Input<'a>,
    names: &'a Names<'a>,
    warnings: &'a mut Warnings,
    /// A variable's index in `binders`, or `None` for a definition.
    scope: Scope<Option<usize>>,
    binders: Vec<Binder<'a>>,
    /// For a letter, the open binders that have it among several.
    holders: FxHashMap<&'a str, Vec<usize>>,
}

pub(super) fn check(input: &Input, names: &Names, warnings: &mut Warnings) {
    let tree = input.tree;
    let mut free = names.free().map(|used| used.span).peekable();
    let could_be_several = |name: &str| letters(name).nth(1).is_some() || name.contains('·');
    if !tree.names().any(could_be_several) && !input.text().contains("\\lambda")
        || input.format() == Format::DeBruijn
    {
        return;
    }
    let (scope, holders) = (Scope::new(), FxHashMap::default());
    let mut joined = Joined { input, names, warnings, scope, binders: Vec::new(), holders };
    for event in input.walk() {
        match event {
            Event::Enter(Node::Lambda { name, start, .. }) => {
                joined.scope.bind(name, Some(joined.binders.len()));
                joined.begin(name, tree.binder_span(name, start), false);
            }
            Event::Enter(Node::Define { name, value, .. }) => {
                joined.begin(name, tree.defined_at[&value], true);
            }
            Event::Between(Node::Define { name, .. }) => {
                joined.end();
                joined.scope.bind(name, None);
            }
            Event::Leave(Node::Lambda { .. }) => {
                joined.end();
                joined.scope.unbind();
            }
            Event::Leave(Node::Define { .. }) => _ = joined.scope.unbind(),
            Event::Leaf(Node::Name { name, span, .. }) => match joined.scope.meaning(name) {
                Some(Some(binder)) => joined.binders[binder].is_used = true,
                _ if free.next_if_eq(&span).is_some() => joined.free_name(name, span),
                _ => {}
            },
            _ => {}
        }
    }
}

impl<'a> Joined<'a> {
    fn begin(&mut self, name: Symbol, span: Span, is_definition: bool) {
        let name: &str = self.input.tree.name(name);
        let mut letters = split(name).filter(|all| all.len() <= MOST_LETTERS).unwrap_or_default();
        if is_definition {
            // As in `Sxyz = xz(yz)`, where the letters after the first are parameters.
            let has_parameters = name.starts_with(char::is_uppercase) && !is_word(name);
            letters.drain(..if has_parameters { letters.len().min(1) } else { letters.len() });
        }
        for letter in &letters {
            self.holders.entry(letter).or_default().push(self.binders.len());
        }
        self.binders.push(Binder {
            name,
            span,
            is_definition,
            letters,
            is_used: false,
            free_letters: 0,
            is_in_free_name: false,
            suspect: None,
        });
    }

    fn end(&mut self) {
        let Some(binder) = self.binders.pop() else { return };
        for letter in &binder.letters {
            self.holders.get_mut(letter).map(Vec::pop);
        }
        let Binder { name, span, is_used, .. } = binder;
        let (before, from) = Span { end: span.start, ..span }.around(self.input.text());
        if before.ends_with('\\') && from.starts_with("lambda") && !is_used {
            let span = Span { start: span.start - 1, end: span.start + 6 };
            let problem =
                Problem::new(span, "`lambda` is a binder here, as `\\` alone starts a lambda");
            return self.warnings.push("lambda-word", problem.help("write `\\x. …` or `λx. …`"));
        }
        if name.contains('·') && !is_used && !binder.is_definition {
            let problem =
                Problem::new(span, format!("{} is one binder, with its `·`", quote(name)));
            return self.warnings.push("joined-binders", problem.help("write `.` for `·`"));
        }
        if binder.is_several() || binder.is_own_body(from, self.input.format()) {
            let (spaced, name) = (binder.letters.join(" "), quote(name));
            let problem = if binder.is_definition {
                Problem::new(
                    span,
                    format!("{name} is one name, and its letters are free in its value"),
                )
                .help(format!("for parameters, put a space before each of `{spaced}`"))
            } else {
                let lambdas = match self.input.format() {
                    Format::Lam => binder.letters.join(" \\"),
                    _ => spaced,
                };
                let message = format!("{name} is one binder, not one for each of its letters");
                let remedy = format!("write `\\{lambdas}.`, or use");
                Problem::new(span, message).suggest(remedy, Setting::Format(Format::Textbook))
            };
            self.warnings.push("joined-binders", problem);
        } else if let Some((name, span)) = binder.suspect.filter(|_| !is_used) {
            self.warn_of_free_name(name, span);
        }
    }

    fn free_name(&mut self, symbol: Symbol, span: Span) {
        let name: &str = self.input.tree.name(symbol);
        let letters = split(name).unwrap_or_else(|| vec![name]);
        let is_of_prelude =
            || is_in_prelude(name) || name.len() > 3 && prelude_spelling(name).is_some();
        if letters.len() > 1 && is_of_prelude() || self.is_of_joined_binder(name, &letters) {
            return;
        }
        let meaning = |letter: &str| self.scope.meaning(self.input.tree.symbol(letter)?);
        let is_known =
            |letter: &str| meaning(letter).is_some() || self.input.outer(letter) != Outer::Free;
        let unknown: Vec<&str> =
            letters.iter().copied().filter(|letter| !is_known(letter)).collect();
        if letters.len() < 2 {
            return;
        } else if unknown.len() == letters.len() {
            if self.is_row_of_arguments(name, &letters, span) {
                self.warn_of_free_name(symbol, span);
            }
            return;
        }
        let variables: Vec<usize> = letters.iter().filter_map(|letter| meaning(letter)?).collect();
        // The combinators I and U are no vowels.
        let is_word = is_word(&name.replace(['I', 'U'], "K")) || is_word(name) && name.len() == 2;
        let is_likely = if unknown.is_empty() {
            !is_word || variables.is_empty()
        } else if is_word {
            return;
        } else if !unknown.iter().all(|letter| is_usual_variable(letter)) {
            let is_short = letters.len() == 2 && !is_plural(name);
            if !is_short && !are_neighbours(&unknown) {
                return;
            }
            !is_short && name.starts_with(char::is_uppercase)
        } else {
            name.contains(char::is_uppercase)
                || !variables.is_empty()
                    && (unknown.iter().all(|letter| letter.starts_with(['x', 'y', 'z']))
                        || letters.len() == 2 && name.starts_with(['f', 'g']) && name != "fn")
        };
        if is_likely {
            return self.warn_of_free_name(symbol, span);
        }
        for variable in variables {
            self.binders[variable].suspect.get_or_insert((symbol, span));
        }
    }

    /// As in `(λx.λy.x)ab`, where no letter is in scope: they are variables elsewhere in the input,
    /// or stand as close to a bracket as textbooks put them.
    fn is_row_of_arguments(&self, name: &str, letters: &[&str], span: Span) -> bool {
        let is_variable = |letter: &&str| {
            self.input.tree.symbol(letter).is_some_and(|name| self.names.of(name).is_variable)
        };
        let (before, _) = span.around(self.input.text());
        let is_close = before.ends_with(')')
            || !self.binders.is_empty()
                && before.strip_suffix('(').is_some_and(|left| left.ends_with(char::is_alphabetic));
        !is_word(name)
            && !is_plural(name)
            && (letters.iter().all(is_variable)
                || is_close && letters.iter().all(|letter| is_usual_variable(letter)))
    }

    /// Notes the open binders whose letters a free name has, and says whether it has no others.
    fn is_of_joined_binder(&mut self, name: &str, letters: &[&str]) -> bool {
        let holder = |letter: &str| self.holders.get(letter)?.last().copied();
        let is_whole = letters.iter().all(|letter| holder(letter).is_some());
        let is_row = || {
            !is_word(name)
                && letters.iter().all(|letter| {
                    holder(letter).is_some()
                        || is_usual_variable(letter)
                        || self.input.outer(letter) != Outer::Free
                })
        };
        if self.holders.is_empty() || !is_whole && (is_plural(name) || !is_row()) {
            return false;
        }
        let mut is_held = false;
        for (letter, index) in letters.iter().filter_map(|letter| Some((letter, holder(letter)?))) {
            let binder = &mut self.binders[index];
            let bit = binder.letters.iter().position(|own| own == letter).unwrap_or(0);
            binder.free_letters |= u8::from(is_whole) << bit;
            binder.is_in_free_name = true;
            is_held |= !is_word(binder.name);
        }
        is_held
    }

    fn warn_of_free_name(&mut self, name: Symbol, span: Span) {
        let name = self.input.tree.name(name);
        let spaced = quote(&split(name).unwrap_or_default().join(" "));
        let is_ski = name.starts_with(char::is_uppercase) && self.binders.is_empty();
        let format = if is_ski { Format::Ski } else { Format::Textbook };
        let problem = Problem::new(span, format!("{} is one free name, not {spaced}", quote(name)))
            .suggest("put spaces between the letters, or use", Setting::Format(format))
            .help("in quotes it stays one name");
        self.warnings.push("joined-letters", problem);
    }
}

impl Binder<'_> {
    /// Whether the body starts with the binder's own letters, as in `λxy.xy`. `text` starts at the
    /// binder.
    fn is_own_body(&self, text: &str, format: Format) -> bool {
        let body = text.strip_prefix(self.name).and_then(|rest| rest.strip_prefix('.'));
        let after = body.and_then(|body| body.strip_prefix(self.name));
        // Programs in the lam format have short names, and apply them: `\ca.ca false`.
        let goes_on = |next: char| next.is_alphanumeric() || next == ' ' && format == Format::Lam;
        after.is_some_and(|after| !after.starts_with(goes_on))
            && !self.letters.is_empty()
            && self.letters.iter().all(|letter| is_usual_variable(letter))
            && !is_word(self.name)
            && self.name != "fn"
    }

    fn is_several(&self) -> bool {
        let count = self.free_letters.count_ones() as usize;
        match (self.is_definition, is_word(self.name), self.is_used) {
            (true, ..) => count > 0 && count == self.letters.len(),
            (_, true, is_used) => !is_used && count >= 2,
            (_, false, true) => count > 0 && !is_plural(self.name) && self.name != "fn",
            (_, false, false) => self.is_in_free_name,
        }
    }
}
