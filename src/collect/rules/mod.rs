//! The collecting engine's rules.
//!
//! A heap object is a *template*, which is a combinator term with numbered holes, and a *capture*
//! for each hole: a pointer to the object that fills it. To *enter* an object is to evaluate it on
//! the arguments on the stack. A *rule* says what a template becomes with some number of arguments.
//! It is found by head reduction on unknowns, and it is straight-line code that allocates objects,
//! pushes arguments and enters the next object.
//!
//! For example, `B #0 (T #1) x` reduces to `#0 (x #1)`. The rule allocates a thunk `t` for `x #1`,
//! written below as `(template | captures)`, and calls the first capture on it:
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
