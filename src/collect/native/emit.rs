//! Cranelift's instructions for a rule. They do what the interpreter's step loop does.

use cranelift_codegen::{
    ir::{
        AbiParam, Block, Function, InstBuilder, MemFlagsData, Signature, Value, condcodes::IntCC,
        types::I64,
    },
    isa::{CallConv, TargetFrontendConfig},
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use crate::collect::{
    object::{AWAITED, BLACKHOLE, INDIRECTION, MOST_ARGUMENTS, MOVED},
    rules::{Operand, Source, TemplateRule, Update},
};
use crate::term::Builtin;

/// The heap's words that hold the table's address, and the registers outside native code.
pub(super) const TABLE: usize = 2;
pub(super) const REGISTERS: usize = 4;

pub(super) enum Routine {
    /// Called from Rust, with the heap's address.
    Enter,
    /// Returns to Rust. It is in the slots of [`MOVED`], which no live object has.
    Leave,
    Follow,
    Update,
    Rule(TemplateRule),
    Primitive(Builtin),
}

/// The parameters of all but [`Routine::Enter`], after the heap's address.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    pub(super) focus: Value,
    pub(super) stack: Value,
    pub(super) free: Value,
    pub(super) arguments: Value,
    pub(super) fuel: Value,
}

impl Registers {
    fn new([focus, stack, free, arguments, fuel]: [Value; 5]) -> Registers {
        Registers { focus, stack, free, arguments, fuel }
    }

    fn after(self, heap: Value) -> [Value; 6] {
        [heap, self.focus, self.stack, self.free, self.arguments, self.fuel]
    }
}

fn signature(convention: CallConv, parameters: usize) -> Signature {
    Signature { params: vec![AbiParam::new(I64); parameters], ..Signature::new(convention) }
}

pub(super) fn emit(
    routine: &Routine,
    function: &mut Function,
    scratch: &mut FunctionBuilderContext,
    target: TargetFrontendConfig,
) {
    function.signature = match routine {
        Routine::Enter => signature(target.default_call_conv, 1),
        _ => signature(CallConv::Tail, 6),
    };
    let mut builder = FunctionBuilder::new(function, scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let parameters = builder.block_params(entry).to_vec();
    let registers = || Registers::new(std::array::from_fn(|index| parameters[1 + index]));
    let mut emitter = Emitter { builder, heap: parameters[0] };
    match routine {
        Routine::Enter => emitter.enter(),
        Routine::Leave => emitter.leave(registers()),
        Routine::Follow => emitter.follow(registers()),
        Routine::Update => emitter.update(registers()),
        Routine::Rule(rule) => emitter.rule(rule, registers()),
        Routine::Primitive(primitive) => emitter.primitive(*primitive, registers()),
    }
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(target);
}

pub(super) struct Emitter<'a> {
    pub(super) builder: FunctionBuilder<'a>,
    heap: Value,
}

impl Emitter<'_> {
    fn enter(&mut self) {
        let registers = Registers::new(std::array::from_fn(|index| {
            let offset = 4 * (REGISTERS + index) as i32;
            self.builder.ins().uload32(MemFlagsData::trusted(), self.heap, offset)
        }));
        let header = self.load(registers.focus, 0);
        let code = self.code_for(header, registers.arguments);
        let signature = self.builder.import_signature(signature(CallConv::Tail, 6));
        self.builder.ins().call_indirect(signature, code, &registers.after(self.heap));
        self.builder.ins().return_(&[]);
    }

    fn leave(&mut self, registers: Registers) {
        for (word, &value) in (REGISTERS as i32..).zip(&registers.after(self.heap)[1..]) {
            self.builder.ins().istore32(MemFlagsData::trusted(), value, self.heap, 4 * word);
        }
        self.builder.ins().return_(&[]);
    }

    fn follow(&mut self, registers: Registers) {
        let focus = self.load(registers.focus, 1);
        self.enter_focus(Registers { focus, ..registers }, None);
    }

    fn update(&mut self, registers: Registers) {
        let under = self.load(registers.stack, 1);
        let is_awaited = self.builder.ins().icmp_imm_u(
            IntCC::UnsignedGreaterThan,
            under,
            i64::from(AWAITED - 1),
        );
        self.leave_if(is_awaited, registers);
        let (thunk, indirection) = (self.load(registers.stack, 0), self.constant(INDIRECTION));
        self.store(thunk, 0, indirection);
        self.store(thunk, 1, registers.focus);
        let stack = self.add(registers.stack, 2);
        self.enter_focus(Registers { stack, arguments: under, ..registers }, None);
    }

    /// Leaves unless there is fuel for a step, and so many free words. Gives the block that leaves.
    pub(super) fn leave_unless_able(&mut self, words: u32, before: Registers) -> Block {
        let is_empty = self.builder.ins().icmp_imm_u(IntCC::Equal, before.fuel, 0);
        let exit = self.leave_if(is_empty, before);
        let needed = self.add(before.free, words.into());
        let is_full = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, needed, before.stack);
        self.branch_if(is_full, exit);
        exit
    }

    fn rule(&mut self, rule: &TemplateRule, before: Registers) {
        self.leave_unless_able(rule.words(), before);
        let (allocated, rest) = rule.operands.split_at(rule.allocates as usize);
        for (offset, &operand) in (0..).zip(allocated) {
            let word = self.operand(operand, before);
            self.store(before.free, offset, word);
        }
        // All are read before any is pushed. An argument that is in its place already stays there.
        let top = i64::from(rule.takes) - i64::from(rule.pushes);
        let (pushed, head) = rest.split_at(rule.pushes as usize);
        let pushed: Vec<(i64, Value)> = ((top..).zip(pushed))
            .filter(|(at, word)| word.source != Source::Argument || i64::from(word.index) != *at)
            .map(|(at, &word)| (at, self.operand(word, before)))
            .collect();
        let focus = self.operand(head[0], before);
        let (stack, arguments) = match rule.update {
            Update::Never => (before.stack, self.add(before.arguments, -top)),
            Update::Now => {
                let indirection = self.constant(INDIRECTION);
                self.store(before.focus, 0, indirection);
                self.store(before.focus, 1, focus);
                (before.stack, before.arguments)
            }
            Update::Later => (self.push_frame(before), self.constant(rule.pushes)),
        };
        for (at, word) in pushed {
            self.store(stack, at, word);
        }
        let mut free = self.add(before.free, rule.allocates.into());
        for (offset, expression) in &rule.eager {
            let thunk = self.add(before.free, (*offset).into());
            free = self.work_out(thunk, expression, free);
        }
        let after = Registers {
            focus,
            stack: self.add(stack, top),
            free,
            arguments,
            fuel: self.add(before.fuel, -1),
        };
        match (rule.update, rule.callee) {
            (Update::Later, _) => {
                let slot = self.header(focus, rule.callee);
                let code = self.code_at(slot, rule.pushes.min(MOST_ARGUMENTS));
                self.jump(code, after);
            }
            (_, callee) => self.enter_focus(after, callee),
        }
    }

    /// Gives the new top of the stack. With no arguments the top frame does for this thunk too;
    /// a branch on that would often be mispredicted.
    fn push_frame(&mut self, Registers { focus, stack, arguments, .. }: Registers) -> Value {
        let (blackhole, indirection) = (self.constant(BLACKHOLE), self.constant(INDIRECTION));
        let (outer_thunk, lower) = (self.load(stack, 0), self.add(stack, -2));
        self.store(stack, -2, focus);
        self.store(stack, -1, arguments);
        let header = self.builder.ins().select(arguments, blackhole, indirection);
        self.store(focus, 0, header);
        self.store(focus, 1, outer_thunk);
        self.builder.ins().select(arguments, lower, stack)
    }

    fn operand(&mut self, Operand { source, index }: Operand, registers: Registers) -> Value {
        match source {
            Source::Capture => self.load(registers.focus, i64::from(index) + 1),
            Source::Argument => self.load(registers.stack, index.into()),
            Source::Constant | Source::Header => self.constant(index),
            Source::Fresh => self.add(registers.free, index.into()),
            Source::Entered => registers.focus,
        }
    }

    fn header(&mut self, object: Value, known: Option<u32>) -> Value {
        match known {
            Some(header) => self.constant(header),
            None => self.load(object, 0),
        }
    }

    pub(super) fn enter_focus(&mut self, registers: Registers, known_header: Option<u32>) {
        let header = self.header(registers.focus, known_header);
        let code = self.code_for(header, registers.arguments);
        self.jump(code, registers);
    }

    fn code_for(&mut self, header: Value, arguments: Value) -> Value {
        let most = self.constant(MOST_ARGUMENTS);
        let offered = self.builder.ins().umin(arguments, most);
        let slot = self.builder.ins().iadd(header, offered);
        self.code_at(slot, 0)
    }

    fn code_at(&mut self, slot: Value, further: u32) -> Value {
        let flags = MemFlagsData::trusted();
        let table = self.builder.ins().load(I64, flags, self.heap, 4 * TABLE as i32);
        let offset = self.builder.ins().ishl_imm_u(slot, 3);
        let entry = self.builder.ins().iadd(table, offset);
        self.builder.ins().load(I64, flags, entry, 8 * further as i32)
    }

    fn jump(&mut self, code: Value, registers: Registers) {
        let signature = self.builder.import_signature(signature(CallConv::Tail, 6));
        self.builder.ins().return_call_indirect(signature, code, &registers.after(self.heap));
    }

    /// Gives the block that leaves.
    fn leave_if(&mut self, condition: Value, registers: Registers) -> Block {
        let exit = self.builder.create_block();
        self.builder.set_cold_block(exit);
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, exit, &[], next, &[]);
        self.builder.switch_to_block(exit);
        let slot = self.constant(MOVED);
        let code = self.code_at(slot, 0);
        self.jump(code, registers);
        self.builder.switch_to_block(next);
        exit
    }

    pub(super) fn branch_if(&mut self, condition: Value, block: Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, block, &[], next, &[]);
        self.builder.switch_to_block(next);
    }

    pub(super) fn constant(&mut self, word: u32) -> Value {
        self.builder.ins().iconst(I64, i64::from(word))
    }

    pub(super) fn add(&mut self, value: Value, more: i64) -> Value {
        if more == 0 { value } else { self.builder.ins().iadd_imm_s(value, more) }
    }

    pub(super) fn pointer(&mut self, address: Value) -> Value {
        let offset = self.builder.ins().ishl_imm_u(address, 2);
        self.builder.ins().iadd(self.heap, offset)
    }

    pub(super) fn load(&mut self, address: Value, offset: i64) -> Value {
        let pointer = self.pointer(address);
        self.builder.ins().uload32(MemFlagsData::trusted(), pointer, 4 * offset as i32)
    }

    pub(super) fn store(&mut self, address: Value, offset: i64, word: Value) {
        let pointer = self.pointer(address);
        self.builder.ins().istore32(MemFlagsData::trusted(), word, pointer, 4 * offset as i32);
    }
}
