//! Structures, signatures and functors.

use super::types::{Scheme, Ty, TyVar};
use super::{Generator, join};

type Components = Vec<(String, Scheme)>;

impl Generator {
    pub(super) fn module(&mut self) -> String {
        // The signature of a function with class constraints would have to state them.
        if self.rng.bool() || self.dialect.classes { self.functor() } else { self.sealed_structure() }
    }

    /// Declarations over a type `t` that has a witness: `t`, the witness, the declarations and what they bind.
    fn body(&mut self) -> (TyVar, String, String, Components) {
        let t = TyVar { name: self.fresh("u").into(), ..self.tyvar(true) };
        self.scoped(|this| {
            let witness = this.introduce_tyvar(&t);
            let first = this.scope.values.len();
            let decs = [this.function(2, true), this.safe_value(), this.function(2, true)].join("\n");
            (t.clone(), witness, decs, this.scope.values.split_off(first))
        })
    }

    fn argument(&mut self, t: &TyVar, witness: &str) -> (Ty, String) {
        let ty =
            self.ty_where(2, |this, ty| ty.written().is_some() && (!t.equality || this.admits_equality(ty)));
        let (written, value) = (ty.written().unwrap_or_default(), self.exp(&ty, 0));
        (ty, format!("type {0} = {written} val {witness} : {0} = {value}", t.name))
    }

    fn export(&mut self, structure: &str, components: &Components, t: &TyVar, ty: Ty) {
        let substitution = vec![(t.clone(), ty)];
        for (name, Scheme { vars, ty }) in components {
            let scheme = Scheme { vars: vars.clone(), ty: ty.substitute(&substitution) };
            self.scope.values.push((format!("{structure}.{name}"), scheme));
        }
    }

    fn functor(&mut self) -> String {
        let (functor, (t, witness, decs, components)) = (self.fresh("F"), self.body());
        let mut text = format!("functor {functor} ({}) = struct\n{decs}\nend", specification(&t, &witness));
        for _ in 0..2 {
            let (structure, (ty, argument)) = (self.fresh("S"), self.argument(&t, &witness));
            text += &format!("\nstructure {structure} = {functor} ({argument})");
            self.export(&structure, &components, &t, ty);
        }
        text
    }

    fn sealed_structure(&mut self) -> String {
        let (structure, (t, witness, decs, components)) = (self.fresh("S"), self.body());
        let (_, definition) = self.argument(&t, &witness);
        let value =
            |(name, scheme): &(String, Scheme)| Some(format!("val {name} : {}", scheme.ty.written()?));
        let signature = specification(&t, &witness) + " " + &join(components.iter().filter_map(value), " ");
        let outside = TyVar { name: format!("{structure}.{}", t.name).into(), ..t.clone() };
        self.export(&structure, &components, &t, outside.ty());
        self.scope.tyvars.push((outside, format!("{structure}.{witness}")));
        format!("structure {structure} :> sig {signature} end = struct\n{definition}\n{decs}\nend")
    }
}

fn specification(t: &TyVar, witness: &str) -> String {
    format!("{} {1} val {witness} : {1}", if t.equality { "eqtype" } else { "type" }, t.name)
}
