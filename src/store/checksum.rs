//! The checksum of the two words that say what each node is.

use super::{Arena, Node, node::TOP_BIT};
use crate::{
    error::{Error, Result},
    term::Id,
};

/// Adds a node to the checksum of the nodes. Each operation here can be inverted, so a change to
/// any one node always changes the sum.
#[inline(always)]
pub(crate) fn extend_checksum(sum: u64, left: u32, right: u32) -> u64 {
    let pair = u64::from(left) << 32 | u64::from(right);
    (sum.rotate_left(29) ^ pair).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

pub(crate) fn checksum(nodes: &[Node]) -> u64 {
    nodes.iter().fold(0, |sum, node| extend_checksum(sum, node.left.get(), node.right.get()))
}

/// Finds the one damaged word that keeps the checksum from being `wanted`. Gives the node and its
/// two correct words, or `None` unless exactly one such repair fits.
///
/// The actual and the wanted sum are both run backwards through the nodes. At each node, their
/// difference says what that node would have to hold if it were the damaged one.
pub(crate) fn restore_word(nodes: &[Node], mut wanted: u64) -> Option<(Id, [u32; 2])> {
    const INVERSE_MULTIPLIER: u64 = 0xf1de_83e1_9937_733d;
    let mut actual = checksum(nodes);
    let mut fitting = nodes.iter().enumerate().rev().filter_map(|(id, node)| {
        let [left, right] = node.words();
        let pair = u64::from(left) << 32 | u64::from(right);
        let mixed = [actual, wanted].map(|sum| sum.wrapping_mul(INVERSE_MULTIPLIER));
        [actual, wanted] = mixed.map(|sum| (sum ^ pair).rotate_right(29));
        let needed = pair ^ mixed[0] ^ mixed[1];
        let words = [(needed >> 32) as u32, needed as u32];
        let is_node =
            words[0] & !7 == TOP_BIT || words.iter().all(|part| (1..id as u32).contains(part));
        (is_node && (words[0] == left) != (words[1] == right)).then_some((Id(id as u32), words))
    });
    fitting.next().filter(|_| fitting.next().is_none())
}

impl Arena {
    /// Gives an error unless the nodes match their checksum. This must come before they are copied,
    /// since the copy gets a new checksum, which would hide the damage.
    pub(crate) fn refuse_damaged_nodes(&self) -> Result<()> {
        if checksum(&self.nodes) == self.node_checksum {
            return Ok(());
        }
        Err(Error::damaged("the nodes do not match their checksum"))
    }
}
