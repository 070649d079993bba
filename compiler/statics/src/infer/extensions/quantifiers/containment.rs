//! Type containment: the predicative part of System Fη (Rémy's course, 4.4.3 and 5.7.2).
//!
//! A value whose quantifiers are not where its context wants them is η-expanded, as far down as the two types differ.
//! For `f : int -> forall 'a. 'a -> 'a` where `forall 'b. int -> 'b -> 'b` is wanted, that gives `Λ'b. λx. (f x) ['b]`.
//!
//! # Effects
//!
//! The result of each call is named before it is generalised, so the call happens once, and when it did before. The
//! variables in its type are then older than the quantifier's rigid ones, and cannot stand for those. So a containment
//! that would repeat or delay a call fails as an escape, which the message words as what it is. `arity` covers the calls
//! that are known to do nothing.

use mlc_ir::with_stack;
use mlc_solver::{Class, Head, Label, Shape, Ty, View};
use mlc_syntax::ast::{self, PatKind};
use mlc_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::infer::context::{Context, Expected, Typed};
use crate::infer::extensions::quantifiers::early_solving::solve_so_far;
use crate::infer::extensions::quantifiers::{instantiate, is_hole, under_quantifiers};
use crate::infer::hooks;
use crate::infer::pat::shaped_as;
use crate::infer::rules::check_function;
use crate::infer::ty::annotated_type;
use crate::messages::Containment;
use crate::store::{Path, ValueId, ValueType, solver_label};
use crate::typed::{Dec, Exp, Match, Rule, Tree, Use};

/// An expansion may have this many parts more than the program has bytes.
const MOST_PARTS: usize = 1 << 17;

/// Which side of a containment a type is on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Found,
    Wanted,
}

/// Whether `ty`, on this side of a containment, needs a quantifier on the other side too.
pub fn needs_quantifier(cx: &Context<'_, '_>, ty: Ty, side: Side) -> bool {
    // A part that must match exactly is on neither side.
    let (mut pending, mut seen) = (vec![(ty, Some(side))], FxHashSet::default());
    while let Some((ty, side)) = pending.pop() {
        let ty = cx.solver.resolve(ty);
        if !cx.solver.is_polytype(ty) || !seen.insert((ty, side)) {
            continue;
        }
        let opposite = side.map(|side| if side == Side::Found { Side::Wanted } else { Side::Found });
        let side = side.filter(|_| !cx.solver.is_recursive(ty));
        match (cx.solver.head(ty), cx.solver.args(ty)) {
            (Some(Head::Forall(_)), _) if side != Some(Side::Found) => return true,
            (Some(Head::Arrow), &[parameter, result]) => {
                pending.extend([(parameter, side.and(opposite)), (result, side)])
            }
            (Some(Head::Forall(_) | Head::Record(_)), args) => {
                pending.extend(args.iter().map(|&arg| (arg, side)))
            }
            (_, args) => pending.extend(args.iter().map(|&arg| (arg, None))),
        }
    }
    false
}

/// By pair of types: whether their quantifiers or bound variables are in different places.
#[derive(Default)]
struct Differences(FxHashMap<[Ty; 2], bool>);

impl Differences {
    fn between(&mut self, cx: &Context<'_, '_>, types: [Ty; 2]) -> bool {
        let types @ [one, other] = types.map(|ty| cx.solver.expanded(cx.solver.resolve(ty)));
        let polytypes = types.map(|ty| cx.solver.is_polytype(ty));
        if one == other || types.contains(&Ty::UNKNOWN) || polytypes != [true; 2] {
            return polytypes[0] != polytypes[1] && !types.contains(&Ty::UNKNOWN);
        }
        if let Some(&known) = self.0.get(&types) {
            return known;
        }
        self.0.insert(types, false);
        let [left, right] = types.map(|ty| cx.solver.args(ty));
        let pairs: Vec<[Ty; 2]> = match types.map(|ty| cx.solver.head(ty)) {
            // Equal rows may be written in different ways.
            [Some(Head::Open | Head::Record(_)), Some(Head::Open)]
            | [Some(Head::Open), Some(Head::Record(_))]
            | [Some(Head::Variant), Some(Head::Variant)] => {
                let [left, right] = types.map(|ty| field_types(cx, ty));
                left.iter().filter_map(|(label, &ty)| Some([ty, *right.get(label)?])).collect()
            }
            [first, second] if first == second => left.iter().zip(right).map(|(&a, &b)| [a, b]).collect(),
            _ => return *self.0.entry(types).insert_entry(true).get(),
        };
        let differs = with_stack(|| pairs.into_iter().any(|pair| self.between(cx, pair)));
        self.0.insert(types, differs);
        differs
    }
}

/// The types in the fields of a resolved record or variant.
fn field_types(cx: &Context<'_, '_>, ty: Ty) -> FxHashMap<Label, Ty> {
    let args = cx.solver.args(ty);
    if let Some(Head::Record(shape)) = cx.solver.head(ty) {
        return cx.solver.labels(shape).iter().copied().zip(args.iter().copied()).collect();
    }
    let contents = |(label, field)| Some((label, *cx.solver.args(cx.solver.resolve(field)).last()?));
    cx.solver.flatten(args[0]).0.into_iter().filter_map(contents).collect()
}

/// One expansion. Its equations are placed at `span`, for the reason in `whole`.
struct Expansion<'t> {
    whole: Expected,
    span: Span,
    differences: Differences,
    parts: usize,
    /// The rigid variables of the quantifiers that stand after a call.
    after_call: Vec<Ty>,
    shared: Option<Shared<'t>>,
}

/// The functions for the pairs of types that occur more than once. They are declared in the outermost `λ`.
struct Shared<'t> {
    depth: u32,
    /// `None` for a pair that has been met once.
    functions: FxHashMap<[Ty; 2], Option<&'t Exp<'t>>>,
    decs: Vec<Dec<'t>>,
}

/// Where a part of the expansion stands.
#[derive(Clone, Copy)]
struct Position {
    /// The value comes from a call.
    is_result: bool,
    /// It is in a `λ`, with no type abstraction in between.
    may_call: bool,
}

/// `exp` at the expected type, if that takes more than an equation.
#[inline(never)]
pub fn eta_expanded<'t>(
    cx: &mut Context<'_, 't>,
    (exp, found): Typed<'t>,
    expected: Expected,
    span: Span,
) -> Option<&'t Exp<'t>> {
    let mut differences = Differences::default();
    if is_hole(cx, expected.ty) || !differences.between(cx, [found, expected.ty]) {
        return None;
    }
    solve_so_far(cx);
    let first_site = cx.group.notes.sites.len() as u32;
    let mut expansion =
        Expansion { whole: expected, span, differences, parts: 0, after_call: Vec::new(), shared: None };
    let position = Position { is_result: matches!(exp, Exp::Apply(_)), may_call: false };
    let expanded = expansion.expand(cx, (exp, found), expected.ty, position);
    let (sites, after_call) = (first_site..cx.group.notes.sites.len() as u32, expansion.after_call);
    cx.group.notes.containments.push(Containment {
        depth: cx.solver.depth(),
        sites,
        expected: expected.ty,
        found,
        after_call,
    });
    Some(expanded)
}

impl<'t> Expansion<'t> {
    fn expand(
        &mut self,
        cx: &mut Context<'_, 't>,
        (exp, found): Typed<'t>,
        wanted: Ty,
        position: Position,
    ) -> &'t Exp<'t> {
        let types @ [found, wanted] = [found, wanted].map(|ty| cx.solver.find(ty));
        self.parts += 1;
        if self.parts > MOST_PARTS + cx.tables.program_size {
            let message =
                "to convert this to the expected type would pass the limit on the size of a conversion";
            cx.log.halt(Diagnostic::error("limit::types", self.span, message));
            return &Exp::Error;
        }
        if !self.differences.between(cx, types) {
            return self.equate(cx, (exp, found), wanted);
        }
        match self.shared_function(cx, types, position) {
            Some(function) => Exp::Apply([function, exp]).stored(cx.arena),
            None => with_stack(|| self.expand_head(cx, (exp, found), wanted, position)),
        }
    }

    fn equate(&self, cx: &mut Context<'_, 't>, typed: Typed<'t>, wanted: Ty) -> &'t Exp<'t> {
        hooks::subsume_as_it_is(cx, typed, self.whole.part(wanted), self.span)
    }

    /// The function from one type to the other, if the pair has been met before.
    fn shared_function(
        &mut self,
        cx: &mut Context<'_, 't>,
        types @ [found, wanted]: [Ty; 2],
        position: Position,
    ) -> Option<&'t Exp<'t>> {
        let is_compound =
            |ty| matches!(cx.solver.head(ty), Some(Head::Arrow | Head::Record(_) | Head::Forall(_)));
        let shared = self.shared.as_mut().filter(|shared| {
            position.may_call && types.iter().all(|&ty| is_compound(ty) && cx.solver.rank(ty) <= shared.depth)
        })?;
        let Some(&known) = shared.functions.get(&types) else {
            shared.functions.insert(types, None);
            return None;
        };
        if known.is_some() {
            return known;
        }
        let exp = lambda(cx, types, self.span, |cx, parameter| {
            with_stack(|| self.expand_head(cx, (parameter, found), wanted, position))
        });
        let ty = cx.solver.arrow(found, wanted);
        let ((value, function), shared) = (temporary(cx, ty, self.span), self.shared.as_mut()?);
        shared.decs.push(Dec::Variable { value, exp });
        shared.functions.insert(types, Some(function));
        Some(function)
    }

    /// One step on two resolved types that differ.
    fn expand_head(
        &mut self,
        cx: &mut Context<'_, 't>,
        typed @ (exp, found): Typed<'t>,
        wanted: Ty,
        position: Position,
    ) -> &'t Exp<'t> {
        use View::{App, Var};
        let (whole, span) = (self.whole, self.span);
        let is_recursive = cx.solver.is_recursive(found) && cx.solver.is_recursive(wanted);
        match (cx.solver.view(found), cx.solver.view(wanted)) {
            _ if is_recursive => self.equate(cx, typed, wanted),
            // Left to an equation, this fails with the better message.
            (Var(bound), App(Head::Forall(_))) if bound.class == Class::ANY => self.equate(cx, typed, wanted),
            (_, App(Head::Forall(_))) => self.generalize(cx, typed, wanted, position),
            (App(Head::Forall(_)), _) => {
                let instance = instantiate(cx, typed, &[], span);
                self.expand(cx, instance, wanted, position)
            }
            (App(Head::Arrow), App(Head::Arrow)) => self.function(cx, typed, wanted),
            (App(Head::Arrow), Var(_)) if !needs_quantifier(cx, found, Side::Found) => {
                let wanted = shaped_as(cx, whole.part(wanted), Head::Arrow, 2, span);
                self.function(cx, typed, wanted)
            }
            (Var(_), App(Head::Arrow)) if !needs_quantifier(cx, wanted, Side::Wanted) => {
                let found = shaped_as(cx, whole.part(found), Head::Arrow, 2, span);
                self.function(cx, (exp, found), wanted)
            }
            (App(Head::Record(own)), App(Head::Record(shape))) if own == shape => {
                self.record(cx, typed, (shape, wanted), position)
            }
            _ => self.equate(cx, typed, wanted),
        }
    }

    fn generalize(
        &mut self,
        cx: &mut Context<'_, 't>,
        typed: Typed<'t>,
        wanted: Ty,
        position: Position,
    ) -> &'t Exp<'t> {
        let (expected, span, older) = (self.whole.part(wanted), self.span, cx.group.notes.opened_for.len());
        named(cx, typed, span, |cx, variable| {
            under_quantifiers(cx, expected, (span, &|_| true), |cx, body| {
                if position.is_result {
                    self.after_call.extend(cx.group.notes.opened_for[older..].iter().map(|opened| opened.0));
                }
                self.expand(cx, (variable, typed.1), body.ty, Position { may_call: false, ..position })
            })
        })
    }

    fn function(
        &mut self,
        cx: &mut Context<'_, 't>,
        typed @ (exp, found): Typed<'t>,
        wanted: Ty,
    ) -> &'t Exp<'t> {
        let [[taken, given], outer @ [offered, result]] =
            [found, wanted].map(|arrow| [0, 1].map(|index| cx.solver.args(arrow)[index]));
        let span = self.span;
        let mut wrap = |cx: &mut Context<'_, 't>, function| {
            lambda(cx, outer, span, |cx, parameter| {
                self.sharing(cx, |this, cx| {
                    let position = Position { is_result: false, may_call: true };
                    let argument = this.expand(cx, (parameter, offered), taken, position);
                    let call = Exp::Apply([function, argument]).stored(cx.arena);
                    this.expand(cx, (call, given), result, Position { is_result: true, ..position })
                })
            })
        };
        // A `fn` stays one, as a recursive definition must.
        if let Exp::Fn(_) = exp { wrap(cx, exp) } else { named(cx, typed, span, wrap) }
    }

    /// The body of a `λ`. If that is the outermost, it starts with the shared functions.
    fn sharing(
        &mut self,
        cx: &mut Context<'_, 't>,
        body: impl FnOnce(&mut Self, &mut Context<'_, 't>) -> &'t Exp<'t>,
    ) -> &'t Exp<'t> {
        if self.shared.is_some() {
            return body(self, cx);
        }
        self.shared =
            Some(Shared { depth: cx.solver.depth(), functions: FxHashMap::default(), decs: Vec::new() });
        let body = body(self, cx);
        let decs = self.shared.take().map(|shared| shared.decs).unwrap_or_default();
        Exp::block(cx.arena.alloc_slice_copy(&decs), body, cx.arena)
    }

    fn record(
        &mut self,
        cx: &mut Context<'_, 't>,
        typed: Typed<'t>,
        (shape, wanted): (Shape, Ty),
        position: Position,
    ) -> &'t Exp<'t> {
        let (labels, arena) = (cx.solver.labels(shape).to_vec(), cx.arena);
        named(cx, typed, self.span, |cx, record| {
            let fields = arena.alloc_slice_fill_iter(labels.into_iter().enumerate().map(|(index, label)| {
                let field = (Exp::Select { label, record }.stored(arena), cx.solver.args(typed.1)[index]);
                (label, self.expand(cx, field, cx.solver.args(wanted)[index], position))
            }));
            Exp::Record(fields).stored(arena)
        })
    }
}

/// A variable that the source does not have, and a use of it.
fn temporary<'t>(cx: &mut Context<'_, 't>, ty: Ty, span: Span) -> (ValueId, &'t Exp<'t>) {
    let value = cx.tables.add_variable(Symbol::EMPTY, span, Path::TOP, ValueType::Mono(ty));
    (value, Exp::Value(Use { value, instance: None, ty, at: span.start }).stored(cx.arena))
}

/// `let x = exp in body x end`, so that `exp` is evaluated now, and once.
fn named<'t>(
    cx: &mut Context<'_, 't>,
    (exp, ty): Typed<'t>,
    span: Span,
    body: impl FnOnce(&mut Context<'_, 't>, &'t Exp<'t>) -> &'t Exp<'t>,
) -> &'t Exp<'t> {
    if let Exp::Value(_) = exp {
        return body(cx, exp);
    }
    let (value, variable) = temporary(cx, ty, span);
    Exp::block(cx.arena.alloc([Dec::Variable { value, exp }]), body(cx, variable), cx.arena)
}

/// `fn x => body x`
pub(super) fn lambda<'t>(
    cx: &mut Context<'_, 't>,
    [parameter, result]: [Ty; 2],
    span: Span,
    body: impl FnOnce(&mut Context<'_, 't>, &'t Exp<'t>) -> &'t Exp<'t>,
) -> &'t Exp<'t> {
    let ((value, variable), arena) = (temporary(cx, parameter, span), cx.arena);
    let variables = arena.alloc([(value, cx.tables.places.root(0))]);
    let rules = arena.alloc([Rule { variables, body: body(cx, variable), uses: 1, first_alternative: None }]);
    let (subjects, tree) = (arena.alloc([parameter]), Tree::Rule(0));
    Exp::Fn(arena.alloc(Match { subjects, fields: &[], tree, rules, packages: &[], result, at: span.start }))
        .stored(arena)
}

/// A `fn` against a known arrow, if its pattern is annotated with other quantifiers than the arrow's parameter has.
pub fn function_at_own_parameter<'t>(
    cx: &mut Context<'_, 't>,
    rules: &[ast::Rule<'_>],
    expected: Expected,
    span: Span,
) -> Option<&'t Exp<'t>> {
    let arrow = cx.known(expected.ty, Head::Arrow)?;
    let [given, result] = [0, 1].map(|index| cx.solver.args(arrow)[index]);
    let own = annotated_parameter(cx, &rules.first()?.pat, given)?;
    let function =
        (check_function(cx, rules, own, expected.part(result), span), cx.solver.arrow(own, result));
    Some(hooks::subsume(cx, function, expected, span))
}

/// `given`, with what the annotations of `pat` say in the place of its parts, if their quantifiers differ.
fn annotated_parameter(cx: &mut Context<'_, '_>, pat: &ast::Pat<'_>, given: Ty) -> Option<Ty> {
    match pat.kind {
        _ if !cx.solver.is_polytype(given) => None,
        PatKind::Typed(_, annotation) => {
            let own = cx.muted(true, |cx| annotated_type(cx, annotation));
            Differences::default().between(cx, [given, own]).then_some(own)
        }
        PatKind::Layered(_, inner) => with_stack(|| annotated_parameter(cx, inner, given)),
        PatKind::Tuple(parts) => annotated_fields(cx, (1..).map(Label).zip(parts).collect(), given),
        PatKind::Record { fields, .. } => {
            let parts = fields.iter().map(|field| (solver_label(cx.symbols, field.label), &field.value));
            annotated_fields(cx, parts.collect(), given)
        }
        _ => None,
    }
}

fn annotated_fields(cx: &mut Context<'_, '_>, parts: Vec<(Label, &ast::Pat<'_>)>, given: Ty) -> Option<Ty> {
    let record = cx.solver.find(given);
    let head @ Head::Record(shape) = cx.solver.head(record)? else { return None };
    let mut types = cx.solver.args(record).to_vec();
    for (label, pat) in parts {
        let index = cx.solver.labels(shape).binary_search(&label).ok()?;
        types[index] = with_stack(|| annotated_parameter(cx, pat, types[index])).unwrap_or(types[index]);
    }
    (types != cx.solver.args(record)).then(|| cx.solver.app(head, &types))
}
