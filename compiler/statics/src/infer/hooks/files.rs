//! Hooks for files, groups and declarations at top level.

use mlc_solver::{Cycles, Solver, Ty};
use mlc_syntax::ast::{RowTail, TopDec};
use mlc_syntax::{Extensions, Span, ast};

use super::is_active;
use crate::infer::context::Context;
use crate::infer::extensions::classes::{class_dec, instance_dec};
use crate::infer::extensions::coercions::declarations::{declare_pending_subtype, subtype_dec};
use crate::infer::extensions::subtyping::{choose_subtyping, require_below};
use crate::infer::extensions::{ExtensionState, allowed_cycles};
use crate::messages::Reason;
use crate::store::{Tables, solver_label};
use crate::typed::Dec;

/// Before a file's first declaration. Says whether it settles the types that earlier files have left open.
pub fn start_file(cx: &mut Context<'_, '_>, file: &ast::Unit<'_>) -> bool {
    cx.extensions.on = file.extensions;
    cx.extensions.features.is_extended |= cx.extensions.has_any();
    if !is_active(cx) {
        return false;
    }
    cx.group.notes.is_impredicative = file.extensions.contains(mlc_syntax::Extension::Impredicative);
    let was_subtyping = cx.solver.is_subtyping();
    // A file without tokens has no say.
    if file.start.start < file.start.end {
        choose_subtyping(cx, file.extensions, file.start);
    }
    if file.declares_subtype {
        cx.solver.enable_coercions();
        cx.extensions.features.uses_evidence = true;
    }
    let labels =
        |row: &ast::RowTy<'_>| row.fields.iter().map(|field| solver_label(cx.symbols, field.label)).collect();
    let named = |row: &&ast::RowTy<'_>| {
        if let RowTail::Open(Some(tail)) = row.tail { Some((tail, labels(row))) } else { None }
    };
    cx.extensions.open_rows = file.open_rows.iter().filter_map(named).collect();
    cx.solver.allow_cycles(if cx.solver.is_subtyping() {
        Cycles::Any
    } else {
        allowed_cycles(file.extensions)
    });
    cx.solver.is_subtyping() && !was_subtyping
}

/// The same for a file that need not be checked again.
pub fn skip_file(state: &mut ExtensionState, extensions: Extensions) {
    state.subtyping.note_rival(extensions);
}

/// Whether the files so far have declared something that holds for all later ones, in or out of their scope.
pub fn binds_later_files(solver: &Solver, tables: &Tables) -> bool {
    solver.is_subtyping() || solver.has_coercions() || !tables.instances.is_empty()
}

/// Whether the present group must last to the end of the program, since any later declaration may add to its solution.
#[inline]
pub fn keeps_group_open(solver: &Solver) -> bool {
    solver.is_subtyping()
}

/// What each application of a functor must repeat of the nodes after the first `older`, besides their types.
pub fn functor_constraints(solver: &Solver, older: usize) -> Vec<[Ty; 2]> {
    if solver.is_subtyping() { solver.inequalities_since(older) } else { Vec::new() }
}

/// Repeats one of those.
pub fn repeat_constraint(cx: &mut Context<'_, '_>, [lower, upper]: [Ty; 2], span: Span) {
    let site = cx.site(span, Reason::Free);
    require_below(cx, lower, upper, site);
}

#[inline]
pub fn end_group(state: &mut ExtensionState) {
    if state.features.is_extended {
        (state.sortings, state.holes, state.plans) = Default::default();
    }
}

/// A declaration that only an extension has.
pub fn top_dec<'t>(cx: &mut Context<'_, 't>, dec: &TopDec<'_>, out: &mut Vec<Dec<'t>>) {
    match dec {
        TopDec::Class(class) => class_dec(cx, class),
        TopDec::Instance(binds) => instance_dec(cx, binds, out),
        TopDec::Subtype(dec) => subtype_dec(cx, dec, out),
        _ => {}
    }
}

/// Once that declaration is solved, and its overloading resolved.
pub fn after_top_dec(cx: &mut Context<'_, '_>) {
    declare_pending_subtype(cx);
}
