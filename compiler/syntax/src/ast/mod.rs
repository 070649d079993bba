//! The syntax tree. It lives in an arena, infix operators are resolved, and parentheses are gone.
//!
//! A tree that the parser returns obeys the Definition's syntactic restrictions (sections 2.9 and 3.5), but for
//! those that depend on what is in scope: a variable twice in a pattern or in one `val`, a pattern that binds
//! `=` or a special constructor, a type variable bound again, and a name specified twice in a signature. A
//! declaration that would break one of them, or an invariant stated here, is an error node instead.

mod core;
mod extensions;
mod modules;
mod phrases;

pub use self::core::*;
pub use self::extensions::*;
pub use self::modules::*;
pub use self::phrases::*;
