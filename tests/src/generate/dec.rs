//! Declarations of the Core.

use super::types::{Datatype, INT, Scheme, Ty, TyVar, sequence};
use super::{Generator, join};

impl Generator {
    pub(super) fn top_dec(&mut self) -> String {
        match self.rng.usize(..12) {
            0 | 1 => self.datatype(),
            2 => self.exception(),
            3 => self.module(),
            4 => self.safe_value(),
            5..=7 => self.function(3, false),
            8 => self.polymorphic_values(3),
            _ => self.report(),
        }
    }

    pub(super) fn dec(&mut self, fuel: usize) -> String {
        match self.rng.usize(..10) {
            0..=2 => self.function(fuel, false),
            3 => self.recursive_functions(fuel),
            4 => self.polymorphic_values(fuel),
            5 => self.exception(),
            _ => {
                let ((value, ty), refutable) = (self.any_exp(fuel), self.one_in(12));
                format!("val {} = {value}", self.pat(&ty, 2, refutable))
            }
        }
    }

    /// A `val` that raises nothing.
    pub(super) fn safe_value(&mut self) -> String {
        let (ty, written) = self.written_ty(2);
        let (value, otherwise) = (self.exp(&ty, 3), self.exp(&ty, 0));
        format!("val {} : {written} = {value} handle _ => {otherwise}", self.bind(&ty))
    }

    fn exception(&mut self) -> String {
        let name = self.fresh("E");
        let (payload, rest) = match self.rng.usize(..4) {
            0 if !self.scope.exceptions.is_empty() => {
                let (old, payload) = self.pick(&self.scope.exceptions.clone());
                (payload, format!(" = {old}"))
            }
            0 | 1 => (None, String::new()),
            _ => {
                let (ty, written) = self.written_ty(1);
                (Some(ty), format!(" of {written}"))
            }
        };
        self.scope.exceptions.push((name.clone(), payload));
        format!("exception {name}{rest}")
    }

    fn datatype(&mut self) -> String {
        let data = self.datatypes.len();
        // Equality of a datatype is decided as if its parameters admitted it.
        let param = |_| TyVar { name: self.fresh("'p").into(), equality: true, explicit: true, row: false };
        let params: Vec<_> = (0..data % 3).map(param).collect();
        let itself = Ty::Data(data, params.iter().map(TyVar::ty).collect());
        let (mut constructors, mut equality) = (Vec::new(), true);
        self.scoped(|this| {
            this.scope.tyvars.extend(params.iter().map(|param| (param.clone(), String::new())));
            for index in 0..this.rng.usize(1..5) {
                let (part, _) = this.written_ty(1);
                let payload = match this.rng.usize(..if index == 0 { 3 } else { 6 }) {
                    0 => None,
                    1 | 2 => Some(part.clone()),
                    3 => Some(Ty::tuple([part.clone(), itself.clone()])),
                    4 => Some(Ty::tuple([itself.clone(), part.clone(), itself.clone()])),
                    _ => Some(Ty::tuple([Ty::List(itself.clone().into()), part.clone()])),
                };
                equality &= payload.is_none() || this.admits_equality(&part);
                constructors.push((this.fresh("C"), payload));
            }
        });
        let written =
            constructors.iter().map(|(name, payload)| match payload.as_ref().and_then(Ty::written) {
                Some(payload) => format!("{name} of {payload}"),
                None => name.clone(),
            });
        let head = sequence(params.iter().map(|param| param.name.to_string()));
        let declaration = format!("datatype {head}t{data} = {}", join(written, " | "));
        self.datatypes.push(Datatype { params, constructors, equality });
        format!("{declaration}\n{}", self.datatype_printer(data))
    }

    /// Brings a type variable into scope, and gives the name of its witness.
    pub(super) fn introduce_tyvar(&mut self, var: &TyVar) -> String {
        let witness = self.bind(&var.ty());
        self.scope.tyvars.push((var.clone(), witness.clone()));
        witness
    }

    /// A function of several clauses. Its first parameters are the witnesses of its type variables.
    pub(super) fn function(&mut self, fuel: usize, explicit: bool) -> String {
        let (name, explicit) = (self.fresh("f"), explicit || self.one_in(3));
        let mut vars: Vec<_> = (0..self.rng.usize(..3)).map(|_| self.tyvar(explicit)).collect();
        let head = sequence(vars.iter().filter(|_| explicit).map(|var| var.name.to_string()));
        if self.dialect.rows && !explicit && self.rng.bool() {
            vars.push(TyVar { equality: false, row: true, ..self.tyvar(false) });
        }
        let (clauses, ty) = self.scoped(|this| {
            let witnesses = join(vars.iter().map(|var| this.introduce_tyvar(var) + " "), "");
            let parameters: Vec<_> = (0..this.rng.usize(1..3)).map(|_| this.ty(2)).collect();
            let result = this.ty(2);
            let clause = |later| {
                this.scoped(|this| {
                    let patterns = join(parameters.iter().map(|ty| this.pat(ty, 3, later > 0)), " ");
                    format!("{name} {witnesses}{patterns} = {}", this.exp(&result, fuel))
                })
            };
            let clauses = join((0..=fuel.min(2)).rev().map(clause), "\n  | ");
            let parameters = vars.iter().map(TyVar::ty).chain(parameters);
            (clauses, parameters.rfold(result, |result, parameter| Ty::arrow(parameter, result)))
        });
        self.scope.values.push((name, Scheme { vars, ty }));
        format!("fun {head}{clauses}")
    }

    /// Two functions that call each other, with a type variable in common.
    fn recursive_functions(&mut self, fuel: usize) -> String {
        let (names, var) = ([self.fresh("f"), self.fresh("f")], self.tyvar(false));
        let (text, result) = self.scoped(|this| {
            let (witness, count) = (this.introduce_tyvar(&var), this.bind(&INT));
            let result = this.ty(1);
            let function = |[name, other]: [&String; 2]| {
                let (base, next) = (this.exp(&result, 0), this.exp(&var.ty(), fuel));
                let call = format!("{other} {next} ({count} - 1)");
                let step = match this.rng.bool() {
                    true => call,
                    false => format!("case {call} of {}", this.rules(&result, &result, fuel)),
                };
                format!(
                    "{name} {witness} {count} = if {count} < 1 orelse {count} > 7 then {base} else ({step})"
                )
            };
            ([[&names[0], &names[1]], [&names[1], &names[0]]].map(function).join(" and "), result)
        });
        let scheme = Scheme { ty: Ty::arrow(var.ty(), Ty::arrow(INT, result)), vars: vec![var] };
        self.scope.values.extend(names.map(|name| (name, scheme.clone())));
        format!("fun {text}")
    }

    /// A pattern that binds a polymorphic function and a polymorphic empty list.
    fn polymorphic_values(&mut self, fuel: usize) -> String {
        let (function, empty, var) = (self.fresh("f"), self.fresh("x"), self.tyvar(false));
        let (value, result) = self.scoped(|this| {
            let (witness, result) = (this.introduce_tyvar(&var), this.ty(2));
            (format!("fn {witness} => {}", this.exp(&result, fuel)), result)
        });
        let types = [(&function, Ty::arrow(var.ty(), result)), (&empty, Ty::List(var.ty().into()))];
        self.scope
            .values
            .extend(types.map(|(name, ty)| (name.clone(), Scheme { vars: vec![var.clone()], ty })));
        match self.rng.usize(..3) {
            0 => format!("val {function} = {value} and {empty} = []"),
            1 => format!("val ({function}, {empty}) = ({value}, nil)"),
            _ => format!("val SOME {{b = [{function}], a = {empty}}} = SOME {{a = [], b = [{value}]}}"),
        }
    }
}
