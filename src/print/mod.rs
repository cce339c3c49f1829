//! Terms as text: the shared form, the lambda form and decoded values.

mod clipped;
mod layout;
mod leaf;
mod shared;

pub(crate) use clipped::{Source, clip, shorten};
pub(crate) use layout::{Compound, Form, Spine, Syntax, push_number, write};
pub(crate) use leaf::{leaf_form, spell};
pub(crate) use shared::{Dag, SharedForm};
