//! Terms as text: the shared form, the lambda form and decoded values.

mod advice;
mod blc;
mod clipped;
mod conversion;
mod debruijn;
mod inversion;
mod lambda;
mod latex;
mod layout;
mod leaf;
mod list;
mod names;
mod notation;
mod render;
mod shared;
mod value;
mod written;

pub(crate) use blc::binary_size;
pub(crate) use clipped::{Source, clip, shorten, spell_briefly};
pub use latex::with_lambda_signs;
pub(crate) use latex::{latex_steps, latex_term, web_steps};
pub(crate) use layout::{Form, Spine, Syntax, push_number, write, write_within};
pub(crate) use leaf::{leaf_form, spell};
pub use names::Names;
pub(crate) use names::{Matches, Name, Use};
pub use notation::{BadNotation, DEFAULT_MAX_OUTPUT, Notation, RenderError};
pub(crate) use shared::{Dag, SharedForm};
