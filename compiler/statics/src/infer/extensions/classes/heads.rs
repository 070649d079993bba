//! The head of an instance declaration: what it is for, and what it needs.

use mlc_solver::{Head, InstanceFault, Scheme, Trait, Ty};
use mlc_syntax::ast::{self, InstanceBind};
use mlc_syntax::{Diagnostic, Span};

use super::predicates::{applied_class, subject_of};
use crate::infer::context::Context;
use crate::infer::extensions::quantifiers::schemes::bind_free_variables;
use crate::infer::extensions::quantifiers::{bounds_of, check_predicates};
use crate::infer::ty::elaborate_type;
use crate::store::Component;

pub struct Heading {
    pub class: Trait,
    pub scheme: Scheme,
    /// The subject under the context's qualifiers, over `variables`.
    pub qualified: Ty,
    pub variables: Vec<Ty>,
    /// The names that those have in the body.
    pub names: Vec<Component>,
    pub span: Span,
}

/// Checks an instance's head and context, and makes the instance known.
pub fn instance_heading(cx: &mut Context<'_, '_>, bind: &InstanceBind<'_>) -> Option<Heading> {
    let (mark, span) = (cx.scope.mark(), Span { start: bind.span.start, end: bind.class.span.end });
    let own: Vec<Ty> = bind.args.iter().flat_map(|arg| bind_free_variables(cx, arg, bind.span)).collect();
    let args: Vec<Ty> = bind.args.iter().map(|arg| elaborate_type(cx, arg)).collect();
    let further: Vec<Ty> =
        related_types(bind).flat_map(|ty| bind_free_variables(cx, ty, bind.span)).collect();
    let context = check_predicates(cx, bind.context, &[&own[..], &further].concat());
    let (class, subject) = (applied_class(cx, bind.args, bind.class), subject_of(cx, &args));
    let is_known = args.iter().chain(&own).chain(&further).all(|&ty| cx.solver.resolve(ty) != Ty::UNKNOWN);
    let head = cx.solver.head(subject).filter(|&head| is_constructor(head));
    let Some(class) = class.filter(|&class| is_known && has_simple_head(cx, bind, class, &args, &own)) else {
        cx.failed.instances.push((class, head.filter(|_| args.len() == 1)));
        return None;
    };

    let variables = [if args.len() == 1 { cx.solver.args(subject) } else { &own }, &further].concat();
    let written = cx.solver.qualify(&context, subject);
    let template = cx.solver.parameterize(written, &variables, 0);
    let scheme =
        Scheme { params: bounds_of(cx, &variables), ..Scheme::monomorphic(cx.solver.expanded(template)) };
    let qualified = cx.solver.apply(written, &[]);
    let heading =
        Heading { class, scheme, qualified, variables, names: cx.scope.bound_since(mark).collect(), span };
    if let Some(fault) = cx.solver.instance_fault(class, scheme) {
        if !matches!(fault, InstanceFault::Overlap(_)) || args.len() > 1 {
            cx.failed.instances.push((Some(class), head.filter(|_| args.len() == 1)));
        }
        let diagnostic = explain_fault(cx, &heading, fault);
        cx.report(diagnostic);
        return None;
    }
    cx.solver.declare_instance(class, scheme);
    cx.tables.instances.insert((class, scheme), span);
    cx.solver.assume_qualifiers(qualified, &heading.variables);
    Some(heading)
}

/// The arguments of the constraints with several. A dependency may give these a variable that the head does not have.
fn related_types<'s>(bind: &InstanceBind<'s>) -> impl Iterator<Item = &'s ast::Ty<'s>> + use<'s> {
    bind.context.iter().flat_map(|predicate| match *predicate {
        ast::Predicate::Class { args: args @ [_, _, ..], .. } => args,
        _ => &[],
    })
}

fn is_constructor(head: Head) -> bool {
    matches!(head, Head::Con(_) | Head::Record(_) | Head::Arrow)
}

/// Whether the instance can be chosen by the heads of the arguments. If not, that is reported.
fn has_simple_head(
    cx: &mut Context<'_, '_>,
    bind: &InstanceBind<'_>,
    class: Trait,
    args: &[Ty],
    own: &[Ty],
) -> bool {
    let solver = &*cx.solver;
    let is_flat = |ty: Ty| {
        solver.head(ty).is_some_and(is_constructor) && solver.args(ty).iter().all(|part| own.contains(part))
    };
    let (culprit, message, help) = if let &[only] = args {
        let parts = solver.args(only);
        let is_simple = is_flat(only) && parts.len() == own.len() && own.iter().all(|it| parts.contains(it));
        (
            (!is_simple).then_some(0),
            "an instance must be for a type constructor or a tuple, applied to distinct variables",
            "as in `instance 'a list Eq ['a Eq]` or `instance ('a * 'b) Eq ['a Eq, 'b Eq]`",
        )
    } else if args.iter().all(|arg| own.contains(arg)) {
        (Some(0), "an instance cannot be for type variables alone", "give one of them a type constructor")
    } else {
        let keys = solver.key_places(class);
        let is_wrong = |&place: &usize| {
            let arg = args[place];
            solver.is_polytype(arg) || keys.contains(&place) && !own.contains(&arg) && !is_flat(arg)
        };
        (
            (0..args.len()).find(is_wrong),
            "this argument must be a variable, or a type constructor or a tuple applied to variables",
            "only an argument that a dependency determines may be any type without a quantifier",
        )
    };
    let Some(place) = culprit else { return true };
    cx.report(Diagnostic::error("class::instance_head", bind.args[place].span, message).help(help));
    false
}

#[cold]
fn explain_fault(cx: &Context<'_, '_>, heading: &Heading, fault: InstanceFault) -> Diagnostic {
    let (&Heading { class, span, ref variables, .. }, reporter) = (heading, cx.reporter());
    let (context, subject) = cx.solver.qualifiers(heading.qualified);
    let own = reporter.predicate(class, subject);
    let shown = |earlier: Scheme| reporter.printer().instance_head(class, earlier);
    let beside = |diagnostic: Diagnostic, earlier: Scheme| {
        diagnostic
            .label(span, "the second instance")
            .label(cx.tables.instances[&(class, earlier)], "the first")
    };
    let at = |places: &[usize]| reporter.arguments_at((class, subject), places);
    match fault {
        InstanceFault::Overlap(earlier) if cx.solver.trait_arity(class) == 1 => beside(
            Diagnostic::error("class::overlap", span, format!("there is an instance `{own}` already")),
            earlier,
        ),
        InstanceFault::Overlap(earlier) => {
            let message = format!("this instance overlaps `{}`: some types would have both", shown(earlier));
            beside(Diagnostic::error("class::overlap", span, message), earlier)
        }
        InstanceFault::Conflict(earlier, dependency) => {
            let (from, earlier_shown) = (at(&dependency.from), shown(earlier));
            let message = format!(
                "this instance breaks a dependency: `{earlier_shown}` says otherwise what {from} determines"
            );
            beside(Diagnostic::error("class::dependency", span, message), earlier)
        }
        InstanceFault::Uncovered(param, dependency) => {
            let (from, variable) = (at(&dependency.from), reporter.show(variables[param]));
            let message =
                format!("this instance breaks a dependency: {from} does not determine `{variable}`");
            Diagnostic::error("class::dependency", span, message)
                .help("each variable of a determined argument must occur in those that determine it, or follow from the context")
        }
        InstanceFault::Ambiguous(param) => {
            let variable = reporter.show(variables[param]);
            let message =
                format!("the context of this instance is ambiguous: `{own}` does not determine `{variable}`");
            Diagnostic::error("class::ambiguous", span, message)
        }
        InstanceFault::NoSmaller(place) => {
            let needed = reporter.predicate(context[place].0, context[place].1);
            let message = format!("this instance needs `{needed}`, which is no smaller than `{own}`");
            Diagnostic::error("class::termination", span, message).help(
                "the search for an instance might never end; constrain only parts of the instance's types",
            )
        }
    }
}
