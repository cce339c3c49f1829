//! A source that is applied to arguments, each of which is a source of its own.

use std::{borrow::Cow, sync::Arc};

use super::{Compiler, Parsed, Resolver};
use crate::syntax::{Problem, SharedMeter, Source, SourceError, Tree};

impl Compiler {
    /// Parses a term, and gives the compiler that has the definitions that it needs.
    ///
    /// A source with arguments is loaded as a file is, and so is each argument after it. Each of
    /// their terms gets a name that no input can spell, and the tree applies those names.
    pub(super) fn parse_term(
        &self,
        source: &Source,
        resolver: &dyn Resolver,
    ) -> Result<(Cow<'_, Compiler>, Parsed), SourceError> {
        if source.arguments().is_empty() {
            let parsed = self.parse(source, false).map_err(|problem| problem.into_error(source))?;
            return Ok((Cow::Borrowed(self), parsed));
        }
        let mut compiler = self.clone();
        compiler.share_budget(self.budget_for_source());
        let (mut names, mut reported) = (Vec::<Arc<str>>::new(), Vec::new());
        for part in std::iter::once(source).chain(source.arguments()) {
            let name = Arc::from(format!("\"{}", names.len()));
            let mut load = || {
                let mut parsed = compiler.parse(part, false)?;
                let translator = compiler.translator(&mut parsed, part, resolver)?;
                let definitions = translator.definitions(Some(Arc::clone(&name)))?;
                definitions.add_to(&mut compiler.library, parsed.tree)?;
                compiler.summary.extend(parsed.summary);
                Ok(parsed.warnings)
            };
            let warnings = load().map_err(|problem: Problem| problem.into_error(part))?;
            reported.extend(self.locate(warnings, part));
            names.push(name);
        }
        let tree = Tree::application(&names).map_err(|problem| problem.into_error(source))?;
        let budget = compiler.budget_for_source();
        let meter = SharedMeter::new(budget.meter());
        Ok((Cow::Owned(compiler), Parsed { tree, reported, budget, meter, ..Parsed::default() }))
    }
}
