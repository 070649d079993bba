//! Text from a file or a path, made safe for a terminal.

use std::fmt::{self, Write};
use std::path::Path;

/// Displays any bytes on one line, harmlessly: control characters and what is not UTF-8 become `\xNN`.
#[doc(hidden)]
pub struct Escaped<'b>(pub &'b [u8]);

impl<'b> Escaped<'b> {
    pub fn path(path: &'b Path) -> Self {
        Escaped(path.as_os_str().as_encoded_bytes())
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let escape = |f: &mut fmt::Formatter<'_>, bytes: &[u8]| {
            bytes.iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))
        };
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                if character.is_control() {
                    escape(f, character.encode_utf8(&mut [0; 4]).as_bytes())?;
                } else {
                    f.write_char(character)?;
                }
            }
            escape(f, chunk.invalid())?;
        }
        Ok(())
    }
}
