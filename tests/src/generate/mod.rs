//! Random well-typed programs that print what they compute.
//!
//! Generation is directed by types: it picks a type, and then an expression of that type. Few of the types are
//! written down, so inference has to find them, or more general ones. Every name is new, and every type variable in
//! scope has a *witness*, a variable of that type, so that every type has a value. Recursion and loops count down
//! from a small number.

mod dec;
mod exp;
mod extensions;
pub mod functors;
mod modules;
mod pat;
mod quantifiers;
mod show;
mod types;

use fastrand::Rng;
use types::{Datatype, Scheme, Ty, TyVar};

/// Standard ML '97, or that with some extensions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    pub rows: bool,
    pub variants: bool,
    pub forall: bool,
    pub impredicative: bool,
    pub classes: bool,
}

impl Dialect {
    pub const PLAIN: Dialect =
        Dialect { rows: false, variants: false, forall: false, impredicative: false, classes: false };
    pub const ALL: Dialect =
        Dialect { rows: true, variants: true, forall: true, impredicative: true, classes: true };

    fn header(self) -> String {
        let Dialect { rows, variants, forall, impredicative, classes } = self;
        let names = [
            (rows, "rows "),
            (variants, "variants "),
            (forall, "forall "),
            (impredicative, "impredicative "),
            (classes, "classes "),
        ];
        let names: String = names.into_iter().filter_map(|(on, name)| on.then_some(name)).collect();
        if names.is_empty() { names } else { format!("(* mlc: {names}*)\n") }
    }
}

/// The program for a seed. It handles all its exceptions.
pub fn program(seed: u64, dialect: Dialect) -> String {
    let mut generator = Generator { rng: Rng::with_seed(seed), dialect, ..Generator::default() };
    let mut text = dialect.header() + show::PRELUDE;
    if dialect.classes {
        text += extensions::CLASSES;
    }
    for _ in 0..generator.rng.usize(6..14) {
        text += &generator.top_dec();
        text.push('\n');
    }
    text + &generator.report() + "\n"
}

#[derive(Default)]
struct Generator {
    rng: Rng,
    dialect: Dialect,
    names: usize,
    datatypes: Vec<Datatype>,
    scope: Scope,
}

#[derive(Clone, Default)]
struct Scope {
    values: Vec<(String, Scheme)>,
    /// Each with its witness.
    tyvars: Vec<(TyVar, String)>,
    exceptions: Vec<(String, Option<Ty>)>,
    /// Variables whose types are instances of the class `Show`, and functions from any instance to `string`.
    showable: Vec<String>,
    showers: Vec<String>,
}

impl Generator {
    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn one_in(&mut self, n: usize) -> bool {
        self.rng.usize(..n) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn bind(&mut self, ty: &Ty) -> String {
        let name = self.fresh("x");
        self.scope.values.push((name.clone(), Scheme { vars: Vec::new(), ty: ty.clone() }));
        name
    }

    /// Forgets what `inside` binds.
    fn scoped<R>(&mut self, inside: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.scope.clone();
        let result = inside(self);
        self.scope = outer;
        result
    }
}

fn join(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().collect::<Vec<_>>().join(separator)
}
