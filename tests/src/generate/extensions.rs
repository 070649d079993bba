//! Expressions that use rows, variants and classes.

use super::Generator;
use super::types::{INT, LABELS, STRING, Ty, TyVar};

pub const CLASSES: &str = r#"class 'a Size = sig val weight : 'a -> int end
class 'a Show ['a Size] = sig val show : 'a -> string end
instance int Size = struct fun weight _ = 1 end
instance string Size = struct val weight = size end
instance 'a list Size ['a Size] = struct fun weight xs = foldl (fn (x, n) => weight x + n) 0 xs end
instance ('a * 'b) Size ['a Size, 'b Size] = struct fun weight (a, b) = weight a + weight b end
instance int Show = struct val show = Int.toString end
instance string Show = struct fun show s = s end
instance 'a list Show ['a Show] = struct fun show xs = showList show xs end
instance ('a * 'b) Show ['a Show, 'b Show] = struct fun show (a, b) = show a ^ "&" ^ show b end
class ('c, 'e) Bag ['c -> 'e] = sig val put : 'c * 'e -> 'c val items : 'c -> 'e list end
class ('c, 'e) Shelf [('c, 'e) Bag, 'e Show] = sig val title : 'c -> string end
datatype 'c boxed = Boxed of 'c
datatype 'e bag = Bag of exists 'c [('c, 'e) Bag]. 'c
instance ('a list, 'a) Bag = struct fun put (xs, x) = x :: xs fun items xs = xs end
instance ('c boxed, 'e) Bag [('c, 'e) Bag] = struct
  fun put (Boxed c, x) = Boxed (put (c, x))
  val items = items o (fn Boxed c => c)
end
instance ('a list, 'a) Shelf ['a Show] = struct fun title _ = "list" end
instance ('c boxed, 'e) Shelf [('c, 'e) Shelf] = struct fun title (Boxed c) = "boxed " ^ title c end
instance 'c boxed Size [('c, 'e) Bag, 'e Size] = struct fun weight c = weight (items c) end
instance 'c boxed Show [('c, 'e) Shelf] = struct fun show c = title c ^ show (items c) end
"#;

impl Generator {
    pub(super) fn extended(&mut self, goal: &Ty, fuel: usize) -> Option<String> {
        match self.rng.usize(..10) {
            0 | 1 if self.dialect.rows => Some(self.record_operation(goal, fuel)),
            2 | 3 if self.dialect.variants => self.variant_case(goal, fuel),
            4 if self.dialect.forall => self.existential(goal, fuel),
            5 if self.dialect.forall => self.universal(goal, fuel),
            6 if self.dialect.classes && self.rng.bool() => Some(self.collected(goal, fuel)),
            6 | 7 if self.dialect.classes => Some(self.overloaded(goal, fuel)),
            8 if self.dialect.forall => Some(self.contained(goal, fuel)),
            9 if self.dialect.impredicative => Some(self.stored(goal, fuel)),
            _ => None,
        }
    }

    fn record_operation(&mut self, goal: &Ty, fuel: usize) -> String {
        let (label, other) = (self.pick(&LABELS), self.ty(1));
        let Ty::Record(fields, row) = goal else {
            if self.one_in(4) {
                let [named, others] = [&other, goal].map(|ty| self.exp(ty, fuel));
                return format!("(#{label} {{z = {named}, _ = {others}}})");
            }
            let row = self.scope.tyvars.iter().map(|pair| pair.0.clone()).rfind(|var| var.row);
            let mut fields = self.fields(&LABELS, 0);
            fields.retain(|field| field.0 != label);
            fields.push((label, goal.clone()));
            return format!("(#{label} {})", self.exp(&Ty::record(fields, row), fuel));
        };
        if self.one_in(3) {
            let second = self.pick(&LABELS.into_iter().filter(|&l| l != label).collect::<Vec<_>>());
            let swap = |l| [(label, second), (second, label)].iter().find(|p| p.0 == l).map_or(l, |p| p.1);
            let before =
                Ty::record(fields.iter().map(|(l, ty)| (swap(*l), ty.clone())).collect(), row.clone());
            return format!("{{{} swap {label}, {second}}}", self.exp(&before, fuel));
        }
        let (changed, mut kept): (Vec<_>, Vec<_>) =
            fields.iter().cloned().partition(|field| field.0 == label);
        kept.extend(self.rng.bool().then_some((label, other)));
        let record = self.exp(&Ty::record(kept, row.clone()), fuel);
        match changed.first() {
            Some((_, ty)) => format!("{{{record} with {label} = {}}}", self.exp(ty, fuel)),
            None => format!("{{{record} without {label}}}"),
        }
    }

    /// A match on every tag, or on some and then a catch-all.
    fn variant_case(&mut self, goal: &Ty, fuel: usize) -> Option<String> {
        let ty = self.ty_where(2, |_, ty| matches!(ty, Ty::Variant(_)));
        let Ty::Variant(mut tags) = ty.clone() else { return None };
        let subject = self.exp(&ty, fuel);
        self.rng.shuffle(&mut tags);
        let rest = tags.split_off(self.rng.usize(1..=tags.len()));
        let mut rules = Vec::new();
        for (tag, payload) in &tags {
            for refutable in [true, false].into_iter().skip(self.rng.usize(..2)) {
                rules.push(self.scoped(|this| {
                    let pattern = if refutable { this.pat(payload, 2, true) } else { this.bind(payload) };
                    format!("`{tag} {pattern} => {}", this.exp(goal, fuel))
                }));
            }
        }
        if !rest.is_empty() {
            let mut rest = rest;
            rest.sort_by_key(|tag| tag.0);
            rules.push(
                self.scoped(|this| format!("{} => {}", this.bind(&Ty::Variant(rest)), this.exp(goal, fuel))),
            );
        }
        Some(format!("(case {subject} of {})", rules.join(" | ")))
    }

    /// Puts a value into a collection and takes it out again, through a class with a dependency.
    fn collected(&mut self, goal: &Ty, fuel: usize) -> String {
        let (name, [c, e]) = (self.fresh("f"), ["'c", "'e"].map(|stem| self.fresh(stem)));
        let body = "hd (items (put (c, x)))";
        let declaration = match self.rng.usize(..4) {
            0 => format!("fun {name} (c, x) = {body}"),
            1 => format!("fun {name} (c : {c}, x : {e}) = {body}"),
            2 => format!(
                "val {name} : forall {c} {e} [({c}, {e}) Bag]. {c} * {e} -> {e} = fn (c, x) => {body}"
            ),
            _ => format!("fun {name} (bag, x) = case Bag bag of Bag c => {body}"),
        };
        let list = format!("[{}]", self.exp(goal, 0));
        let collection = self.boxed(list);
        format!("let {declaration} in {name} ({collection}, {}) end", self.exp(goal, fuel))
    }

    fn boxed(&mut self, collection: String) -> String {
        (0..self.rng.usize(..3)).fold(collection, |inner, _| format!("(Boxed {inner})"))
    }

    /// Declares a function whose class constraint is inferred, or prints with one.
    fn overloaded(&mut self, goal: &Ty, fuel: usize) -> String {
        if self.rng.bool() {
            return format!("(print {}; {})", self.shown(), self.exp(goal, fuel));
        }
        let (name, var) = (self.fresh("f"), TyVar { equality: false, ..self.tyvar(false) });
        let (witness, body) = self.scoped(|this| {
            let witness = this.introduce_tyvar(&var);
            this.scope.showable.push(witness.clone());
            (witness, format!("{} ^ {}", this.shown(), this.exp(&STRING, fuel)))
        });
        let witness = if self.rng.bool() { format!("({witness} : {})", self.fresh("'s")) } else { witness };
        self.scoped(|this| {
            this.scope.showers.push(name.clone());
            format!(
                "let fun {name} {witness} = {body} in print {}; {} end",
                this.shown(),
                this.exp(goal, fuel)
            )
        })
    }

    fn shown(&mut self) -> String {
        let value = self.showable(2);
        match self.scope.showers.last().cloned() {
            Some(shower) if !self.one_in(4) => format!("({shower} {value})"),
            _ if self.rng.bool() => format!("(show {value})"),
            _ => format!("(Int.toString (weight {value}))"),
        }
    }

    /// An expression whose form determines its type, which is an instance of `Show`.
    fn showable(&mut self, depth: usize) -> String {
        match self.rng.usize(if depth == 0 { 2 } else { 0 }..6) {
            0 => {
                let list = format!("[{}]", self.showable(depth - 1));
                self.boxed(list)
            }
            1 => format!("({}, {})", self.showable(depth - 1), self.showable(depth - 1)),
            2..=4 if !self.scope.showable.is_empty() => self.pick(&self.scope.showable.clone()),
            3 => format!("({} : string)", self.exp(&STRING, 0)),
            _ => format!("({} : int)", self.exp(&INT, 0)),
        }
    }
}
