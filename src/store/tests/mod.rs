//! The store under crashes, power loss and failing calls.
