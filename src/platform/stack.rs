//! Growing a vector that may come to hold millions of items, and is filled from its start.

use std::collections::TryReserveError;

use super::{HUGE_PAGE, system::prefer_huge_pages_at};

/// As [`Vec::try_reserve`]. A large stack gets huge pages, since a fault on each small one would
/// cost more than filling it.
#[inline(always)]
pub(crate) fn reserve_stack<T>(stack: &mut Vec<T>, spare: usize) -> Result<(), TryReserveError> {
    if stack.capacity() - stack.len() >= spare { Ok(()) } else { grow(stack, spare) }
}

#[cold]
fn grow<T>(stack: &mut Vec<T>, spare: usize) -> Result<(), TryReserveError> {
    stack.try_reserve(spare)?;
    let bytes = stack.capacity() * size_of::<T>();
    if bytes >= 2 * HUGE_PAGE {
        prefer_huge_pages_at(stack.as_mut_ptr().cast(), bytes);
    }
    Ok(())
}
