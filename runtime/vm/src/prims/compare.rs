//! The comparisons that instructions call: the order of strings, and structural equality.

use crate::value::{Kind, Value};

/// Compares eight bytes at a time. The padding is zeros, so if it ties, the shorter string is less.
#[inline(never)]
pub fn string_less(left: Value, right: Value) -> bool {
    match left.padded_words().iter().zip(right.padded_words()).find(|(left, right)| left != right) {
        Some((&left, &right)) => u64::from_be(left) < u64::from_be(right),
        None => left.bytes().len() < right.bytes().len(),
    }
}

/// Structural equality. `pending` is scratch space, which stands in for the native stack.
#[inline(always)]
pub fn equal(left: Value, right: Value, pending: &mut Vec<(Value, Value)>) -> bool {
    left == right || left.is_object() && right.is_object() && equal_objects(left, right, pending)
}

/// Most comparisons are of short strings or of different constructors, and end here.
#[inline(never)]
fn equal_objects(left: Value, right: Value, pending: &mut Vec<(Value, Value)>) -> bool {
    let header = left.header();
    header.matches(right.header())
        && if header.is(Kind::Bytes) { equal_bytes(left, right) } else { equal_parts(left, right, pending) }
}

/// The two have the same length, and the last word is padded with zeros.
#[inline(always)]
fn equal_bytes(left: Value, right: Value) -> bool {
    let (left, right) = (left.padded_words(), right.padded_words());
    (0..left.len().min(right.len())).all(|index| left[index] == right[index])
}

#[inline(never)]
fn equal_parts(mut left: Value, mut right: Value, pending: &mut Vec<(Value, Value)>) -> bool {
    pending.clear();
    loop {
        let header = left.header();
        if !header.matches(right.header()) || header.is(Kind::Mutable) {
            return false;
        }
        if header.is(Kind::Bytes) {
            if !equal_bytes(left, right) {
                return false;
            }
        } else {
            // Backward, so that a list's head is compared before its tail and `pending` stays short.
            for (&left, &right) in left.fields().iter().zip(right.fields()).rev().filter(|(a, b)| a != b) {
                if !left.is_object() || !right.is_object() {
                    return false;
                }
                pending.push((left, right));
            }
        }
        let Some(next) = pending.pop() else { return true };
        (left, right) = next;
    }
}
