//! Superinstructions. Where one instruction is often followed by a certain other, it gets an opcode that does both, which
//! saves a dispatch. Only that one word changes, so the second instruction can still be jumped to, or be run again after
//! a collection.

use super::Opcode;

/// The opcode for `first`, if it goes on to `next` or jumps to `target`.
fn fused(first: Opcode, next: Opcode, target: impl FnOnce() -> Option<Opcode>) -> Option<Opcode> {
    use Opcode::*;
    Some(match (first, next) {
        (Field, Field) => FieldThenField,
        (Field, IfNotSameConst) => FieldThenIfNotSameConst,
        (Field2, IfEqual) => Field2ThenIfEqual,
        (LoadWide, IfSame) => LoadWideThenIfSame,
        (LoadWide, Raise) => LoadWideThenRaise,
        (New2, Return) => New2ThenReturn,
        (IfNotObject, Field2) => IfNotObjectElseField2,
        (IfNotRank, Field2) => IfNotRankElseField2,
        (IfNotSameConst | IfNotRank | IfObject, _) => match (first, target()?) {
            (IfNotSameConst, Field2) => IfNotSameConstThenField2,
            (IfNotRank, Field2) => IfNotRankThenField2,
            (IfObject, Field2) => IfObjectThenField2,
            _ => return None,
        },
        _ => return None,
    })
}

/// `instructions` has the offset and the opcode of each one in a routine, whose jumps have been resolved.
pub(super) fn fuse(words: &mut [u32], instructions: &[(usize, Opcode)]) {
    for (&(offset, first), &(_, next)) in instructions.iter().zip(instructions.iter().skip(1)) {
        let target = || {
            let target = offset.wrapping_add_signed(words[offset + 1] as i32 as isize);
            Some(instructions[instructions.binary_search_by_key(&target, |it| it.0).ok()?].1)
        };
        if let Some(opcode) = fused(first, next, target) {
            words[offset] = opcode as u32;
        }
    }
}
