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
fn environments_that_grow_quadratically_stop_at_a_limit() {
    let each = |form: fn(usize) -> String| (0..1500).map(form).collect::<String>();
    let source = format!("val f = {} 0 {}", each(|i| format!("fn x{i} => ")), each(|i| format!("+ x{i} ")));
    let error = compile(&Arena::new(), &source, &[Pass::Closures], false).diagnostics[0].to_string();
    assert!(error.starts_with("input.sml:1:5: error[closures::too_large]"), "{error}");
}

#[test]
fn types_stay_shared() {
    let source = format!("fun id x = x fun f x = {}x val one = f 1", "id ".repeat(200));
    for passes in [&[Pass::Closures][..], Pass::ALL] {
        let arena = Arena::new();
        assert!(accepted(compile(&arena, &source, passes, false)).types.count() < 20_000);
    }
}
