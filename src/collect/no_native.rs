//! Without the feature `native`, every rule stays with the interpreter.

use super::{
    heap::Heap,
    interpreter::{Dispatch, Hot},
};

pub(super) struct Native;

impl Native {
    pub(super) fn new(_waits: bool) -> Native {
        Native
    }

    pub(super) fn compile(&mut self, _hot: Hot, _dispatch: &mut Dispatch) {}

    pub(super) fn poll(&mut self, _dispatch: &mut Dispatch) {}

    pub(super) fn run(&mut self, _heap: &mut Heap, _dispatch: &Dispatch) {}
}
