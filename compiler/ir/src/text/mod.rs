//! The IR as text, for people. `docs/ir.md` has the grammar.
//!
//! ```
//! use mlc_ir::{Arena, text};
//!
//! let source = "ir version 1 features []\n\nlet id : forall a. a -> a = /\\a. \\(x : a). x\n";
//! let arena = Arena::new();
//! let program = text::read(&arena, source)?;
//! assert_eq!(text::to_string(&program), source);
//! # Ok::<(), mlc_ir::ReadError>(())
//! ```

mod lexer;
mod print;
mod read;
mod spelling;

#[doc(hidden)]
pub use print::{Draft, draft};
pub use print::{print, print_with, show_type, show_types, to_string};
#[doc(hidden)]
pub use read::{Outline, outline};
pub use read::{locate, locate_sites, read};

/// How deep a pattern may nest. Each variable in it costs a selection for every level.
const MAX_PATTERN_DEPTH: usize = 32;
