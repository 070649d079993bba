//! Signature matching (Definition, 5.5 and 5.6): find what the structure makes of each flexible type name, then check
//! that it has each specified component, at least as general.

use mlc_ir::with_stack;
use mlc_solver::{Con, Constraint, Equality, Realization, Scheme, Ty};
use mlc_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::FxHashMap;

use super::Signature;
use super::realize::{COMPONENT_WORK, realize_scheme, type_name};
use crate::elaborator::Elaborator;
use crate::env::{
    Binding, EnvId, Path, Rep, Space, Status, TyCon, TypeDef, TypeId, Value, ValueId, ValueType, View,
};
use crate::report::{Reason, count};

struct Matching<'m> {
    flexible: &'m [Con],
    /// What the structure makes of the flexible names.
    actual: Realization,
    /// For an opaque signature, the new names that hide them.
    sealed: Option<Realization>,
    /// The substructure being matched.
    within: Vec<Symbol>,
    span: Span,
}

impl Matching<'_> {
    fn visible(&mut self) -> &mut Realization {
        self.sealed.as_mut().unwrap_or(&mut self.actual)
    }
}

impl Elaborator<'_, '_> {
    /// Rules 52 and 53: `structure` as seen through `signature`. Errors are placed at `span`.
    pub(super) fn ascribe(
        &mut self,
        structure: EnvId,
        signature: &Signature,
        opaque: bool,
        span: Span,
    ) -> EnvId {
        let sealed = opaque.then(Realization::default);
        let mut matching = Matching {
            flexible: &signature.flexible,
            actual: Realization::default(),
            sealed,
            within: Vec::new(),
            span,
        };
        if !signature.flexible.is_empty() {
            self.find_types(signature.env, structure, self.path, &mut matching);
        }
        self.enrich(signature.env, structure, self.path, &mut matching)
    }

    fn find_types(&mut self, specified: EnvId, structure: EnvId, path: Path, matching: &mut Matching<'_>) {
        if !self.spend(1, matching.span) {
            return;
        }
        for index in 0..self.tables[specified].len() {
            match self.tables[specified].entry(index) {
                (name, Binding::Type(spec)) => {
                    let TypeDef { arity, body, .. } = self.tables[spec];
                    let Some(con) = type_name(&self.solver, body, arity) else { continue };
                    if matching.flexible.binary_search(&con).is_err() || matching.actual.contains(con) {
                        continue;
                    }
                    let function = match self.tables[structure].get(Space::Type, name) {
                        Some(Binding::Type(def)) if self.tables[def].arity == arity => self.tables[def].body,
                        _ => Ty::UNKNOWN,
                    };
                    let function = self.realisation_of_abstract(function, matching.span);
                    matching.actual.insert(con, function);
                    if let Some(sealed) = &mut matching.sealed {
                        let info = TyCon {
                            name,
                            path,
                            span: self.tables[con].span,
                            arity,
                            rep: Rep::Sealed(function),
                        };
                        let equality = self.solver.equality(con);
                        sealed.insert(con, self.tables.add_con(&mut self.solver, info, equality).1);
                    }
                }
                (name, Binding::Structure(inner)) => {
                    let (actual, path) =
                        (self.substructure(structure, name), self.tables.add_path((path, name)));
                    with_stack(|| self.find_types(inner, actual, path, matching));
                }
                _ => {}
            }
        }
    }

    fn substructure(&self, structure: EnvId, name: Symbol) -> EnvId {
        match self.tables[structure].get(Space::Structure, name) {
            Some(Binding::Structure(inner)) => inner,
            _ => EnvId::UNKNOWN,
        }
    }

    /// The result has every specified component even where the structure fails to, so that one fault is one error.
    fn enrich(
        &mut self,
        specified: EnvId,
        structure: EnvId,
        path: Path,
        matching: &mut Matching<'_>,
    ) -> EnvId {
        let size = self.tables[specified].len();
        if specified == EnvId::UNKNOWN || !self.spend(COMPONENT_WORK * (size + 1), matching.span) {
            return EnvId::UNKNOWN;
        }
        let mut result = self.tables[specified].clone();
        for index in 0..size {
            let (name, spec) = self.tables[specified].entry(index);
            if let Binding::Value(spec) = spec
                && self.mode.interface_only
                && self.tables[spec].status == Status::Variable
            {
                let ty = ValueType::Closed(realize_scheme(
                    &mut self.solver,
                    &self.tables[spec],
                    matching.visible(),
                ));
                result.replace(
                    index,
                    Binding::Value(self.tables.add_variable(name, self.tables[spec].span, path, ty)),
                );
                continue;
            }
            let actual = self.tables[structure].get(spec.space(), name);
            if actual.is_none() && structure != EnvId::UNKNOWN {
                self.missing(name, spec, structure, matching);
            }
            let binding = match (spec, actual) {
                (Binding::Value(spec), Some(Binding::Value(actual))) => {
                    Binding::Value(self.match_value(name, spec, actual, matching))
                }
                (Binding::Value(spec), _) => Binding::Value(self.seen_as(spec, spec, matching)),
                (Binding::Type(spec), Some(Binding::Type(actual))) => {
                    self.match_type(name, spec, actual, matching);
                    Binding::Type(self.type_seen_as(spec, actual, matching))
                }
                (Binding::Type(spec), _) => Binding::Type(self.type_seen_as(spec, spec, matching)),
                (Binding::Structure(inner), _) => {
                    let (actual, path) =
                        (self.substructure(structure, name), self.tables.add_path((path, name)));
                    matching.within.push(name);
                    let env = with_stack(|| self.enrich(inner, actual, path, matching));
                    matching.within.pop();
                    Binding::Structure(env)
                }
                (other, _) => other,
            };
            result.replace(index, binding);
        }
        self.tables.add_env(result)
    }

    /// The definition of `actual`, with the name, scheme and status of `spec`.
    fn seen_as(&mut self, spec: ValueId, actual: ValueId, matching: &mut Matching<'_>) -> ValueId {
        let spec = self.tables[spec];
        let ty = ValueType::Closed(realize_scheme(&mut self.solver, &spec, matching.visible()));
        self.tables.add_value(Value { name: spec.name, ty, status: spec.status, ..self.tables[actual] })
    }

    fn match_value(
        &mut self,
        name: Symbol,
        spec: ValueId,
        actual: ValueId,
        matching: &mut Matching<'_>,
    ) -> ValueId {
        let seen = self.seen_as(spec, actual, matching);
        let (wanted, has) = (self.tables[spec], self.tables[actual]);
        if wanted.status != Status::Variable && wanted.status != has.status {
            let what =
                if wanted.status == Status::Exception { "an exception" } else { "a datatype's constructor" };
            let message = format!(
                "`{}` is specified as {what}, but the structure's is not one",
                self.component(name, matching)
            );
            self.mismatch(message, None, [wanted.span, has.span], matching);
            return self.seen_as(spec, spec, matching);
        }
        let scheme = realize_scheme(&mut self.solver, &wanted, &mut matching.actual);
        if matches!(has.ty, ValueType::Closed(own) if own == scheme) {
            return seen;
        }
        if self.solver.is_subtyping() && wanted.status == Status::Variable {
            match self.at_specification(actual, scheme, matching.span) {
                Ok(value) => (self.tables[seen].def, self.tables[seen].view) = (self.tables[value].def, None),
                Err(failure) => {
                    let (name, cause) =
                        (self.component(name, matching), self.reporter().failure(failure).message);
                    let specified = self.reporter().value_type(ValueType::Closed(scheme));
                    let message =
                        format!("the signature gives `{name}` the type `{specified}`, but then {cause}");
                    self.mismatch(message, None, [wanted.span, has.span], matching);
                }
            }
            return seen;
        }
        let may_coerce = self.coerces() && wanted.status == Status::Variable;
        let source =
            if may_coerce { self.coerced_value(actual, scheme, matching.span) } else { Some(actual) };
        if let Some(view) = source.and_then(|source| self.view_at(source, scheme, matching.span)) {
            self.tables[seen].def = self.tables[source.unwrap_or(actual)].def;
            let view = self.tables.add_view(view);
            self.group.views.push(view);
            self.tables[seen].view = Some(view);
        } else {
            let sides = self.reporter().value_sides(scheme, has.ty);
            let name = self.component(name, matching);
            let message = format!(
                "the signature gives `{name}` the type `{}`, but it has type `{}`",
                sides[0], sides[1]
            );
            let help = matches!(has.ty, ValueType::Mono(_)) && !scheme.is_monomorphic();
            let help = help.then_some(
                "its definition is not a value, so the value restriction keeps it from being polymorphic",
            );
            self.mismatch(message, help, [wanted.span, has.span], matching);
        }
        seen
    }

    /// `value` at the scheme `specified`, if its own is at least as general.
    fn view_at(&mut self, value: ValueId, specified: Scheme, span: Span) -> Option<View> {
        self.open_schemes();
        self.solver.enter();
        let (params, expected) = self.skolemize(specified);
        self.assume_relations(specified.relations, &params);
        let used = self.use_value(value, span);
        self.solver.leave();
        let site = self.site(span, Reason::Free);
        self.constrain(Constraint::Equal { expected, found: used.ty, site });
        self.close_schemes(&[], span);
        self.solve().ok()?;
        Some(View::Pending { instance: used.instance, params, inner: self.tables[value].view })
    }

    pub fn skolemize(&mut self, scheme: Scheme) -> (Vec<Ty>, Ty) {
        let bounds = self.solver.bounds(scheme.params).to_vec();
        let params: Vec<Ty> = bounds.into_iter().map(|bound| self.solver.rigid(bound)).collect();
        let ty = self.solver.apply(scheme.body, &params);
        (params, ty)
    }

    fn are_equal(&mut self, expected: Ty, found: Ty, span: Span) -> bool {
        let site = self.site(span, Reason::Free);
        self.constrain(Constraint::Equal { expected, found, site });
        self.solve().is_ok()
    }

    /// Whether two templates are equal, or might have been but for an earlier error.
    fn same_template(&mut self, left: Ty, right: Ty, arity: u32, span: Span) -> bool {
        left == right || {
            let params: Vec<Ty> = (0..arity).map(|_| self.solver.rigid(mlc_solver::Bound::NONE)).collect();
            let (left, right) = (self.solver.apply(left, &params), self.solver.apply(right, &params));
            self.are_equal(left, right, span)
        }
    }

    /// The parameters of an existential constructor go beyond its datatype's.
    fn same_constructor(&mut self, specified: Scheme, actual: Scheme, span: Span) -> bool {
        let count = self.solver.bounds(specified.params).len();
        count == self.solver.bounds(actual.params).len()
            && self.same_template(specified.body, actual.body, count as u32, span)
    }

    fn match_type(&mut self, name: Symbol, spec: TypeId, actual: TypeId, matching: &mut Matching<'_>) {
        let (wanted, has) = (self.tables[spec].clone(), self.tables[actual].clone());
        if has.body == Ty::UNKNOWN {
            return;
        }
        let con = type_name(&self.solver, wanted.body, wanted.arity);
        let flexible = con.filter(|con| matching.flexible.binary_search(con).is_ok());
        let body = self.solver.realize(wanted.body, &mut matching.actual);
        let fault = if wanted.arity != has.arity {
            let arguments = count(wanted.arity as usize, "argument");
            format!("takes {arguments} in the signature, but {} in the structure", has.arity)
        } else if !self.same_template(body, has.body, has.arity, matching.span) {
            let [wanted, has] = self.reporter().show_pair(body, has.body);
            format!("is `{wanted}` in the signature, but `{has}` in the structure")
        } else if let Some(fault) = self.constructor_fault(&wanted, &has, matching) {
            fault
        } else if flexible.is_some_and(|con| self.solver.equality(con) != Equality::Never)
            && !self.solver.admits_equality(has.body, |_| {})
        {
            format!("must admit equality, but the structure's `{}` does not", self.reporter().show(has.body))
        } else {
            return;
        };
        let message = format!("the type `{}` {fault}", self.component(name, matching));
        let defined = type_name(&self.solver, has.body, has.arity).filter(|_| !has.constructors.is_empty());
        let spans = [flexible, defined].map(|con| con.map_or(Span::default(), |con| self.tables[con].span));
        self.mismatch(message, None, spans, matching);
    }

    fn constructors_by_name(&self, def: &TypeDef) -> FxHashMap<Symbol, ValueId> {
        def.constructors().map(|constructor| (self.tables[constructor].name, constructor)).collect()
    }

    fn constructor_fault(
        &mut self,
        wanted: &TypeDef,
        has: &TypeDef,
        matching: &mut Matching<'_>,
    ) -> Option<String> {
        if wanted.constructors.is_empty() {
            return None;
        }
        if has.constructors.is_empty() {
            return Some(
                "is a datatype in the signature, but has no constructors in the structure".to_string(),
            );
        }
        let mut unmatched = self.constructors_by_name(has);
        for spec in wanted.constructors() {
            let spec = self.tables[spec];
            let Some(actual) = unmatched.remove(&spec.name) else {
                return Some(format!(
                    "lacks the constructor `{}` that the signature specifies",
                    self.text(spec.name)
                ));
            };
            let scheme = realize_scheme(&mut self.solver, &spec, &mut matching.actual);
            let hidden = |scheme: Scheme| self.solver.bounds(scheme.params).get(wanted.arity as usize..);
            if matches!(self.tables[actual].ty, ValueType::Closed(own) if hidden(own) != hidden(scheme)) {
                let name = self.text(spec.name);
                return Some(format!(
                    "has a constructor `{name}` whose `exists` differs from the signature's"
                ));
            }
            if let ValueType::Closed(own) = self.tables[actual].ty
                && !self.same_constructor(scheme, own, matching.span)
            {
                let (name, [wanted, has]) =
                    (self.text(spec.name), self.reporter().show_pair(scheme.body, own.body));
                return Some(format!(
                    "has `{name} : {wanted}` in the signature, but `{name} : {has}` in the structure"
                ));
            }
        }
        let extra = has
            .constructors()
            .map(|value| self.tables[value].name)
            .find(|name| unmatched.contains_key(name))?;
        Some(format!("has a constructor `{}` that the signature does not specify", self.text(extra)))
    }

    fn type_seen_as(&mut self, spec: TypeId, actual: TypeId, matching: &mut Matching<'_>) -> TypeId {
        let wanted = self.tables[spec].clone();
        let first = self.tables.next_value().0;
        if !wanted.constructors.is_empty() {
            let own = self.constructors_by_name(&self.tables[actual]);
            for spec in wanted.constructors() {
                self.seen_as(spec, own.get(&self.tables[spec].name).copied().unwrap_or(spec), matching);
            }
        }
        let body = self.solver.realize(wanted.body, matching.visible());
        self.tables.add_type(TypeDef {
            arity: wanted.arity,
            body,
            constructors: first..self.tables.next_value().0,
        })
    }

    fn component(&self, name: Symbol, matching: &Matching<'_>) -> String {
        let parts: Vec<&str> = matching.within.iter().chain([&name]).map(|&part| self.text(part)).collect();
        parts.join(".")
    }

    fn missing(&mut self, name: Symbol, spec: Binding, structure: EnvId, matching: &mut Matching<'_>) {
        let (noun, component) = (spec.space().noun(), self.component(name, matching));
        let (what, span) = match spec {
            // The error about its datatype covers a constructor.
            Binding::Value(value) if self.tables[value].status == Status::Constructor && self.errors > 0 => {
                return;
            }
            Binding::Value(value) => {
                let ty = self.reporter().value_type(self.tables[value].ty);
                (format!("`{component} : {ty}`"), self.tables[value].span)
            }
            _ => (format!("`{component}`"), Span::default()),
        };
        let message = format!("the structure lacks the {noun} {what} that its signature specifies");
        let mut diagnostic = Diagnostic::error("module::missing", matching.span, message);
        if span != Span::default() {
            diagnostic = diagnostic.label(matching.span, "matched here").label(span, "specified here");
        }
        let others = self.tables[structure].iter().filter(|entry| entry.1.space() == spec.space());
        diagnostic.help = self.similar_name(name, &others.map(|entry| entry.0).collect::<Vec<_>>());
        self.report(diagnostic);
    }

    /// `places` are those of the specification and of the definition, where they have one.
    fn mismatch(&mut self, message: String, help: Option<&str>, places: [Span; 2], matching: &Matching<'_>) {
        let mut diagnostic = Diagnostic::error("module::mismatch", matching.span, message);
        diagnostic.labels.push((matching.span, "matched here".to_string()));
        let labels = places
            .into_iter()
            .zip(["specified here", "defined here"])
            .filter(|label| label.0 != Span::default());
        diagnostic.labels.extend(labels.map(|(span, text)| (span, text.to_string())));
        diagnostic.help = help.map(str::to_string);
        self.report(diagnostic);
    }
}
