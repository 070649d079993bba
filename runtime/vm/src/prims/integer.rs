//! Arithmetic at every integer and word type, the general way: in 128 bits if the operands fit in 64, and
//! otherwise on big integers.
//!
//! A number has one representation: it is an object only if it does not fit in a value.

use std::cmp::Ordering;

use mlc_ir::{Builtin, Prim, Var};
use num_bigint::{BigInt, Sign};
use num_traits::{Signed, ToPrimitive};

use super::Fault;
use crate::heap::{Full, Heap};
use crate::machine::Stop;
use crate::value::{Statics, Value, bytes};

const OVERFLOW: Fault = Fault::Raise(Var::OVERFLOW);

/// The most bits that a shift may give an `intinf`.
const MAX_BITS: u64 = 1 << 32;

fn is_word(ty: Builtin) -> bool {
    matches!(ty, Builtin::Word | Builtin::Word8 | Builtin::Word32 | Builtin::Word64)
}

/// The least and greatest number of a type; for `intinf`, of 128 bits.
pub fn range(ty: Builtin) -> (i128, i128) {
    match ty.bits() {
        Some(bits) if is_word(ty) => (0, (1 << bits) - 1),
        Some(bits) => (-1 << (bits - 1), (1 << (bits - 1)) - 1),
        None => (i128::MIN, i128::MAX),
    }
}

/// The number, unless it is an `intinf` object.
#[inline]
pub fn small(ty: Builtin, value: Value) -> Option<i128> {
    let bits = match (ty, value.is_object()) {
        (Builtin::IntInf, true) => return None,
        (Builtin::Word, _) => value.to_word() as i64,
        (_, true) => value.bits() as i64,
        (_, false) => value.to_int(),
    };
    Some(if ty == Builtin::Word64 { (bits as u64).into() } else { bits.into() })
}

/// The number in an `intinf`.
pub fn big(value: Value) -> BigInt {
    if !value.is_object() {
        return value.to_int().into();
    }
    let sign = if value.header().tag() == bytes::NEGATIVE { Sign::Minus } else { Sign::Plus };
    let halves: Vec<[u32; 2]> =
        value.padded_words().iter().map(|&it| [it as u32, (it >> 32) as u32]).collect();
    BigInt::from_slice(sign, halves.as_flattened())
}

fn unboxed(number: &BigInt) -> Option<Value> {
    number.to_i64().and_then(Value::checked_int)
}

fn sign_tag(number: &BigInt) -> u32 {
    if number.is_negative() { bytes::NEGATIVE } else { bytes::POSITIVE }
}

pub fn literal(digits: &str, statics: &Statics) -> Option<Value> {
    let number: BigInt = digits.parse().ok()?;
    let magnitude: Vec<u8> = number.iter_u64_digits().flat_map(u64::to_ne_bytes).collect();
    Some(unboxed(&number).unwrap_or_else(|| statics.bytes(sign_tag(&number), &magnitude)))
}

pub fn digits(number: &BigInt, radix: u32) -> String {
    number.to_str_radix(radix).to_ascii_uppercase().replacen('-', "~", 1)
}

pub fn from_big(heap: &mut Heap, number: &BigInt) -> Result<Value, Full> {
    if let Some(value) = unboxed(number) {
        return Ok(value);
    }
    let words = number.iter_u64_digits();
    heap.bytes_with(sign_tag(number), 8 * words.len(), |contents| {
        contents.as_chunks_mut().0.iter_mut().zip(words).for_each(|(slot, word)| *slot = word.to_ne_bytes());
    })
}

/// The value of type `ty` that equals `number` modulo two to the type's width.
#[inline]
pub fn wrapped(heap: &mut Heap, ty: Builtin, number: i128) -> Result<Value, Full> {
    let low = number as i64;
    Ok(match (ty, Value::checked_int(low)) {
        (Builtin::Word8, _) => Value::int((low as u8).into()),
        (Builtin::Word32, _) => Value::int((low as u32).into()),
        (Builtin::Int32, _) => Value::int((low as i32).into()),
        (Builtin::IntInf, Some(value)) if i128::from(low) == number => value,
        (Builtin::IntInf, _) => from_big(heap, &number.into())?,
        (Builtin::Int64 | Builtin::Word64, None) => heap.bytes(bytes::WIDE, &low.to_ne_bytes())?,
        _ => Value::int(low),
    })
}

/// The value of type `ty` that equals `number`.
#[inline]
pub fn exact(heap: &mut Heap, ty: Builtin, number: i128) -> Result<Value, Fault> {
    let (low, high) = range(ty);
    if (low..=high).contains(&number) { Ok(wrapped(heap, ty, number)?) } else { Err(OVERFLOW) }
}

pub fn compare(ty: Builtin, left: Value, right: Value) -> Ordering {
    match (small(ty, left), small(ty, right)) {
        (Some(left), Some(right)) => left.cmp(&right),
        _ => big(left).cmp(&big(right)),
    }
}

pub fn binary(heap: &mut Heap, prim: Prim, ty: Builtin, left: Value, right: Value) -> Result<Value, Fault> {
    if matches!(prim, Prim::Div | Prim::Mod | Prim::Quot | Prim::Rem) && right == Value::int(0) {
        return Err(Fault::Raise(Var::DIV));
    }
    let (Some(left), Some(right)) = (small(ty, left), small(ty, right)) else {
        return Ok(from_big(heap, &compute(prim, big(left), big(right))?)?);
    };
    // Only a product of two `word64`s can pass 127 bits.
    let number = if prim == Prim::Multiply { left.wrapping_mul(right) } else { compute(prim, left, right)? };
    if is_word(ty) { Ok(wrapped(heap, ty, number)?) } else { exact(heap, ty, number) }
}

#[inline]
fn compute<N>(prim: Prim, left: N, right: N) -> Result<N, Fault>
where
    N: Signed
        + Clone
        + std::ops::BitAnd<Output = N>
        + std::ops::BitOr<Output = N>
        + std::ops::BitXor<Output = N>,
{
    let same_sign = left.is_negative() == right.is_negative();
    Ok(match prim {
        Prim::Add => left + right,
        Prim::Subtract => left - right,
        Prim::Multiply => left * right,
        Prim::Div if !same_sign && !left.is_zero() => (left + right.signum()) / right - N::one(),
        Prim::Div | Prim::Quot => left / right,
        Prim::Mod if !same_sign => match left % right.clone() {
            rest if rest.is_zero() => rest,
            rest => rest + right,
        },
        Prim::Mod | Prim::Rem => left % right,
        Prim::And => left & right,
        Prim::Or => left | right,
        Prim::Xor => left ^ right,
        _ => return Err(Fault::Stop(Stop::Stuck)),
    })
}

pub fn shift_left(heap: &mut Heap, ty: Builtin, value: Value, count: u64) -> Result<Value, Fault> {
    Ok(match small(ty, value) {
        Some(number) if ty != Builtin::IntInf || count <= 64 || number == 0 => {
            wrapped(heap, ty, number << count.min(64))?
        }
        _ => match big(value) {
            number if number.bits() + count > MAX_BITS => return Err(OVERFLOW),
            number => from_big(heap, &(number << count))?,
        },
    })
}

pub fn shift_right(heap: &mut Heap, ty: Builtin, value: Value, count: u64) -> Result<Value, Full> {
    match small(ty, value) {
        Some(number) => wrapped(heap, ty, number >> count.min(64)),
        None => from_big(heap, &(big(value) >> count)),
    }
}

pub fn convert(heap: &mut Heap, from: Builtin, to: Builtin, value: Value) -> Result<Value, Fault> {
    exact(heap, to, small(from, value).or_else(|| big(value).to_i128()).ok_or(OVERFLOW)?)
}

pub fn wrap(heap: &mut Heap, from: Builtin, to: Builtin, value: Value) -> Result<Value, Full> {
    let low_bits = || {
        let number = big(value);
        let low = i128::from(number.iter_u64_digits().next().unwrap_or(0));
        if number.sign() == Sign::Minus { -low } else { low }
    };
    wrapped(heap, to, small(from, value).unwrap_or_else(low_bits))
}

#[inline(always)]
pub fn floor_div(left: i64, right: i64) -> i64 {
    left / right - i64::from(left % right != 0 && (left ^ right) < 0)
}

#[inline(always)]
pub fn floor_mod(left: i64, right: i64) -> i64 {
    let rest = left % right;
    if rest != 0 && (left ^ right) < 0 { rest + right } else { rest }
}
