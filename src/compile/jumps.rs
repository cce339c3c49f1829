//! Compiles labels and `goto` to fixed points by self-application, so that the term has no cycle.
//!
//! ```text
//! L: … x … (x = e, goto L)      is      M M x,   where M = \m x. … x … (m m e)
//! ```
//!
//! Labels that can reach each other form a *group*, and share one `M`. `M M` is then a balanced
//! tree of pairs that holds the code of each label, and a jump selects its label's code by applying
//! the tree to a sequence of `K` (left) and `K I` (right).

use super::translator::{Stage, Task, Translator};
use crate::syntax::{Label, Problem};
use crate::term::{Builtin, HashCons, Id};

impl Translator<'_> {
    /// Compiles a jump to `label`. The names in the label's text mean what they mean at the jump.
    pub(super) fn jump(&mut self, label: Label) -> Result<(), Problem> {
        let Some(group) = self.jumps.flow.targets[label.index()].group else {
            self.tasks.push(Task::Visit(self.tree.labelled[label.index()]));
            return Ok(());
        };
        if let Some(&code) = self.jumps.open.get(&group) {
            return self.call(code, group, label);
        }
        let key = self.key(group)?;
        if let Some(&code) = self.jumps.compiled.get(&key) {
            return self.call(code, group, label);
        }
        if self.jumps.flow.groups[group].recursive {
            let itself = self.open_dummy()?;
            self.jumps.open.insert(group, self.builder.apply(itself, itself)?);
        }
        self.tasks.push(Task::Jump(Stage::EndGroup(group, label)));
        let members = self.jumps.flow.groups[group].members.iter().rev();
        self.tasks.extend(members.map(|&member| Task::Jump(Stage::BeginText(member))));
        Ok(())
    }

    pub(super) fn go_on_with_jump(&mut self, stage: Stage) -> Result<(), Problem> {
        match stage {
            Stage::BeginText(label) => {
                for name in self.jumps.flow.targets[label.index()].parameters.clone() {
                    self.bind_dummy(name)?;
                }
                let text = self.tree.labelled[label.index()];
                self.tasks.extend([Task::Jump(Stage::EndText(label)), Task::Visit(text)]);
            }
            Stage::EndText(label) => {
                let mut code = self.take_result();
                let parameters = self.jumps.flow.targets[label.index()].parameters.clone();
                for &name in parameters.iter().rev() {
                    self.unbind_dummy(name);
                    code = self.close_dummy(code)?;
                }
                self.results.push(code);
            }
            Stage::EndGroup(group, label) => {
                let count = self.jumps.flow.groups[group].members.len();
                let texts = self.results.split_off(self.results.len() - count);
                let mut code = self.pairs(&texts)?;
                if self.jumps.open.remove(&group).is_some() {
                    let function = self.close_dummy(code)?;
                    code = self.builder.apply(function, function)?;
                }
                let key = self.key(group)?;
                self.jumps.compiled.insert(key, code);
                self.call(code, group, label)?;
            }
        }
        Ok(())
    }

    fn key(&mut self, group: usize) -> Result<(usize, Vec<Id>), Problem> {
        let constants = self.jumps.flow.groups[group].constants.clone();
        let meanings = constants.into_iter().map(|name| Ok(self.use_name(name)?.term));
        Ok((group, meanings.collect::<Result<_, Problem>>()?))
    }

    /// A pair of `a` and `b` is `C (T a) b`. The recursion is as deep as the count's logarithm.
    fn pairs(&mut self, texts: &[Id]) -> Result<Id, Problem> {
        if let [only] = texts {
            return Ok(*only);
        }
        let (left, right) = texts.split_at(texts.len() / 2);
        let (left, right) = (self.pairs(left)?, self.pairs(right)?);
        let first = self.builder.apply(Builtin::T.id(), left)?;
        let first = self.builder.apply(Builtin::C.id(), first)?;
        Ok(self.builder.apply(first, right)?)
    }

    /// Picks a label out of its group's code, and passes it its parameters.
    fn call(&mut self, mut code: Id, group: usize, label: Label) -> Result<(), Problem> {
        let target = self.jumps.flow.targets[label.index()].clone();
        let mut index = target.index_in_group;
        let mut count = self.jumps.flow.groups[group].members.len();
        while count > 1 {
            let (half, mut selector) = (count / 2, Builtin::K.id());
            if index < half {
                count = half;
            } else {
                (index, count) = (index - half, count - half);
                selector = self.builder.apply(selector, Builtin::I.id())?;
            }
            code = self.builder.apply(code, selector)?;
        }
        for name in target.parameters {
            let argument = self.use_name(name)?.term;
            code = self.builder.apply(code, argument)?;
        }
        self.results.push(code);
        Ok(())
    }
}
