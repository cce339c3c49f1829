//! Native code for the hot rules.
//!
//! Each rule is a function that ends in a tail call through a table, which mirrors the
//! interpreter's. Whatever has no code leaves for the interpreter, with the focus yet to be entered.

mod arithmetic;
mod compiler;
mod emit;
mod table;

use self::{compiler::Compiler, emit::Routine, table::Table};
use super::{
    heap::Heap,
    interpreter::{Dispatch, Hot},
};

pub(super) struct Native {
    /// Before the compiler, whose code it points into.
    table: Table,
    /// Started at the first poll, so that a shorter run pays nothing.
    compiler: Option<Compiler>,
    /// What has become hot since the last poll.
    hot: Vec<Hot>,
    /// Whether to wait for each rule's code, so that tests know that it runs.
    waits: bool,
}

impl Native {
    pub(super) fn new(waits: bool) -> Native {
        Native { table: Table::default(), compiler: None, hot: Vec::new(), waits }
    }

    /// Asks for a rule's or a primitive's code. It is interpreted until that comes, if it ever does.
    pub(super) fn compile(&mut self, hot: Hot, dispatch: &mut Dispatch) {
        self.hot.push(hot);
        if self.waits {
            self.poll(dispatch);
        }
    }

    /// Hands over the hot rules, and puts the code that is ready to use.
    pub(super) fn poll(&mut self, dispatch: &mut Dispatch) {
        for hot in self.hot.drain(..) {
            let compiler = self.compiler.get_or_insert_with(Compiler::start);
            let routine = match hot {
                Hot::Rule(number) => Routine::Rule(dispatch.entries[number].rule.clone()),
                Hot::Primitive(_, primitive) => Routine::Primitive(primitive),
            };
            compiler.request(hot, routine);
            if let Some(batch) = self.waits.then(|| compiler.wait()).flatten() {
                self.table.install(&batch, dispatch);
            }
        }
        while let Some(batch) = self.compiler.as_ref().and_then(Compiler::ready) {
            self.table.install(&batch, dispatch);
        }
    }

    /// Takes steps until one has no code, no fuel or no space.
    #[inline]
    pub(super) fn run(&mut self, heap: &mut Heap, dispatch: &Dispatch) {
        self.table.run(heap, dispatch);
    }
}
