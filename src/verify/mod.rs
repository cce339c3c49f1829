//! Deriving a store's facts again.
