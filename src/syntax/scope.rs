//! What each name means at one point of a walk through the input.

use super::tree::Symbol;

pub(crate) struct Scope<Meaning> {
    current: Vec<Option<Meaning>>,
    /// Each open binding, with the meaning that it hides.
    hidden: Vec<(Symbol, Option<Meaning>)>,
}

impl<Meaning: Copy> Scope<Meaning> {
    pub(crate) fn new() -> Self {
        Scope { current: Vec::new(), hidden: Vec::new() }
    }

    pub(crate) fn meaning(&self, name: Symbol) -> Option<Meaning> {
        *self.current.get(name.index())?
    }

    pub(crate) fn meaning_mut(&mut self, name: Symbol) -> Option<&mut Meaning> {
        self.current.get_mut(name.index())?.as_mut()
    }

    /// Sets what a name means wherever the input does not bind it. It must not be bound now.
    pub(crate) fn set_outermost(&mut self, name: Symbol, meaning: Meaning) {
        *self.entry(name) = Some(meaning);
    }

    pub(crate) fn bind(&mut self, name: Symbol, meaning: Meaning) {
        let hidden = self.entry(name).replace(meaning);
        self.hidden.push((name, hidden));
    }

    /// Ends the latest binding, and gives its meaning.
    pub(crate) fn unbind(&mut self) -> Option<Meaning> {
        let (name, hidden) = self.hidden.pop()?;
        std::mem::replace(self.entry(name), hidden)
    }

    fn entry(&mut self, name: Symbol) -> &mut Option<Meaning> {
        if self.current.len() <= name.index() {
            self.current.resize(name.index() + 1, None);
        }
        &mut self.current[name.index()]
    }
}
