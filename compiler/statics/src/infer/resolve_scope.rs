//! The annotation `resolveScope dec`, for the declarations inside another. `modules/groups.rs` ends the wider contexts.

use mlc_solver::Constraint;
use mlc_syntax::ast;
use mlc_syntax::project::ResolveScope;

use crate::infer::context::Context;
use crate::infer::dec::check_dec;
use crate::messages::Reason;
use crate::typed::Dec;

/// Checks a declaration of a `let`, a `local` or an `abstype`.
#[inline]
pub fn check_inner_dec<'t>(cx: &mut Context<'_, 't>, dec: &ast::Dec<'_>, out: &mut Vec<Dec<'t>>) {
    if cx.around.resolve_scope == ResolveScope::Dec {
        check_as_context(cx, dec, out);
    } else {
        check_dec(cx, dec, out);
    }
}

#[cold]
fn check_as_context<'t>(cx: &mut Context<'_, 't>, dec: &ast::Dec<'_>, out: &mut Vec<Dec<'t>>) {
    let (start, older) = (cx.group.constraints.len(), cx.solver.overloaded_count());
    check_dec(cx, dec, out);
    for index in start..cx.group.constraints.len() {
        if let Constraint::HasField { record, site, .. } = cx.group.constraints[index] {
            cx.constrain(Constraint::EndContext { ty: record, site });
        }
    }
    let site = cx.site(dec.span, Reason::Free);
    for ty in cx.solver.take_overloaded(older) {
        cx.constrain(Constraint::EndContext { ty, site });
    }
}
