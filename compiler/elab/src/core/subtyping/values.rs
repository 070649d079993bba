//! Value declarations under `subtyping`.
//!
//! A binding is first elaborated as a monomorphic one, in a scope of the solver's. What is generalised is the block
//! `let binding in x end`, for its variable `x`. If it has several, the block gives their tuple, and each is then
//! generalised on its own from an instance of that, so that it keeps only the constraints that concern it.

use mlc_ir::with_stack;
use mlc_solver::{Constraint, Failure, Inequality, Label, Scheme, Ty};
use mlc_syntax::ast::{self, DecKind, ExpKind, Name, PatKind, TyVars, ValBind};
use mlc_syntax::{Diagnostic, Span, Symbol};

use crate::core::forall::scheme_of;
use crate::elaborator::{Elaborator, Mode};
use crate::env::{Binding, Def, Path, ValueId, ValueType};
use crate::report::Reason;
use crate::typed::{Dec, Exp, Generalized, Use};

const NO_TYPE_VARIABLES: TyVars<'_> = TyVars { explicit: &[], unguarded: &[] };

/// What a scope may assume, and what is asked of it.
#[derive(Clone, Default)]
struct Terms {
    rigids: Vec<Ty>,
    given: Vec<(Ty, Ty)>,
    /// Its value is a function or a variable, so nothing need show that its constraints can hold.
    is_inert: bool,
    /// Its scheme is to be exactly the one given.
    is_specified: bool,
    span: Span,
}

type Names = Vec<(Symbol, ValueId)>;

impl<'t> Elaborator<'t, '_> {
    pub fn constrained_dec(&mut self, dec: &'t ast::Dec<'t>, out: &mut Vec<Dec<'t>>) {
        let (tyvars, plain, recursive, functions) = match dec.kind {
            DecKind::Val { tyvars, plain, recursive } => (tyvars, plain, recursive, &[][..]),
            DecKind::Fun { tyvars, functions } => (tyvars, &[][..], &[][..], functions),
            _ => return,
        };
        let (start, span, mut names) = (self.scope.mark(), dec.span, Names::new());
        for (index, bind) in plain.iter().enumerate() {
            names.extend(self.with_own_variables(tyvars, span, index > 0, |this, terms| {
                this.plain_constrained(bind, terms, out)
            }));
        }
        if !recursive.is_empty() {
            names.extend(self.with_own_variables(tyvars, span, !plain.is_empty(), |this, terms| {
                this.annotated(recursive, terms, out, |this, binds, out| {
                    this.val_dec(NO_TYPE_VARIABLES, &[], binds, span, out)
                })
            }));
        } else if !functions.is_empty() {
            names.extend(self.with_own_variables(tyvars, span, false, |this, terms| {
                this.polymorphic(terms, out, |this, out| {
                    this.fun_dec(NO_TYPE_VARIABLES, functions, span, out)
                })
            }));
        }
        for (symbol, value) in names {
            self.bind_once(Name { symbol, span: self.tables[value].span }, value, start);
        }
    }

    /// Each binding has its own copy of a declaration's type variables, so that one can be generalised without the others.
    fn with_own_variables(
        &mut self,
        tyvars: TyVars<'t>,
        span: Span,
        is_repeated: bool,
        elaborate: impl FnOnce(&mut Self, Terms) -> Names,
    ) -> Names {
        let (outer, mode) = (self.rigids.len(), Mode { muted: self.mode.muted || is_repeated, ..self.mode });
        let names = self.scoped(|this| {
            this.in_mode(mode, |this| this.bind_type_variables(tyvars, span));
            let rigids = this.rigids[outer..].to_vec();
            elaborate(this, Terms { rigids, span, is_inert: true, ..Terms::default() })
        });
        self.rigids.truncate(outer);
        names
    }

    fn plain_constrained(&mut self, bind: &'t ValBind<'t>, terms: Terms, out: &mut Vec<Dec<'t>>) -> Names {
        let (binds, span) = (std::slice::from_ref(bind), terms.span);
        if !self.is_nonexpansive(&bind.exp) || self.reads_reference(&bind.pat) {
            terms.rigids.iter().for_each(|&rigid| self.solver.demote(rigid));
            return self.expansive(binds, &terms.rigids, span, out);
        }
        let is_inert = is_variable(&bind.pat) && matches!(bind.exp.kind, ExpKind::Fn(_) | ExpKind::Name(_));
        self.annotated(binds, Terms { is_inert, ..terms }, out, |this, binds, out| {
            this.solver.enter();
            this.val_dec(NO_TYPE_VARIABLES, binds, &[], span, out);
            this.solver.leave();
        })
    }

    /// The IR counts that as an effect.
    fn reads_reference(&mut self, pat: &ast::Pat<'_>) -> bool {
        with_stack(|| match pat.kind {
            PatKind::Construct(name, inner) => {
                self.constructor_named(name.symbol).is_some_and(|it| self.tables[it].def == Def::Ref)
                    || self.reads_reference(inner)
            }
            PatKind::Typed(inner, _) | PatKind::Layered(_, inner) | PatKind::Tag(_, Some(inner)) => {
                self.reads_reference(inner)
            }
            PatKind::Tuple(parts) | PatKind::List(parts) | PatKind::Or(parts) => {
                parts.iter().any(|it| self.reads_reference(it))
            }
            PatKind::Record { fields, .. } => fields.iter().any(|field| self.reads_reference(&field.value)),
            PatKind::RecordRest(it) => {
                it.fields.iter().map(|it| &it.value).chain([&it.rest]).any(|it| self.reads_reference(it))
            }
            _ => false,
        })
    }

    /// The values that `elaborate` binds, which it takes out of scope again.
    fn bound_by(&mut self, elaborate: impl FnOnce(&mut Self)) -> Names {
        self.scoped(|this| {
            let mark = this.scope.mark();
            elaborate(this);
            let value = |(name, binding)| {
                if let Binding::Value(value) = binding { Some((name, value)) } else { None }
            };
            this.scope.bound_since(mark).filter_map(value).collect()
        })
    }

    fn expansive(
        &mut self,
        bind: &'t [ValBind<'t>],
        rigids: &[Ty],
        span: Span,
        out: &mut Vec<Dec<'t>>,
    ) -> Names {
        if matches!(bind[0].pat.kind, PatKind::Typed(_, annotation) if scheme_of(annotation).is_some()) {
            let message = "this is not a value, so it cannot have a type with a quantifier";
            self.halt(Diagnostic::error("type::value_restriction", bind[0].exp.span, message));
            return Names::new();
        }
        let names = self.bound_by(|this| this.val_dec(NO_TYPE_VARIABLES, bind, &[], span, out));
        for (&rigid, &(_, value)) in
            rigids.iter().flat_map(|rigid| names.iter().map(move |name| (rigid, name)))
        {
            if let ValueType::Mono(ty) = self.tables[value].ty {
                let site = self.site(bind[0].exp.span, Reason::Expansive);
                self.constrain(Constraint::Inequality(Inequality::Confine { rigid, ty, site }));
            }
        }
        names
    }

    /// Generalises `binds`, whose written schemes give their variables and constraints to the whole scope.
    fn annotated(
        &mut self,
        binds: &'t [ValBind<'t>],
        mut terms: Terms,
        out: &mut Vec<Dec<'t>>,
        elaborate: impl FnOnce(&mut Self, &'t [ValBind<'t>], &mut Vec<Dec<'t>>),
    ) -> Names {
        let (outer, arena) = (self.rigids.len(), self.arena);
        let names = self.scoped(|this| {
            let binds = arena.alloc_slice_fill_iter(binds.iter().map(|&bind| {
                let PatKind::Typed(pat, annotation) = bind.pat.kind else { return bind };
                let Some(scheme) = scheme_of(annotation) else { return bind };
                this.solver.enter();
                let (rigids, _, given) = this.written_scheme(scheme, annotation.span);
                this.solver.leave();
                this.rigids.extend(
                    rigids.iter().filter(|&&it| this.solver.bound(it).sort == mlc_solver::Sort::Type),
                );
                terms.rigids.extend(rigids);
                terms.given.extend(given);
                ValBind { pat: ast::Pat { kind: PatKind::Typed(pat, &scheme.body), ..bind.pat }, ..bind }
            }));
            this.polymorphic(terms, out, |this, out| elaborate(this, binds, out))
        });
        self.rigids.truncate(outer);
        names
    }

    /// `elaborate` makes monomorphic bindings, one `let` further in.
    fn polymorphic(
        &mut self,
        terms: Terms,
        out: &mut Vec<Dec<'t>>,
        elaborate: impl FnOnce(&mut Self, &mut Vec<Dec<'t>>),
    ) -> Names {
        let (mut names, mut inner, span) = (Names::new(), indexmap::IndexSet::<ValueId>::new(), terms.span);
        let whole = self.in_own_scope(terms, out, |this| {
            let mut decs = Vec::new();
            names = this.bound_by(|this| elaborate(this, &mut decs));
            inner.extend(
                names
                    .iter()
                    .map(|name| name.1)
                    .filter(|&it| matches!(this.tables[it].ty, ValueType::Mono(_))),
            );
            let uses: Vec<Use> = inner.iter().map(|&value| this.use_value(value, span)).collect();
            let arena = this.arena;
            let (body, ty) = if let [only] = uses[..] {
                (Exp::Value(only).stored(arena), only.ty)
            } else {
                let (head, types): (_, Vec<Ty>) =
                    (this.tuple_head(uses.len()), uses.iter().map(|it| it.ty).collect());
                let parts = uses.into_iter().map(|it| Exp::Value(it).stored(arena));
                (Exp::Tuple(arena.alloc_slice_fill_iter(parts)).stored(arena), this.solver.app(head, &types))
            };
            (Exp::block(arena.alloc_slice_copy(&decs), body, arena), ty)
        });
        let mut outer = Vec::new();
        for (index, &value) in (1..).zip(&inner) {
            let own =
                if inner.len() == 1 { whole } else { self.component_of(whole, Label(index), span, out) };
            let model = self.tables[value];
            (self.tables[own].name, self.tables[own].span, self.tables[own].path) =
                (model.name, model.span, model.path);
            self.tables[value].path = Path::TOP;
            outer.push(own);
        }
        names
            .into_iter()
            .map(|(name, value)| (name, inner.get_index_of(&value).map_or(value, |it| outer[it])))
            .collect()
    }

    fn component_of(&mut self, whole: ValueId, label: Label, span: Span, out: &mut Vec<Dec<'t>>) -> ValueId {
        self.in_own_scope(Terms { span, ..Terms::default() }, out, |this| {
            this.solver.enter();
            let record = this.use_value(whole, span);
            let ty = this.field_below(record.ty, label, span);
            this.solver.leave();
            (Exp::Select { label, record: Exp::Value(record).stored(this.arena) }.stored(this.arena), ty)
        })
    }

    /// A variable without a name, for the generalisation of the value that `elaborate` gives with its type.
    fn in_own_scope(
        &mut self,
        terms: Terms,
        out: &mut Vec<Dec<'t>>,
        elaborate: impl FnOnce(&mut Self) -> (&'t Exp<'t>, Ty),
    ) -> ValueId {
        let (rank, given) = (self.solver.depth() + 1, self.solver.constrained(&terms.given, Ty::UNIT));
        let first = self.group.constraints.len();
        self.constrain(Constraint::Inequality(Inequality::Open { rank, given }));
        let (exp, ty) = elaborate(self);
        self.solver.enter();
        let (binding, site) =
            (self.solver.new_let_over(ty, &terms.rigids), self.site(terms.span, Reason::Free));
        self.solver.leave();
        let (instance, ty) = self.solver.new_instance(binding);
        let inequalities = [
            Inequality::Simplify { binding, is_specified: terms.is_specified, site },
            if terms.is_inert {
                Inequality::Satisfy { instance, ty, site }
            } else {
                Inequality::Use { instance, ty, site }
            },
        ];
        self.group.constraints.extend(inequalities.map(Constraint::Inequality));
        self.note_part(first, |_| Vec::new());
        let value = self.tables.add_variable(Symbol::EMPTY, terms.span, Path::TOP, ValueType::Let(binding));
        let witness = Use { value, instance: Some(instance), ty, at: terms.span.start };
        out.push(Dec::Generalized(self.arena.alloc(Generalized {
            value,
            exp,
            witness: (!terms.is_inert).then_some(witness),
        })));
        value
    }

    /// A new variable that holds the value `actual` at exactly the `specified` scheme.
    pub fn at_specification(
        &mut self,
        actual: ValueId,
        specified: Scheme,
        span: Span,
    ) -> Result<ValueId, Failure> {
        let (bounds, mut decs) = (self.solver.bounds(specified.params).to_vec(), Vec::new());
        let use_at = |this: &mut Self, ty: Ty| {
            let (used, site) = (this.use_value(actual, span), this.site(span, Reason::Free));
            this.below(used.ty, ty, site);
            Exp::Value(used).stored(self.arena)
        };
        let value = if bounds.is_empty() {
            let ty = self.solver.apply(specified.body, &[]);
            let value = self.tables.add_variable(Symbol::EMPTY, span, Path::TOP, ValueType::Mono(ty));
            decs.push(Dec::Variable { value, exp: use_at(self, ty) });
            value
        } else {
            self.solver.enter();
            let rigids: Vec<Ty> = bounds.into_iter().map(|bound| self.solver.rigid(bound)).collect();
            let body = self.solver.apply(specified.body, &rigids);
            self.solver.leave();
            let (given, ty) = self.solver.constraints_of(body);
            self.in_own_scope(
                Terms { rigids, given, is_inert: true, is_specified: true, span },
                &mut decs,
                |this| {
                    this.solver.enter();
                    let exp = use_at(this, ty);
                    this.solver.leave();
                    (exp, ty)
                },
            )
        };
        let model = self.tables[actual];
        (self.tables[value].name, self.tables[value].span, self.tables[value].path) =
            (model.name, model.span, model.path);
        self.group.decs.extend(decs.into_iter().filter(|_| self.mode.emits));
        self.solve().map(|()| value)
    }
}

fn is_variable(pat: &ast::Pat<'_>) -> bool {
    matches!(pat.kind, PatKind::Name(_) | PatKind::Typed(ast::Pat { kind: PatKind::Name(_), .. }, _))
}
