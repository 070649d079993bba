//! Type inference for a lambda calculus with `let`, numbers and pairs: `cargo run -p mlc-solver --example lambda`.

use mlc_solver::{Con, Constraint, Equality, Head, Let, Site, Solver, Ty};

enum Term {
    Number,
    Var(char),
    Lambda(char, Box<Term>),
    Apply(Box<Term>, Box<Term>),
    Pair(Box<Term>, Box<Term>),
    Let(char, Box<Term>, Box<Term>),
}

#[derive(Clone, Copy)]
enum Binding {
    Parameter(Ty),
    Polymorphic(Let),
}

struct Generator {
    solver: Solver,
    constraints: Vec<Constraint>,
    scope: Vec<(char, Binding)>,
    number: Con,
    pair: Con,
}

impl Generator {
    /// Adds the constraints of `term`, and gives its type. Nothing is solved yet.
    fn generate(&mut self, term: &Term) -> Ty {
        match term {
            Term::Number => self.solver.app(Head::Con(self.number), &[]),
            Term::Var(name) => match self.scope.iter().rfind(|entry| entry.0 == *name).map(|entry| entry.1) {
                Some(Binding::Parameter(ty)) => ty,
                Some(Binding::Polymorphic(binding)) => {
                    let (instance, ty) = self.solver.new_instance(binding);
                    self.constraints.push(Constraint::Instantiate(instance));
                    ty
                }
                None => Ty::UNKNOWN,
            },
            Term::Lambda(name, body) => {
                let parameter = self.solver.fresh();
                let result = self.under(*name, Binding::Parameter(parameter), body);
                self.solver.arrow(parameter, result)
            }
            Term::Apply(function, argument) => {
                let (found, argument, result) =
                    (self.generate(function), self.generate(argument), self.solver.fresh());
                let (expected, site) =
                    (self.solver.arrow(argument, result), Site(self.constraints.len() as u32));
                self.constraints.push(Constraint::Equal { expected, found, site });
                result
            }
            Term::Pair(left, right) => {
                let parts = [self.generate(left), self.generate(right)];
                self.solver.app(Head::Con(self.pair), &parts)
            }
            Term::Let(name, value, body) => {
                let binding = self.generalize(value);
                self.under(*name, Binding::Polymorphic(binding), body)
            }
        }
    }

    fn generalize(&mut self, term: &Term) -> Let {
        self.solver.enter();
        let ty = self.generate(term);
        let binding = self.solver.new_let(ty);
        self.solver.leave();
        self.constraints.push(Constraint::Generalize(binding));
        binding
    }

    fn under(&mut self, name: char, binding: Binding, body: &Term) -> Ty {
        self.scope.push((name, binding));
        let ty = self.generate(body);
        self.scope.pop();
        ty
    }

    fn show(&self, template: Ty) -> String {
        let part = |index: usize| self.show(self.solver.args(template)[index]);
        match self.solver.head(template) {
            Some(Head::Param(index)) => char::from(b'a' + index as u8).to_string(),
            Some(Head::Arrow) => format!("({} -> {})", part(0), part(1)),
            Some(Head::Con(con)) if con == self.pair => format!("({}, {})", part(0), part(1)),
            _ => "number".to_string(),
        }
    }
}

/// The principal type of a closed term, if it has one.
fn infer(term: &Term) -> Option<String> {
    let mut solver = Solver::default();
    let (number, pair) = (solver.new_con(Equality::Always), solver.new_con(Equality::WithArgs(2)));
    let mut generator = Generator { solver, constraints: Vec::new(), scope: Vec::new(), number, pair };
    let binding = generator.generalize(term);
    let mut is_sound = generator.solver.solve(&generator.constraints).is_ok();
    generator.solver.settle(&mut |_, _| is_sound = false);
    is_sound.then(|| {
        let scheme = generator.solver.export(binding);
        generator.show(scheme.body)
    })
}

fn examples() -> [(&'static str, Term); 3] {
    let (var, apply) =
        (|name| Box::new(Term::Var(name)), |function, argument| Box::new(Term::Apply(function, argument)));
    let both = Term::Pair(apply(var('i'), Box::new(Term::Number)), apply(var('i'), var('i')));
    [
        (
            "\\f. \\x. f (f x)",
            Term::Lambda('f', Box::new(Term::Lambda('x', apply(var('f'), apply(var('f'), var('x')))))),
        ),
        (
            "let i = \\x. x in (i 1, i i)",
            Term::Let('i', Box::new(Term::Lambda('x', var('x'))), Box::new(both)),
        ),
        ("\\x. x x", Term::Lambda('x', apply(var('x'), var('x')))),
    ]
}

fn main() {
    for (text, term) in examples() {
        println!("{text} : {}", infer(&term).as_deref().unwrap_or("no type"));
    }
}

#[test]
fn the_examples_have_their_principal_types() {
    let types = examples().map(|(_, term)| infer(&term));
    assert_eq!(
        types.each_ref().map(Option::as_deref),
        [Some("((a -> a) -> (a -> a))"), Some("(number, (a -> a))"), None]
    );
}
