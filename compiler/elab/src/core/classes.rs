//! Class and instance declarations (Rémy's course, 7.2). The solver checks and infers the constraints on their uses.

use mlc_solver::{Bound, Head, Scheme, Trait, Ty};
use mlc_syntax::ast::{self, ClassDec, DecKind, InstanceBind, Name, PatKind, TyVars};
use mlc_syntax::{Diagnostic, Span, Symbol};

use crate::elaborator::{Elaborator, Expected};
use crate::env::{Binding, Class, Def, Method, Path, Space, Status, Value, ValueType, params};
use crate::report::Reason;
use crate::typed::{Dec, Exp, Instance, InstanceItem};

/// What the head of an instance declaration says.
struct Heading {
    class: Trait,
    head: Head,
    ty: Ty,
    /// The head's arguments, and the names that they have in the body.
    variables: Vec<Ty>,
    names: Vec<(Symbol, Binding)>,
}

impl<'t> Elaborator<'t, '_> {
    fn lookup_class(&mut self, name: Name) -> Option<Trait> {
        match self.lookup(Space::Class, name)? {
            Binding::Class(class) => Some(class),
            _ => None,
        }
    }

    /// Adds `ty class` to the bound of one of `variables`.
    pub fn class_predicate(&mut self, ty: &ast::Ty<'_>, class: Name, variables: &[Ty]) {
        let variable = self.template(ty);
        let Some(class) = self.lookup_class(class) else {
            // Nothing says what the variable may be used for.
            return variables
                .iter()
                .filter(|&&own| own == variable)
                .for_each(|&own| self.solver.abandon(own));
        };
        if variables.contains(&variable) {
            let mut bound = self.solver.bound(variable);
            bound.traits = self.solver.with_trait(bound.traits, class);
            self.solver.set_bound(variable, bound);
        } else if variable != Ty::UNKNOWN {
            let message = "a class constraint must be on one of the type variables bound here".to_string();
            self.error("type::predicate", ty.span, message);
        }
    }

    pub fn class_dec(&mut self, dec: &ClassDec<'_>) {
        self.emitter.uses_evidence = true;
        let (class, methods) = self.scoped(|this| {
            let variable = this.explicit_variable(dec.param, true, dec.span);
            this.sorted_variable(dec.param, mlc_solver::Sort::Type, mlc_solver::Shape::EMPTY);
            this.predicates(dec.superclasses, &[variable]);
            let required = this.solver.bound(variable);
            let class = this.solver.new_trait(this.solver.traits(required.traits).to_vec());
            let mut bound = required;
            bound.traits = this.solver.with_trait(required.traits, class);
            // A method's type cannot mention this class, which is not in scope yet.
            let (methods, schemes): (Vec<Method>, Vec<Scheme>) =
                dec.methods.iter().map(|spec| this.method(spec, variable, bound)).unzip();
            this.tables.classes.push(Class { name: dec.name, required, methods });
            (class, schemes)
        });
        self.scope.bind(dec.name.symbol, Binding::Class(class));
        let start = self.scope.mark();
        for (index, (spec, scheme)) in (0..).zip(dec.methods.iter().zip(methods)) {
            let (name, span, ty) = (spec.name.symbol, spec.name.span, ValueType::Closed(scheme));
            let (status, def) = (Status::Variable, Def::Method { class, index });
            let value =
                self.tables.add_value(Value { name, span, path: Path::TOP, ty, status, def, view: None });
            self.bind_once(spec.name, value, start);
        }
    }

    fn method(&mut self, spec: &ast::ValSpec<'_>, variable: Ty, bound: Bound) -> (Method, Scheme) {
        let (others, body) =
            self.open_scheme(&spec.ty, |this, predicates, _| this.refuse_relations(predicates));
        let own = self.solver.parameterize(body, &[variable], 0);
        if own == body && body != Ty::UNKNOWN {
            let message = format!(
                "the type of `{}` does not mention the class's variable",
                self.text(spec.name.symbol)
            );
            let help = "so no use of it could tell which instance is meant";
            self.report(Diagnostic::error("class::ambiguous", spec.ty.span, message).help(help));
        }
        let bounds: Vec<Bound> =
            [bound].into_iter().chain(others.iter().map(|&other| self.solver.bound(other))).collect();
        let closed = self.solver.parameterize(own, &others, 1);
        let ty = self.quantify(Head::Forall, &others, own, spec.ty.span);
        (Method { name: spec.name, ty }, self.solver.scheme(&bounds, closed))
    }

    pub fn instance_dec(&mut self, binds: &'t [InstanceBind<'t>], out: &mut Vec<Dec<'t>>) {
        self.solver.enter();
        let headings: Vec<Option<Heading>> =
            binds.iter().map(|bind| self.scoped(|this| this.heading(bind))).collect();
        let was_nested = std::mem::replace(&mut self.group.is_nested, true);
        let instance = |(bind, heading): (&'t InstanceBind<'t>, Option<Heading>)| {
            heading.map(|heading| self.scoped(|this| this.instance(bind, &heading)))
        };
        let instances: Vec<Instance<'t>> = binds.iter().zip(headings).filter_map(instance).collect();
        self.group.is_nested = was_nested;
        self.solver.leave();
        out.push(Dec::Instances(self.arena.alloc_slice_copy(&instances)));
    }

    /// Checks an instance's head and context, and makes the instance known.
    fn heading(&mut self, bind: &InstanceBind<'_>) -> Option<Heading> {
        let mark = self.scope.mark();
        let bound = self.bind_free_variables(&bind.ty, bind.span);
        let ty = self.annotation(&bind.ty);
        self.predicates(bind.context, &bound);
        let (class, head) = (self.lookup_class(bind.class), self.solver.head(ty));
        let head = head.filter(|head| matches!(head, Head::Con(_) | Head::Record(_) | Head::Arrow));
        let Some(class) = class.filter(|_| ty != Ty::UNKNOWN) else {
            self.doubts.instances.push((class, head));
            return None;
        };
        let variables = self.solver.args(ty).to_vec();
        let is_simple =
            variables.len() == bound.len() && bound.iter().all(|variable| variables.contains(variable));
        let Some(head) = head.filter(|_| is_simple) else {
            self.doubts.instances.push((Some(class), head));
            let message =
                "an instance must be for a type constructor or a tuple, applied to distinct variables";
            let help = "as in `instance 'a list Eq ['a Eq]` or `instance ('a * 'b) Eq ['a Eq, 'b Eq]`";
            self.report(Diagnostic::error("class::instance_head", bind.ty.span, message).help(help));
            return None;
        };
        let here = bind.ty.span.to(bind.class.span);
        if let Some(&(_, earlier)) = self.tables.instances.get(&(class, head)) {
            let message = format!("there is an instance `{}` already", self.reporter().predicate(class, ty));
            let diagnostic =
                Diagnostic::error("class::overlap", here, message).label(here, "the second instance");
            self.report(diagnostic.label(earlier, "the first"));
            return None;
        }
        let context = self.bounds_of(&variables);
        self.solver.add_instance(class, head, context);
        let args = params(&mut self.solver, variables.len() as u32);
        let subject = Scheme { params: context, ..Scheme::monomorphic(self.solver.term(head, &args)) };
        self.tables.instances.insert((class, head), (subject, here));
        Some(Heading { class, head, ty, variables, names: self.scope.bound_since(mark).collect() })
    }

    fn instance(&mut self, bind: &'t InstanceBind<'t>, heading: &Heading) -> Instance<'t> {
        let Heading { class, head, ty, .. } = *heading;
        heading.names.iter().for_each(|&(name, binding)| self.scope.bind(name, binding));
        let here = bind.ty.span.to(bind.class.span);
        let required = self.solver.fresh_with(self.tables.classes[class.index()].required);
        self.equate(
            Expected::new(required, Reason::Superclass(self.tables.classes[class.index()].name.span)),
            ty,
            here,
        );

        let mut items = Vec::new();
        self.with_rigids(&heading.variables, |this| {
            bind.body.iter().for_each(|dec| this.instance_item(dec, heading, &mut items))
        });
        let mut definitions = vec![0; self.tables.classes[class.index()].methods.len()];
        for item in &items {
            if let InstanceItem::Method { index, .. } = *item {
                definitions[index as usize] += 1;
            }
        }
        for (index, &count) in definitions.iter().enumerate().filter(|entry| *entry.1 != 1) {
            let name = self.tables.classes[class.index()].methods[index].name;
            let (code, fault) =
                if count == 0 { ("class::missing_method", "lacks") } else { ("name::duplicate", "repeats") };
            let message = format!("this instance {fault} the method `{}`", self.text(name.symbol));
            self.report(
                Diagnostic::error(code, here, message)
                    .label(here, "this instance")
                    .label(name.span, "the method"),
            );
        }
        let binding = self.solver.new_let_over(ty, &heading.variables);
        Instance { class, head, binding, items: self.arena.alloc_slice_copy(&items), at: bind.ty.span.start }
    }

    /// A declaration defines methods, which binds no name, or else is an ordinary one that helps them.
    fn instance_item(&mut self, dec: &'t ast::Dec<'t>, heading: &Heading, items: &mut Vec<InstanceItem<'t>>) {
        let methods = &self.tables.classes[heading.class.index()].methods;
        let method = |name: Symbol| methods.iter().position(|method| method.name.symbol == name);
        let named = |mut pat: &ast::Pat<'_>| loop {
            match pat.kind {
                PatKind::Name(name) => return method(name),
                PatKind::Typed(inner, _) => pat = inner,
                _ => return None,
            }
        };
        let defined: Vec<Option<usize>> = match dec.kind {
            DecKind::Fun { functions, .. } => {
                functions.iter().map(|function| method(function.name.symbol)).collect()
            }
            DecKind::Val { plain, recursive, .. } => {
                plain.iter().chain(recursive).map(|bind| named(&bind.pat)).collect()
            }
            _ => Vec::new(),
        };
        if defined.iter().all(Option::is_none) {
            let mut decs = Vec::new();
            self.dec(dec, &mut decs);
            return items.extend(decs.into_iter().map(InstanceItem::Helper));
        }
        for (position, index) in defined.into_iter().enumerate() {
            let Some(index) = index else {
                let message = "`and` cannot join a method to something that is not one".to_string();
                return self.error("class::method", dec.span, message);
            };
            let method = self.tables.classes[heading.class.index()].methods[index];
            let expected =
                Expected::new(self.solver.apply(method.ty, &[heading.ty]), Reason::Method(method.name.span));
            let exp = self.method_definition(dec, position, expected);
            items.push(InstanceItem::Method { index: index as u32, exp, ty: expected.ty });
        }
    }

    /// Binding `position` of a `fun` or `val` declaration.
    fn method_definition(
        &mut self,
        dec: &'t ast::Dec<'t>,
        position: usize,
        expected: Expected,
    ) -> &'t Exp<'t> {
        match dec.kind {
            DecKind::Fun { tyvars, functions } => {
                let function = &functions[position];
                self.under_quantifiers(expected, (function.name.span, &|_| true), |this, expected| {
                    this.with_method_variables(tyvars, dec.span, |this| {
                        let (mut parameters, mut result) = (Vec::new(), expected.ty);
                        for _ in function.clauses[0].params {
                            let (parameter, rest) =
                                this.arrow_parts(expected.part(result), function.name.span);
                            parameters.push(parameter);
                            result = rest;
                        }
                        this.clauses(function, &parameters, expected.part(result))
                    })
                })
            }
            DecKind::Val { tyvars, plain, recursive } => {
                let bind = plain.get(position).unwrap_or_else(|| &recursive[position - plain.len()]);
                let is_value = |this: &mut Self| this.is_nonexpansive(&bind.exp);
                self.under_quantifiers(expected, (bind.exp.span, &is_value), |this, expected| {
                    this.with_method_variables(tyvars, dec.span, |this| {
                        let mut pat = &bind.pat;
                        while let PatKind::Typed(inner, annotation) = pat.kind {
                            let ty = this.annotation(annotation);
                            let ty = this.instantiate_outer((&Exp::Error, ty), annotation.span).1;
                            this.equate(expected, ty, annotation.span);
                            pat = inner;
                        }
                        this.check(&bind.exp, expected)
                    })
                })
            }
            _ => &Exp::Error,
        }
    }

    /// The class fixes a method's type, so the definition's own type variables only name parts of it.
    fn with_method_variables<R>(
        &mut self,
        tyvars: TyVars<'_>,
        span: Span,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.scoped(|this| {
            let mut variables = Vec::new();
            for &name in tyvars.explicit.iter().chain(tyvars.unguarded) {
                if this.probe(Space::Type, name.symbol).is_none() {
                    variables.push(this.explicit_variable(name, false, span));
                }
            }
            this.with_rigids(&variables, work)
        })
    }
}
