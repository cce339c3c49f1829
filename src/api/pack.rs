//! Moving terms and facts between stores.
