//! The primitives on reals.

use mlc_ir::{Builtin, Prim, Var};
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::{Fault, integer};
use crate::heap::{Full, Heap};
use crate::layout::PAIR;
use crate::machine::Stop;
use crate::value::{Value, bytes};

/// No real has a nonzero digit further than this from its first, or from the point.
const MAX_DIGITS: i64 = 1100;

pub fn call(heap: &mut Heap, prim: Prim, ty: Builtin, [a, b, c]: [Value; 3]) -> Result<Value, Fault> {
    let number = match prim {
        Prim::RealFrom => match integer::small(ty, a) {
            Some(number) => number as f64,
            None => integer::big(a).to_f64().unwrap_or(f64::NAN),
        },
        Prim::RealTruncate => return truncate(heap, ty, a.to_real()),
        Prim::RealToBits => return Ok(integer::wrapped(heap, Builtin::Word64, a.bits().into())?),
        Prim::RealFromBits => f64::from_bits(integer::small(Builtin::Word64, a).unwrap_or(0) as u64),
        Prim::RealDigits => {
            let (digits, exponent) = digits(a.to_real(), b.to_int(), c.to_int());
            let digits = heap.bytes(bytes::STRING, digits.as_bytes())?;
            return Ok(heap.record(PAIR, &[digits, Value::int(exponent)])?);
        }
        Prim::RealParse => parse(a.bytes(), b.to_int()),
        Prim::RealFloor => a.to_real().floor(),
        Prim::RealRem => a.to_real() % b.to_real(),
        Prim::Sin => a.to_real().sin(),
        Prim::Cos => a.to_real().cos(),
        Prim::Tan => a.to_real().tan(),
        Prim::Asin => a.to_real().asin(),
        Prim::Acos => a.to_real().acos(),
        Prim::Atan => a.to_real().atan(),
        Prim::Atan2 => a.to_real().atan2(b.to_real()),
        Prim::Exp => a.to_real().exp(),
        Prim::Ln => a.to_real().ln(),
        Prim::Log10 => a.to_real().log10(),
        Prim::Pow => a.to_real().powf(b.to_real()),
        Prim::Sinh => a.to_real().sinh(),
        Prim::Cosh => a.to_real().cosh(),
        Prim::Tanh => a.to_real().tanh(),
        _ => return Err(Fault::Stop(Stop::Stuck)),
    };
    Ok(boxed(heap, number)?)
}

pub fn boxed(heap: &mut Heap, number: f64) -> Result<Value, Full> {
    heap.bytes(bytes::REAL, &number.to_ne_bytes())
}

fn truncate(heap: &mut Heap, ty: Builtin, number: f64) -> Result<Value, Fault> {
    let overflow = Fault::Raise(Var::OVERFLOW);
    match number.to_i64() {
        Some(number) => integer::exact(heap, ty, number.into()),
        None if ty == Builtin::IntInf => {
            Ok(integer::from_big(heap, &BigInt::from_f64(number).ok_or(overflow)?)?)
        }
        None => integer::exact(heap, ty, number.to_i128().ok_or(overflow)?),
    }
}

/// See [`Prim::RealDigits`].
fn digits(number: f64, mode: i64, count: i64) -> (String, i64) {
    let (number, count) =
        (if number.is_finite() { number.abs() } else { 0.0 }, count.clamp(0, MAX_DIGITS) as usize);
    let text = match mode {
        1 => format!("{number:.*e}", count.saturating_sub(1)),
        2 => format!("{number:.count$}"),
        _ => format!("{number:e}"),
    };
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = [whole, fraction].concat();
    let significant = all.trim_start_matches('0');
    if significant.is_empty() {
        return (String::new(), 0);
    }
    let point = exponent.parse().unwrap_or(0) + significant.len() as i64 - fraction.len() as i64;
    (significant.trim_end_matches('0').to_owned(), point)
}

fn parse(digits: &[u8], exponent: i64) -> f64 {
    if !digits.iter().all(u8::is_ascii_digit) {
        return f64::NAN;
    }
    let zeros = digits.iter().take_while(|&&digit| digit == b'0').count();
    let exponent = (exponent - zeros as i64).clamp(-MAX_DIGITS, MAX_DIGITS);
    format!("0.{}0e{exponent}", String::from_utf8_lossy(&digits[zeros..])).parse().unwrap_or(f64::NAN)
}
