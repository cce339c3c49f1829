//! Reading definitions and terms.

use std::{path::Path, sync::Arc};

use super::{
    Advice, Failure, FrontEnd, Message, Printer, Result, Session, Settings, WarningReport,
};
use crate::{
    Budget, Compiler, Format, LambdaTerm, Mode, Names, Notation, Source, Stop, Term, Warning,
    platform::Instant,
};

/// The term that a request is about. [`Session::read`] makes one from text, and `from` from a term.
#[derive(Clone, Debug)]
pub struct Subject {
    /// The compiled term.
    pub term: Term,
    /// What the list of jobs shows of it.
    pub(super) label: Option<String>,
    /// Its text, and the definitions that were in scope for that.
    pub(super) input: Option<(Source, Arc<Compiler>)>,
}

impl Subject {
    pub(super) fn new(term: Term, source: Source, compiler: Arc<Compiler>) -> Subject {
        Subject { term, label: Some(source.excerpt()), input: Some((source, compiler)) }
    }
}

impl From<Term> for Subject {
    fn from(term: Term) -> Subject {
        Subject { term, label: None, input: None }
    }
}

/// The definitions that were in a session's scope at some moment. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Definitions(Arc<Compiler>);

impl<F: FrontEnd> Session<F> {
    /// The definitions that are in scope now.
    pub fn definitions(&self) -> Definitions {
        Definitions(Arc::clone(&self.compiler))
    }

    /// Puts those definitions in scope, and no others.
    pub fn set_definitions(&mut self, Definitions(compiler): Definitions) {
        self.compiler = compiler;
    }

    /// The names that are defined, sorted.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.compiler.names()
    }

    /// Puts the prelude in scope.
    pub fn load_prelude(&mut self, settings: &Settings) -> Result<()> {
        self.configure(settings)?;
        Ok(Arc::make_mut(&mut self.compiler).load_prelude()?)
    }

    /// Puts the definitions of a source in scope.
    pub fn load(&mut self, source: &Source, settings: &Settings) -> Result<()> {
        let warnings = self.reading(settings, |session, _| {
            session.configure(settings)?;
            Ok(Arc::make_mut(&mut session.compiler).load(source, &session.store)?)
        })?;
        self.warn(&warnings)
    }

    /// Loads a file that the front end [reads](FrontEnd::read). Its extension gives its format, or
    /// else the settings do.
    pub fn load_file(&mut self, path: &Path, settings: &Settings) -> Result<()> {
        let named = path.extension().and_then(|extension| extension.to_str()?.parse().ok());
        let format = named.unwrap_or_else(|| match settings.format {
            Format::Lam | Format::Textbook | Format::DeBruijn => settings.format,
            // Input in the other formats has its definitions from files in the combo language.
            _ => Format::of_path(path),
        });
        let source = self.reading(settings, |it, budget| it.front.read(path, format, budget))?;
        self.load(&source, settings)
    }

    /// Compiles a term, with the session's definitions in scope. It writes nothing to the store.
    pub fn read(&mut self, source: Source, settings: &Settings) -> Result<Subject> {
        let compiled = self.reading(settings, |session, _| {
            session.configure(settings)?;
            Ok(session.compiler.compile(&source, &session.store)?)
        })?;
        self.warn(&compiled.warnings)?;
        Ok(Subject::new(compiled.term, source, Arc::clone(&self.compiler)))
    }

    /// The same text with the same definitions, if it was read before beta mode was switched on or
    /// off, and so has to be compiled again.
    pub(super) fn read_again(
        &self,
        subject: &Subject,
        settings: &Settings,
    ) -> Result<Option<Subject>> {
        let is_stale =
            |scope: &Compiler| (scope.mode() == Mode::Beta) != (settings.mode == Mode::Beta);
        let Some((source, scope)) = subject.input.as_ref().filter(|input| is_stale(&input.1))
        else {
            return Ok(None);
        };
        let mut scope = Compiler::clone(scope);
        scope.set_budget(self.budget(settings));
        scope.set_mode(settings.mode, &self.store)?;
        let term = scope.compile(source, &self.store)?.term;
        Ok(Some(Subject::new(term, source.clone(), scope.into())))
    }

    /// Does work on the input, whose time counts against the limit of the next request.
    pub fn reading<T>(
        &mut self,
        settings: &Settings,
        work: impl FnOnce(&mut Self, &Budget) -> Result<T>,
    ) -> Result<T> {
        let (started, budget) = (Instant::now(), self.budget(settings));
        let done = work(self, &budget);
        // After a failure there is no request to charge.
        self.spent = if done.is_ok() { self.spent + started.elapsed() } else { Default::default() };
        done
    }

    /// Gives the compiler the settings that concern it.
    pub(super) fn configure(&mut self, settings: &Settings) -> Result<()> {
        let budget = self.budget(settings);
        let compiler = Arc::make_mut(&mut self.compiler);
        compiler.set_budget(budget);
        compiler.set_capture(settings.capture);
        compiler.set_deny_warnings(settings.deny_warnings);
        compiler.allow_warnings(&settings.allowed_warnings);
        compiler.set_pure(settings.pure);
        Ok(compiler.set_mode(settings.mode, &self.store)?)
    }

    pub(super) fn warn(&mut self, warnings: &[Warning]) -> Result<()> {
        self.warnings.extend(WarningReport::all(warnings, &self.front));
        self.front.warn(warnings)
    }

    /// The lambda term as it was written, with its names.
    pub fn written(&self, subject: &Subject, settings: &Settings) -> Result<LambdaTerm> {
        Ok(match &subject.input {
            Some((source, compiler)) => compiler.lambda_term(source, &self.store)?,
            None => subject.term.to_named_lambda_term(&Names::default(), &self.budget(settings))?,
        })
    }

    /// The definitions that were in scope for a term, with the terms that are known to equal them.
    pub fn find_names(&mut self, subject: &Subject, settings: &Settings) -> Result<Names> {
        let Some((source, compiler)) = &subject.input else { return Ok(Names::default()) };
        // Names only adorn a result, so at least half of the time is left for finding that.
        let mut options = self.options(settings);
        options.timeout = options.timeout.map(|left| left / 2);
        let (names, stop) = self.reading(settings, |session, _| {
            Ok(session.namer.names_within(compiler, source, &session.store, &options)?)
        })?;
        match stop {
            None => {}
            Some(Stop::Timeout) => {
                let cause = Message::from("warning: the time limit (") + Advice::Timeout;
                self.front
                    .note(&(cause + ") cut the search for names short, so some may not show"));
            }
            Some(stop) => return Err(Failure::Stopped(stop, "looking for names")),
        }
        Ok(names)
    }

    /// How to print what comes of a term.
    pub fn printer(&mut self, subject: &Subject, settings: &Settings) -> Result<Printer> {
        let mut printer = Printer::new(settings);
        if settings.notation == Some(Notation::Names) {
            printer.names = self.find_names(subject, settings)?;
        }
        Ok(printer)
    }
}
