//! `datatype` and `abstype`, and which datatypes admit equality.

use mlc_solver::{Bound, Con, Constraint, Equality, Head, Scheme, Sort, Ty};
use mlc_syntax::Diagnostic;
use mlc_syntax::ast::{self, DataBind, Datatypes};

use super::ty::free_variables;
use crate::elaborator::Elaborator;
use crate::env::{
    Binding, Def, Family, FamilyId, Rep, Space, Status, TyCon, TypeDef, TypeId, Value, ValueType, Variant,
    params,
};
use crate::typed::Dec;

impl<'t> Elaborator<'t, '_> {
    /// Rules 17, 28 and 29, for a declaration or a specification. Gives the first family of the group.
    pub fn datatypes(&mut self, datatypes: Datatypes<'_>) -> FamilyId {
        let first = self.tables.next_family();
        let group = first.0..first.0 + datatypes.binds.len() as u32;
        let hidden = self.hidden_arguments(datatypes);
        let heads: Vec<(Con, TypeId)> = datatypes
            .binds
            .iter()
            .zip(group.clone())
            .map(|(bind, id)| self.new_datatype(bind, FamilyId(id), &hidden))
            .collect();
        self.type_binds(datatypes.withtype);
        let mut payloads = Vec::with_capacity(heads.len());
        for (bind, &(con, def)) in datatypes.binds.iter().zip(&heads) {
            let own: Vec<Option<Ty>> = self.with_params(bind.params, |this| {
                bind.constructors.iter().map(|variant| variant.payload.map(|ty| this.template(ty))).collect()
            });
            self.constructors(bind, def, &own);
            self.refuse_hidden_rows(bind, &own);
            let variant = |(variant, payload): (&ast::ConstructorBind<'_>, &Option<Ty>)| Variant {
                name: variant.name.symbol,
                payload: payload
                    .map(|payload| self.solver.parameterize(payload, &hidden, bind.params.len() as u32)),
            };
            let constructors = bind.constructors.iter().zip(&own).map(variant).collect();
            let arity = (bind.params.len() + hidden.len()) as u32;
            self.tables.add_family(Family { con, arity, constructors, group: group.clone() });
            payloads.push(own);
        }
        let cons: Vec<Con> = heads.iter().map(|head| head.0).collect();
        self.maximise_equality(datatypes.binds, &cons, &payloads);
        first
    }

    /// The explicit type variables in scope become hidden arguments, so that the IR can declare the type at top level.
    /// Its parameters are types, so those that stand for parts of rows, or may yet, are left out.
    fn hidden_arguments(&mut self, datatypes: Datatypes<'_>) -> Vec<Ty> {
        if self.rigids.is_empty() || !self.has_extensions() {
            return self.rigids.clone();
        }
        let payloads =
            datatypes.binds.iter().flat_map(|bind| bind.constructors).filter_map(|bind| bind.payload);
        let names = payloads.chain(datatypes.withtype.iter().map(|bind| &bind.ty)).flat_map(free_variables);
        let mentioned: Vec<Binding> = names.filter_map(|name| self.probe(Space::Type, name.symbol)).collect();
        let is_type = |variable: &Ty| match self.group.sortings.get(variable) {
            Some(sorting) if !sorting.is_sorted => mentioned.contains(&Binding::TyVar(*variable)),
            _ => self.solver.bound(*variable).sort == Sort::Type,
        };
        self.rigids.iter().copied().filter(is_type).collect()
    }

    fn refuse_hidden_rows(&mut self, bind: &DataBind<'_>, payloads: &[Option<Ty>]) {
        let is_row = |variable: &Ty| self.solver.bound(*variable).sort != Sort::Type;
        let rows: Vec<Ty> = self.rigids.iter().copied().filter(is_row).collect();
        for (variant, &payload) in bind.constructors.iter().zip(payloads).filter(|_| !rows.is_empty()) {
            if payload.is_some_and(|payload| self.solver.parameterize(payload, &rows, 0) != payload) {
                let message = "a datatype cannot mention a row variable of the declaration around it";
                let help = "give the datatype a parameter that stands for the whole record or variant";
                self.report(Diagnostic::error("type::sort", variant.name.span, message).help(help));
            }
        }
    }

    fn new_datatype(&mut self, bind: &DataBind<'_>, family: FamilyId, hidden: &[Ty]) -> (Con, TypeId) {
        let (name, arity) = (bind.name, bind.params.len() as u32);
        let info =
            TyCon { name: name.symbol, path: self.path, span: name.span, arity, rep: Rep::Data(family) };
        let (con, mut body) = self.tables.add_con(&mut self.solver, info, Equality::WithArgs(arity));
        if !hidden.is_empty() {
            let args = [&params(&mut self.solver, arity), hidden].concat();
            body = self.solver.term(Head::Con(con), &args);
        }
        let def = self.tables.add_type(TypeDef::abbreviation(arity, body));
        self.scope.bind(name.symbol, Binding::Type(def));
        (con, def)
    }

    /// What an existential constructor hides is a further parameter of its scheme.
    fn constructor_scheme(&mut self, result: Scheme, payload: Ty) -> Scheme {
        let Some(Head::Exists(hidden)) = self.solver.head(payload) else {
            return result.with_body(self.solver.term(Head::Arrow, &[payload, result.body]));
        };
        let bounds = [self.solver.bounds(result.params), self.solver.bounds(hidden)].concat();
        let all = params(&mut self.solver, bounds.len() as u32);
        let payload =
            self.solver.open(self.solver.args(payload)[0], &all[self.solver.bounds(result.params).len()..]);
        let body = self.solver.term(Head::Arrow, &[payload, result.body]);
        self.solver.scheme(&bounds, body)
    }

    fn constructors(&mut self, bind: &DataBind<'_>, def: TypeId, payloads: &[Option<Ty>]) {
        let (family, result, first) =
            (self.tables.next_family(), self.tables[def].body, self.tables.next_value());
        let bounds: Vec<Bound> = bind.params.iter().map(|param| self.bound_of(param.symbol)).collect();
        let scheme = self.solver.scheme(&bounds, result);
        for (index, (variant, payload)) in (0..).zip(bind.constructors.iter().zip(payloads)) {
            let scheme = payload.map_or(scheme, |payload| self.constructor_scheme(scheme, payload));
            let value = self.tables.add_value(Value {
                name: variant.name.symbol,
                span: variant.name.span,
                path: self.path,
                ty: ValueType::Closed(scheme),
                status: Status::Constructor,
                def: Def::Constructor { family, index },
                view: None,
            });
            self.scope.bind(variant.name.symbol, Binding::Value(value));
        }
        self.tables[def].constructors = first.0..self.tables.next_value().0;
    }

    /// Section 4.9: all of a group start out admitting equality, and each that cannot takes it from those that hold it.
    fn maximise_equality(&mut self, binds: &[DataBind<'_>], cons: &[Con], payloads: &[Vec<Option<Ty>>]) {
        let Some(&first) = cons.first() else { return };
        let mut holders: Vec<Vec<usize>> = vec![Vec::new(); cons.len()];
        let mut lost = Vec::new();
        for (index, payloads) in payloads.iter().enumerate() {
            let mut relies_on = |con: Con| {
                if let Some(held) = con.index().checked_sub(first.index()) {
                    holders[held].push(index);
                }
            };
            let admits = payloads
                .iter()
                .flatten()
                .all(|&payload| self.solver.admits_equality(payload, &mut relies_on));
            // A functor's datatype has no more equality at an application than it had for an unknown argument.
            if !admits || self.modules.without_equality.contains(&binds[index].name.span) {
                lost.push(index);
            }
        }
        while let Some(index) = lost.pop() {
            self.solver.deny_equality(cons[index]);
            lost.append(&mut holders[index]);
            if self.modules.defining_functor {
                self.modules.without_equality.insert(binds[index].name.span);
            }
        }
    }

    /// Rule 19. Outside the body the constructors are hidden, and the types no longer admit equality.
    pub fn abstype(&mut self, datatypes: Datatypes<'t>, body: &'t [ast::Dec<'t>], out: &mut Vec<Dec<'t>>) {
        let start = self.scope.mark();
        let first = self.datatypes(datatypes);
        out.push(Dec::Datatypes(first));
        let types: Vec<_> =
            self.scope.bound_since(start).filter(|entry| entry.1.space() == Space::Type).collect();
        let cons: Vec<Con> =
            self.tables[first].group.clone().map(|id| self.tables[FamilyId(id)].con).collect();
        // Generation has passed the end by the time the body's constraints are solved, so the solver is told too.
        for &con in &cons {
            self.constrain(Constraint::SetEquality { con, equality: self.solver.equality(con) });
        }
        // The abstract types go underneath, where the end of the body uncovers them.
        let concrete = self.scope.take_since(start);
        for (name, binding) in types {
            if let Binding::Type(def) = binding {
                self.bind_type(name, TypeDef::abbreviation(self.tables[def].arity, self.tables[def].body));
            }
        }
        let start = self.scope.mark();
        self.scope.put_back(concrete);
        let middle = self.scope.mark();
        self.decs(body, out);
        for &con in &cons {
            self.solver.set_equality(con, Equality::Never);
            self.constrain(Constraint::SetEquality { con, equality: Equality::Never });
        }
        self.scope.hide(start, middle);
    }
}
