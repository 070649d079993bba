//! Written recursive types: `(t as 'a)`, and `(t where 'a = u and 'b = v)` for several at once.

use mlc_ir::with_stack;
use mlc_solver::{Bound, Head, Ty};
use mlc_syntax::{Span, Symbol, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::infer::context::Context;
use crate::infer::extensions::quantifiers::unless_faulty;
use crate::infer::ty::elaborate_type;
use crate::store::Binding;

/// `(ty as name)`
pub fn recursive_type(cx: &mut Context<'_, '_>, ty: &ast::Ty<'_>, name: Symbol, span: Span) -> Ty {
    let body = ast::Ty { kind: ast::TyKind::Var(name), span };
    type_with_definitions(cx, &body, &[(ast::Name { symbol: name, span }, *ty)], span)
}

/// `(body where definitions)`
pub fn type_with_definitions(
    cx: &mut Context<'_, '_>,
    body: &ast::Ty<'_>,
    definitions: &[(ast::Name, ast::Ty<'_>)],
    span: Span,
) -> Ty {
    let variables: Vec<Ty> = definitions.iter().map(|_| cx.solver.rigid(Bound::NONE)).collect();
    let (body, templates) = cx.scoped(|cx| {
        for ((name, _), &variable) in definitions.iter().zip(&variables) {
            cx.scope.bind(name.symbol, Binding::TyVar(variable));
        }
        with_stack(|| {
            let body = elaborate_type(cx, body);
            (body, definitions.iter().map(|definition| elaborate_type(cx, &definition.1)).collect::<Vec<_>>())
        })
    });
    let mut system =
        System { templates: variables.iter().copied().zip(templates).collect(), ..System::default() };
    let mut visited = FxHashMap::default();
    if let Some(found) = variables.iter().find_map(|&it| unguarded_cycle(cx, &system, it, &mut visited)) {
        let name = definitions[variables.iter().position(|&it| it == found).unwrap_or(0)].0;
        let fault = "may recur only inside a variant or a record, or with `rectypes` inside any type";
        cx.error("type::circular", name.span, format!("`{}` {fault}", cx.text(name.symbol)));
        return Ty::UNKNOWN;
    }
    let body = expand(cx, &mut system, body);
    let recursive: Vec<Ty> = variables.into_iter().filter(|it| system.recursive.contains(it)).collect();
    if recursive.is_empty() {
        return body;
    }
    let bodies: Vec<Ty> =
        recursive.iter().map(|it| cx.solver.close(system.templates[it], &recursive)).collect();
    let whole = cx.solver.term(Head::System(bodies.len() as u32), &bodies);
    let components: Vec<Ty> =
        (0..bodies.len() as u32).map(|index| cx.solver.term(Head::Recursive(index), &[whole])).collect();
    if unless_faulty(cx, components[0], span) == Ty::UNKNOWN {
        return Ty::UNKNOWN;
    }
    let closed = cx.solver.close(body, &recursive);
    cx.solver.open(closed, &components)
}

/// The definitions of one `where`.
#[derive(Default)]
struct System {
    /// By variable. Once it is expanded, it mentions only the variables in `recursive`.
    templates: FxHashMap<Ty, Ty>,
    /// The variables whose expansion has begun, and whether it has ended.
    is_expanded: FxHashMap<Ty, bool>,
    /// Those that were met during their own expansion. Every cycle has one.
    recursive: FxHashSet<Ty>,
}

/// `template` with the definition of each variable that need not be recursive in that variable's place.
fn expand(cx: &mut Context<'_, '_>, system: &mut System, template: Ty) -> Ty {
    let (mut variables, mut images) = (Vec::new(), Vec::new());
    for variable in mentioned(cx, system, template) {
        match system.is_expanded.get(&variable) {
            Some(false) => _ = system.recursive.insert(variable),
            Some(true) => {}
            None => {
                system.is_expanded.insert(variable, false);
                let mut own = system.templates[&variable];
                own = with_stack(|| expand(cx, system, own));
                // The body of a recursive type cannot be just another one's variable.
                if system.is_expanded.get(&own) == Some(&true) {
                    own = system.templates[&own];
                }
                system.templates.insert(variable, own);
                system.is_expanded.insert(variable, true);
            }
        }
        if !system.recursive.contains(&variable) {
            variables.push(variable);
            images.push(system.templates[&variable]);
        }
    }
    if variables.is_empty() {
        return template;
    }
    let closed = cx.solver.close(template, &variables);
    cx.solver.open(closed, &images)
}

/// The variables of the system that occur in `template`.
fn mentioned(cx: &Context<'_, '_>, system: &System, template: Ty) -> Vec<Ty> {
    let (mut pending, mut seen, mut found) = (vec![template], FxHashSet::default(), Vec::new());
    while let Some(ty) = pending.pop() {
        if cx.solver.has_nodes(ty) && seen.insert(ty) {
            found.extend(system.templates.contains_key(&ty).then_some(ty));
            pending.extend(cx.solver.args(ty).iter().rev());
        }
    }
    found
}

/// A part that can be reached from `ty`, and from itself, through no type that may guard a cycle. `visited` tells
/// the parts on the way here from those that are done with.
fn unguarded_cycle(
    cx: &Context<'_, '_>,
    system: &System,
    ty: Ty,
    visited: &mut FxHashMap<Ty, bool>,
) -> Option<Ty> {
    let binds = |head: Head| head.is_quantifier() || matches!(head, Head::Recursive(_) | Head::System(_));
    let parts = match (system.templates.get(&ty), cx.solver.head(ty)) {
        _ if let Some(&is_on_path) = visited.get(&ty) => return is_on_path.then_some(ty),
        (Some(template), _) => std::slice::from_ref(template),
        (_, Some(head)) if binds(head) || !cx.solver.guards(head) => cx.solver.args(ty),
        _ => return None,
    };
    // Only a variable counts as being on the path, so that the one to blame is a variable.
    if system.templates.contains_key(&ty) {
        visited.insert(ty, true);
    }
    let found = with_stack(|| parts.iter().find_map(|&part| unguarded_cycle(cx, system, part, visited)));
    visited.insert(ty, false);
    found
}
