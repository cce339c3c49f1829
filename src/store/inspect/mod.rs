//! Checking and rebuilding a store's structure.
