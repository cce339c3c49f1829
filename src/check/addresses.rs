//! Checking the addresses: those in the column, in its index and in the log of jobs.

use rustc_hash::FxHashMap;

use super::report::Findings;
use crate::{
    error::Result,
    store::{Arena, Run},
    term::{Address, Id},
};

/// The addresses that are not in the column, each worked out once.
#[derive(Default)]
pub(super) struct Hasher(FxHashMap<Id, Address>);

impl Hasher {
    pub(super) fn address(&mut self, arena: &Arena, mut id: Id) -> Result<Address> {
        let mut waiting = Vec::new();
        loop {
            let known = |id: Id| arena.stored_address(id).or_else(|| self.0.get(&id).copied());
            let mut parts = arena.parts(id)?.into_iter().flat_map(<[Id; 2]>::from);
            if let Some(address) = known(id) {
                let Some(parent) = waiting.pop() else { return Ok(address) };
                id = parent;
            } else if let Some(part) = parts.find(|&part| known(part).is_none()) {
                waiting.push(std::mem::replace(&mut id, part));
            } else {
                self.0.insert(id, arena.hash_node(id, known)?);
            }
        }
    }
}

/// Checks the addresses. Entries that point past the commit are noted in `unless_void`, since they
/// are damage only if no writer has been at work since that commit.
pub(super) fn inspect_addresses(
    arena: &Arena,
    runs: &[Run],
    damage: &mut Findings,
    unless_void: &mut Findings,
) -> Result<()> {
    let (index, mut hasher) = (&arena.address_index, Hasher::default());
    let finds = |address: Address, id: Id| index.candidates(address.first_word()).any(|e| e == id);
    for id in (1..arena.addressed_end().min(arena.end())).map(Id) {
        let hashed = arena.hash_node(id, |part| arena.stored_address(part));
        let Some(address) = damage.note(hashed)? else { continue };
        if arena.stored_address(id) != Some(address) {
            damage.add(|| format!("the address of node {} is wrong", id.0));
        } else if !finds(address, id) {
            damage.add(|| format!("the address index does not find node {}", id.0));
        }
    }
    for (hash, id) in index.entries() {
        if id.0 >= arena.end() {
            unless_void.add(|| "an entry of the address index points past the last node".into());
        } else if !hasher.address(arena, id).is_ok_and(|address| address.first_word() == hash) {
            damage.add(|| format!("the address index has a wrong entry for node {}", id.0));
        }
    }
    if index.entries().count() as u64 != index.size().entries {
        unless_void.add(|| "the header miscounts the address index".into());
    }
    for &Run { term, address, .. } in runs {
        if damage.note(hasher.address(arena, term))?.is_some_and(|hashed| hashed != address) {
            damage.add(|| format!("job @{address:.12} names a term with another address"));
        } else if !finds(address, term) {
            damage.add(|| format!("the address index does not find job @{address:.12}"));
        }
    }
    Ok(())
}
