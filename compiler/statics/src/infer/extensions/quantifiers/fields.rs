//! Records and variants with a quantifier in a field, and the parameters whose patterns call for one.
//!
//! No variable stands for such a field, so no row variable includes it. But where the quantifiers are is known while
//! constraints are generated, so an operation on a row names those fields too, and carries them over as they are.

use indexmap::IndexMap;
use mlc_ir::with_stack;
use mlc_solver::{Head, Label, Sort, Ty};
use mlc_syntax::ast::{self, ExpKind, Field, PatKind};
use mlc_syntax::{Extension, Span};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::infer::context::{Context, Expected, Typed};
use crate::infer::exp::{infer, record_of};
use crate::infer::extensions::impredicative::constructed_polytype;
use crate::infer::extensions::rows::{
    Fields, field_values, present_field, record_op_towards, tag_label, tag_towards, variable_of, with_others,
};
use crate::infer::hooks;
use crate::infer::pat::exact_fields;
use crate::infer::ty::annotated_type;
use crate::messages::Reason;
use crate::store::solver_label;
use crate::typed::Exp;

/// The fields of a row that have a quantifier in them, sorted by label.
#[derive(Clone, Debug, Default)]
pub struct PolyFields(Fields);

impl PolyFields {
    pub fn get(&self, label: Label) -> Option<Ty> {
        self.0.binary_search_by_key(&label, |field| field.0).ok().map(|index| self.0[index].1)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.0.iter().map(|field| field.0)
    }

    pub fn without(&self, labels: impl IntoIterator<Item = Label>) -> PolyFields {
        let labels: FxHashSet<Label> =
            if self.is_empty() { Default::default() } else { labels.into_iter().collect() };
        PolyFields(self.0.iter().copied().filter(|field| !labels.contains(&field.0)).collect())
    }

    pub fn swapped(&self, [first, second]: [Label; 2]) -> PolyFields {
        let other = |label| {
            if label == first {
                second
            } else if label == second {
                first
            } else {
                label
            }
        };
        let mut fields: Fields = self.0.iter().map(|&(label, field)| (other(label), field)).collect();
        fields.sort_unstable_by_key(|field| field.0);
        PolyFields(fields)
    }

    /// `fields`, and those of these that they do not name.
    pub fn beside(&self, mut fields: Fields) -> Fields {
        fields.extend(self.without(fields.iter().map(|field| field.0)).0);
        fields
    }
}

/// What a record operation's result is expected to have, and why.
pub type Wanted<'w> = (&'w PolyFields, Reason);

#[inline]
pub fn has_quantifier(cx: &Context<'_, '_>, ty: Ty) -> bool {
    cx.extensions.features.has_polytypes && cx.solver.is_polytype(ty)
}

/// Those of `ty`, if it is known to be a record, or with `Head::Variant` for `kind` a variant.
#[inline]
pub fn quantified_fields(cx: &mut Context<'_, '_>, kind: Head, ty: Ty) -> PolyFields {
    if !has_quantifier(cx, ty) {
        return PolyFields::default();
    }
    let ty = cx.solver.find(ty);
    let mut fields = match cx.solver.head(ty) {
        Some(Head::Record(shape)) if kind == Head::Open => {
            let (labels, types) = (cx.solver.labels(shape).to_vec(), cx.solver.args(ty).to_vec());
            labels.into_iter().zip(types).map(|(label, ty)| (label, present_field(cx, ty))).collect()
        }
        Some(head) if head == kind => cx.solver.flatten(cx.solver.args(ty)[0]).0,
        _ => Vec::new(),
    };
    fields.retain(|field| cx.solver.is_polytype(field.1));
    PolyFields(fields)
}

/// The type in the field at `label`, if it is one of these.
pub fn quantified_at(cx: &Context<'_, '_>, fields: &PolyFields, label: Label) -> Option<Ty> {
    cx.solver.args(cx.solver.resolve(fields.get(label)?)).last().copied()
}

/// A field for each label that may or may not be there, unless it is one of `known`.
pub fn fields_at(cx: &mut Context<'_, '_>, labels: &[Label], known: &PolyFields) -> Fields {
    let field = |&label| (label, known.get(label).unwrap_or_else(|| variable_of(cx, Sort::Field)));
    labels.iter().map(field).collect()
}

/// The type of a field of `record`, if that has a quantifier in it.
#[inline]
pub fn polytype_field(cx: &mut Context<'_, '_>, record: Ty, label: Label, span: Span) -> Option<Ty> {
    if has_quantifier(cx, record) { field_among_quantified(cx, record, label, span) } else { None }
}

fn field_among_quantified(cx: &mut Context<'_, '_>, record: Ty, label: Label, span: Span) -> Option<Ty> {
    let record = cx.solver.find(record);
    if let Head::Record(shape) = cx.solver.head(record)? {
        return Some(cx.solver.args(record)[cx.solver.labels(shape).binary_search(&label).ok()?]);
    }
    let record = cx.known(record, Head::Open)?;
    let known = quantified_fields(cx, Head::Open, record);
    let ty = quantified_at(cx, &known, label).unwrap_or_else(|| cx.solver.fresh());
    let field = present_field(cx, ty);
    let (open, _) = with_others(cx, Head::Open, known.beside(vec![(label, field)]));
    cx.equate(Expected::new(open, Reason::Field), record, span);
    Some(ty)
}

/// A record expression where a type with a quantifier is expected.
pub fn polytype_record<'t>(
    cx: &mut Context<'_, 't>,
    fields: &[Field<ast::Exp<'_>>],
    expected: Expected,
    span: Span,
) -> &'t Exp<'t> {
    let wanted = quantified_fields(cx, Head::Open, expected.ty);
    let (record, ty) = record_towards(cx, fields, (&wanted, expected.reason));
    hooks::subsume(cx, (record, ty), expected, span)
}

/// `#label` on its own, where a function from a record with a quantifier in it is expected.
pub fn polytype_selector<'t>(
    cx: &mut Context<'_, 't>,
    label: ast::Label,
    expected: Expected,
    span: Span,
) -> Option<&'t Exp<'t>> {
    let (arrow, label) = (cx.known(expected.ty, Head::Arrow)?, solver_label(cx.symbols, label));
    let record = cx.solver.args(arrow)[0];
    let field = polytype_field(cx, record, label, span)?;
    let selector = (Exp::Selector { label, record }.stored(cx.arena), cx.solver.arrow(record, field));
    Some(hooks::subsume(cx, selector, expected, span))
}

fn record_towards<'t>(
    cx: &mut Context<'_, 't>,
    fields: &[Field<ast::Exp<'_>>],
    wanted: Wanted<'_>,
) -> Typed<'t> {
    let values = field_values(cx, fields, wanted);
    let record = Exp::Record(cx.arena.alloc_slice_fill_iter(values.iter().map(|field| (field.0, field.1))))
        .stored(cx.arena);
    record_of(cx, record, values.iter().map(|field| (field.0, field.2)).collect())
}

/// A tag or an operation on a record, where a type with a quantifier is expected.
pub fn polytype_row<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>, expected: Expected) -> &'t Exp<'t> {
    let kind = if let ExpKind::Tag(..) = exp.kind { Head::Variant } else { Head::Open };
    let wanted = quantified_fields(cx, kind, expected.ty);
    let (typed, ty) = infer_towards(cx, exp, (&wanted, expected.reason));
    cx.equate(expected, ty, exp.span);
    typed
}

/// Infers the type of `exp`, but checks the values that it writes into the wanted fields.
pub fn infer_towards<'t>(cx: &mut Context<'_, 't>, exp: &ast::Exp<'_>, wanted: Wanted<'_>) -> Typed<'t> {
    with_stack(|| match exp.kind {
        _ if wanted.0.is_empty() => infer(cx, exp),
        ExpKind::Record(fields) => record_towards(cx, fields, wanted),
        ExpKind::RecordOp(op) => record_op_towards(cx, op, wanted),
        ExpKind::Tag(tag, payload) => tag_towards(cx, tag, payload, wanted),
        _ => infer(cx, exp),
    })
}

/// The types of the fields in a record pattern without `...`, for a record that has a quantifier in it.
pub fn polytype_pattern(
    cx: &mut Context<'_, '_>,
    labels: &[Label],
    expected: Expected,
    span: Span,
) -> SmallVec<[Ty; 8]> {
    let known = quantified_fields(cx, Head::Open, expected.ty);
    let types = labels
        .iter()
        .map(|&label| quantified_at(cx, &known, label).unwrap_or_else(|| cx.solver.fresh()))
        .collect();
    exact_fields(cx, labels, types, expected, span)
}

/// An annotation's type, if it has a quantifier. Its errors are left for when it is met again.
pub fn annotated_polytype(cx: &mut Context<'_, '_>, annotation: &ast::Ty<'_>) -> Option<Ty> {
    let ty = cx.muted(true, |cx| annotated_type(cx, annotation));
    cx.solver.is_polytype(ty).then_some(ty)
}

/// What the annotations in the patterns for one value say of its quantifiers, if it has any.
pub fn pattern_polytype<'p>(cx: &mut Context<'_, '_>, mut patterns: Vec<&'p ast::Pat<'p>>) -> Option<Ty> {
    let mut parts: IndexMap<Label, Vec<&ast::Pat<'_>>, FxBuildHasher> = IndexMap::default();
    let (mut is_variant, mut is_exact, mut others) = (false, false, PolyFields::default());
    let symbols = cx.symbols;
    let labelled = |fields: &'p [Field<ast::Pat<'p>>]| {
        fields.iter().map(move |field| (solver_label(symbols, field.label), &field.value))
    };
    patterns.reverse();
    while let Some(pat) = patterns.pop() {
        let mut add = |(label, part)| parts.entry(label).or_default().push(part);
        match pat.kind {
            PatKind::Typed(inner, annotation) if let Some(ty) = annotated_polytype(cx, annotation) => {
                if !is_variant || !matches!(inner.kind, PatKind::Name(_)) {
                    return Some(ty);
                }
                // It describes what the tags before it have left.
                others = quantified_fields(cx, Head::Variant, ty);
            }
            PatKind::Construct(..) | PatKind::List(_) | PatKind::Vector(_)
                if let Some(ty) = constructed_polytype(cx, pat) =>
            {
                return Some(ty);
            }
            PatKind::Or(alternatives) => patterns.extend(alternatives.iter().rev()),
            PatKind::Layered(_, inner) => patterns.push(inner),
            PatKind::Tuple(components) => {
                is_exact = true;
                (1..).map(Label).zip(components).for_each(add);
            }
            PatKind::Record { fields, flexible } => {
                is_exact |= !flexible;
                labelled(fields).for_each(add);
            }
            PatKind::RecordRest(rest) => labelled(rest.fields).for_each(add),
            PatKind::Tag(tag, payload) => {
                is_variant = true;
                payload.into_iter().for_each(|payload| add((tag_label(cx.symbols, tag), payload)));
            }
            _ => {}
        }
    }
    let part = |(label, patterns)| (label, pattern_polytype(cx, patterns));
    let types: Vec<(Label, Option<Ty>)> = with_stack(|| parts.into_iter().map(part).collect());
    if others.is_empty() && types.iter().all(|part| part.1.is_none()) {
        return None;
    }
    if is_exact {
        let fields = types.into_iter().map(|(label, ty)| (label, ty.unwrap_or_else(|| cx.solver.fresh())));
        let fields = fields.collect();
        let (head, args) = cx.record_parts(fields);
        return Some(cx.solver.app(head, &args));
    }
    let fields = types.into_iter().filter_map(|(label, ty)| Some((label, present_field(cx, ty?)))).collect();
    let kind = if is_variant { Head::Variant } else { Head::Open };
    (is_variant || cx.extensions.has(Extension::Rows)).then(|| with_others(cx, kind, others.beside(fields)).0)
}
