//! Addresses: BLAKE3 Merkle hashes of a term's structure.

use std::{fmt, str::FromStr};

use super::Leaf;

// Two keys keep leaves and applications in separate domains.
const LEAF_KEY: &[u8; 32] = b"combo term address 1: leaf      ";
const APPLICATION_KEY: &[u8; 32] = b"combo term address 1: apply     ";

/// The name of a term in every store. It prints as 64 hex digits; `{:.12}` gives the first 12.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub(crate) [u8; 32]);

impl Address {
    pub(crate) fn of_leaf(leaf: &Leaf) -> Address {
        let mut hasher = blake3::Hasher::new_keyed(LEAF_KEY);
        match leaf {
            Leaf::Builtin(builtin) => hasher.update(b"b").update(builtin.spelling().as_bytes()),
            Leaf::Name(name) => hasher.update(b"n").update(name.as_bytes()),
            Leaf::Integer(value) => hasher.update(b"i").update(&value.to_signed_bytes_le()),
            Leaf::Dummy(number) => hasher.update(b"d").update(&number.to_le_bytes()),
        };
        Address(hasher.finalize().into())
    }

    pub(crate) fn of_application(left: &Address, right: &Address) -> Address {
        Address(blake3::keyed_hash(APPLICATION_KEY, [left.0, right.0].as_flattened()).into())
    }

    /// The first eight hex digits.
    pub(crate) fn first_word(&self) -> u32 {
        u32::from_be_bytes([self.0[0], self.0[1], self.0[2], self.0[3]])
    }

    /// The digest.
    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&blake3::Hash::from_bytes(self.0).to_hex())
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "@{self}")
    }
}

/// The first 8 to 64 hex digits of an address. It parses with or without a leading `@`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AddressPrefix {
    /// The lowest address that starts with these digits.
    lowest: Address,
    digits: usize,
}

impl AddressPrefix {
    pub(crate) fn first_word(&self) -> u32 {
        self.lowest.first_word()
    }

    /// Whether `address` starts with these digits.
    pub fn matches(&self, address: &Address) -> bool {
        let whole = self.digits / 2;
        self.lowest.0[..whole] == address.0[..whole]
            && (self.digits.is_multiple_of(2) || self.lowest.0[whole] == address.0[whole] & 0xf0)
    }
}

impl From<Address> for AddressPrefix {
    fn from(address: Address) -> AddressPrefix {
        AddressPrefix { lowest: address, digits: 64 }
    }
}

/// Text that is not the start of an address.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("an address is 8 to 64 hex digits")]
#[non_exhaustive]
pub struct BadAddress;

impl FromStr for AddressPrefix {
    type Err = BadAddress;

    fn from_str(text: &str) -> Result<AddressPrefix, BadAddress> {
        let hex = text.strip_prefix('@').unwrap_or(text);
        if hex.len() < 8 {
            return Err(BadAddress);
        }
        let lowest = blake3::Hash::from_hex(format!("{hex:0<64}")).map_err(|_| BadAddress)?;
        Ok(AddressPrefix { lowest: Address(lowest.into()), digits: hex.len() })
    }
}

impl fmt::Display for AddressPrefix {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.*}", self.digits, self.lowest)
    }
}
