//! Hashes that are short enough to keep beside each entry of a table.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

#[inline]
pub(crate) fn short_hash(value: impl Hash) -> u32 {
    FxBuildHasher.hash_one(value) as u32
}

/// A table wants bits at both ends of a hash.
#[inline]
pub(crate) fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
