//! Deep programs on a test thread's small stack, and types that are only small when shared.

use mlc::Pass;
use mlc::ir::Arena;

use crate::{accepted, compile};

#[test]
fn deep_nesting_needs_no_native_stack() {
    let depth = 8_000;
    for (open, close) in [
        (r"(\(x : int). ", ") x"),
        (r"let f : forall a. a -> int = /\a. \(y : a). ", " in f [int] 1"),
        ("%negate [int] (", ")"),
    ] {
        let source = format!(
            "ir version 1 let x : int = 1 let y : int = {}x{}",
            open.repeat(depth),
            close.repeat(depth)
        );
        let arena = Arena::new();
        let program = accepted(compile(&arena, &source, Pass::ALL, true));
        assert!(program.var_count() < 20 * depth);
    }
}

#[test]
fn types_stay_shared() {
    let source = format!("fun id x = x fun f x = {}x val one = f 1", "id ".repeat(200));
    for passes in [&[Pass::Closures][..], Pass::ALL] {
        let arena = Arena::new();
        assert!(accepted(compile(&arena, &source, passes, false)).types.count() < 20_000);
    }
}
