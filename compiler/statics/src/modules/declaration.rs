//! One declaration at structure level: its constraints are generated, and then solved.

use mlc_solver::{Class, Site};
use mlc_syntax::ast::Dec;
use mlc_syntax::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use crate::infer::context::{Context, Role};
use crate::infer::hooks;
use crate::infer::solve::solve_declaration;
use crate::messages::{Event, list_constraint, list_solution};
use crate::store::{Mark, ValueId, ValueType};

/// Messages look into the `tree`, if it is a declaration of the Core.
pub fn check_declaration<'t>(
    cx: &mut Context<'_, 't>,
    span: Span,
    tree: Option<&Dec<'_>>,
    generate: impl FnOnce(&mut Context<'_, 't>),
) {
    let (mark, errors, first_site) =
        (cx.scope.mark(), cx.log.errors, Site(cx.group.notes.sites.len() as u32));

    cx.group.notes.start_declaration(span);
    if let Some(trace) = &mut cx.group.trace {
        trace.start_declaration(cx.solver.node_count());
    }
    generate(cx);
    hooks::end_declaration(cx);

    let listed = cx
        .group
        .trace
        .as_ref()
        .and_then(|trace| list_constraint(cx.reporter(), trace, &cx.group.constraints));
    let is_solved = solve_declaration(cx, tree);
    if let Some((constraint, variables)) = listed {
        let solution =
            list_solution(cx.reporter(), is_solved.then_some(variables), cx.scope.values_since(mark));
        cx.group
            .trace
            .iter_mut()
            .flat_map(|trace| &mut trace.listing)
            .for_each(|listing| listing.extend([&*constraint, &solution]));
    }
    let is_right = is_solved && cx.log.errors == errors;
    if std::mem::take(&mut cx.failed.has_unknown_test) || !is_right {
        cx.solver.abandon_records_since(first_site);
        cx.group.warnings.clear();
        cx.group.discarded.clear();
    } else {
        warn_of_discarded(cx);
        warn_of_unused(cx, mark);
        cx.group.warnings.drain(..).for_each(|warning| cx.log.report(warning));
    }
    for (_, value) in cx.scope.values_since(mark) {
        cx.tables[value].is_unused = false;
        match cx.tables[value].ty {
            ValueType::Closed(_) => {}
            ty if is_right => {
                cx.solver.watch(ty.body(cx.solver));
                cx.group.visible.push((value, cx.around.role == Role::Program));
            }
            _ => cx.tables[value].ty = ValueType::unknown(),
        }
    }
}

/// A type that is still a variable, as that of `raise`, may as well be `unit`, unless it is a number's.
fn warn_of_discarded(cx: &mut Context<'_, '_>) {
    for (ty, span) in std::mem::take(&mut cx.group.discarded) {
        let (ty, unit) = (cx.solver.find(ty), cx.tuple_head(0));
        let is_overloaded = || ty.is_node() && cx.solver.bound(ty).class != Class::ANY;
        if cx.solver.head(ty).map_or_else(is_overloaded, |head| head != unit) {
            let message = format!("this has type `{}`, and its value is thrown away", cx.reporter().show(ty));
            let warning = Diagnostic::warning("type::discarded", span, message);
            cx.warn(
                cx.around.checks.sequence_non_unit,
                warning.help("if that is meant, apply `ignore` to it"),
            );
        }
    }
}

/// The declaration has bound the names since `mark`, which later ones may use.
fn warn_of_unused(cx: &mut Context<'_, '_>, mark: Mark) {
    let Some(trace) = cx.group.trace.as_ref().filter(|trace| trace.finds_unused) else { return };
    let events = || trace.events.iter().map(|entry| &entry.1);
    let uses =
        events().filter_map(|event| if let Event::Use { value, .. } = *event { Some(value) } else { None });
    let used: FxHashSet<ValueId> = uses.chain(cx.scope.values_since(mark).map(|bound| bound.1)).collect();
    let mut reported = FxHashSet::default();
    for event in events() {
        if let Event::Def { value, .. } = *event
            && !used.contains(&value)
            && reported.insert(cx.tables[value].span)
        {
            let name = cx.symbols.text(cx.tables[value].name);
            let warning =
                Diagnostic::warning("name::unused", cx.tables[value].span, format!("`{name}` is never used"));
            let help = if name.starts_with(char::is_uppercase) {
                "no constructor of this name is in scope, so it is a variable, which matches everything"
            } else {
                "write `_` for a value that is not needed"
            };
            cx.group.warnings.push(warning.help(help));
        }
    }
}
