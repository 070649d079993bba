//! Inference agrees with Algorithm W, written as naively as possible: substitutions, an eager occurs check, and a
//! scan of the environment at each `let`. It has the value restriction and equality types.

use fastrand::Rng;
use mlc::Compiler;
use mlc::ir::Arena;
use mlc_tests::pipeline::compile;

use crate::{Case, seeds};

enum Term {
    Var(String),
    Fn(String, Box<Term>),
    Apply(Box<Term>, Box<Term>),
    Pair(Box<Term>, Box<Term>),
    Let(String, Box<Term>, Box<Term>),
    /// `let val rec f = fn ... in ... end`
    Rec(String, Box<Term>, Box<Term>),
}

#[derive(Clone, PartialEq)]
enum Type {
    Var(usize),
    Con(&'static str, Vec<Type>),
}

/// Names, with their generalised variables and types.
type Env = Vec<(String, Vec<usize>, Type)>;

const PRELUDE: &str = "val one = 1 fun cons x y = x :: y fun first (x, _) = x fun new x = ref x \
    fun set r x = (r := x; x) fun equal x y = x = y fun choose x y = if true then x else y\n";

fn arrow(from: Type, to: Type) -> Type {
    Type::Con("->", vec![from, to])
}

/// For each variable, its solution and whether it must admit equality.
struct W(Vec<(Option<Type>, bool)>);

impl W {
    fn new() -> (W, Env) {
        let [a, b, e] = [0, 1, 2].map(|var| move || Type::Var(var));
        let of = |name, argument| Type::Con(name, vec![argument]);
        let env = [
            ("one", Type::Con("int", vec![])),
            ("nil", of("list", a())),
            ("cons", arrow(a(), arrow(of("list", a()), of("list", a())))),
            ("first", arrow(Type::Con("*", vec![a(), b()]), a())),
            ("new", arrow(a(), of("ref", a()))),
            ("set", arrow(of("ref", a()), arrow(a(), a()))),
            ("equal", arrow(e(), arrow(e(), Type::Con("bool", vec![])))),
            ("choose", arrow(a(), arrow(a(), a()))),
        ];
        let env = env.map(|(name, ty)| (name.to_owned(), vec![0, 1, 2], ty));
        (W(vec![(None, false), (None, false), (None, true)]), env.into())
    }

    fn fresh(&mut self, equality: bool) -> Type {
        self.0.push((None, equality));
        Type::Var(self.0.len() - 1)
    }

    fn solved(&self, ty: &Type) -> Type {
        map_vars(ty, &mut |var| self.0[var].0.as_ref().map_or(Type::Var(var), |ty| self.solved(ty)))
    }

    fn vars(&self, ty: &Type) -> Vec<usize> {
        match self.solved(ty) {
            Type::Var(var) => vec![var],
            Type::Con(_, args) => args.iter().flat_map(|arg| self.vars(arg)).collect(),
        }
    }

    fn require_equality(&mut self, ty: &Type) -> Option<()> {
        match ty {
            Type::Var(var) => self.0[*var].1 = true,
            Type::Con("->", _) => return None,
            Type::Con("ref", _) => {}
            Type::Con(_, args) => args.iter().try_for_each(|arg| self.require_equality(arg))?,
        }
        Some(())
    }

    fn unify(&mut self, left: &Type, right: &Type) -> Option<()> {
        match (self.solved(left), self.solved(right)) {
            (left, right) if left == right => Some(()),
            (Type::Var(var), ty) | (ty, Type::Var(var)) => {
                if self.0[var].1 {
                    self.require_equality(&ty)?;
                }
                (!self.vars(&ty).contains(&var)).then(|| self.0[var].0 = Some(ty))
            }
            (Type::Con(a, left), Type::Con(b, right)) if a == b => {
                left.iter().zip(&right).try_for_each(|(left, right)| self.unify(left, right))
            }
            _ => None,
        }
    }

    fn infer(&mut self, env: &Env, term: &Term) -> Option<Type> {
        let with = |name: &String, vars, ty: &Type| [&env[..], &[(name.clone(), vars, ty.clone())]].concat();
        match term {
            Term::Var(name) => {
                let (_, vars, ty) = env.iter().rfind(|entry| entry.0 == *name)?;
                let fresh: Vec<Type> = vars.iter().map(|&var| self.fresh(self.0[var].1)).collect();
                let copy = |var| vars.iter().position(|&v| v == var).map(|index| fresh[index].clone());
                Some(map_vars(&self.solved(ty), &mut |var| copy(var).unwrap_or(Type::Var(var))))
            }
            Term::Fn(name, body) => {
                let parameter = self.fresh(false);
                let result = self.infer(&with(name, vec![], &parameter), body)?;
                Some(arrow(parameter, result))
            }
            Term::Apply(function, argument) => {
                let (function, argument) = (self.infer(env, function)?, self.infer(env, argument)?);
                let result = self.fresh(false);
                self.unify(&function, &arrow(argument, result.clone())).map(|()| result)
            }
            Term::Pair(left, right) => {
                Some(Type::Con("*", vec![self.infer(env, left)?, self.infer(env, right)?]))
            }
            Term::Let(name, value, body) | Term::Rec(name, value, body) => {
                let ty = self.fresh(false);
                let inner = if matches!(term, Term::Rec(..)) { with(name, vec![], &ty) } else { env.clone() };
                let found = self.infer(&inner, value)?;
                self.unify(&ty, &found)?;
                let is_free =
                    |var: &usize| env.iter().any(|e| !e.1.contains(var) && self.vars(&e.2).contains(var));
                let vars =
                    self.vars(&ty).into_iter().filter(|var| is_value(value) && !is_free(var)).collect();
                self.infer(&with(name, vars, &ty), body)
            }
        }
    }

    /// As SML prints it, with `seen` naming the variables in order.
    fn show(&self, ty: &Type, precedence: u8, seen: &mut Vec<usize>) -> String {
        let (level, text) = match ty {
            Type::Var(var) => {
                seen.extend((!seen.contains(var)).then_some(*var));
                let letter = seen.iter().take_while(|&other| other != var).count() as u8 + b'a';
                (2, format!("{}{}", if self.0[*var].1 { "''" } else { "'" }, letter as char))
            }
            Type::Con("->", args) => {
                (0, self.show(&args[0], 1, seen) + " -> " + &self.show(&args[1], 0, seen))
            }
            Type::Con("*", args) => (1, self.show(&args[0], 2, seen) + " * " + &self.show(&args[1], 2, seen)),
            Type::Con(name, args) => {
                (2, args.iter().map(|arg| self.show(arg, 2, seen) + " ").collect::<String>() + name)
            }
        };
        if level < precedence { format!("({text})") } else { text }
    }
}

fn map_vars(ty: &Type, replace: &mut dyn FnMut(usize) -> Type) -> Type {
    match ty {
        Type::Var(var) => replace(*var),
        Type::Con(name, args) => Type::Con(name, args.iter().map(|arg| map_vars(arg, replace)).collect()),
    }
}

fn is_value(term: &Term) -> bool {
    match term {
        Term::Var(_) | Term::Fn(..) => true,
        Term::Pair(left, right) => is_value(left) && is_value(right),
        _ => false,
    }
}

/// A term with about `size` nodes, under the variables `x0` to `x{bound - 1}`.
fn random(rng: &mut Rng, size: usize, bound: usize) -> Box<Term> {
    let (name, left) = (format!("x{bound}"), rng.usize(..size.max(1)));
    let right = size.saturating_sub(left + 1);
    let constant = |rng: &mut Rng| Term::Var(W::new().1.swap_remove(rng.usize(..8)).0);
    Box::new(match if size == 0 { rng.usize(..4) } else { rng.usize(4..14) } {
        0..3 if bound > 0 => Term::Var(format!("x{}", rng.usize(bound.saturating_sub(3)..bound))),
        0..4 => constant(rng),
        4..7 => Term::Fn(name, random(rng, size - 1, bound + 1)),
        7 | 8 => Term::Apply(random(rng, left / 2, bound), random(rng, right, bound)),
        9 => {
            let function = Term::Apply(constant(rng).into(), random(rng, left, bound));
            Term::Apply(function.into(), random(rng, right, bound))
        }
        10 => Term::Pair(random(rng, left, bound), random(rng, right, bound)),
        11 | 12 => Term::Let(name, random(rng, left, bound), random(rng, right, bound + 1)),
        _ => {
            let function = Term::Fn(format!("x{}", bound + 1), random(rng, left, bound + 2));
            Term::Rec(name, function.into(), random(rng, right, bound + 1))
        }
    })
}

fn source(term: &Term) -> String {
    match term {
        Term::Var(name) => name.clone(),
        Term::Fn(name, body) => format!("(fn {name} => {})", source(body)),
        Term::Apply(function, argument) => format!("({} {})", source(function), source(argument)),
        Term::Pair(left, right) => format!("({}, {})", source(left), source(right)),
        Term::Let(name, value, body) => format!("let val {name} = {} in {} end", source(value), source(body)),
        Term::Rec(name, value, body) => {
            format!("let val rec {name} = {} in {} end", source(value), source(body))
        }
    }
}

#[test]
fn inference_agrees_with_algorithm_w() {
    let mut verdicts = [0; 2];
    for seed in seeds(300) {
        let term = Term::Fn("x0".to_owned(), random(&mut Rng::with_seed(seed), 2 + seed as usize % 14, 1));
        let program = format!("{PRELUDE}val it = {}", source(&term));
        let _case = Case(seed, &program);
        let (mut w, env) = W::new();
        let expected = w.infer(&env, &term).map(|ty| w.show(&w.solved(&ty), 0, &mut Vec::new()));

        let arena = Arena::new();
        let compiled = compile(&Compiler::new().signature(true), &arena, "a.sml", program.as_bytes());
        assert!(compiled.diagnostics.iter().all(|found| found.code.starts_with("type::")));
        let found = compiled.signature.split_once("val it :");
        let found = found.map(|(_, ty)| ty.split_whitespace().collect::<Vec<_>>().join(" "));
        verdicts[usize::from(expected.is_some())] += 1;
        // A very large type is printed with abbreviations.
        if expected.as_ref().is_some_and(|ty| ty.len() > 300) {
            assert!(found.is_some());
        } else {
            assert_eq!(found, expected, "{:?}", compiled.diagnostics);
        }
    }
    assert!(verdicts.iter().all(|&count| count * 5 > seeds(300).count()), "untypable, typable: {verdicts:?}");
}
