//! Expressions that use `forall` and `impredicative`.

use super::types::{Scheme, Ty, TyVar};
use super::{Generator, join};

/// A function `fn witness => inside` of type `forall var. var -> result`, and an expression that uses it as `name`.
struct Polymorphic {
    name: String,
    var: String,
    result: String,
    scheme: String,
    witness: String,
    inside: String,
    body: String,
}

impl Generator {
    /// A new type variable, and a type over it and no others.
    fn quantified(&mut self) -> (TyVar, Ty, String) {
        let var = TyVar { name: self.fresh("'q").into(), equality: false, explicit: true, row: false };
        let (ty, written) = self.scoped(|this| {
            this.scope.tyvars = vec![(var.clone(), String::new())];
            this.written_ty(2)
        });
        (var, ty, written)
    }

    /// Enters the scope of a quantifier, where its variable has no name: gives the witness and the type there.
    fn enter(&mut self, var: &TyVar, ty: &Ty) -> (String, Ty) {
        let inner = TyVar { equality: false, ..self.tyvar(false) };
        (self.introduce_tyvar(&inner), ty.substitute(&vec![(var.clone(), inner.ty())]))
    }

    pub(super) fn existential(&mut self, goal: &Ty, fuel: usize) -> Option<String> {
        let ((var, ty, written), pack, hidden) = (self.quantified(), self.fresh("Pack"), self.ty(1));
        let contents = Ty::tuple([hidden.clone(), ty.substitute(&vec![(var.clone(), hidden)])]);
        let contents = self.exp(&contents, fuel);
        let rule = self.scoped(|this| {
            let (witness, ty) = this.enter(&var, &ty);
            format!("{pack} ({witness}, {}) => {}", this.pat(&ty, 2, false), this.exp(goal, fuel))
        });
        let datatype = format!("datatype package = {pack} of exists {0}. {0} * {written}", var.name);
        Some(format!("let {datatype} in case {pack} {contents} of {rule} end"))
    }

    fn polymorphic(&mut self, goal: &Ty, fuel: usize) -> Polymorphic {
        let ((var, result, written), name) = (self.quantified(), self.fresh("f"));
        let (witness, inside) = self.scoped(|this| {
            let (witness, result) = this.enter(&var, &result);
            (witness, this.exp(&result, fuel))
        });
        let body = self.scoped(|this| {
            let ty = Ty::arrow(var.ty(), result);
            this.scope.values.push((name.clone(), Scheme { vars: vec![var.clone()], ty }));
            let uses = join((0..2).map(|_| format!("ignore {}; ", this.any_exp(0).0)), "");
            format!("({uses}{})", this.exp(goal, fuel))
        });
        let scheme = format!("forall {0}. {0} -> {written}", var.name);
        Polymorphic { name, var: var.name.to_string(), result: written, scheme, witness, inside, body }
    }

    /// A polymorphic function as an annotated value, a parameter, a field, a payload or a recursive value.
    pub(super) fn universal(&mut self, goal: &Ty, fuel: usize) -> Option<String> {
        let Polymorphic { name, scheme, witness, inside, body, .. } = self.polymorphic(goal, fuel);
        let function = format!("(fn {witness} => {inside})");
        Some(match self.rng.usize(..7) {
            4 if self.dialect.rows => format!(
                "let fun use (r : {{p : {scheme}, ...}}) = case {{{{r without a}} with b = 0}} of {{p = {name}, ...}} => {body} \
                 in use {{a = (), p = {function}}} end"
            ),
            5 | 6 if self.dialect.variants => format!(
                "let fun use (s : ([`End of {scheme} | `More of 'more] as 'more)) = \
                 case s of `More rest => use rest | other => (case other of `End {name} => {body}) \
                 in use (`More (`End {function})) end"
            ),
            0 => format!("let val {name} : {scheme} = {function} in {body} end"),
            1 => format!("let fun use ({name} : {scheme}) = {body} in use {function} end"),
            2 => format!(
                "let datatype box = Box of {scheme} in case Box {function} of Box {name} => {body} end"
            ),
            _ => {
                let again = format!("if !once then (once := false; ignore ({name} [{witness}])) else ()");
                let function = format!("fn {witness} => ({again}; {inside})");
                format!("let val once = ref true val rec {name} : {scheme} = {function} in {body} end")
            }
        })
    }

    /// One that reaches its uses through a containment.
    pub(super) fn contained(&mut self, goal: &Ty, fuel: usize) -> String {
        let Polymorphic { name, var, result, scheme, witness, inside, body } = self.polymorphic(goal, fuel);
        let (other, answer) = (self.fresh("'q"), self.fresh("'q"));
        match self.rng.usize(..4) {
            0 => format!(
                "let fun make (_ : int) : {scheme} = fn {witness} => {inside} \
                 val floated : forall {var}. int -> {var} -> {result} = make \
                 fun {name} x = floated 0 x in {body} end"
            ),
            1 => format!(
                "let fun pure () {witness} = {inside} val sunk : unit -> {scheme} = pure val {name} = sunk () in {body} end"
            ),
            2 => format!(
                "let fun use (_, {name} : {scheme}) = {body} \
                 fun pass (k : int * (forall {other} {var}. {var} -> {result}) -> {answer}) = k (0, fn {witness} => {inside}) \
                 in pass use end"
            ),
            _ => format!(
                "let fun give (k : ({scheme}) -> {answer}) = k (fn {witness} => {inside}) \
                 in give (fn {name} : (forall {var}. forall {other}. {var} -> {result}) => {body}) end"
            ),
        }
    }

    /// One that is put into nested containers, which go through polymorphic functions, and is taken out again.
    pub(super) fn stored(&mut self, goal: &Ty, fuel: usize) -> String {
        let Polymorphic { name, scheme, witness, inside, body, .. } = self.polymorphic(goal, fuel);
        let (mut ty, mut value) = (format!("({scheme})"), format!("(fn {witness} => {inside})"));
        let mut openers = Vec::new();
        for _ in 0..self.rng.usize(1..4) {
            let (container, builders, own) = self.pick(CONTAINERS);
            ty = container.replace('$', &ty);
            value = self.pick(builders).replace('$', &value);
            openers.push(own);
        }
        let mut taken = "store".to_owned();
        for own in openers.into_iter().rev() {
            taken = self.pick(own).replace('$', &self.pick(DETOURS).replace('$', &taken));
        }
        format!("let {HELPERS} val store : {ty} = {value} val {name} : {scheme} = {taken} in {body} end")
    }
}

const HELPERS: &str = "datatype ('box, 'tag) box = Box of 'tag * 'box fun unbox (Box (_, x)) = x \
                       fun same x = x fun single x = [x] fun apply f x = f x";

/// A type around `$`, the ways to put a value into it, and the ways to take that out.
const CONTAINERS: &[(&str, &[&str], &[&str])] = &[
    (
        "$ list",
        &["[$]", "($ :: [])", "(single $)", "(rev [$])"],
        &["(hd $)", "(List.last $)", "(apply hd $)"],
    ),
    (
        "$ option",
        &["(SOME $)", "(apply SOME $)"],
        &["(valOf $)", "(case $ of SOME x => x | NONE => raise Empty)"],
    ),
    ("$ ref", &["(ref $)"], &["(! $)", "(case $ of ref x => x)"]),
    ("(int * $)", &["(0, $)", "(same (1, $))"], &["(#2 $)", "(case $ of (_, x) => x)"]),
    ("{item : $}", &["{item = $}"], &["(#item $)", "(hd (map #item [$]))"]),
    ("($, int) box", &["(Box (0, $))"], &["(unbox $)", "(case $ of Box (_, x) => x)"]),
];

/// Expressions with the value of `$`.
const DETOURS: &[&str] =
    &["$", "$", "(same $)", "(hd (single $))", "(apply same $)", "(#1 ($, 0))", "($ before ())"];
