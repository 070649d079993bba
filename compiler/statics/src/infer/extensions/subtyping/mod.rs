//! Constraint generation under `subtyping`. It is the usual one, with each equation read as an inequality: what is
//! found is below what is expected, and in a pattern the other way round. This module holds the forms that differ.

pub mod like_tests;
pub mod matches;
pub mod row_functions;
pub mod summaries;
pub mod types;
pub mod values;
pub mod variances;

use mlc_ir::with_stack;
use mlc_solver::{Con, Constraint, Head, Inequality, Label, Site, Ty};
use mlc_syntax::ast::{self, ExpKind};
use mlc_syntax::{Diagnostic, Extension, Extensions, Span};
use rustc_hash::FxHashMap;

use crate::infer::context::{Context, Expected, Typed};
use crate::infer::exp::infer_compound;
use crate::infer::extensions::rows::{over_row, present_field};
use crate::infer::extensions::subtyping::row_functions::{add_row_functions, note_row_function};
use crate::messages::Reason;
use crate::store::{EnvId, Place, ValueId, ValueType};
use crate::typed::{Exp, Subsumption, Use};

#[derive(Default)]
pub struct Subtyping {
    in_pattern: bool,
    /// The structure `Row`, with the functions that only `subtyping` has.
    pub row: Option<EnvId>,
    /// The type at which the current match first took each place apart.
    tested: FxHashMap<Place, Ty>,
    /// The place and type of the payload of each tag in the last pattern.
    payloads: Vec<(Place, Ty)>,
    /// The first type name whose variances are not known.
    unvisited: Option<Con>,
    /// An extension of an earlier file, whose values this one could not use.
    rival: Option<Extension>,
    total_record: Option<Span>,
    concatenation: Option<Span>,
}

impl Subtyping {
    pub fn note_rival(&mut self, extensions: Extensions) {
        let rivals = [Extension::Forall, Extension::Forget, Extension::Coercions];
        self.rival = self.rival.or(rivals.into_iter().find(|&rival| extensions.contains(rival)));
    }
}

/// Starts a source file, at `span`. Subtyping stays on from the first that has it.
pub fn choose_subtyping(cx: &mut Context<'_, '_>, extensions: Extensions, span: Span) {
    cx.extensions.subtyping.note_rival(extensions);
    let message = match (
        cx.solver.is_subtyping(),
        extensions.contains(Extension::Subtyping),
        cx.extensions.subtyping.rival,
    ) {
        (true, false, _) => "a file without `subtyping` cannot follow one with it".to_string(),
        (false, true, Some(rival)) => format!("a file with `subtyping` cannot follow one with `{rival}`"),
        (false, true, None) => return begin_subtyping(cx),
        _ => return,
    };
    let help = "the values of each have types that the other cannot use";
    cx.log.halt(Diagnostic::error("type::extensions", span, message).help(help));
}

fn begin_subtyping(cx: &mut Context<'_, '_>) {
    cx.solver.begin_subtyping();
    add_row_functions(cx);
    if let Some(Head::Con(first)) = cx.solver.head(cx.builtins.int) {
        cx.extensions.subtyping.unvisited = Some(first);
    }
}

/// States an inequality in place of an equation, and says whether it did.
pub fn state_inequality(cx: &mut Context<'_, '_>, expected: Expected, found: Ty, span: Span) -> bool {
    if cx.solver.is_subtyping() {
        let site = cx.site(span, expected.reason);
        cx.constrain(as_inequality(cx, expected.ty, found, site));
    }
    cx.solver.is_subtyping()
}

/// What an equation between these two types becomes.
pub fn as_inequality(cx: &Context<'_, '_>, expected: Ty, found: Ty, site: Site) -> Constraint {
    let (lower, upper) =
        if cx.extensions.subtyping.in_pattern { (expected, found) } else { (found, expected) };
    Constraint::Inequality(Inequality::Below { lower, upper, site })
}

pub fn require_below(cx: &mut Context<'_, '_>, lower: Ty, upper: Ty, site: Site) {
    cx.constrain(Constraint::Inequality(Inequality::Below { lower, upper, site }));
}

/// Infers a type that remembers the place of `exp`, if that makes a value, for the errors that it may take part in.
#[inline(never)]
pub fn infer_with_origin<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>) -> Typed<'t> {
    let (typed, ty) = with_stack(|| infer_compound(cx, exp));
    // A call may only pass a value on. It counts as making one of a base type that has no origin yet.
    let is_base = !ty.is_node() && cx.solver.args(ty).is_empty();
    if matches!(exp.kind, ExpKind::Typed(..))
        || matches!(exp.kind, ExpKind::Apply(..) | ExpKind::Infix(_)) && !is_base
    {
        return (typed, ty);
    }
    let site = cx.site(exp.span, Reason::Free);
    (typed, cx.solver.made_at(ty, site))
}

/// A use of `value`, if its scheme may have constraints.
pub fn constrained_use(cx: &mut Context<'_, '_>, value: ValueId, span: Span) -> Option<Use> {
    let (instance, ty) = match cx.tables[value].ty {
        ValueType::Let(binding) => {
            let ((instance, ty), site) = (cx.solver.new_instance(binding), cx.site(span, Reason::Free));
            cx.constrain(Constraint::Inequality(Inequality::Use { instance, ty, site }));
            (instance, ty)
        }
        ValueType::Closed(scheme) if cx.solver.head(scheme.body) == Some(Head::Constrained) => {
            note_row_function(cx, value, span);
            let ((instance, body), site) = (cx.solver.instantiate(scheme), cx.site(span, Reason::Free));
            let ((constraints, body), ty) = (cx.solver.constraints_of(body), cx.solver.fresh());
            constraints
                .into_iter()
                .chain([(body, ty)])
                .for_each(|(lower, upper)| require_below(cx, lower, upper, site));
            (instance, ty)
        }
        _ => return None,
    };
    Some(Use { value, instance: Some(instance), ty, at: span.start })
}

/// The type for a variable that is bound to a value of type `ty`. Inner schemes will mention it, so it must last.
pub fn lasting_type(cx: &mut Context<'_, '_>, ty: Ty, span: Span) -> Ty {
    if cx.solver.is_stable(ty) {
        return ty;
    }
    let (variable, site) = (cx.solver.fresh(), cx.site(span, Reason::Free));
    require_below(cx, ty, variable, site);
    variable
}

/// The records or variants that have this field, and anything at other labels.
pub fn having_label(cx: &mut Context<'_, '_>, head: Head, label: Label, ty: Ty) -> Ty {
    let (field, top) = (present_field(cx, ty), cx.solver.term(Head::Top, &[]));
    over_row(cx, head, vec![(label, field)], top)
}

pub fn field_below(cx: &mut Context<'_, '_>, record: Ty, label: Label, span: Span) -> Ty {
    let (field, site) = (cx.solver.fresh(), cx.site(span, Reason::Field));
    let wanted = having_label(cx, Head::Open, label, field);
    require_below(cx, record, wanted, site);
    field
}

/// `exp`, which has been checked against `expected`, at exactly that type.
pub fn at_exact_type<'t>(cx: &mut Context<'_, 't>, exp: &'t Exp<'t>, expected: Expected) -> &'t Exp<'t> {
    if !cx.solver.is_subtyping() {
        return exp;
    }
    Exp::Subsume(cx.arena.alloc(Subsumption { exp, ty: expected.ty, witness: None })).stored(cx.arena)
}
