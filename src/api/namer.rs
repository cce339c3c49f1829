//! Finding the terms that an input's definitions stand for.

use std::{cmp::Reverse, sync::Arc, time::Duration};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Outcome, Store};
use crate::{
    budget::Stop,
    compile::{Compiler, Outline, Resolver},
    print::{Name, Names, Use},
    reduce::{Learn, Options},
    syntax::{Source, SourceError},
    term::{Mode, Term},
};

/// Many definitions, such as a recursive function, have no normal form. So that those do not use up
/// all the work, each gets a few steps before any gets the rest.
const FIRST_STEPS: u64 = 100;
const LATER_STEPS: u64 = 4_900;
const BYTES_FOR_EACH: u64 = 8 << 20;
/// Only steps on huge integers take this long.
const TIME_FOR_EACH: Duration = Duration::from_secs(1);
/// In nodes that are read or made.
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
    /// Those that the term names come first, then those that it reaches through them, then the
    /// rest. In the first and the last group the latest comes first.
    ///
    /// # Errors
    /// As [`Compiler::compile`].
    pub fn names(
        &mut self,
        compiler: &Compiler,
        source: &Source,
        resolver: &dyn Resolver,
    ) -> Result<Names, SourceError> {
        let outline = compiler.outline(source, resolver)?;
        let mode = if compiler.mode() == Mode::Beta { Mode::Beta } else { Mode::Strong };
        if std::mem::replace(&mut self.mode, mode) != mode {
            self.normal_forms.clear();
        }
        let order = preferred(&outline);
        let (mut store, mut work, mut terms) = (None, 0, Vec::new());
        for &(index, _) in &order {
            let compiled = outline.term(index);
            work += compiled.node_count() as u64;
            if !self.normal_forms.contains_key(&compiled)
                && let Some(found) =
                    normal_form(&compiled, mode, FIRST_STEPS, &mut store, &mut work)
            {
                self.normal_forms.insert(compiled.clone(), Some(found));
            }
            terms.push(compiled);
            if work > WORK_FOR_ALL {
                break;
            }
        }
        let mut names = Names::default();
        for ((index, used), compiled) in order.into_iter().zip(terms) {
            let text = Arc::clone(outline.name(index));
            let name = Name { text, used };
            names.add(name.clone(), &compiled);
            if work <= WORK_FOR_ALL && !self.normal_forms.contains_key(&compiled) {
                let found = normal_form(&compiled, mode, LATER_STEPS, &mut store, &mut work);
                self.normal_forms.insert(compiled.clone(), found);
            }
            if let Some(Some(found)) = self.normal_forms.get(&compiled) {
                names.add(name, found);
            }
        }
        Ok(names)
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

fn normal_form(
    term: &Term,
    mode: Mode,
    steps: u64,
    store: &mut Option<Store>,
    work: &mut u64,
) -> Option<Term> {
    let options = Options {
        mode,
        learn: Learn::Never,
        max_steps: Some(steps),
        max_growth: Some(BYTES_FOR_EACH),
        timeout: Some(TIME_FOR_EACH),
        ..Options::default()
    };
    if store.is_none() {
        *store = Store::in_memory().ok();
    }
    let reduction = store.as_mut()?.reduce(term, &options).ok()?;
    *work += match reduction.stop {
        Some(Stop::Timeout | Stop::Growth) => WORK_FOR_ALL / 4,
        _ => reduction.new_nodes,
    };
    let Outcome::Normal(found) = reduction.outcome else { return None };
    *work += found.node_count() as u64;
    Some(found)
}
