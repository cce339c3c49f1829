//! Finding the terms that an input's definitions stand for.

use std::{cmp::Reverse, sync::Arc, time::Duration};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Outcome, Store};
use crate::{
    budget::{Budget, Stop},
    compile::{Compiler, Outline, Resolver},
    print::{Name, Names, Use},
    reduce::{Learn, Options},
    syntax::{Source, SourceError},
    term::{Mode, Term},
};

/// Many definitions, such as a recursive function, have no normal form, and would use up the work
/// that is allowed for all. So a first round gives each definition a few steps, and only a second
/// round gives more to those that are not finished.
const FIRST_STEPS: u64 = 100;
const LATER_STEPS: u64 = 4_900;
const BYTES_FOR_EACH: u64 = 8 << 20;
/// Only steps on huge integers take this long.
const TIME_FOR_EACH: Duration = Duration::from_secs(1);
/// The work on all definitions together, counted in nodes that are read or made.
const WORK_FOR_ALL: u64 = 2_000_000;

/// Finds [`Names`], and remembers the normal forms that it has worked out for them.
///
/// ```
/// use combo::{Budget, Compiler, DEFAULT_MAX_OUTPUT, Namer, NoStore, Source, Term};
///
/// let mut compiler = Compiler::new();
/// compiler.load_prelude()?;
/// let names = Namer::default().names(&compiler, &Source::text("input", "succ two"), &NoStore)?;
/// let result: Term = "f (S B (W B))".parse()?;
/// assert_eq!(result.render_named(&names, DEFAULT_MAX_OUTPUT, &Budget::default())?, "f three");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Namer {
    normal_forms: FxHashMap<Term, Option<Term>>,
    /// The mode of those normal forms.
    mode: Mode,
}

impl Namer {
    /// The definitions that are in scope for the term of `source`, with their normal forms where
    /// 5,000 steps find them. Those are beta normal forms if the compiler is for that mode, and
    /// otherwise strong ones.
    ///
    /// The definitions that the term names come first, then those that it reaches through them,
    /// then the rest. Within the first and the last group, later definitions come first.
    ///
    /// # Errors
    /// As [`Compiler::compile`].
    pub fn names(
        &mut self,
        compiler: &Compiler,
        source: &Source,
        resolver: &dyn Resolver,
    ) -> Result<Names, SourceError> {
        Ok(self.names_within(compiler, source, resolver, &Options::default())?.0)
    }

    /// As [`Namer::names`], but it seeks normal forms only for the options' time, and until their
    /// interrupt. It gives the names that it has found, and the stop if it was cut short.
    ///
    /// # Errors
    /// As [`Compiler::compile`].
    pub fn names_within(
        &mut self,
        compiler: &Compiler,
        source: &Source,
        resolver: &dyn Resolver,
        options: &Options,
    ) -> Result<(Names, Option<Stop>), SourceError> {
        let (budget, interrupt) = (options.budget(), options.interrupt.clone());
        let outline = compiler.outline(source, resolver)?;
        let mode = if compiler.mode() == Mode::Beta { Mode::Beta } else { Mode::Strong };
        if std::mem::replace(&mut self.mode, mode) != mode {
            self.normal_forms.clear();
        }
        let order = preferred(&outline);
        let options = Options { mode, interrupt, learn: Learn::Never, ..Options::default() };
        let mut search = Search { options, budget, store: None, work: 0, stop: None };
        let mut terms = Vec::new();
        for &(index, _) in &order {
            let compiled = outline.term(index);
            search.work += compiled.node_count() as u64;
            if !self.normal_forms.contains_key(&compiled)
                && let Some(found) = search.normal_form(&compiled, FIRST_STEPS)
            {
                self.normal_forms.insert(compiled.clone(), Some(found));
            }
            terms.push(compiled);
            if search.work > WORK_FOR_ALL {
                break;
            }
        }
        let mut names = Names::default();
        for ((index, used), compiled) in order.into_iter().zip(terms) {
            let text = Arc::clone(outline.name(index));
            let name = Name { text, used };
            names.add(name.clone(), &compiled);
            if search.work <= WORK_FOR_ALL && !self.normal_forms.contains_key(&compiled) {
                let found = search.normal_form(&compiled, LATER_STEPS);
                // With more time, a later search may find what this one was too late for.
                if search.stop.is_none() {
                    self.normal_forms.insert(compiled.clone(), found);
                }
            }
            if let Some(Some(found)) = self.normal_forms.get(&compiled) {
                names.add(name, found);
            }
        }
        Ok((names, search.stop))
    }
}

/// The definitions in scope, most wanted first.
fn preferred(outline: &Outline) -> Vec<(usize, Use)> {
    let mut rounds = outline.used();
    rounds[0].sort_unstable_by_key(|&index| Reverse(index));
    let direct = rounds[0].iter().map(|&index| (index, Use::Direct));
    let indirect = rounds[1..].iter().flatten().map(|&index| (index, Use::Indirect));
    let others = (0..outline.input()).rev().map(|index| (index, Use::Unused));
    let (all, mut seen) = (direct.chain(indirect).chain(others), FxHashSet::default());
    all.filter(|&(index, _)| outline.is_in_scope(index) && seen.insert(index)).collect()
}

/// The search for the normal forms of one input's definitions.
struct Search {
    options: Options,
    budget: Budget,
    store: Option<Store>,
    work: u64,
    /// Why the caller's budget has ended the search.
    stop: Option<Stop>,
}

impl Search {
    fn normal_form(&mut self, term: &Term, steps: u64) -> Option<Term> {
        self.stop = self.budget.check(0).err();
        if self.stop.is_some() {
            return None;
        }
        let time = self.budget.time_left().map_or(TIME_FOR_EACH, |left| left.min(TIME_FOR_EACH));
        let options = self.options.clone().with_max_steps(steps).with_max_growth(BYTES_FOR_EACH);
        if self.store.is_none() {
            self.store = Store::in_memory().ok();
        }
        let reduction = self.store.as_mut()?.reduce(term, &options.with_timeout(time));
        // An error comes of an integer that has outgrown its limit, which is slow work too.
        self.work += match &reduction {
            Ok(run) if !matches!(run.stop, Some(Stop::Timeout | Stop::Growth)) => run.new_nodes,
            _ => WORK_FOR_ALL / 4,
        };
        let Ok(Outcome::Normal(found)) = reduction.map(|run| run.outcome) else {
            self.stop = self.budget.check(0).err();
            return None;
        };
        self.work += found.node_count() as u64;
        Some(found)
    }
}
