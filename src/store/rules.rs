//! Learned rules as they are stored.

use super::{Arena, header::SEMANTICS_VERSION};
use crate::{error::Result, term::Id};

/// One look at a part of a composite, as a general rule was derived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
pub(crate) struct Probe {
    /// The composite is position 0. Each combinator that is seen adds its arguments as positions.
    pub(crate) position: u16,
    /// 0 for anything but a combinator that lacks arguments; else 3 × its id + the arguments.
    pub(crate) seen: u8,
}

/// A learned rule: `pattern` reduces to `template`, whatever terms are put for their dummies.
#[derive(Clone, Debug, PartialEq, Eq, rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
pub(crate) struct RuleRecord {
    /// The node of the rule's head applied to `arity` dummies.
    pub(crate) pattern: u32,
    pub(crate) template: u32,
    pub(crate) arity: u32,
    /// The primitive steps that one use stands for.
    pub(crate) steps: u32,
    /// How a general rule is found. A rule for one very term has none.
    pub(crate) probes: Vec<Probe>,
}

impl Arena {
    pub(crate) fn append_rule(&mut self, rule: &RuleRecord) -> Result<()> {
        self.rules.append(&(SEMANTICS_VERSION, rule.clone())).map(drop)
    }

    pub(crate) fn has_rules(&self) -> bool {
        !self.rules.words.is_empty()
    }

    /// The rules that were learned under today's semantics, oldest first.
    pub(crate) fn rules(&self) -> impl Iterator<Item = Result<RuleRecord>> {
        self.rules.records().filter_map(|record| match record {
            Ok((SEMANTICS_VERSION, rule)) => Some(Ok(rule)),
            Ok(_) => None,
            Err(error) => Some(Err(error)),
        })
    }

    pub(crate) fn set_has_rule(&self, id: Id, has_rule: bool) -> Result<()> {
        let node = self.node(id)?;
        node.attributes.set(node.attributes().with_rule(has_rule).0);
        Ok(())
    }
}
