//! Syntax tree to term.
