//! How names, strings and reals are written, in both directions.

use std::borrow::Cow;
use std::fmt::Write;

use super::lexer::keyword;
use crate::{Builtin, Element, Head, Kind};

/// The heads that are written like applied type names. The `%` keeps them apart from data types.
pub(super) const HEADS: &[(&str, Head)] = &[
    ("%absent", Head::Absent),
    ("%present", Head::Present),
    ("%optional", Head::Optional),
    ("%true", Head::Flag(true)),
    ("%false", Head::Flag(false)),
    ("%presence", Head::Builtin(Builtin::Presence)),
    ("%presents", Head::LiftedPresent),
    ("%arrows", Head::LiftedArrow),
    ("%closures", Head::LiftedClosure),
    ("%top", Head::Top),
    ("%bottom", Head::Bottom),
    ("%either", Head::Either),
    ("%range", Head::Range),
    ("%if_present", Head::IfPresent),
    ("%if_absent", Head::IfAbsent),
];

pub(super) const KINDS: &[(&str, Kind)] = &[
    ("type", Kind::Type),
    ("eq", Kind::Eq),
    ("field", Kind::Field),
    ("eqfield", Kind::EqField),
    ("flag", Kind::Flag),
];

/// The kinds of rows, by their elements.
pub(super) const ROW_KINDS: &[(&str, Element)] =
    &[("types", Element::Type), ("fields", Element::Field), ("eqfields", Element::EqField)];

/// The word that one of the tables above has for `meaning`.
pub(super) fn word_for<T: PartialEq>(table: &[(&'static str, T)], meaning: T) -> &'static str {
    table.iter().find(|entry| entry.1 == meaning).map_or("<malformed>", |entry| entry.0)
}

/// The ways to write a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// `List.map`
    Plain,
    /// `(Int.+)`
    Symbolic,
    /// `$"anything"`
    Quoted,
}

impl Style {
    pub fn of(name: &str) -> Style {
        let bytes = name.as_bytes();
        if !bytes.is_empty() && plain_length(bytes) == bytes.len() && keyword(name).is_none() {
            Style::Plain
        } else if symbolic_length(bytes) == Some(bytes.len()) {
            Style::Symbolic
        } else {
            Style::Quoted
        }
    }

    #[inline]
    pub fn write(self, name: &str, out: &mut String) {
        if self == Style::Plain { out.push_str(name) } else { self.write_marked(name, out) }
    }

    #[cold]
    fn write_marked(self, name: &str, out: &mut String) {
        if self == Style::Symbolic {
            return out.extend(["(", name, ")"]);
        }
        out.push('$');
        write_quoted(name.as_bytes(), b'"', out);
    }
}

/// The length of the words joined by dots at the start of `bytes`.
pub(super) fn plain_length(bytes: &[u8]) -> usize {
    let (mut start, mut end) = (0, 0);
    while let [b'a'..=b'z' | b'A'..=b'Z', ..] | [b'_', b'a'..=b'z' | b'A'..=b'Z', ..] = bytes[start..] {
        let in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'');
        end = start + bytes[start..].iter().take_while(in_word).count();
        if bytes.get(end) != Some(&b'.') {
            break;
        }
        start = end + 1;
    }
    end
}

/// The length of the symbols, perhaps after a qualifier, at the start of `bytes`.
pub(super) fn symbolic_length(bytes: &[u8]) -> Option<usize> {
    let start = match plain_length(bytes) {
        0 => 0,
        end if bytes.get(end) == Some(&b'.') => end + 1,
        _ => return None,
    };
    let symbols = bytes[start..].iter().take_while(|byte| b"!%&$#+-/:<=>?@\\~`^|*".contains(byte)).count();
    (symbols > 0).then_some(start + symbols)
}

/// The source spelling of a name token: no quotes, no suffix, and empty if the name was generated.
pub(super) fn read_name(token: &str) -> Option<Cow<'_, str>> {
    let stem = token.trim_end_matches(|char: char| char.is_ascii_digit());
    let name = if stem == "_" { "" } else { stem.strip_suffix('/').unwrap_or(token) };
    match name.as_bytes().first() {
        Some(b'(') => Some(name[1..name.len() - 1].into()),
        Some(b'$') => Some(String::from_utf8(read_quoted(&name[1..])?).ok()?.into()),
        _ => Some(name.into()),
    }
}

/// The name that an exception has at run time unless its binding gives another.
pub(super) fn unqualified(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(_, last)| last)
}

pub(super) fn write_quoted(bytes: &[u8], quote: u8, out: &mut String) {
    out.push(quote.into());
    for &byte in bytes {
        match byte {
            b'\n' => out.push_str("\\n"),
            b'\t' => out.push_str("\\t"),
            _ if byte == quote || byte == b'\\' => out.extend(['\\', byte.into()]),
            b' '..=b'~' => out.push(byte.into()),
            _ => {
                out.push_str("\\x");
                [byte >> 4, byte & 15]
                    .into_iter()
                    .for_each(|digit| out.push(b"0123456789abcdef"[digit as usize].into()));
            }
        }
    }
    out.push(quote.into());
}

/// The bytes that a token in quotes stands for, unless it has a bad escape.
pub(super) fn read_quoted(token: &str) -> Option<Vec<u8>> {
    let mut rest = token.as_bytes()[1..token.len() - 1].iter().copied();
    let mut bytes = Vec::with_capacity(token.len());
    while let Some(byte) = rest.next() {
        if byte != b'\\' {
            bytes.push(byte);
            continue;
        }
        bytes.push(match rest.next()? {
            b'n' => b'\n',
            b't' => b'\t',
            b'x' => {
                let mut digit = || char::from(rest.next()?).to_digit(16);
                (digit()? * 16 + digit()?) as u8
            }
            same @ (b'\\' | b'"' | b'\'') => same,
            _ => return None,
        });
    }
    Some(bytes)
}

pub(super) fn write_real(bits: u64, out: &mut String) {
    match f64::from_bits(bits) {
        f64::INFINITY => out.push_str("+inf"),
        f64::NEG_INFINITY => out.push_str("-inf"),
        real if real.is_nan() => _ = write!(out, "0x{bits:016x}_real"),
        real => _ = write!(out, "{real:?}"),
    }
}

pub(super) fn read_real(token: &str) -> Option<u64> {
    match token.strip_prefix("0x") {
        Some(bits) => u64::from_str_radix(bits.strip_suffix("_real")?, 16).ok(),
        None => token.parse().ok().map(f64::to_bits),
    }
}

#[inline]
pub(super) fn write_number(number: u64, out: &mut String) {
    if number >= 10 {
        write_number(number / 10, out);
    }
    out.push(char::from(b'0' + (number % 10) as u8));
}
