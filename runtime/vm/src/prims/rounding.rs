//! Real arithmetic under the rounding modes, for the programs that set one.
//!
//! Rust assumes that the processor rounds to nearest. So that result is compared with the exact one, and moved by
//! one step if it lies on the wrong side.

use std::cmp::Ordering;

use mlc_ir::Prim;
use num_bigint::BigInt;
use num_traits::float::FloatCore;

/// Every finite real is a whole number once it is multiplied by 2 to this power.
const SCALE: i32 = 1075;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Rounding {
    #[default]
    Nearest,
    Down,
    Up,
    TowardZero,
}

impl Rounding {
    /// See [`Prim::RealSetRounding`].
    pub fn from_code(code: i64) -> Rounding {
        match code {
            1 => Rounding::Down,
            2 => Rounding::Up,
            3 => Rounding::TowardZero,
            _ => Rounding::Nearest,
        }
    }

    /// Whether the mode applies to this primitive, when its first argument is a real.
    pub fn governs(prim: Prim) -> bool {
        matches!(prim, Prim::Add | Prim::Subtract | Prim::Multiply | Prim::RealDivide | Prim::Sqrt)
    }

    /// For a primitive that the mode governs. `sqrt` ignores `b`.
    pub fn apply(self, prim: Prim, a: f64, b: f64) -> f64 {
        let nearest = match prim {
            Prim::Subtract => return self.apply(Prim::Add, a, -b),
            Prim::Add => a + b,
            Prim::Multiply => a * b,
            Prim::RealDivide => a / b,
            _ => a.sqrt(),
        };
        let exact = !a.is_finite() || !b.is_finite() || prim == Prim::RealDivide && b == 0.0;
        if self == Rounding::Nearest || exact || nearest.is_nan() {
            return nearest;
        }
        match (self, compare_exact(prim, a, b, nearest)) {
            // When rounding down, a sum that cancels is a negative zero.
            (Rounding::Down, Ordering::Equal) if prim == Prim::Add => -(-a - b),
            (Rounding::Down, Ordering::Less) => nearest.next_down(),
            (Rounding::Up, Ordering::Greater) => nearest.next_up(),
            (Rounding::TowardZero, Ordering::Less) if nearest > 0.0 => nearest.next_down(),
            (Rounding::TowardZero, Ordering::Greater) if nearest < 0.0 => nearest.next_up(),
            _ => nearest,
        }
    }
}

/// How the exact result for finite arguments compares with `nearest`.
fn compare_exact(prim: Prim, a: f64, b: f64, nearest: f64) -> Ordering {
    if nearest.is_infinite() {
        return 0f64.total_cmp(&nearest);
    }
    let [a, b, nearest] = [a, b, nearest].map(scaled);
    match prim {
        Prim::Add => (a + b).cmp(&nearest),
        Prim::Multiply => (a * b).cmp(&(nearest << SCALE)),
        Prim::RealDivide if b < BigInt::ZERO => (nearest * b).cmp(&(a << SCALE)),
        Prim::RealDivide => (a << SCALE).cmp(&(nearest * b)),
        _ => (a << SCALE).cmp(&nearest.pow(2)),
    }
}

fn scaled(number: f64) -> BigInt {
    let (mantissa, exponent, sign) = number.integer_decode();
    (BigInt::from(mantissa) * sign) << (i32::from(exponent) + SCALE)
}
