//! The extension `coercions` (Jategaonkar's ML+): where subsumption applies, declared subtypes, and constrained schemes.
//!
//! Until some file declares a subtype, subtyping is equality. A program without one is therefore inferred as plain
//! Standard ML, and its IR is the same.

use mlc_ir::with_stack;
use mlc_solver::{Bound, Coercion, Con, Constraint, Head, Instance, Let, Relation, Relations, Scheme, Ty};
use mlc_syntax::ast::{self, Name, PatKind, Predicate, SubtypeDec, TopDec};
use mlc_syntax::project::{BasDec, BasExp, Project};
use mlc_syntax::{Diagnostic, Extension, Span};

use crate::elaborator::{Elaborator, Expected};
use crate::env::{Path, Rep, Supertype, ValueId, ValueType};
use crate::group::range_exceeded;
use crate::report::Reason;
use crate::typed::{Coerce, Dec, Exp};

fn declares_subtype(decs: &[BasDec<'_>]) -> bool {
    fn within(exp: &BasExp<'_>) -> bool {
        with_stack(|| match exp {
            BasExp::Bas(decs) => declares_subtype(decs),
            BasExp::Let(decs, body) => declares_subtype(decs) || within(body),
            BasExp::Name(_) => false,
        })
    }
    decs.iter().any(|dec| match dec {
        BasDec::Source(unit) if unit.extensions.contains(Extension::Coercions) => {
            unit.decs.iter().any(|dec| matches!(dec, TopDec::Subtype(_)))
        }
        BasDec::Local(hidden, visible) => {
            with_stack(|| declares_subtype(hidden) || declares_subtype(visible))
        }
        BasDec::Basis(binds) => binds.iter().any(|bind| within(&bind.1)),
        _ => false,
    })
}

impl<'t> Elaborator<'t, '_> {
    /// A function must get its most general typing even if the subtypes that it is used with are declared after it.
    pub fn foresee_subtypes(&mut self, project: &Project<'_>) {
        if project.mlbs.iter().chain([&project.root]).any(|decs| declares_subtype(decs)) {
            self.solver.enable_coercions();
            self.emitter.uses_evidence = true;
        }
    }

    /// Whether a phrase may have a subtype of what its context wants.
    #[inline]
    pub fn coerces(&self) -> bool {
        self.solver.has_coercions() && self.has(Extension::Coercions)
    }

    /// Like [`Elaborator::equate`], for an expression, which a coercion can bring to the expected type.
    #[inline]
    pub fn subsume(&mut self, (exp, found): (Exp<'t>, Ty), expected: Expected, span: Span) -> Exp<'t> {
        if self.coerces() {
            return self.coerce((exp, found), expected, span);
        }
        self.equate(expected, found, span);
        exp
    }

    fn coerce(&mut self, (exp, found): (Exp<'t>, Ty), expected: Expected, span: Span) -> Exp<'t> {
        if expected.ty == found || (self.has_polytypes && self.fill_hole(expected.ty, found)) {
            return exp;
        }
        self.require_subtype(found, expected, span);
        Exp::Coerce(self.arena.alloc(Coerce { exp, from: found, to: expected.ty, at: span.start }))
    }

    fn require_subtype(&mut self, found: Ty, expected: Expected, span: Span) {
        let site = self.site(span, expected.reason);
        self.constrain(Constraint::Coercion(Coercion::Subtype { expected: expected.ty, found, site }));
    }

    /// An expression at any of its supertypes, for a context that will need its type exactly.
    #[inline]
    pub fn widen(&mut self, (exp, ty): (Exp<'t>, Ty), span: Span) -> (Exp<'t>, Ty) {
        if !self.coerces() || self.solver.is_polytype(ty) {
            return (exp, ty);
        }
        let wider = self.solver.fresh();
        (self.coerce((exp, ty), Expected::new(wider, Reason::Free), span), wider)
    }

    /// `fn` against the function type `arrow`: its patterns may take more than the context will give them.
    pub fn coerced_function(&mut self, rules: &'t [ast::Rule<'t>], arrow: Expected, span: Span) -> Exp<'t> {
        let (mut parameter, result) = (self.solver.args(arrow.ty)[0], self.solver.args(arrow.ty)[1]);
        let is_plain = matches!(rules, [rule] if self.takes_anything(&rule.pat));
        if is_plain || self.solver.is_polytype(arrow.ty) {
            return self.function(rules, parameter, arrow.part(result), span);
        }
        let given = std::mem::replace(&mut parameter, self.solver.fresh());
        self.require_subtype(given, Expected::new(parameter, Reason::Free), span);
        let exp = self.function(rules, parameter, arrow.part(result), span);
        let from = self.solver.arrow(parameter, result);
        Exp::Coerce(self.arena.alloc(Coerce { exp, from, to: arrow.ty, at: span.start }))
    }

    /// An overloaded literal of type `ty` takes its default if it can. One that is too large for that must not take it
    /// and then be coerced, so it ranges only over the types that hold it.
    pub fn note_literal(&mut self, literal: ast::Literal<'_>, ty: Ty, default: Ty) {
        let holds = |con: Con| match self.tables[con].rep {
            Rep::Builtin(builtin) => range_exceeded(literal, builtin).is_none(),
            _ => false,
        };
        if self.coerces()
            && self.solver.is_atom(default)
            && !matches!(self.solver.head(default), Some(Head::Con(con)) if holds(con))
        {
            let class = self.solver.subclass(self.solver.bound(ty).class, holds);
            self.solver.set_bound(ty, Bound::within(class));
        }
        self.solver.prefer_default(ty);
    }

    /// Whether a pattern only names parts, so that it can take a value at the type that the value has.
    pub fn takes_anything(&mut self, pat: &ast::Pat<'_>) -> bool {
        with_stack(|| match pat.kind {
            PatKind::Wildcard => true,
            PatKind::Name(name) => self.constructor_named(name).is_none(),
            PatKind::Tuple(parts) => parts.iter().all(|part| self.takes_anything(part)),
            PatKind::Record { fields, .. } => fields.iter().all(|field| self.takes_anything(&field.value)),
            _ => false,
        })
    }

    /// Whether `fn` may make the expected type an arrow at once. That spares a copy of the type of each `fn` inside it.
    pub fn is_open_to_function(&self, expected: Expected) -> bool {
        let is_quantified = self.has_polytypes || self.has(Extension::Forall);
        self.coerces() && !is_quantified && matches!(expected.reason, Reason::Free) && expected.ty.is_node()
    }

    /// Starts declarations whose constraints are simplified together.
    #[inline]
    pub fn open_schemes(&mut self) {
        if self.solver.has_coercions() {
            self.constrain(Constraint::Coercion(Coercion::Open));
        }
    }

    /// Ends them, outside their `let`s and just before `bindings` are generalised.
    #[inline]
    pub fn close_schemes(&mut self, bindings: &[Let], span: Span) {
        if self.solver.has_coercions() {
            let (rank, site) = (self.solver.depth() + 1, self.site(span, Reason::Free));
            let steps = bindings.iter().map(|&binding| Coercion::Keep(binding));
            self.group
                .constraints
                .extend(steps.chain([Coercion::Close { rank, site }]).map(Constraint::Coercion));
        }
    }

    /// The use of a value at `span` satisfies the relations of its scheme.
    pub fn satisfy_relations(&mut self, ty: ValueType, instance: Instance, span: Span) {
        match ty {
            ValueType::Closed(scheme) => {
                for relation in self.solver.relations_at(scheme.relations, self.solver.arguments(instance)) {
                    let [lower, upper] = self.solver.related_types(relation);
                    self.require_subtype(lower, Expected::new(upper, Reason::Free), span);
                }
            }
            _ => {
                let site = self.site(span, Reason::Free);
                self.constrain(Constraint::Coercion(Coercion::Satisfy { instance, site }));
            }
        }
    }

    pub fn subtype_dec(&mut self, dec: &'t SubtypeDec<'t>) {
        let sides = [dec.lower, dec.upper].map(|name| self.base_type(name));
        let [lower, upper] = sides.map(|side| side.unwrap_or(Ty::UNKNOWN));
        let is_valid = sides.iter().all(Option::is_some) && self.keeps_forest(lower, upper, dec);
        self.end_overloading();
        self.outer_dec(dec.span, |this, out| {
            let ty = this.solver.arrow(lower, upper);
            let exp = this.check(
                &dec.coercion,
                Expected::new(ty, Reason::Annotation(dec.lower.span.to(dec.upper.span))),
            );
            let last = |name: Name| {
                this.text(name.symbol).rsplit('.').next().filter(|text| text.starts_with(char::is_alphabetic))
            };
            let name =
                format!("{}_to_{}", last(dec.lower).unwrap_or("sub"), last(dec.upper).unwrap_or("super"));
            let (name, ty) = (this.symbols.intern(&name), ValueType::Closed(Scheme::monomorphic(ty)));
            let value = this.tables.add_variable(name, dec.span, Path::TOP, ty);
            out.extend([Dec::Variable { value, exp }, Dec::Subtype { lower, upper, coercion: value }]);
        });
        self.end_overloading();
        if is_valid {
            self.solver.declare_subtype(lower, upper);
            self.tables
                .supertypes
                .insert(lower, Supertype { ty: upper, span: dec.lower.span.to(dec.upper.span) });
        }
    }

    fn base_type(&mut self, name: Name) -> Option<Ty> {
        let def = self.lookup_type(name)?;
        let (arity, body) = (self.tables[def].arity, self.tables[def].body);
        if arity == 0
            && matches!(self.solver.head(body), Some(Head::Con(_)))
            && self.solver.args(body).is_empty()
        {
            return Some(body);
        }
        if body != Ty::UNKNOWN {
            let fault = if arity > 0 {
                "has parameters".to_string()
            } else {
                format!("stands for `{}`", self.reporter().show(body))
            };
            let message = format!(
                "`subtype` relates type names without parameters, but `{}` {fault}",
                self.text(name.symbol)
            );
            let help = "subtyping reaches functions, tuples and records by itself; wrap another type in a `datatype`";
            self.report(Diagnostic::error("subtype::not_a_name", name.span, message).help(help));
        }
        None
    }

    /// With one way up from each type, two types have one coercion between them at most.
    fn keeps_forest(&mut self, lower: Ty, upper: Ty, dec: &SubtypeDec<'_>) -> bool {
        let (here, [low, high]) =
            (dec.lower.span.to(dec.upper.span), self.reporter().show_pair(lower, upper));
        let diagnostic = if let Some(earlier) = self.tables.supertypes.get(&lower) {
            let message =
                format!("`{low}` has a direct supertype already, `{}`", self.reporter().show(earlier.ty));
            Diagnostic::error("subtype::second_supertype", here, message)
                .label(here, "the second")
                .label(earlier.span, "the first")
                .help("with two there could be two different coercions between the same types")
        } else if lower == upper {
            Diagnostic::error("subtype::cycle", here, format!("both sides are the same type, `{low}`"))
        } else if self.solver.is_atom(lower) && self.tables.is_subtype(upper, lower) {
            let message = format!("this would make a cycle: `{high}` is a subtype of `{low}` already");
            Diagnostic::error("subtype::cycle", here, message)
        } else {
            return true;
        };
        self.report(diagnostic);
        false
    }

    /// The subtyping constraints among `predicates`, which are on `variables`.
    pub fn written_relations(&mut self, predicates: &[Predicate<'_>], variables: &[Ty]) -> Vec<Relation> {
        let (mut relations, mut whole) = (Vec::new(), None);
        for predicate in predicates {
            let Predicate::Subtype { lower, upper } = predicate else { continue };
            let span = lower.span.to(upper.span);
            let [Some(lower), Some(upper)] = [lower, upper].map(|side| self.relation_side(side, variables))
            else {
                continue;
            };
            let relation = self.solver.relation(lower, upper);
            if !lower.is_node() && !upper.is_node() {
                self.error("type::predicate", span, "this constraint is on no type variable".to_string());
            } else if relation.lacks != self.solver.relation(upper, lower).lacks {
                let message =
                    "the sides of a constraint must be two types, or two rows that lack the same labels";
                let help =
                    "a row lacks the labels that stand beside it, as `a` does in `{a : absent, ... : 'r}`";
                self.report(Diagnostic::error("type::predicate", span, message).help(help));
            } else if lower != upper {
                relations.push(relation);
                whole = Some(whole.map_or(span, |whole: Span| whole.to(span)));
            }
        }
        let Some(span) = whole else { return relations };
        if !self.solver.has_coercions() {
            let message =
                "this program declares no subtype, so a constraint could only say that two types are equal";
            self.error("type::predicate", span, message.to_string());
        } else if self.solver.are_satisfiable(&relations) {
            return relations;
        } else {
            self.error("type::predicate", span, "no types satisfy these constraints".to_string());
        }
        Vec::new()
    }

    fn relation_side(&mut self, side: &ast::Ty<'_>, variables: &[Ty]) -> Option<Ty> {
        let ty = match side.kind {
            ast::TyKind::Var(_) | ast::TyKind::Apply(_, []) => self.annotation(side),
            ast::TyKind::Row(row) if !row.variant => {
                let record = self.annotation(side);
                let (fields, tail) =
                    self.solver.flatten(self.solver.args(record).first().map_or(record, |&row| row));
                let is_bare = fields.iter().all(|field| self.solver.presence(field.1) == Some(false));
                if is_bare && (tail.is_node() || tail == Ty::UNKNOWN) { tail } else { Ty::UNIT }
            }
            _ => Ty::UNIT,
        };
        if variables.contains(&ty) || (!ty.is_node() && self.solver.is_atom(ty)) {
            return Some(ty);
        }
        if ty != Ty::UNKNOWN {
            let message = "each side of a constraint must be a type variable bound here, or a type that an earlier `subtype` names";
            let mut diagnostic = Diagnostic::error("type::predicate", side.span, message);
            if let ast::TyKind::Row(_) = side.kind {
                diagnostic = diagnostic
                    .help("a row variable stands alone in a record, as in `{... : 'r} <: {... : 's}`");
            }
            self.report(diagnostic);
        }
        None
    }

    /// Until the enclosing declaration ends, the rigid `variables` satisfy the subtyping constraints among `predicates`.
    pub fn assume_predicates(&mut self, predicates: &[Predicate<'_>], variables: &[Ty]) {
        let relations = self.written_relations(predicates, variables);
        self.assume(relations);
    }

    fn assume(&mut self, relations: Vec<Relation>) {
        if !relations.is_empty() {
            let assumption = self.solver.assumption(relations);
            self.constrain(Constraint::Coercion(Coercion::Assume(assumption)));
        }
    }

    /// The same for the relations of a specification, at its rigid parameters.
    pub fn assume_relations(&mut self, relations: Relations, params: &[Ty]) {
        self.assume(self.solver.relations_at(relations, params));
    }

    /// Refuses subtyping constraints where no scheme could hold them.
    pub fn refuse_relations(&mut self, predicates: &[Predicate<'_>]) {
        for predicate in predicates {
            if let Predicate::Subtype { lower, upper } = predicate {
                let message = "a subtyping constraint cannot stand here";
                let help =
                    "only the outermost `forall` of a value's annotation or specification can have one";
                self.report(
                    Diagnostic::error("type::predicate", lower.span.to(upper.span), message).help(help),
                );
            }
        }
    }

    /// A value whose scheme is as general as `specified` without a coercion: `actual`, or a new one that coerces it.
    pub fn coerced_value(&mut self, actual: ValueId, specified: Scheme, span: Span) -> Option<ValueId> {
        self.open_schemes();
        self.solver.enter();
        let (params, expected) = self.skolemize(specified);
        self.assume_relations(specified.relations, &params);
        let used = self.use_value(actual, span);
        let exp = self.coerce((Exp::Value(used), used.ty), Expected::new(expected, Reason::Free), span);
        let binding = self.solver.new_let(expected);
        self.solver.leave();
        self.close_schemes(&[binding], span);
        self.constrain(Constraint::Generalize(binding));
        self.solve().ok()?;
        if self.solver.are_identical(expected, used.ty) {
            return Some(actual);
        }
        let original = self.tables[actual];
        let value =
            self.tables.add_variable(original.name, original.span, original.path, ValueType::Let(binding));
        self.add_hidden(value, Dec::Variable { value, exp });
        Some(value)
    }
}
