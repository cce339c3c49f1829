//! The strict operators and `if`.

use super::{
    Counter, Halt, Machine,
    dump::{Dump, HeadFrame},
    head::split_redex,
    known::finished_head,
};
use crate::{
    error::Result,
    store::{Arena, malformed},
    term::{Builtin, Id, Leaf, operate, truth},
};

/// Arithmetic on integers longer than this takes so long that the machine polls after each step.
const SLOW_BITS: u64 = 1 << 12;

/// What a primitive gives.
pub(crate) enum Computed {
    Leaf(Leaf),
    /// `K I`
    Second,
}

/// The result of a primitive's redex whose operands are leaves.
pub(crate) fn compute(arena: &Arena, redex: Id) -> Result<Computed> {
    let (primitive, [first, second, _]) = split_redex(arena, redex)?;
    let first = arena.leaf(first)?;
    if primitive == Builtin::If {
        let is_false = truth(&first) == Some(false);
        return Ok(if is_false {
            Computed::Second
        } else {
            Computed::Leaf(Leaf::Builtin(Builtin::K))
        });
    }
    let (Leaf::Integer(a), Leaf::Integer(b)) = (first, arena.leaf(second)?) else {
        return Err(malformed(redex));
    };
    operate(primitive, &a, &b)?.map(Computed::Leaf).ok_or_else(|| malformed(redex))
}

/// Stores what [`compute`] gives.
pub(crate) fn contract_primitive(arena: &mut Arena, redex: Id) -> Result<Id> {
    match compute(arena, redex)? {
        Computed::Leaf(leaf) => arena.insert_leaf(&leaf),
        Computed::Second => arena.apply(Builtin::K.id(), Builtin::I.id()),
    }
}

impl Machine<'_> {
    /// Takes a primitive's redex one stage on, and gives the term to go on with. For `I 1 + 2` the
    /// stages are to reduce the operand `I 1`, to link the redex to `1 + 2`, and to contract that.
    pub(super) fn advance_primitive(&mut self, redex: Id, dump: &mut Dump) -> Result<Id, Halt> {
        let (primitive, operands) = split_redex(self.arena, redex)?;
        let operands = &operands[..primitive.arity()];
        let mut heads = [Id::NONE; 3];
        for (head, &operand) in heads.iter_mut().zip(operands) {
            let Some(found) = finished_head(self.arena, operand)? else {
                dump.push(HeadFrame::operand(redex));
                return Ok(operand);
            };
            *head = found;
        }
        let heads = &heads[..operands.len()];
        let next = if heads == operands {
            self.step_primitive(redex, primitive, operands)?
        } else {
            let apply = |function, &head| self.arena.apply(function, head);
            heads.iter().try_fold(primitive.id(), apply)?
        };
        self.arena.record_step(redex, next)?;
        dump.push(HeadFrame::lateral(redex));
        Ok(next)
    }

    fn step_primitive(
        &mut self,
        redex: Id,
        primitive: Builtin,
        operands: &[Id],
    ) -> Result<Id, Halt> {
        self.allow_step()?;
        let result = contract_primitive(self.arena, redex)?;
        self.count_step(redex, result, Counter::of(primitive))?;
        for &operand in operands {
            if matches!(self.arena.leaf(operand)?, Leaf::Integer(value) if value.bits() > SLOW_BITS)
            {
                self.meter.check_soon();
            }
        }
        Ok(result)
    }
}
