//! The quick look at an expression: its goals, from the types of the values that it names.
//!
//! One look covers a whole nest of applications, tuples, lists and `if`s, so each is looked at once. It also goes into the
//! rules of a `fn` or a `case`, but only to learn their result: what is there gets a look of its own when it is checked.

use std::collections::VecDeque;

use mlc_ir::with_stack;
use mlc_solver::{Bound, Head, Label, Shape, Sort, Ty};
use mlc_syntax::ast::{self, ExpKind, Field, RecordOp};
use mlc_syntax::{Extension, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::infer::context::Context;
use crate::infer::extensions::impredicative::Plan;
use crate::infer::extensions::impredicative::goals::{Goals, Priority, Relation};
use crate::infer::extensions::quantifiers::early_solving::solve_so_far;
use crate::infer::extensions::rows::{Fields, over_row, present_field, tag_label};
use crate::infer::lookup::probe;
use crate::infer::ty::annotated_type;
use crate::store::{Binding, Space, ValueId, ValueType, solver_label};

/// A look goes into this many nested matches. So no phrase is looked at more than a few times.
const MOST_MATCHES: u32 = 4;

pub struct Look {
    pub goals: Goals,
    /// The variables of the patterns around the phrase being looked at, innermost last.
    pub(super) variables: FxHashMap<Symbol, Vec<Ty>>,
    /// How many matches are around it.
    matches: u32,
    pub has_seen_all: bool,
}

/// A part of an expression that is still to be looked at, once the type of the whole is known.
enum Part<'e> {
    Exp(&'e ast::Exp<'e>, Ty),
    Rules { rules: &'e [ast::Rule<'e>], subject: Ty, result: Ty },
}

impl Look {
    pub fn new(cx: &Context<'_, '_>) -> Look {
        Look { goals: Goals::new(cx), variables: FxHashMap::default(), matches: 0, has_seen_all: true }
    }

    pub fn finish(self, cx: &mut Context<'_, '_>) {
        self.goals.finish(cx);
    }

    /// The phrase at `span`, if this look is the one that plans for it.
    fn planned(&self, span: Span) -> Option<Span> {
        (self.matches == 0).then_some(span)
    }

    fn start_plan(cx: &mut Context<'_, '_>, phrase: Option<Span>, is_for_forall: bool) {
        if let Some(phrase) = phrase {
            let plan = Plan { depth: cx.solver.depth(), is_for_forall, instances: VecDeque::new() };
            cx.extensions.plans.0.insert(phrase, plan);
        }
    }

    /// An instance of the scheme of `value`, which starts the plan of `phrase`.
    pub fn value(&mut self, cx: &mut Context<'_, '_>, value: ValueId, phrase: Option<Span>) -> Ty {
        Look::start_plan(cx, phrase, false);
        let ty = cx.tables[value].ty;
        let qualified = match ty {
            ValueType::Mono(ty) => {
                self.goals.instance(cx, &[], phrase);
                ty
            }
            ValueType::Closed(scheme) => {
                let bounds = cx.solver.bounds(scheme.params).to_vec();
                let args = self.goals.instance(cx, &bounds, phrase);
                cx.solver.apply(scheme.body, &args)
            }
            ValueType::Let(binding) if solve_so_far(cx) => {
                let bounds: Vec<Bound> = cx
                    .solver
                    .quantifiers(binding)
                    .iter()
                    .map(|&variable| cx.solver.bound(variable))
                    .collect();
                let args = self.goals.instance(cx, &bounds, phrase);
                cx.solver.let_type_at(binding, &args)
            }
            ValueType::Let(_) => Ty::UNKNOWN,
        };
        cx.solver.unqualified(qualified)
    }

    fn name(&mut self, cx: &mut Context<'_, '_>, symbol: Symbol, span: Span) -> Ty {
        if let Some(&ty) = self.variables.get(&symbol).and_then(|types| types.last()) {
            return ty;
        }
        match probe(cx, Space::Value, symbol) {
            Some(Binding::Value(value)) => self.value(cx, value, self.planned(span)),
            _ => Ty::UNKNOWN,
        }
    }

    pub fn check(&mut self, cx: &mut Context<'_, '_>, exp: &ast::Exp<'_>, wanted: Ty) {
        with_stack(|| match exp.kind {
            ExpKind::If([_, yes, no]) => {
                Look::start_plan(cx, self.planned(exp.span), false);
                [yes, no].into_iter().for_each(|branch| self.check(cx, branch, wanted));
            }
            ExpKind::Sequence([.., last]) => self.check(cx, last, wanted),
            ExpKind::Case(cases) => self.within_match(|this| {
                // The subject's type owes nothing to the rules, or to their context.
                let others = this.goals.start_phrase();
                let (found, subject) = (this.infer(cx, &cases.subject), this.goals.unknown(cx));
                this.goals.add(cx, Relation::Instance(None), found, subject);
                this.goals.finish_phrase(cx, others);
                this.parts(cx, vec![Part::Rules { rules: cases.rules, subject, result: wanted }]);
            }),
            ExpKind::Handle(cases) => self.within_match(|this| {
                this.check(cx, &cases.subject, wanted);
                this.parts(
                    cx,
                    vec![Part::Rules { rules: cases.rules, subject: cx.builtins.exn, result: wanted }],
                );
            }),
            _ => {
                let mut parts = Vec::new();
                let found = self.type_of(cx, exp, &mut parts);
                let (phrase, wanted) = (self.planned(exp.span), self.goals.resolve(cx, wanted));
                let relation = match exp.kind {
                    ExpKind::Name(_) | ExpKind::Typed(..) => Relation::Use(phrase),
                    ExpKind::Apply(..) | ExpKind::Infix(_) => {
                        let plan = phrase.and_then(|phrase| cx.extensions.plans.0.get_mut(&phrase));
                        let is_for_forall = matches!(cx.solver.head(wanted), Some(Head::Forall(_)));
                        plan.into_iter().for_each(|plan| plan.is_for_forall = is_for_forall);
                        Relation::Use(phrase)
                    }
                    _ => Relation::Form,
                };
                if found != Ty::UNKNOWN {
                    self.goals.add(cx, relation, found, wanted);
                }
                self.parts(cx, parts);
            }
        })
    }

    pub fn infer(&mut self, cx: &mut Context<'_, '_>, exp: &ast::Exp<'_>) -> Ty {
        let mut parts = Vec::new();
        let ty = self.type_of(cx, exp, &mut parts);
        self.parts(cx, parts);
        ty
    }

    fn within_match(&mut self, work: impl FnOnce(&mut Look)) {
        if self.matches == MOST_MATCHES {
            return self.has_seen_all = false;
        }
        self.matches += 1;
        work(self);
        self.matches -= 1;
    }

    /// Functions come last, so that the other arguments have given their parameters a type.
    fn parts(&mut self, cx: &mut Context<'_, '_>, parts: Vec<Part<'_>>) {
        let is_function = |part: &Part<'_>| {
            matches!(part, Part::Rules { .. } | Part::Exp(ast::Exp { kind: ExpKind::Fn(_), .. }, _))
        };
        let (functions, others): (Vec<_>, Vec<_>) = parts.into_iter().partition(is_function);
        for part in others.into_iter().chain(functions) {
            match part {
                Part::Exp(exp, wanted) => self.check(cx, exp, wanted),
                Part::Rules { rules, subject, result } => {
                    for rule in rules {
                        self.rule(cx, [(&rule.pat, subject)].into_iter(), &rule.body, result);
                    }
                }
            }
        }
    }

    /// One rule of a match, with the type of the value for each of its patterns.
    pub fn rule<'p>(
        &mut self,
        cx: &mut Context<'_, '_>,
        patterns: impl Iterator<Item = (&'p ast::Pat<'p>, Ty)>,
        body: &ast::Exp<'_>,
        result: Ty,
    ) {
        let mut bound = Vec::new();
        patterns.for_each(|(pat, ty)| self.pattern(cx, pat, ty, &mut bound));
        self.goals.decide(cx, Priority::Data);
        for &(name, ty) in &bound {
            self.goals.keep_polytype(cx, ty);
            // Polymorphism is never guessed, so no use of the variable may give it a quantifier.
            let ty = if self.goals.has_quantifier(cx, ty) { ty } else { cx.solver.fresh() };
            self.variables.entry(name).or_default().push(ty);
        }
        self.within_match(|this| this.check(cx, body, result));
        bound.iter().for_each(|(name, _)| _ = self.variables.get_mut(name).and_then(Vec::pop));
    }

    /// The type of `exp` over unknowns, or `Ty::UNKNOWN` if that is of no interest. It adds to `parts` what is left to do.
    fn type_of<'e>(
        &mut self,
        cx: &mut Context<'_, '_>,
        exp: &'e ast::Exp<'e>,
        parts: &mut Vec<Part<'e>>,
    ) -> Ty {
        let phrase = self.planned(exp.span);
        if !matches!(exp.kind, ExpKind::Literal(_) | ExpKind::Name(_) | ExpKind::Tuple(_)) {
            Look::start_plan(cx, phrase, false);
        }
        with_stack(|| match exp.kind {
            ExpKind::Name(symbol) => self.name(cx, symbol, exp.span),
            ExpKind::Apply(&ast::Exp { kind: ExpKind::Selector(label), .. }, record) => {
                let (found, instance) = (self.type_of(cx, record, parts), self.goals.unknown(cx));
                self.goals.add(cx, Relation::Instance(self.planned(record.span)), found, instance);
                self.selected(cx, instance, label)
            }
            ExpKind::Apply(function, argument) => {
                let found = self.type_of(cx, function, parts);
                let [parameter, result] = self.applied(cx, found, function.span);
                parts.push(Part::Exp(argument, parameter));
                result
            }
            ExpKind::Infix(ast::Infix { operator, operands }) => {
                let found = self.name(cx, operator.symbol, operator.span);
                let [parameter, result] = self.applied(cx, found, operator.span);
                let pair = self.tuple(cx, operands, parts);
                self.goals.add(cx, Relation::Form, pair, parameter);
                result
            }
            ExpKind::Selector(label) => {
                let record = self.goals.unknown(cx);
                let field = self.selected(cx, record, label);
                cx.solver.arrow(record, field)
            }
            ExpKind::Typed(_, annotation) => cx.muted(true, |cx| annotated_type(cx, annotation)),
            ExpKind::Tuple(components) => self.tuple(cx, components, parts),
            ExpKind::Record(fields) => self.record(cx, fields, parts),
            ExpKind::RecordOp(op) if cx.extensions.has(Extension::Rows) => self.record_op(cx, op, parts),
            ExpKind::Tag(tag, payload) => {
                let ty = payload.map_or(Ty::UNIT, |payload| self.part(cx, payload, parts));
                self.goals.with_field(cx, Head::Variant, tag_label(cx.symbols, tag), ty)
            }
            ExpKind::List(items) | ExpKind::Vector(items) => {
                let element = self.goals.instance(cx, &[Bound::NONE], phrase)[0];
                parts.extend(items.iter().map(|item| Part::Exp(item, element)));
                let con = if let ExpKind::List(_) = exp.kind { cx.builtins.list } else { cx.builtins.vector };
                cx.solver.app(Head::Con(con), &[element])
            }
            ExpKind::Fn(rules) => {
                let (subject, result) =
                    (self.goals.instance(cx, &[Bound::NONE], phrase)[0], self.goals.unknown(cx));
                parts.push(Part::Rules { rules, subject, result });
                cx.solver.arrow(subject, result)
            }
            ExpKind::If(_) | ExpKind::Sequence([_, ..]) | ExpKind::Case(_) | ExpKind::Handle(_) => {
                self.part(cx, exp, parts)
            }
            ExpKind::Let(_) | ExpKind::Quantified(_) => {
                self.has_seen_all = false;
                Ty::UNKNOWN
            }
            _ => Ty::UNKNOWN,
        })
    }

    /// An unknown for the type of `exp`, which is left for later.
    fn part<'e>(&mut self, cx: &mut Context<'_, '_>, exp: &'e ast::Exp<'e>, parts: &mut Vec<Part<'e>>) -> Ty {
        let ty = self.goals.unknown(cx);
        parts.push(Part::Exp(exp, ty));
        ty
    }

    /// The parameter and the result of the function at `span`.
    fn applied(&mut self, cx: &mut Context<'_, '_>, function: Ty, span: Span) -> [Ty; 2] {
        let function = self.goals.resolve(cx, function);
        if let (Some(Head::Arrow), &[parameter, result]) =
            (cx.solver.head(function), cx.solver.args(function))
        {
            return [parameter, result];
        }
        // What is known to have no quantifier takes none and gives none.
        let is_open = self.goals.is_unknown(function) || cx.solver.is_polytype(function);
        let types = [(); 2].map(|()| if is_open { self.goals.unknown(cx) } else { cx.solver.fresh() });
        let arrow = cx.solver.app(Head::Arrow, &types);
        self.goals.add(cx, Relation::Instance(self.planned(span)), function, arrow);
        types
    }

    pub(super) fn selected(&mut self, cx: &mut Context<'_, '_>, record: Ty, label: ast::Label) -> Ty {
        let field = self.goals.unknown(cx);
        self.goals.add(cx, Relation::Field(solver_label(cx.symbols, label)), record, field);
        field
    }

    fn tuple<'e>(
        &mut self,
        cx: &mut Context<'_, '_>,
        components: &'e [ast::Exp<'e>],
        parts: &mut Vec<Part<'e>>,
    ) -> Ty {
        let types: Vec<Ty> = components.iter().map(|component| self.part(cx, component, parts)).collect();
        let head = cx.tuple_head(types.len());
        cx.solver.app(head, &types)
    }

    fn field_types<'e>(
        &mut self,
        cx: &mut Context<'_, '_>,
        fields: &'e [Field<ast::Exp<'e>>],
        parts: &mut Vec<Part<'e>>,
    ) -> Fields {
        let symbols = cx.symbols;
        fields
            .iter()
            .map(|field| (solver_label(symbols, field.label), self.part(cx, &field.value, parts)))
            .collect()
    }

    /// The fields of a row for values of these types. Under `forget`, each has a flag.
    fn row_fields(cx: &mut Context<'_, '_>, types: Fields) -> Fields {
        let field = |(label, ty)| {
            if !cx.extensions.has(Extension::Forget) {
                return (label, present_field(cx, ty));
            }
            let flag = cx.solver.fresh_with(Bound::of_sort(Sort::Flag, Shape::EMPTY));
            (label, cx.solver.app(Head::Optional, &[flag, ty]))
        };
        types.into_iter().map(field).collect()
    }

    fn record<'e>(
        &mut self,
        cx: &mut Context<'_, '_>,
        fields: &'e [Field<ast::Exp<'e>>],
        parts: &mut Vec<Part<'e>>,
    ) -> Ty {
        let types = self.field_types(cx, fields, parts);
        if cx.extensions.has(Extension::Forget) {
            let (fields, tail) = (Look::row_fields(cx, types), cx.solver.empty_row());
            return over_row(cx, Head::Open, fields, tail);
        }
        let (head, types) = cx.record_parts(types);
        cx.solver.app(head, &types)
    }

    /// The result has the other fields of the operand, and new ones at the labels that the operation names.
    fn record_op<'e>(
        &mut self,
        cx: &mut Context<'_, '_>,
        op: &'e RecordOp<'e>,
        parts: &mut Vec<Part<'e>>,
    ) -> Ty {
        self.has_seen_all = false;
        let symbols = cx.symbols;
        let (record, written, removed) = match op {
            RecordOp::Extend { fields, rest: record } | RecordOp::With { record, fields } => {
                (record, *fields, &[][..])
            }
            RecordOp::Without { record, labels } => (record, &[][..], *labels),
            RecordOp::Swap { record, labels } => (record, &[][..], &labels[..]),
            RecordOp::Total { .. } => return Ty::UNKNOWN,
        };
        let types = self.field_types(cx, written, parts);
        let removed = removed.iter().map(|field| solver_label(symbols, field.label));
        let labels: Vec<Label> = types.iter().map(|field| field.0).chain(removed).collect();
        let tail = self.goals.unknown_row(cx, labels.iter().copied());
        let field = Bound::of_sort(Sort::Field, Shape::EMPTY);
        let before: Fields = labels.iter().map(|&label| (label, self.goals.unknown_for(cx, field))).collect();
        let after = match op {
            RecordOp::Swap { .. } => vec![(labels[0], before[1].1), (labels[1], before[0].1)],
            RecordOp::Without { .. } => {
                labels.iter().map(|&label| (label, cx.solver.term(Head::Absent, &[]))).collect()
            }
            _ => Look::row_fields(cx, types),
        };
        parts.push(Part::Exp(record, over_row(cx, Head::Open, before, tail)));
        over_row(cx, Head::Open, after, tail)
    }
}
