//! Characters that start no token.

use super::Lexer;
use crate::Diagnostic;

/// Characters that word processors and web pages put into code: their names, and what was meant.
fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    const QUOTE: &str = "use the straight quote `\"`";
    const PRIME: &str = "use the straight quote `'`";
    const MINUS: &str = "use `-` to subtract and `~` to negate";
    const SPACE: &str = "replace it with an ordinary space";
    Some(match character {
        '“' | '”' | '„' => ("curly double quote", QUOTE),
        '‘' | '’' => ("curly single quote", PRIME),
        '´' | '′' => ("accent or prime", PRIME),
        '–' | '—' | '‐' | '‑' => ("typographic dash", MINUS),
        '−' => ("minus sign", MINUS),
        '˜' | '∼' => ("typographic tilde", "use `~`"),
        '×' | '∗' => ("multiplication sign", "use `*`"),
        '…' => ("ellipsis", "use three dots, `...`"),
        '→' => ("arrow", "use `->`"),
        '⇒' => ("double arrow", "use `=>`"),
        '\u{A0}' | '\u{202F}' => ("non-breaking space", SPACE),
        '\u{200B}'..='\u{200D}' | '\u{2060}' => ("zero-width character", "delete it"),
        '\u{FEFF}' => ("byte-order mark", "delete it"),
        '\0' => ("null character", "this may be a binary file, or UTF-16 without its byte-order mark"),
        _ if character.is_whitespace() => ("Unicode space", SPACE),
        _ => return None,
    })
}

impl Lexer<'_, '_> {
    pub(super) fn character_at(&self, offset: usize) -> char {
        self.text[offset..].chars().next().unwrap_or_default()
    }

    #[cold]
    pub(super) fn stray(&mut self, start: usize) -> usize {
        if self.tokens.errors.len() >= crate::limits::ERRORS {
            self.push(super::Kind::Invalid, start..start, 0);
            return self.text.len();
        }
        let written = self.character_at(start);
        let span = self.span(start..start + written.len_utf8());
        let character = match written {
            // Windows-1252 has its curly quotes where Latin-1 has control characters.
            '\u{91}' => '‘',
            '\u{92}' => '’',
            '\u{93}' => '“',
            '\u{94}' => '”',
            other => other,
        };
        let (name, help) = lookalike(character).unwrap_or(match character {
            '.' if self.text[start..].starts_with("..") => {
                ("character", "there are no ranges: `List.tabulate (10, fn i => i + 1)` counts from 1 to 10")
            }
            '.' if self.text[..start].ends_with(['+', '-', '*', '/']) => {
                ("character", "reals use the same operators as integers, such as `+` and `*`")
            }
            '.' if self.text[start + 1..].starts_with(['(', '[']) => {
                ("character", "an element is read with `Array.sub (a, i)`, `String.sub` or `List.nth`")
            }
            '.' if self.text[..start].ends_with([')', '}', ']']) => {
                ("character", "a field is selected with `#label record`")
            }
            '.' => ("character", "a dot belongs in a real such as `0.5`, or a long name such as `List.map`"),
            // SML has a use for all the rest of printable ASCII.
            '!'..='~' => ("character", "a path with this character needs double quotes around it"),
            _ if character.is_control() => ("control character", "delete it"),
            _ => ("character", "only comments and strings may hold characters beyond ASCII"),
        });
        let code = u32::from(character);
        let message = match character {
            '!'..='~' => format!("unexpected {name} `{character}`"),
            _ if character.is_alphanumeric() || "“”„‘’–—−×…→⇒".contains(character) => {
                format!("unexpected {name} `{character}` (U+{code:04X})")
            }
            _ => format!("unexpected {name} (U+{code:04X})"),
        };
        self.refuse(Diagnostic::error("syntax::character", span, message).help(help));

        // One mistake gets one message: skip the rest of a quotation, or of a run of the same character.
        let rest = &self.text[start + written.len_utf8()..];
        let line = rest.split('\n').next().unwrap_or_default();
        let quoted = line.split_once(['”', '\u{94}', '"']).filter(|_| matches!(character, '“' | '„'));
        let skipped = match quoted {
            Some((_, after)) => line.len() - after.len(),
            None => rest.len() - rest.trim_start_matches(written).len(),
        };
        start + written.len_utf8() + skipped
    }
}
