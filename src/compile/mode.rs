//! Compiling for a mode.
//!
//! Beta mode has its own bracket abstraction, and definitions are compiled as they are loaded. So
//! the compiler remembers what it has loaded, and loads it again when the abstraction changes.

use std::sync::Arc;

use super::{Compiler, Resolver};
use crate::syntax::{Source, SourceError};
use crate::term::Mode;

/// Something that put definitions in scope.
#[derive(Clone, Debug)]
pub(super) enum Loaded {
    Prelude { is_pure: bool },
    Source { source: Arc<Source>, capture: bool, is_pure: bool },
}

impl Compiler {
    /// A compiler with no definitions, for terms that are to be reduced in `mode`.
    ///
    /// Weak and strong mode compile alike. [`Mode::Beta`] keeps each eta redex:
    ///
    /// ```
    /// use combo::{Compiler, Mode, NoStore, Source};
    ///
    /// let source = Source::text("input", r"\x. f x");
    /// let compiled = |mode| Compiler::for_mode(mode).compile(&source, &NoStore);
    /// assert_eq!(compiled(Mode::Strong)?.term.to_string(), "f");
    /// assert_eq!(compiled(Mode::Beta)?.term.to_string(), "B f I");
    /// # Ok::<(), combo::SourceError>(())
    /// ```
    pub fn for_mode(mode: Mode) -> Compiler {
        Compiler { mode, ..Compiler::default() }
    }

    /// The mode that it compiles for.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Changes the mode. The definitions in scope are compiled again if they would differ.
    ///
    /// # Errors
    /// If a definition no longer compiles, as when `resolver` has lost an address in it. Nothing is
    /// then changed.
    pub fn set_mode(&mut self, mode: Mode, resolver: &dyn Resolver) -> Result<(), SourceError> {
        if (mode == Mode::Beta) != (self.mode == Mode::Beta) {
            let mut next = Compiler { budget: self.budget.clone(), ..Compiler::for_mode(mode) };
            for loaded in &self.loaded {
                match loaded {
                    Loaded::Prelude { is_pure } => {
                        next.is_pure = *is_pure;
                        next.load_prelude()?;
                    }
                    Loaded::Source { source, capture, is_pure } => {
                        (next.capture, next.is_pure) = (*capture, *is_pure);
                        next.load(source, resolver)?;
                    }
                }
            }
            self.library = next.library;
        }
        self.mode = mode;
        Ok(())
    }
}
