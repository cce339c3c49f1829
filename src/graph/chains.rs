//! The cycles among a store's links.
