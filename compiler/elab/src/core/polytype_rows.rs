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

use super::rows::{Fields, tag_label};
use crate::elaborator::{Elaborator, Expected, Mode, solver_label};
use crate::report::Reason;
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

impl<'t> Elaborator<'t, '_> {
    #[inline]
    pub fn is_polytype(&self, ty: Ty) -> bool {
        self.has_polytypes && self.solver.is_polytype(ty)
    }

    /// Those of `ty`, if it is known to be a record, or with `Head::Variant` for `kind` a variant.
    #[inline]
    pub fn quantified_fields(&mut self, kind: Head, ty: Ty) -> PolyFields {
        if !self.is_polytype(ty) {
            return PolyFields::default();
        }
        let ty = self.solver.find(ty);
        let mut fields = match self.solver.head(ty) {
            Some(Head::Record(shape)) if kind == Head::Open => {
                let (labels, types) = (self.solver.labels(shape).to_vec(), self.solver.args(ty).to_vec());
                labels.into_iter().zip(types).map(|(label, ty)| (label, self.present(ty))).collect()
            }
            Some(head) if head == kind => self.solver.flatten(self.solver.args(ty)[0]).0,
            _ => Vec::new(),
        };
        fields.retain(|field| self.solver.is_polytype(field.1));
        PolyFields(fields)
    }

    /// The type in the field at `label`, if it is one of these.
    pub fn quantified_at(&self, fields: &PolyFields, label: Label) -> Option<Ty> {
        self.solver.args(self.solver.resolve(fields.get(label)?)).last().copied()
    }

    /// A field for each label that may or may not be there, unless it is one of `known`.
    pub fn fields_at(&mut self, labels: &[Label], known: &PolyFields) -> Fields {
        let field = |&label| (label, known.get(label).unwrap_or_else(|| self.variable_of(Sort::Field)));
        labels.iter().map(field).collect()
    }

    /// The type of a field of `record`, if that has a quantifier in it.
    #[inline]
    pub fn polytype_field(&mut self, record: Ty, label: Label, span: Span) -> Option<Ty> {
        if self.is_polytype(record) { self.field_among_quantified(record, label, span) } else { None }
    }

    fn field_among_quantified(&mut self, record: Ty, label: Label, span: Span) -> Option<Ty> {
        let record = self.solver.find(record);
        if let Head::Record(shape) = self.solver.head(record)? {
            return Some(self.solver.args(record)[self.solver.labels(shape).binary_search(&label).ok()?]);
        }
        let record = self.known(record, Head::Open)?;
        let known = self.quantified_fields(Head::Open, record);
        let ty = self.quantified_at(&known, label).unwrap_or_else(|| self.solver.fresh());
        let field = self.present(ty);
        let (open, _) = self.with_others(Head::Open, known.beside(vec![(label, field)]));
        self.equate(Expected::new(open, Reason::Field), record, span);
        Some(ty)
    }

    /// A record expression where a type with a quantifier is expected.
    pub fn polytype_record(
        &mut self,
        fields: &'t [Field<ast::Exp<'t>>],
        expected: Expected,
        span: Span,
    ) -> &'t Exp<'t> {
        let wanted = self.quantified_fields(Head::Open, expected.ty);
        let (record, ty) = self.record_towards(fields, (&wanted, expected.reason));
        self.equate(expected, ty, span);
        record
    }

    fn record_towards(&mut self, fields: &'t [Field<ast::Exp<'t>>], wanted: Wanted<'_>) -> (&'t Exp<'t>, Ty) {
        let values = self.field_values(fields, wanted);
        let record =
            Exp::Record(self.arena.alloc_slice_fill_iter(values.iter().map(|field| (field.0, field.1))))
                .stored(self.arena);
        self.record_of(record, values.iter().map(|field| (field.0, field.2)).collect())
    }

    /// A tag or an operation on a record, where a type with a quantifier is expected.
    pub fn polytype_row(&mut self, exp: &'t ast::Exp<'t>, expected: Expected) -> &'t Exp<'t> {
        let kind = if let ExpKind::Tag(..) = exp.kind { Head::Variant } else { Head::Open };
        let wanted = self.quantified_fields(kind, expected.ty);
        let (typed, ty) = self.infer_towards(exp, (&wanted, expected.reason));
        self.equate(expected, ty, exp.span);
        typed
    }

    /// Infers the type of `exp`, but checks the values that it writes into the wanted fields.
    pub fn infer_towards(&mut self, exp: &'t ast::Exp<'t>, wanted: Wanted<'_>) -> (&'t Exp<'t>, Ty) {
        with_stack(|| match exp.kind {
            _ if wanted.0.is_empty() => self.infer(exp),
            ExpKind::Record(fields) => self.record_towards(fields, wanted),
            ExpKind::RecordOp(op) => self.record_op_towards(op, wanted),
            ExpKind::Tag(tag, payload) => self.tag_towards(tag, payload, wanted),
            _ => self.infer(exp),
        })
    }

    /// The type of a parameter: a variable, unless one of its patterns has a quantifier in an annotation.
    #[inline]
    pub fn parameter_type<'p>(&mut self, patterns: impl Iterator<Item = &'p ast::Pat<'p>>) -> Ty {
        let annotated = self.has(Extension::Forall).then(|| self.pattern_polytype(patterns.collect()));
        annotated.flatten().unwrap_or_else(|| self.solver.fresh())
    }

    /// An annotation's type, if it has a quantifier. Its errors are left for when it is met again.
    pub fn annotated_polytype(&mut self, annotation: &ast::Ty<'_>) -> Option<Ty> {
        let mode = Mode { muted: true, ..self.mode };
        let ty = self.in_mode(mode, |this| this.annotation(annotation));
        self.solver.is_polytype(ty).then_some(ty)
    }

    /// What the annotations in the patterns for one value say of its quantifiers, if it has any.
    fn pattern_polytype<'p>(&mut self, mut patterns: Vec<&'p ast::Pat<'p>>) -> Option<Ty> {
        let mut parts: IndexMap<Label, Vec<&ast::Pat<'_>>, FxBuildHasher> = IndexMap::default();
        let (mut is_variant, mut is_exact, mut others) = (false, false, PolyFields::default());
        let labelled = |fields: &'p [Field<ast::Pat<'p>>]| {
            fields.iter().map(|field| (solver_label(field.label), &field.value))
        };
        patterns.reverse();
        while let Some(pat) = patterns.pop() {
            let mut add = |(label, part)| parts.entry(label).or_default().push(part);
            match pat.kind {
                PatKind::Typed(inner, annotation) if let Some(ty) = self.annotated_polytype(annotation) => {
                    if !is_variant || !matches!(inner.kind, PatKind::Name(_)) {
                        return Some(ty);
                    }
                    // It describes what the tags before it have left.
                    others = self.quantified_fields(Head::Variant, ty);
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
                    payload.into_iter().for_each(|payload| add((tag_label(tag), payload)));
                }
                _ => {}
            }
        }
        let part = |(label, patterns)| (label, self.pattern_polytype(patterns));
        let types: Vec<(Label, Option<Ty>)> = with_stack(|| parts.into_iter().map(part).collect());
        if others.is_empty() && types.iter().all(|part| part.1.is_none()) {
            return None;
        }
        if is_exact {
            let fields =
                types.into_iter().map(|(label, ty)| (label, ty.unwrap_or_else(|| self.solver.fresh())));
            let fields = fields.collect();
            let (head, args) = self.record_parts(fields);
            return Some(self.solver.app(head, &args));
        }
        let fields = types.into_iter().filter_map(|(label, ty)| Some((label, self.present(ty?)))).collect();
        let kind = if is_variant { Head::Variant } else { Head::Open };
        (is_variant || self.has(Extension::Rows)).then(|| self.with_others(kind, others.beside(fields)).0)
    }
}
