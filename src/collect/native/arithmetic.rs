//! Cranelift's instructions for small integers: primitives, and thunks that are worked out at once.
//!
//! Each goes to a block `failed` if an operand is not ready or a result does not fit. The general
//! case is then left to the evaluator.

use cranelift_codegen::ir::{
    Block, BlockArg, InstBuilder, MemFlagsData, Value, condcodes::IntCC, types::I64,
};

use super::emit::{Emitter, Registers};
use crate::{
    collect::{
        integer::SMALL_WORDS,
        object::{INDIRECTION, INTEGER, Pointer},
        primitive::PRIMITIVE_WORDS,
        rules::Expression,
    },
    term::Builtin,
};

impl Emitter<'_> {
    /// The step of a primitive whose operands are on the stack.
    pub(super) fn primitive(&mut self, primitive: Builtin, before: Registers) {
        let failed = self.leave_unless_able(PRIMITIVE_WORDS, before);
        let first = self.load(before.stack, 0);
        let (focus, free) = if primitive == Builtin::If {
            let holds = self.operand_value(first, true, failed);
            (self.choose(holds, [Pointer::FIRST, Pointer::SECOND]), before.free)
        } else {
            let second = self.load(before.stack, 1);
            let operands = [first, second].map(|it| self.operand_value(it, false, failed));
            let value = self.operate(primitive, operands, failed);
            self.object_for(value, primitive.is_comparison(), before.free)
        };
        let arity = primitive.arity() as i64;
        let after = Registers {
            focus,
            stack: self.add(before.stack, arity),
            free,
            arguments: self.add(before.arguments, -arity),
            fuel: self.add(before.fuel, -1),
        };
        self.enter_focus(after, None);
    }

    /// Updates a new thunk with its value, if that can be had. Gives the first free word.
    pub(super) fn work_out(&mut self, thunk: Value, expression: &Expression, free: Value) -> Value {
        let (failed, (done, new_free)) = (self.builder.create_block(), self.block_with_value());
        let value = self.expression(expression, thunk, failed);
        let (object, after) = self.object_for(value, expression.is_truth(), free);
        let indirection = self.constant(INDIRECTION);
        self.store(thunk, 0, indirection);
        self.store(thunk, 1, object);
        self.pass(done, after);
        self.builder.switch_to_block(failed);
        self.pass(done, free);
        self.builder.switch_to_block(done);
        new_free
    }

    fn expression(&mut self, expression: &Expression, thunk: Value, failed: Block) -> Value {
        match expression {
            Expression::Number(number) => self.builder.ins().iconst(I64, *number),
            Expression::Truth(holds) => self.constant((*holds).into()),
            Expression::Capture(number) | Expression::Condition(number) => {
                let object = self.load(thunk, i64::from(*number) + 1);
                self.operand_value(object, matches!(expression, Expression::Condition(_)), failed)
            }
            Expression::Operate(operator, parts) => {
                let operands = parts.each_ref().map(|part| self.expression(part, thunk, failed));
                self.operate(*operator, operands, failed)
            }
            Expression::Choose(parts) => {
                let holds = self.expression(&parts[0], thunk, failed);
                let (blocks, (done, value)) =
                    ([(); 2].map(|()| self.builder.create_block()), self.block_with_value());
                self.builder.ins().brif(holds, blocks[0], &[], blocks[1], &[]);
                for (block, branch) in blocks.into_iter().zip(&parts[1..]) {
                    self.builder.switch_to_block(block);
                    let value = self.expression(branch, thunk, failed);
                    self.pass(done, value);
                }
                self.builder.switch_to_block(done);
                value
            }
        }
    }

    /// The value of the small integer behind any indirections. A condition may also be a truth.
    fn operand_value(&mut self, object: Value, is_condition: bool, failed: Block) -> Value {
        let ((look, current), found) = (self.block_with_value(), self.builder.create_block());
        self.pass(look, object);
        self.builder.switch_to_block(look);
        // Every object has two words.
        let (header, second) = (self.load(current, 0), self.load(current, 1));
        let is_indirect = self.is(header, INDIRECTION);
        self.builder.ins().brif(is_indirect, look, &[BlockArg::Value(second)], found, &[]);
        self.builder.switch_to_block(found);
        let (done, value) = self.block_with_value();
        for holds in [true, false].into_iter().filter(|_| is_condition) {
            let (is_it, truth) =
                (self.is(current, Pointer::of_truth(holds).0), self.constant(holds.into()));
            let next = self.builder.create_block();
            self.builder.ins().brif(is_it, done, &[BlockArg::Value(truth)], next, &[]);
            self.builder.switch_to_block(next);
        }
        for (word, wanted) in [(header, INTEGER), (second, SMALL_WORDS - 2)] {
            let differs = self.builder.ins().icmp_imm_u(IntCC::NotEqual, word, i64::from(wanted));
            self.branch_if(differs, failed);
        }
        let pointer = self.pointer(current);
        let number = self.builder.ins().load(I64, number_flags(), pointer, 8);
        self.pass(done, number);
        self.builder.switch_to_block(done);
        value
    }

    fn operate(&mut self, operator: Builtin, [a, b]: [Value; 2], failed: Block) -> Value {
        let condition = match operator {
            Builtin::Add | Builtin::Subtract | Builtin::Multiply => {
                let (value, overflows) = match operator {
                    Builtin::Add => self.builder.ins().sadd_overflow(a, b),
                    Builtin::Subtract => self.builder.ins().ssub_overflow(a, b),
                    _ => self.builder.ins().smul_overflow(a, b),
                };
                self.branch_if(overflows, failed);
                return value;
            }
            Builtin::Divide | Builtin::Remainder => return self.divide(operator, [a, b], failed),
            Builtin::Equal => IntCC::Equal,
            Builtin::Unequal => IntCC::NotEqual,
            Builtin::Less => IntCC::SignedLessThan,
            Builtin::AtMost => IntCC::SignedLessThanOrEqual,
            Builtin::Greater => IntCC::SignedGreaterThan,
            _ => IntCC::SignedGreaterThanOrEqual,
        };
        let holds = self.builder.ins().icmp(condition, a, b);
        self.builder.ins().uextend(I64, holds)
    }

    /// The processor traps on a divisor of 0, and on the lowest integer divided by -1.
    fn divide(&mut self, operator: Builtin, [a, b]: [Value; 2], failed: Block) -> Value {
        let [is_zero, is_minus_one, is_lowest] =
            [(b, 0), (b, -1), (a, i64::MIN)].map(|(it, number)| {
                let number = self.builder.ins().iconst(I64, number);
                self.builder.ins().icmp(IntCC::Equal, it, number)
            });
        let overflows = self.builder.ins().band(is_minus_one, is_lowest);
        self.branch_if(is_zero, failed);
        self.branch_if(overflows, failed);
        match operator {
            Builtin::Divide => self.builder.ins().sdiv(a, b),
            _ => self.builder.ins().srem(a, b),
        }
    }

    /// The object for a truth or an integer, and the first free word after it.
    fn object_for(&mut self, value: Value, is_truth: bool, free: Value) -> (Value, Value) {
        if is_truth {
            return (self.choose(value, [true, false].map(Pointer::of_truth)), free);
        }
        for (offset, word) in [(0, INTEGER), (1, SMALL_WORDS - 2)] {
            let word = self.constant(word);
            self.store(free, offset, word);
        }
        let pointer = self.pointer(free);
        self.builder.ins().store(number_flags(), value, pointer, 8);
        (free, self.add(free, SMALL_WORDS.into()))
    }

    fn choose(&mut self, holds: Value, constants: [Pointer; 2]) -> Value {
        let [then, otherwise] = constants.map(|constant| self.constant(constant.0));
        self.builder.ins().select(holds, then, otherwise)
    }

    fn is(&mut self, word: Value, wanted: u32) -> Value {
        self.builder.ins().icmp_imm_u(IntCC::Equal, word, i64::from(wanted))
    }

    fn block_with_value(&mut self) -> (Block, Value) {
        let block = self.builder.create_block();
        (block, self.builder.append_block_param(block, I64))
    }

    fn pass(&mut self, block: Block, value: Value) {
        self.builder.ins().jump(block, &[BlockArg::Value(value)]);
    }
}

/// An integer's two words are read as one, and are aligned only as words are.
fn number_flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}
