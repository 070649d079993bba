//! A Standard ML '97 front end that elaborates to verified System F.
//!
//! Source text goes in; IR that has passed the checker, or diagnostics, come out. The library opens no file and
//! keeps no global state.
//!
//! ```
//! let arena = mlc::ir::Arena::new();
//! let compiled = mlc::Compiler::new().compile(&arena, "fun twice f x = f (f x)");
//! let program = compiled.program.expect("it is well typed");
//! mlc::ir::text::print(&program, &mut std::io::stdout())?;
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! A program with errors gives no IR:
//!
//! ```
//! let arena = mlc::ir::Arena::new();
//! let compiled = mlc::Compiler::new().compile(&arena, "val one = 1\nval two = one one");
//! assert!(compiled.program.is_none());
//! let error = &compiled.diagnostics[0];
//! assert!(error.code.starts_with("type::"));
//! assert_eq!(error.place.as_ref().map(|place| place.line), Some(2));
//! ```
//!
//! To build, read, walk and verify IR without a front end, the crates `mlc-ir` and `mlc-check` are enough.

mod compiler;
mod cores;
mod diagnostic;
mod escaped;
mod from_ir;
mod from_source;
mod levels;
mod linking;
mod page;
mod passes;
mod place;
mod printing;
mod threads;
mod workspace;

pub use compiler::{Compilation, Compiler, DefaultType, InputKind, Phase};
#[doc(hidden)]
pub use cores::on_another_core;
pub use diagnostic::{Diagnostic, Severity};
pub use escaped::Escaped;
#[doc(hidden)]
pub use from_ir::IrFile;
pub use levels::Level;
pub use mlc_ir as ir;
pub use mlc_passes::Pass;
pub use mlc_syntax::Extension;
#[doc(hidden)]
pub use page::Page;
pub use place::Place;
#[doc(hidden)]
pub use printing::print_text;
#[doc(hidden)]
pub use threads::Threads;
#[doc(hidden)]
pub use workspace::Workspace;
