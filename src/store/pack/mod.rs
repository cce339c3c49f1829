//! Packs: terms and facts as a stream, for another store.
