//! Setting options in one expression.

use std::{
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

use crate::{
    check::CheckOptions,
    graph::DotOptions,
    pack::ImportOptions,
    prune::PruneOptions,
    reduce::{Learn, Options},
    store::{Goal, Mode, Remember},
    term::AddressPrefix,
};

/// A method for each field, which takes the options and gives them back with that field set.
macro_rules! setters {
    ($options:ident { $($method:ident($field:ident: $type:ty);)* }) => {
        impl $options {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $method(mut self, $field: $type) -> $options {
                self.$field = $field.into();
                self
            }
        )*}
    };
}

setters!(Options {
    with_mode(mode: Mode);
    with_goal(goal: Goal);
    with_learn(learn: Learn);
    with_remember(remember: Remember);
    with_checkpoint_every(checkpoint_every: impl Into<Option<Duration>>);
    with_max_steps(max_steps: impl Into<Option<u64>>);
    with_timeout(timeout: impl Into<Option<Duration>>);
    with_max_growth(max_growth: impl Into<Option<u64>>);
    with_interrupt(interrupt: Arc<AtomicBool>);
    with_label(label: String);
    with_name(name: String);
    with_notation(notation: String);
    with_address_result(address_result: bool);
    with_defer_commit(defer_commit: bool);
    with_take_turns(take_turns: bool);
});

setters!(CheckOptions {
    with_deep(deep: bool);
    with_max_steps(max_steps: impl Into<Option<u64>>);
    with_max_growth(max_growth: impl Into<Option<u64>>);
    with_interrupt(interrupt: Arc<AtomicBool>);
    with_max_listed(max_listed: usize);
    with_drop_unconfirmed(drop_unconfirmed: bool);
});

setters!(PruneOptions {
    with_forget(forget: Vec<AddressPrefix>);
    with_drop_suspended(drop_suspended: bool);
    with_drop_census(drop_census: bool);
    with_keep_verdicts(keep_verdicts: bool);
    with_dry_run(dry_run: bool);
});

setters!(ImportOptions {
    with_verify(verify: impl Into<Option<CheckOptions>>);
});

setters!(DotOptions {
    with_links(links: bool);
    with_mode(mode: Mode);
    with_depth(depth: impl Into<Option<usize>>);
    with_max_nodes(max_nodes: impl Into<Option<usize>>);
});
