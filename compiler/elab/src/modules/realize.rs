//! Realisations: substitutions of type functions for type names (Definition, section 5.2).

use mlc_ir::with_stack;
use mlc_solver::{Con, Head, Realization, Scheme, Solver, Ty};
use mlc_syntax::Span;

use super::Signature;
use crate::elaborator::Elaborator;
use crate::env::{Binding, Def, EnvId, Path, TyCon, TypeDef, Value, ValueId, ValueType};

/// What copying one component of a signature counts for.
pub const COMPONENT_WORK: usize = 2;

/// The scheme of a specified value under `realization`.
pub fn realize_scheme(solver: &mut Solver, value: &Value, realization: &mut Realization) -> Scheme {
    match value.ty {
        ValueType::Closed(scheme) => scheme.with_body(solver.realize(scheme.body, realization)),
        ValueType::Let(_) | ValueType::Mono(_) => unreachable!("a specification has a closed scheme"),
    }
}

/// The type name that a type function of this arity is, if it only applies one to its parameters in order.
pub fn type_name(solver: &Solver, body: Ty, arity: u32) -> Option<Con> {
    let Some(Head::Con(con)) = solver.head(body) else { return None };
    let args = solver.args(body);
    let in_order = (0..).zip(args).all(|(index, &arg)| solver.head(arg) == Some(Head::Param(index)));
    (in_order && args.len() == arity as usize).then_some(con)
}

impl Elaborator<'_, '_> {
    /// The signature's environment with new type names, which belong to the structure being declared.
    pub(super) fn instantiate(&mut self, signature: &Signature, span: Span) -> EnvId {
        let mut realization = Realization::default();
        for &con in &signature.flexible {
            let info = self.tables[con];
            let inner = self.tables.components(info.path);
            let path = inner.into_iter().fold(self.path, |path, name| self.tables.add_path((path, name)));
            let equality = self.solver.equality(con);
            realization
                .insert(con, self.tables.add_con(&mut self.solver, TyCon { path, ..info }, equality).1);
        }
        self.realize_env(signature.env, &mut realization, span)
    }

    /// A copy of a signature's environment under `realization`.
    pub(super) fn realize_env(&mut self, env: EnvId, realization: &mut Realization, span: Span) -> EnvId {
        let size = self.tables[env].len();
        if env == EnvId::UNKNOWN || !self.spend(COMPONENT_WORK * (size + 1), span) {
            return EnvId::UNKNOWN;
        }
        let mut copy = self.tables[env].clone();
        for index in 0..size {
            let (_, binding) = self.tables[env].entry(index);
            let binding = match binding {
                Binding::Value(value) if self.is_unchanged(value, realization) => continue,
                Binding::Value(value) => Binding::Value(self.realize_value(value, realization)),
                Binding::Type(def) => {
                    let def = self.tables[def].clone();
                    let first = self.tables.next_value().0;
                    for constructor in def.constructors() {
                        self.realize_value(constructor, realization);
                    }
                    let constructors = first..self.tables.next_value().0;
                    let body = self.solver.realize(def.body, realization);
                    Binding::Type(self.tables.add_type(TypeDef { body, constructors, ..def }))
                }
                Binding::Structure(inner) => {
                    Binding::Structure(with_stack(|| self.realize_env(inner, realization, span)))
                }
                other => other,
            };
            copy.replace(index, binding);
        }
        self.tables.add_env(copy)
    }

    fn is_unchanged(&mut self, value: ValueId, realization: &mut Realization) -> bool {
        let value = &self.tables[value];
        let scheme = realize_scheme(&mut self.solver, value, realization);
        matches!(value.ty, ValueType::Closed(own) if own == scheme)
            && !matches!(value.def, Def::Exception { .. })
    }

    fn realize_value(&mut self, value: ValueId, realization: &mut Realization) -> ValueId {
        let mut copy = Value { path: Path::TOP, ..self.tables[value] };
        copy.ty = ValueType::Closed(realize_scheme(&mut self.solver, &copy, realization));
        if let Def::Exception { tag, .. } = &mut copy.def {
            // Two uses of one signature specify two exceptions.
            *tag = self.tables.next_value();
        }
        self.tables.add_value(copy)
    }
}
