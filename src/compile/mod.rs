//! Syntax tree to term: scopes, bracket abstraction and labels.

mod arguments;
mod blc;
mod capture;
mod flow;
mod jumps;
mod library;
mod lint;
mod mode;
mod outline;
mod resolver;
mod translate;
mod translator;

use std::str::FromStr;

use crate::budget::Budget;
use crate::syntax::{
    self, Context, Format, Node, Problem, SharedMeter, Source, SourceError, Tree, Warning, Warnings,
};
use crate::term::{Builder, Mode, Term};
use capture::Reading;
use library::Library;
pub(crate) use library::Text;
use lint::Summary;
use mode::Loaded;
pub(crate) use outline::Outline;
pub use resolver::{NoStore, Resolver};
use translator::Translator;

/// A term, and the likely mistakes in its source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The combinator term.
    pub term: Term,
    /// At most ten, in the order of the input. The last of a kind counts those left out.
    pub warnings: Vec<Warning>,
}

/// What [`Compiler::enter`] made of its input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entered {
    /// The term, unless the input was definitions alone.
    pub term: Option<Term>,
    /// The names that are now defined, in the order of the input.
    pub defined: Vec<String>,
    /// Whether the input was read as one definition to a line. That is so if it is not in the style
    /// of `name = value` with commas, or if a definition would otherwise hold an unindented line.
    pub has_layout: bool,
    /// At most ten, in the order of the input. The last of a kind counts those left out.
    pub warnings: Vec<Warning>,
}

/// Compiles input to combinator terms, with the definitions that it has loaded in scope.
///
/// ```
/// use combo::{Compiler, NoStore, Source};
///
/// let mut compiler = Compiler::new();
/// compiler.load(&Source::text("pairs", r"pair = \x y z. z x y"), &NoStore)?;
/// let compiled = compiler.compile(&Source::text("input", "pair a b"), &NoStore)?;
/// assert_eq!(compiled.term.to_string(), "B C T a b");
/// # Ok::<(), combo::SourceError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    library: Library,
    summary: Summary,
    loaded: Vec<Loaded>,
    mode: Mode,
    capture: bool,
    is_pure: bool,
    denies_warnings: bool,
    /// The kinds of warnings that are neither reported nor denied.
    allowed: Vec<&'static str>,
    budget: Budget,
    /// Whether the budget's time runs on from one source to the next.
    shares_budget: bool,
}

impl Compiler {
    /// A compiler with no definitions, whose binders do not capture.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Whether binders capture names inside definitions: `y = x, \x. y` is then `I`, not `K x`.
    pub fn set_capture(&mut self, capture: bool) {
        self.capture = capture;
    }

    /// Whether input is the lambda calculus and nothing else. No name is then predefined, digits are
    /// Church numerals, and a run of signs such as `<=` is a name.
    pub fn set_pure(&mut self, is_pure: bool) {
        self.is_pure = is_pure;
    }

    /// Whether input is [pure](Compiler::set_pure).
    pub fn is_pure(&self) -> bool {
        self.is_pure
    }

    /// Neither reports nor denies the warnings of these [kinds](Warning::KINDS), and no others.
    pub fn allow_warnings(&mut self, kinds: &[impl AsRef<str>]) {
        let is_named = |kind: &&str| kinds.iter().any(|named| named.as_ref() == *kind);
        self.allowed = Warning::KINDS.iter().copied().filter(is_named).collect();
    }

    /// Whether a source that has warnings is an error, which then holds them.
    pub fn set_deny_warnings(&mut self, deny: bool) {
        self.denies_warnings = deny;
    }

    /// Limits the parsing, warnings and compiling of each source. Its time counts from the start of
    /// that source.
    pub fn set_budget(&mut self, budget: Budget) {
        (self.budget, self.shares_budget) = (budget, false);
    }

    /// As [`Compiler::set_budget`], but all sources must be done by the budget's own deadline.
    pub fn share_budget(&mut self, budget: Budget) {
        (self.budget, self.shares_budget) = (budget, true);
    }

    /// Puts the prelude in scope: booleans, pairs, lists, numerals and fixed points.
    ///
    /// # Errors
    /// If earlier definitions bring the nodes to their limit.
    pub fn load_prelude(&mut self) -> Result<(), SourceError> {
        let source = Source::text("prelude", lint::PRELUDE);
        // On its own, so that no earlier definition changes what it means.
        let mut prelude = Compiler::for_mode(self.mode);
        prelude.load(&source, &NoStore)?;
        let on_integers: &[&str] = if self.is_pure { &["church", "toInt"] } else { &[] };
        self.library
            .merge(&prelude.library, on_integers)
            .map_err(|limit| Problem::from(limit).into_error(&source))?;
        self.summary.extend(prelude.summary.completed_for_prelude());
        self.loaded.push(Loaded::Prelude { is_pure: self.is_pure });
        Ok(())
    }

    /// Puts the definitions that `source` starts with in scope. A term after them is left out.
    ///
    /// # Errors
    /// If the source is wrong, or is a term without definitions. Nothing is then defined.
    pub fn load(
        &mut self,
        source: &Source,
        resolver: &dyn Resolver,
    ) -> Result<Vec<Warning>, SourceError> {
        let mut parsed = self.parse(source, true).map_err(|problem| problem.into_error(source))?;
        let Parsed { tree, warnings, .. } = &mut parsed;
        let remedy = "a file to load holds definitions: `name = value`, one a line";
        match (matches!(tree.node(tree.root()), Node::Define { .. }), tree.has_term()) {
            (false, true) => {
                let problem = Problem::general("expected definitions, found a term").help(remedy);
                return Err(problem.into_error(source));
            }
            (false, false) => {
                warnings.push("empty-file", Problem::general("the file defines nothing"))
            }
            (true, true) if source.format() != Format::Lam => {
                let message = "the term after the definitions is ignored";
                warnings.push("ignored-term", Problem::general(message).help(remedy));
            }
            (true, _) => {}
        }
        Ok(self.define(parsed, source, resolver)?.warnings)
    }

    /// Compiles one term. The result depends on no store, except through `@address`.
    ///
    /// # Errors
    /// If the source is wrong or over a limit, or `resolver` fails on an address in it.
    pub fn compile(
        &self,
        source: &Source,
        resolver: &dyn Resolver,
    ) -> Result<Compiled, SourceError> {
        let (compiler, parsed) = self.parse_term(source, resolver)?;
        compiler.term(parsed, source, resolver)
    }

    /// Takes a line of a dialogue: definitions alone, which last, or a term, whose own do not.
    ///
    /// # Errors
    /// As [`Compiler::compile`]. See [`SourceError::is_incomplete`] for input over several lines.
    pub fn enter(
        &mut self,
        source: &Source,
        resolver: &dyn Resolver,
    ) -> Result<Entered, SourceError> {
        if !source.arguments().is_empty() {
            let Compiled { term, warnings } = self.compile(source, resolver)?;
            return Ok(Entered {
                term: Some(term),
                defined: Vec::new(),
                has_layout: false,
                warnings,
            });
        }
        let parsed = self.parse(source, true).map_err(|problem| problem.into_error(source))?;
        if !parsed.tree.has_term() {
            return self.define(parsed, source, resolver);
        }
        let has_layout = parsed.tree.has_layout;
        let Compiled { term, warnings } = self.term(parsed, source, resolver)?;
        Ok(Entered { term: Some(term), defined: Vec::new(), has_layout, warnings })
    }

    /// The names of the definitions in scope, sorted.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.library.names()
    }

    /// The source's own lambda term, unreduced, in binary lambda calculus. A definition is an
    /// applied lambda, or is left out if nothing uses it.
    ///
    /// # Errors
    /// As [`Compiler::compile`], and if the term has free names or integers, which BLC lacks.
    pub fn to_blc(&self, source: &Source, resolver: &dyn Resolver) -> Result<String, SourceError> {
        let (compiler, mut parsed) = self.parse_term(source, resolver)?;
        let mut write = || {
            // Labels and capture get their meaning from compilation.
            if self.capture || !parsed.tree.labelled.is_empty() {
                let term = compiler.translator(&mut parsed, source, resolver)?.term()?;
                return blc::of_term(&term, &parsed.meter);
            }
            blc::of_tree(&parsed.tree, &compiler.library, resolver, &parsed.meter)
        };
        write().map_err(|problem| problem.into_error(source))
    }

    pub(crate) fn outline(
        &self,
        source: &Source,
        resolver: &dyn Resolver,
    ) -> Result<Outline, SourceError> {
        let (compiler, mut parsed) = self.parse_term(source, resolver)?;
        let outline = || {
            let translator = compiler.translator(&mut parsed, source, resolver)?;
            let all = translator.definitions(Some("\"".into()))?;
            let mut library = compiler.into_owned().library;
            all.add_to(&mut library, parsed.tree).map(|()| Outline(library))
        };
        outline().map_err(|problem| problem.into_error(source))
    }

    pub(crate) fn budget_for_source(&self) -> Budget {
        if self.shares_budget { self.budget.clone() } else { self.budget.renewed() }
    }

    /// Reads a source, and looks for likely mistakes in it.
    fn parse(&self, source: &Source, definitions_suffice: bool) -> Result<Parsed, Problem> {
        let is_loaded = &|name: &str| self.library.find(name).is_some();
        let is_numeral = &|digits: &str| self.summary.has_numeral(digits);
        let budget = self.budget_for_source();
        let meter = SharedMeter::new(budget.meter());
        let context = Context {
            definitions_suffice,
            is_loaded,
            is_numeral,
            is_pure: self.is_pure,
            meter: &meter,
        };
        let (tree, mut warnings) = syntax::parse(source, context)?;
        let input = lint::Input {
            tree: &tree,
            source,
            is_loaded,
            may_define: definitions_suffice,
            meter: &meter,
        };
        let summary = lint::check(&input, &self.summary, &mut warnings)?;
        Ok(Parsed { tree, warnings, summary, budget, meter, reported: Vec::new() })
    }

    fn translator<'a>(
        &'a self,
        parsed: &'a mut Parsed,
        source: &Source,
        resolver: &'a dyn Resolver,
    ) -> Result<Translator<'a>, Problem> {
        let reading = match source.format() {
            Format::Combo | Format::Ski | Format::Textbook if self.capture => Reading::Capture,
            Format::Combo | Format::Ski | Format::Textbook => Reading::Warn,
            _ => Reading::Hygienic,
        };
        let Parsed { tree, warnings, budget, meter, .. } = parsed;
        let mut translator =
            Translator::new(tree, &self.library, resolver, reading, warnings, meter)?;
        translator.builder = Builder::metered(budget.meter());
        translator.mode = self.mode;
        Ok(translator)
    }

    fn locate(&self, mut warnings: Warnings, source: &Source) -> Vec<Warning> {
        warnings.remove(&self.allowed);
        warnings.locate(source)
    }

    fn report(&self, warnings: Vec<Warning>) -> Result<Vec<Warning>, SourceError> {
        match self.denies_warnings.then(|| SourceError::denying(&warnings)).flatten() {
            Some(error) => Err(error),
            None => Ok(warnings),
        }
    }

    fn term(
        &self,
        mut parsed: Parsed,
        source: &Source,
        resolver: &dyn Resolver,
    ) -> Result<Compiled, SourceError> {
        let term = self.translator(&mut parsed, source, resolver).and_then(Translator::term);
        let term = term.map_err(|problem| problem.into_error(source))?;
        parsed.reported.extend(self.locate(parsed.warnings, source));
        Ok(Compiled { term, warnings: self.report(parsed.reported)? })
    }

    fn define(
        &mut self,
        mut parsed: Parsed,
        source: &Source,
        resolver: &dyn Resolver,
    ) -> Result<Entered, SourceError> {
        let translator = self.translator(&mut parsed, source, resolver);
        let definitions = translator.and_then(|translator| translator.definitions(None));
        let definitions = definitions.map_err(|problem| problem.into_error(source))?;
        let has_layout = parsed.tree.has_layout || parsed.warnings.has("unindented-line");
        let warnings = self.report(self.locate(parsed.warnings, source))?;
        let added = definitions.add_to(&mut self.library, parsed.tree);
        added.map_err(|problem| problem.into_error(source))?;
        self.summary.extend(parsed.summary);
        self.loaded.push(Loaded::Source {
            source: source.clone().into(),
            capture: self.capture,
            is_pure: self.is_pure,
        });
        let defined = definitions.values.iter().map(|(name, ..)| name.to_string()).collect();
        Ok(Entered { term: None, defined, has_layout, warnings })
    }
}

#[derive(Default)]
struct Parsed {
    tree: Tree,
    warnings: Warnings,
    /// The warnings of the sources that an application was put together from.
    reported: Vec<Warning>,
    summary: Summary,
    /// The limits for this source, whose time has been running since before it was parsed.
    budget: Budget,
    meter: SharedMeter,
}

/// Compiles text in [`Format::Combo`], with no definitions in scope and no store.
impl FromStr for Term {
    type Err = SourceError;

    fn from_str(text: &str) -> Result<Term, SourceError> {
        Ok(Compiler::new().compile(&Source::text("<text>", text), &NoStore)?.term)
    }
}
