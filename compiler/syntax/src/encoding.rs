//! From the bytes that an editor saved to UTF-8 text whose lines end in `\n`.

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Decoded {
    pub text: String,
    /// The offsets, in order, of the characters that stand for a byte that was not UTF-8.
    pub stray_bytes: Vec<u32>,
}

/// Reads UTF-8, or UTF-16 with its byte-order mark. Drops the mark, turns CRLF and CR into LF, and takes
/// any byte that is not UTF-8 as Latin-1.
pub fn decode(bytes: Vec<u8>) -> String {
    Decoded::new(bytes).text
}

impl Decoded {
    pub fn new(mut bytes: Vec<u8>) -> Self {
        match bytes.as_slice() {
            [0xEF, 0xBB, 0xBF, ..] => drop(bytes.drain(..3)),
            [0xFF, 0xFE, rest @ ..] => bytes = from_utf16(rest, u16::from_le_bytes),
            [0xFE, 0xFF, rest @ ..] => bytes = from_utf16(rest, u16::from_be_bytes),
            _ => {}
        }
        if memchr::memchr(b'\r', &bytes).is_some() {
            unify_line_ends(&mut bytes);
        }
        match String::from_utf8(bytes) {
            Ok(text) => Decoded { text, stray_bytes: Vec::new() },
            Err(error) => Decoded::with_stray_bytes(error.as_bytes()),
        }
    }

    fn with_stray_bytes(bytes: &[u8]) -> Self {
        let mut decoded = Decoded::default();
        for chunk in bytes.utf8_chunks() {
            decoded.text.push_str(chunk.valid());
            for &byte in chunk.invalid() {
                decoded.stray_bytes.push(decoded.text.len() as u32);
                decoded.text.push(char::from(byte));
            }
        }
        decoded
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::from_utf16_lossy(&pairs.iter().copied().map(unit).collect::<Vec<_>>());
    if !odd_byte.is_empty() {
        text.push(char::REPLACEMENT_CHARACTER);
    }
    text.into_bytes()
}

fn unify_line_ends(bytes: &mut Vec<u8>) {
    let mut previous = 0;
    bytes.retain_mut(|byte| {
        let ends_crlf = std::mem::replace(&mut previous, *byte) == b'\r' && *byte == b'\n';
        if *byte == b'\r' {
            *byte = b'\n';
        }
        !ends_crlf
    });
}
