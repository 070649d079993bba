//! Integer, word and real constants.

use num_bigint::BigUint;

use super::{Kind, Lexer, Range};
use crate::ast::Literal;
use crate::{Diagnostic, limits};

impl<'a> Lexer<'_, 'a> {
    pub(super) fn number(&mut self, kind: Kind, range: Range, text: &str) {
        let literal = match kind {
            Kind::Int => self.integer(text),
            Kind::Word => word(text),
            _ => text.replace('~', "-").parse().ok().map(|real: f64| Literal::Real(real.to_bits())),
        };
        if kind == Kind::Int && !matches!(literal, Some(Literal::Int(..0x8000_0000))) {
            // As a label it is a name, and the parser interns none.
            self.symbols.intern(&self.text[range.clone()]);
        }
        let span = self.span(range.clone());
        match literal {
            Some(literal) => self.push_literal(kind, range, literal),
            None if kind == Kind::Int => {
                let message = format!("this constant is longer than the limit of {} digits", limits::DIGITS);
                self.refuse(Diagnostic::error("limit::constant_size", span, message));
            }
            None => {
                let message = "this constant does not fit in 64 bits";
                self.refuse(Diagnostic::error("syntax::constant_range", span, message));
            }
        }
    }

    fn integer(&self, text: &str) -> Option<Literal<'a>> {
        let magnitude = text.trim_start_matches('~');
        let negative = magnitude.len() < text.len();
        let (digits, radix) = magnitude.strip_prefix('0').and_then(with_radix).unwrap_or((magnitude, 10));
        let small = u64::from_str_radix(digits, radix).ok().and_then(|magnitude| {
            if negative { 0i64.checked_sub_unsigned(magnitude) } else { i64::try_from(magnitude).ok() }
        });
        if let Some(value) = small {
            return Some(Literal::Int(value));
        }
        if digits.len() > limits::DIGITS {
            return None;
        }
        let sign = if negative { "-" } else { "" };
        let decimal = match radix {
            10 => format!("{sign}{}", digits.trim_start_matches('0')),
            _ => format!("{sign}{}", BigUint::parse_bytes(digits.as_bytes(), radix)?),
        };
        Some(Literal::BigInt(self.arena.alloc_str(&decimal)))
    }
}

fn word(text: &str) -> Option<Literal<'static>> {
    let (digits, radix) = with_radix(&text[2..]).unwrap_or((&text[2..], 10));
    u64::from_str_radix(digits, radix).ok().map(Literal::Word)
}

fn with_radix(text: &str) -> Option<(&str, u32)> {
    text.strip_prefix('x').map(|digits| (digits, 16)).or_else(|| Some((text.strip_prefix('b')?, 2)))
}
