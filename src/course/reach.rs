//! The steps that stand for many: `=~>`, `=*>`, `=n*>` and `=p*>`.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::checker::{Checker, Fault, redexes};
use super::derivation::{Order, Relation};
use super::grader::Verdict;
use crate::beta::{Tree, fingerprint};
use crate::term::Term;

/// The steps for a look that may settle a claim early, before the full search.
const GLANCE: u64 = 50_000;

/// What a search through a term's reductions came to.
pub(super) enum Search {
    /// The goal is this many steps away.
    Found(usize),
    /// Every term on the way has been seen.
    Exhausted,
}

impl Checker<'_> {
    pub(super) fn normalises(&mut self, from: &Tree, to: &Tree) -> Result<(), Fault> {
        let (start, goal) = (self.unfolded(from)?, self.unfolded(to)?);
        let Some(found) = self.normal_form(&start)? else {
            let message = "the reduction never ends: it comes back to a term that it has been at";
            return Err(Fault::new(Verdict::Undecided, message));
        };
        let is_normal = goal.beta_redexes().next().is_none();
        if is_normal && found == self.compiled(&goal)? {
            return Ok(());
        }
        let lead = if is_normal { "" } else { "the term after `=~>` reduces further; " };
        Err(Fault::invalid(format!("{lead}the normal form is {}", self.quote_result(&found))))
    }

    pub(super) fn reaches(&mut self, from: &Tree, order: Order, to: &Tree) -> Result<(), Fault> {
        let (start, goal) = (self.unfolded(from)?, self.unfolded(to)?);
        if start.is_alpha_equal(&goal) {
            return Ok(());
        }
        // A term has at most one normal form, and normal order finds it, so the machine can decide.
        if order != Order::Applicative && goal.beta_redexes().next().is_none() {
            return match self.normal_form(&start)? {
                Some(found) if found == self.compiled(&goal)? => Ok(()),
                Some(found) => Err(self.never_reaches(&found)),
                None => Err(Fault::invalid("the term has no normal form, so it never reaches one")),
            };
        }
        if order == Order::Any {
            // Most claims follow normal order, where a search of all orders would drown.
            let glance = self.briefly(GLANCE, |it| it.search(&start, Order::Normal, &goal));
            if let Ok(Search::Found(_)) = glance {
                return Ok(());
            }
        }
        let mut normal_form = |term| self.briefly(GLANCE, |it| it.normal_form(term)).ok().flatten();
        if let Some(found) = normal_form(&start)
            && normal_form(&goal).is_some_and(|other| other != found)
        {
            return Err(self.never_reaches(&found));
        }
        if let Search::Found(_) = self.search(&start, order, &goal)? {
            return Ok(());
        }
        let is_found = |search| matches!(search, Ok(Search::Found(_)));
        let name = match order {
            Order::Any => "no reduction reaches that term",
            Order::Normal => "normal order never reaches that term",
            Order::Applicative => "applicative order never reaches that term",
        };
        let hint = if order != Order::Any
            && is_found(self.briefly(GLANCE, |it| it.search(&start, Order::Any, &goal)))
        {
            "; another order does, which is `=*>`"
        } else if is_found(self.briefly(GLANCE, |it| it.search(&goal, Order::Any, &start))) {
            "; the reduction goes the other way"
        } else {
            ""
        };
        Err(Fault::invalid(format!("{name}{hint}")))
    }

    /// Looks through the reductions of `start`, shortest first. Neither term has definitions.
    pub(super) fn search(
        &mut self,
        start: &Tree,
        order: Order,
        goal: &Tree,
    ) -> Result<Search, Fault> {
        let mut seen = FxHashSet::from_iter([fingerprint(start)]);
        let (mut waiting, mut held) = (VecDeque::from([(start.clone(), 0)]), start.nodes().len());
        while let Some((term, distance)) = waiting.pop_front() {
            for at in redexes(&term, Relation::Beta(order)) {
                let reduct = self.contracted(&term, at)?;
                if reduct.is_alpha_equal(goal) {
                    return Ok(Search::Found(distance + 1));
                } else if seen.insert(fingerprint(&reduct)) {
                    held += reduct.nodes().len() + 1;
                    self.spend(0, held as u64)?;
                    waiting.push_back((reduct, distance + 1));
                }
            }
            held -= term.nodes().len();
        }
        Ok(Search::Exhausted)
    }

    fn never_reaches(&self, normal_form: &Term) -> Fault {
        let normal_form = self.quote_result(normal_form);
        Fault::invalid(format!("no reduction reaches that term: the normal form is {normal_form}"))
    }

    /// The machine's result, with the name of a definition that it equals.
    fn quote_result(&self, result: &Term) -> String {
        let is_small = result.node_count() < 10_000;
        let Some(term) = is_small.then(|| result.to_lambda_term(&self.budget).ok()).flatten()
        else {
            return "too large to show".to_owned();
        };
        // The combinators come first, and are no names of the file's.
        let own = &self.scope().definitions[term.definitions.len()..];
        let equal = own.iter().filter(|definition| definition.value.is_alpha_equal(&term.tree));
        let names =
            Vec::from_iter(equal.take(3).map(|definition| format!("`{}`", definition.name)));
        let which = if names.is_empty() {
            String::new()
        } else {
            format!(", which is {}", names.join(" and "))
        };
        format!("`{}`{which}", self.show(&term.tree))
    }
}
