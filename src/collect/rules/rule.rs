//! A template's rule, as the interpreter and the compiler take it.

use std::sync::Arc;

use super::Expression;
use crate::collect::{
    integer::SMALL_WORDS,
    object::{FIRST_CONSTANT, FIRST_TEMPLATE, MOST_ARGUMENTS, Pointer, ROW},
};

/// Where a rule gets a word from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::collect) enum Source {
    /// A field of the object that was entered.
    Capture,
    /// The stack, from its top.
    Argument,
    /// The pointer to a constant.
    Constant,
    /// The header of a template's objects.
    Header,
    /// An object that this rule allocates, by its offset.
    Fresh,
    /// The object that was entered.
    Entered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::collect) struct Operand {
    pub(in crate::collect) source: Source,
    pub(in crate::collect) index: u32,
}

/// What becomes of the object that was entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::collect) enum Update {
    /// It is a function, and stays as it is.
    Never,
    /// It is a thunk, and the rule's head is its value.
    Now,
    /// It is a thunk, and waits under an update frame.
    Later,
}

#[derive(Clone, Debug)]
pub(in crate::collect) struct TemplateRule {
    pub(in crate::collect) update: Update,
    /// How many arguments the rule pops.
    pub(in crate::collect) takes: u32,
    /// The words that the rule allocates, then those that it pushes from the top down, then the
    /// *head*, which is the object to enter next.
    pub(in crate::collect) operands: Box<[Operand]>,
    pub(in crate::collect) allocates: u32,
    pub(in crate::collect) pushes: u32,
    /// The head's header, if the head is already known to be a function when the rule is derived.
    pub(in crate::collect) callee: Option<u32>,
    /// The thunks that it tries to work out as soon as it has made them, each by its offset.
    pub(in crate::collect) eager: Box<[(u32, Arc<Expression>)]>,
}

/// What the heap holds, as far as a rule can name it.
#[derive(Clone, Copy)]
pub(in crate::collect) struct Known<'a> {
    /// For each template, the number of captures that its objects have.
    pub(in crate::collect) captures: &'a [u32],
    /// The header of each constant.
    pub(in crate::collect) constants: &'a [u32],
}

impl Known<'_> {
    fn captures_of(self, header: u32) -> Option<u32> {
        let is_template = header >= FIRST_TEMPLATE && header.is_multiple_of(ROW);
        self.captures.get((header / ROW) as usize).copied().filter(|_| is_template)
    }

    fn constant_at(self, Pointer(word): Pointer) -> Option<u32> {
        let offset = word.checked_sub(FIRST_CONSTANT).filter(|it| it.is_multiple_of(2))?;
        self.constants.get(offset as usize / 2).copied()
    }
}

impl TemplateRule {
    /// The free words that it needs: one for each operand, two for an update frame, and an integer
    /// for each thunk that it may work out.
    #[inline]
    pub(in crate::collect) fn words(&self) -> u32 {
        self.operands.len() as u32 + 2 + SMALL_WORDS * self.eager.len() as u32
    }

    /// Whether the rule, run on an object with this header, reads only words that are there and makes
    /// only whole objects. Native code checks none of that, so no rule runs without this.
    pub(in crate::collect) fn is_safe(&self, header: u32, offered: u32, known: Known<'_>) -> bool {
        self.check(header, offered, known).is_some()
    }

    fn check(&self, header: u32, offered: u32, known: Known<'_>) -> Option<()> {
        let (allocated, rest) = self.operands.split_at_checked(self.allocates as usize)?;
        let (head, pushed) = rest.split_last()?;
        let has_counts = match self.update {
            Update::Never => self.takes <= offered.min(MOST_ARGUMENTS),
            Update::Now => self.takes == 0 && self.pushes == 0,
            Update::Later => self.takes == 0,
        };
        (has_counts && pushed.len() == self.pushes as usize).then_some(())?;
        let own_captures = known.captures_of(header)?;
        let fresh =
            |offset| allocated.get(offset as usize).filter(|it| it.source == Source::Header);
        let is_pointer = |operand: &Operand| match operand.source {
            Source::Capture => operand.index < own_captures,
            Source::Argument => operand.index < self.takes,
            Source::Constant => known.constant_at(Pointer(operand.index)).is_some(),
            Source::Fresh => fresh(operand.index).is_some(),
            Source::Entered => operand.index == 0,
            Source::Header => false,
        };
        let mut objects = allocated;
        while let Some((first, after)) = objects.split_first() {
            // An object has two words at least, so that it can be updated and moved.
            let count = known.captures_of(first.index).filter(|&count| count > 0)?;
            let captures;
            (captures, objects) = after.split_at_checked(count as usize)?;
            (first.source == Source::Header && captures.iter().all(is_pointer)).then_some(())?;
        }
        for (offset, expression) in &self.eager {
            let header = fresh(*offset)?.index;
            (expression.captures() <= known.captures_of(header)? && self.callee != Some(header))
                .then_some(())?;
        }
        let head_header = match head.source {
            Source::Constant => known.constant_at(Pointer(head.index)),
            Source::Fresh => fresh(head.index).map(|first| first.index),
            _ => None,
        };
        let has_callee = self.callee.is_none() || self.callee == head_header;
        (has_callee && rest.iter().all(is_pointer)).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::{Source::*, *};

    #[test]
    fn a_rule_with_any_operand_or_count_out_of_range_is_refused() {
        let [closed, pair] = [FIRST_TEMPLATE, FIRST_TEMPLATE + ROW];
        let mut captures = vec![0; (pair / ROW) as usize];
        captures.push(2);
        let known = Known { captures: &captures, constants: &[closed] };
        let operands = [(Header, pair), (Capture, 1), (Argument, 0), (Constant, FIRST_CONSTANT)];
        let operands = operands.into_iter().chain([(Fresh, 0)]);
        let rule = TemplateRule {
            update: Update::Never,
            takes: 1,
            operands: operands.map(|(source, index)| Operand { source, index }).collect(),
            allocates: 3,
            pushes: 1,
            callee: Some(pair),
            eager: [].into(),
        };
        assert!(rule.is_safe(pair, 1, known));
        assert!(!rule.is_safe(pair, 0, known) && !rule.is_safe(closed, 1, known));
        let mut wrong: Vec<TemplateRule> = vec![
            TemplateRule { update: Update::Later, ..rule.clone() },
            TemplateRule { allocates: 2, pushes: 2, ..rule.clone() },
            TemplateRule {
                callee: None,
                eager: [(0, Expression::Capture(2).into())].into(),
                ..rule.clone()
            },
            TemplateRule {
                callee: None,
                eager: [(1, Expression::Capture(0).into())].into(),
                ..rule.clone()
            },
            TemplateRule { pushes: 0, ..rule.clone() },
            TemplateRule { callee: Some(closed), ..rule.clone() },
        ];
        for (at, more) in (0..5).flat_map(|at| [1, 2, ROW].map(|more| (at, more))) {
            wrong.push(rule.clone());
            wrong.last_mut().unwrap().operands[at].index += more;
        }
        wrong.iter().for_each(|rule| assert!(!rule.is_safe(pair, 1, known), "{rule:?}"));
    }
}
