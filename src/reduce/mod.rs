//! The SCD machine.
//!
//! The rules of the paper's section 7.2 are in two files, under their numbers there:
//!
//! | File | State | Rules | Frames on the dump |
//! |---|---|---|---|
//! | [`head`] | `t`, to head normal form | 1a, 1b, 1c, 2a, 2b, 2d | 1 (lateral), 3 (vertical) |
//! | [`normal`] | `s`, to normal form | 1a, 1b, 1d, 2a, 2c, 2e, 2f | 2 (lateral), 4 (vertical), 5 (dummy) |
//!
//! The *dump* is the stack of terms that wait for the current one. A lateral frame waits for what its
//! term reduces to, and a vertical one for a part of its term.
//!
//! Section 8's extensions are [`learned`], [`primitive`] and [`unfold`].
//! Each step is recorded as a link when it is taken, so resuming is just reducing again.

mod dependencies;
mod driver;
mod dump;
mod equations;
mod goal;
mod halt;
mod head;
mod heads;
mod known;
mod learned;
mod machine;
mod normal;
mod observer;
mod options;
mod poll;
mod primitive;
mod reference;
mod replay;
mod restart;
mod rewrite;
mod shortcut;
mod statistics;
mod trace;
mod unfold;

pub(crate) use dependencies::{
    Restarts, dependencies, head_dependencies, known_status, needs_operand, needs_parts, operands,
    takes_dummy,
};
pub(crate) use equations::{Equation, known_equations};
pub(crate) use halt::Halt;
pub(crate) use head::split_redex;
pub(crate) use heads::differing_heads;
pub(crate) use known::{KnownHead, awaited, copy_out, known_head, known_normal_form};
pub(crate) use learned::{Rulebook, derive_rule};
pub(crate) use machine::{Found, Machine};
pub use observer::{Observer, Progress, Step};
pub(crate) use options::Tuning;
pub use options::{Learn, Options};
pub(crate) use replay::{Reduct, Replay};
pub(crate) use rewrite::{contract, is_contractible, rewrite};
pub use statistics::Statistics;

use self::statistics::Counter;
pub(crate) use crate::budget::Stop;
