//! The list of learned rules.

use super::Store;
use crate::{
    error::Result,
    store::RuleRecord,
    term::{Id, Term},
};

/// A learned rule: any instance of `pattern` is contracted to that of `template` in one step.
///
/// The dummy variables `#0`, `#1`, … in them stand for any term.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Rule {
    /// A composite combinator, applied to its arguments.
    pub pattern: Term,
    /// What that reduces to.
    pub template: Term,
    /// The number of arguments.
    pub arity: u32,
    /// The combinators' steps at the head that one use stands for.
    pub steps: u32,
    /// Whether it serves all composites of one shape, and not one very term.
    #[serde(rename = "general")]
    pub is_general: bool,
}

impl Store {
    /// The learned rules, oldest first.
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn rules(&self) -> Result<Vec<Rule>> {
        let rule = |record: RuleRecord| {
            Ok(Rule {
                pattern: self.arena.term(Id(record.pattern))?,
                template: self.arena.term(Id(record.template))?,
                arity: record.arity,
                steps: record.steps,
                is_general: !record.probes.is_empty(),
            })
        };
        self.arena.rules().map(|record| rule(record?)).collect()
    }
}
