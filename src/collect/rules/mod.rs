//! The collecting engine's rules.
//!
//! A heap object is a *template*, which is a combinator term with numbered holes, and a *capture*
//! for each hole. A *rule* says what a template becomes with some number of arguments. It is found
//! by head reduction on unknowns, and it is straight-line code: allocate, push, enter.
//!
//! ```text
//! template      arguments   rule
//! B #0 (T #1)   x           allocate t = (#1 #0 | capture 1, x); push t; enter capture 0
//! ```

mod cheap;
mod code;
mod derive;
mod expression;
mod layout;
mod rule;
mod simplify;
mod templates;

pub(super) use cheap::Cheap;
pub(super) use code::Code;
pub(super) use expression::Expression;
pub(super) use rule::{Known, Operand, Source, TemplateRule, Update};
pub(super) use templates::{Kind, Template, Templates};
