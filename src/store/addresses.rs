//! Finding a node by its address.
//!
//! Hashing a node costs more than making it, so a run enters only the addresses that it reports.
//! The first search that finds nothing then hashes all the other nodes.

use std::sync::atomic::Ordering::Relaxed;

use super::Arena;
use crate::{
    error::Result,
    term::{Address, AddressPrefix, Id, Piece},
};

impl Arena {
    /// The nodes below this id have their addresses in the column and in the index.
    pub(crate) fn addressed_end(&self) -> u32 {
        self.addresses.len().max(1) as u32
    }

    pub(crate) fn stored_address(&self, id: Id) -> Option<Address> {
        let words = self.addresses.get(id.index())?;
        let bytes = words.each_ref().map(|word| word.load(Relaxed).to_ne_bytes());
        bytes.as_flattened().try_into().ok().map(Address)
    }

    /// A node's address, from the column or else from its whole term.
    pub(crate) fn address(&self, id: Id) -> Result<Address> {
        self.stored_address(id).map_or_else(|| Ok(self.term(id)?.address()), Ok)
    }

    /// Hashes one node, given the addresses of older ones.
    pub(crate) fn hash_node(
        &self,
        id: Id,
        older: impl Fn(Id) -> Option<Address>,
    ) -> Result<Address> {
        match self.piece(id)? {
            Piece::Leaf(leaf) => Ok(Address::of_leaf(&leaf)),
            Piece::Apply(left, right) => (older(left).zip(older(right)))
                .map(|(left, right)| Address::of_application(&left, &right))
                .ok_or_else(|| super::malformed(id)),
        }
    }

    pub(crate) fn enter_address(&mut self, id: Id, address: &Address) -> Result<()> {
        let hash = address.first_word();
        if self.address_index.has(hash, id) {
            return Ok(());
        }
        self.address_index.reserve(&self.home, 1)?;
        self.address_index.insert(hash, id)
    }

    /// Gives every node its address.
    pub(crate) fn address_all(&mut self) -> Result<()> {
        for id in (self.addressed_end()..self.end()).map(Id) {
            let address = self.hash_node(id, |child| self.stored_address(child))?;
            self.enter_address(id, &address)?;
            self.addresses.extend_to(id.index() + 1)?;
            for (word, bytes) in self.addresses[id.index()].iter().zip(address.0.as_chunks().0) {
                word.store(u64::from_ne_bytes(*bytes), Relaxed);
            }
        }
        Ok(())
    }

    /// The nodes in the index whose addresses start with `prefix`.
    pub(crate) fn entered_with(&self, prefix: &AddressPrefix) -> Result<Vec<(Address, Id)>> {
        let mut found = Vec::new();
        for id in self.address_index.candidates(prefix.first_word()) {
            if !self.is_void(id)? {
                found.push((self.address(id)?, id));
            }
        }
        found.retain(|(address, _)| prefix.matches(address));
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// The same among the nodes that have no address yet, for a reader, which cannot save them.
    pub(crate) fn unaddressed_with(&self, prefix: &AddressPrefix) -> Result<Vec<(Address, Id)>> {
        let start = self.addressed_end();
        let mut addresses: Vec<Address> = Vec::new();
        let mut found = Vec::new();
        for id in (start..self.end()).map(Id) {
            let address = self.hash_node(id, |child| match child.0.checked_sub(start) {
                Some(index) => addresses.get(index as usize).copied(),
                None => self.stored_address(child),
            })?;
            if prefix.matches(&address) {
                found.push((address, id));
            }
            addresses.push(address);
        }
        Ok(found)
    }
}
