//! Checks the steps of one block, within its limits.
//!
//! As in elsa, a single step keeps every name: `=b>` neither renames nor unfolds, and `=d>`, `=e>`,
//! `=n>` and `=p>` unfold but do not rename. A step that asks for a normal form may do both.

use rustc_hash::FxHashMap;

use super::derivation::{NormalForm, Order, Relation, Sign};
use super::grader::Verdict;
use crate::api::{Outcome, Store};
use crate::beta::{LambdaTerm, Node, Shape, Tree};
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::print::shorten;
use crate::reduce::{Learn, Options};
use crate::term::{Mode, Term};

/// Copying this many nodes of a term counts as one step, as it takes about as long as the machine's.
const NODES_IN_STEP: u64 = 8;
/// The most characters of a term that a message shows.
const LONGEST_TERM: usize = 300;
/// The most nodes of the terms whose normal forms are remembered.
const MOST_REMEMBERED: usize = 1 << 22;

/// Why a step is not valid.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub(super) verdict: Verdict,
    pub(super) message: String,
    pub(super) possible: Vec<String>,
}

impl Fault {
    pub(super) fn new(verdict: Verdict, message: impl Into<String>) -> Fault {
        Fault { verdict, message: message.into(), possible: Vec::new() }
    }

    pub(super) fn invalid(message: impl Into<String>) -> Fault {
        Fault::new(Verdict::Invalid, message)
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Fault {
        Fault::new(Verdict::Undecided, format!("{stop}; the reduction may never end"))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::new(Verdict::Undecided, error.to_string())
    }
}

/// What the machine made of each term that it was given, and in how many steps. A class hands in the
/// same terms again and again. A block is charged the steps all the same, so that its verdict does
/// not depend on the files before it.
#[derive(Debug, Default)]
pub(super) struct NormalForms {
    known: FxHashMap<Term, (Outcome, u64)>,
    nodes: usize,
}

pub(super) struct Checker<'a> {
    /// A term that has the definitions.
    scope: &'a LambdaTerm,
    /// The nodes of each definition, written out.
    sizes: &'a [u64],
    pub(super) budget: Budget,
    normal_forms: &'a mut NormalForms,
}

impl<'a> Checker<'a> {
    pub(super) fn new(
        scope: &'a LambdaTerm,
        sizes: &'a [u64],
        budget: &Budget,
        normal_forms: &'a mut NormalForms,
    ) -> Checker<'a> {
        Checker { scope, sizes, budget: budget.renewed(), normal_forms }
    }

    pub(super) fn step(&mut self, left: &Tree, sign: Sign, right: &Tree) -> Result<(), Fault> {
        let (from, to) = if sign.is_backward { (right, left) } else { (left, right) };
        match sign.relation {
            Relation::Normalises => return self.normalises(from, to),
            Relation::Many(order) => self.reaches(from, order, to)?,
            _ if self.is_one_step(from, sign, to)? => {}
            _ => return Err(self.diagnose(from, sign, to)),
        }
        let Some(form) = sign.form else { return Ok(()) };
        let whole = self.unfolded(to)?;
        let Some(redex) = redex_outside(form, &whole) else { return Ok(()) };
        let name = match form {
            NormalForm::Strong => "normal form",
            NormalForm::Weak => "weak normal form",
            NormalForm::Head => "head normal form",
        };
        let redex =
            shorten(self.scope.text_of(whole.part(redex)).replace(". ", " -> "), LONGEST_TERM);
        Err(Fault::invalid(format!(
            "the step holds, but its result is not in {name}: `{redex}` is a redex"
        )))
    }

    fn is_one_step(&mut self, from: &Tree, sign: Sign, to: &Tree) -> Result<bool, Fault> {
        let is_loose = sign.form.is_some();
        let is_same = |a: &Tree, b: &Tree| {
            if is_loose { a.is_alpha_equal(b) } else { a.nodes() == b.nodes() }
        };
        let (start, goal) = match sign.relation {
            Relation::Alpha => return Ok(from.is_alpha_equal(to)),
            Relation::Beta(Order::Any) if !is_loose => {
                return Ok(self
                    .find_reduct(from, sign.relation, |reduct| is_same(reduct, to))?
                    .is_some());
            }
            _ => (self.unfolded(from)?, self.unfolded(to)?),
        };
        match sign.relation {
            Relation::Definitions => Ok(is_same(&start, &goal)),
            // Only a redex that is written out counts, whatever the check allows of its result.
            Relation::Beta(Order::Any) => {
                for at in from.beta_redexes() {
                    let reduct = self.contracted(from, at)?;
                    if is_same(&self.unfolded(&reduct)?, &goal) {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            relation => {
                Ok(self.find_reduct(&start, relation, |reduct| is_same(reduct, &goal))?.is_some())
            }
        }
    }

    /// Checks that the last term of an `eval` is in normal form.
    pub(super) fn last(&mut self, term: &Tree) -> Result<(), Fault> {
        let whole = self.unfolded(term)?;
        if whole.beta_redexes().next().is_none() {
            return Ok(());
        }
        let message =
            "the last term reduces further; go on to its normal form, or write `conf` for `eval`";
        Err(Fault {
            possible: self.possible(term, Relation::Beta(Order::Any)),
            ..Fault::invalid(message)
        })
    }

    /// The first term that one step of this kind gives, and that is wanted.
    pub(super) fn find_reduct(
        &mut self,
        term: &Tree,
        relation: Relation,
        mut is_wanted: impl FnMut(&Tree) -> bool,
    ) -> Result<Option<Tree>, Fault> {
        for at in redexes(term, relation) {
            let reduct = self.contracted(term, at)?;
            if is_wanted(&reduct) {
                return Ok(Some(reduct));
            }
        }
        Ok(None)
    }

    pub(super) fn contracted(&mut self, term: &Tree, at: usize) -> Result<Tree, Fault> {
        let reduct = term.contracted(at)?;
        self.spend(1 + reduct.nodes().len().max(term.nodes().len()) as u64 / NODES_IN_STEP, 0)?;
        Ok(reduct)
    }

    pub(super) fn unfolded(&mut self, term: &Tree) -> Result<Tree, Fault> {
        let size = term.size_with(self.sizes);
        crate::beta::check_size(usize::try_from(size).unwrap_or(usize::MAX))?;
        // Unfolding is no step, so a term of ordinary size costs none.
        self.spend(size.saturating_sub(1 << 16) / NODES_IN_STEP, size)?;
        Ok(self.scope.with_tree(term.clone()).unfolded()?)
    }

    /// Counts steps, while terms of so many `nodes` are held.
    pub(super) fn spend(&mut self, steps: u64, nodes: u64) -> Result<(), Stop> {
        if steps > self.budget.max_steps() {
            return Err(Stop::Steps);
        }
        self.budget = self.budget.less(steps, 0);
        let bytes = nodes.saturating_mul((size_of::<Node>() + size_of::<usize>()) as u64);
        self.budget.check(bytes)?;
        crate::budget::see_room_to_double(usize::try_from(bytes).unwrap_or(usize::MAX))
    }

    /// Does work that has at most `steps` of the block's steps.
    pub(super) fn briefly<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, given) = (self.budget.clone(), steps.min(self.budget.max_steps()));
        self.budget = outer.with_max_steps(Some(given));
        let done = work(self);
        self.budget = outer.less(given - self.budget.max_steps(), 0);
        done
    }

    /// The combinators of a term that has no definitions. A normal form compiles to the very term
    /// that the machine gives for it.
    pub(super) fn compiled(&self, term: &Tree) -> Result<Term, Fault> {
        Ok(term.compile(Mode::Beta, &self.budget)??)
    }

    /// The beta normal form of a term that has no definitions, or `None` if the machine shows that
    /// it has none.
    pub(super) fn normal_form(&mut self, term: &Tree) -> Result<Option<Term>, Fault> {
        let (term, left) = (self.compiled(term)?, self.budget.max_steps());
        let is_enough =
            |(outcome, steps): &&(Outcome, u64)| *outcome != Outcome::Suspended || *steps >= left;
        let (outcome, steps) = match self.normal_forms.known.get(&term).filter(is_enough) {
            Some(known) => known.clone(),
            None => self.reduce(term)?,
        };
        self.spend(steps.min(left), 0)?;
        match outcome {
            _ if steps > left => Err(Stop::Steps.into()),
            Outcome::Normal(found) => Ok(Some(found)),
            Outcome::Suspended => Err(Stop::Steps.into()),
            _ => Ok(None),
        }
    }

    fn reduce(&mut self, term: Term) -> Result<(Outcome, u64), Fault> {
        let options = Options {
            mode: Mode::Beta,
            learn: Learn::Never,
            max_steps: Some(self.budget.max_steps()),
            max_growth: Some(self.budget.max_bytes()),
            timeout: self.budget.time_left(),
            interrupt: self.budget.interrupt(),
            ..Options::default()
        };
        let reduction = Store::in_memory()?.reduce(&term, &options)?;
        if let Some(stop) = reduction.stop.filter(|&stop| stop != Stop::Steps) {
            return Err(stop.into());
        }
        let found = (reduction.outcome, reduction.statistics.steps());
        let memory = &mut *self.normal_forms;
        memory.nodes += term.node_count() + found.0.term().map_or(0, Term::node_count);
        if memory.nodes <= MOST_REMEMBERED {
            memory.known.insert(term, found.clone());
        }
        Ok(found)
    }

    /// A term as a derivation writes it, with any lambda that would capture a name renamed.
    pub(super) fn show(&self, term: &Tree) -> String {
        let mut term = self.scope.with_tree(term.clone());
        term.rename();
        shorten(term.to_string().replace(". ", " -> "), LONGEST_TERM)
    }

    /// The names of the definitions.
    pub(super) fn scope(&self) -> &'a LambdaTerm {
        self.scope
    }
}

/// The redexes that one step of this kind may contract.
pub(super) fn redexes(term: &Tree, relation: Relation) -> Vec<usize> {
    let mut all = term.beta_redexes().peekable();
    match relation {
        Relation::Eta => term.eta_redexes().collect(),
        Relation::Beta(Order::Normal) => all.take(1).collect(),
        Relation::Beta(Order::Applicative) => {
            while let Some(at) = all.next() {
                if all.peek().is_none_or(|next| !term.part(at).range().contains(next)) {
                    return vec![at];
                }
            }
            Vec::new()
        }
        _ => all.collect(),
    }
}

/// A redex that keeps a term from being in this normal form.
fn redex_outside(form: NormalForm, term: &Tree) -> Option<usize> {
    let nodes = term.nodes();
    let first_leaf =
        nodes.iter().position(|node| !matches!(node, Node::Apply | Node::Lambda(_)))?;
    match form {
        NormalForm::Strong => term.beta_redexes().next(),
        // The nodes before the first leaf are the way down to the head.
        NormalForm::Head => term.beta_redexes().next().filter(|&at| at < first_leaf),
        NormalForm::Weak => {
            let mut at = 0;
            while at < nodes.len() {
                at = match term.part(at).shape() {
                    Shape::Apply(..) if matches!(nodes[at + 1], Node::Lambda(_)) => {
                        return Some(at);
                    }
                    Shape::Lambda(..) => term.part(at).range().end,
                    _ => at + 1,
                };
            }
            None
        }
    }
}
