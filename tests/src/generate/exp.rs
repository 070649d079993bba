//! Expressions of a given type. Each is atomic, and `fuel` bounds its depth.

use super::types::{BOOL, CHAR, EXN, INT, REAL, STRING, Ty, UNIT, WORD};
use super::{Generator, join};

impl Generator {
    pub(super) fn exp(&mut self, goal: &Ty, fuel: usize) -> String {
        let Some(less) = fuel.checked_sub(1) else {
            return self.call(goal, 0, 0).unwrap_or_else(|| self.introduce(goal, 0));
        };
        let found = match self.rng.usize(..24) {
            0..=5 => self.call(goal, 3, less),
            6 | 7 => Some(self.scoped(|this| {
                let decs = join((0..this.rng.usize(1..3)).map(|_| this.dec(less)), " ");
                format!("let {decs} in {} end", this.exp(goal, less))
            })),
            8..=10 => {
                let (subject, ty) = self.any_exp(less);
                Some(format!("(case {subject} of {})", self.rules(&ty, goal, less)))
            }
            11 => {
                let [test, yes, no] = [&BOOL, goal, goal].map(|ty| self.exp(ty, less));
                Some(format!("(if {test} then {yes} else {no})"))
            }
            12 => Some(format!("({}; {})", self.effect(less), self.exp(goal, less))),
            13 => Some(self.handler(goal, less)),
            14 => self.eliminate(goal, less),
            15..=18 => self.extended(goal, less),
            _ => None,
        };
        found.unwrap_or_else(|| self.introduce(goal, less))
    }

    /// An expression and its type; more often than not, a use of something in scope.
    pub(super) fn any_exp(&mut self, fuel: usize) -> (String, Ty) {
        let count = self.scope.values.len();
        if count == 0 || self.one_in(3) {
            let ty = self.ty(2);
            return (self.exp(&ty, fuel), ty);
        }
        let (mut text, scheme) = self.scope.values[self.rng.usize(count.saturating_sub(6)..count)].clone();
        let mut ty = self.instance(&scheme, Vec::new());
        while let Ty::Arrow(parameter, result) = ty.clone() {
            text = format!("({text} {})", self.exp(&parameter, fuel.min(1)));
            ty = Ty::clone(&result);
        }
        (text, ty)
    }

    /// A variable, applied to at most `most` arguments.
    fn call(&mut self, goal: &Ty, most: usize, fuel: usize) -> Option<String> {
        let mut candidates = Vec::new();
        for (index, (_, scheme)) in self.scope.values.iter().enumerate() {
            let mut result = &scheme.ty;
            for arguments in 0..=most {
                let mut found = Vec::new();
                if self.fits(&scheme.vars, result, goal, &mut found) {
                    candidates.push((index, arguments, found));
                }
                let Ty::Arrow(_, next) = result else { break };
                result = next;
            }
        }
        let (index, arguments, found) = self.rng.choice(candidates)?;
        let (mut text, scheme) = self.scope.values[index].clone();
        let mut ty = self.instance(&scheme, found);
        for _ in 0..arguments {
            let Ty::Arrow(parameter, result) = ty else { break };
            text = format!("({text} {})", self.exp(&parameter, fuel));
            ty = Ty::clone(&result);
        }
        Some(text)
    }

    pub(super) fn literal(&mut self, ty: &Ty) -> Option<String> {
        let choices: &[&str] = match *ty {
            Ty::Base("int") => &["0", "1", "2", "3", "~1", "7", "100", "~65536", "4611686018427387903"],
            Ty::Base("bool") => &["true", "false"],
            Ty::Base("string") => &["\"\"", "\"a\"", "\"b\"", "\"ab\"", "\"\\t\\\\\""],
            Ty::Base("char") => &["#\"a\"", "#\"b\"", "#\"0\""],
            Ty::Base("word") => &["0w0", "0w1", "0w5", "0wx7FFFFFFFFFFFFFFF"],
            Ty::Base("real") => &["0.0", "1.5", "~2.25", "1E3"],
            _ => return None,
        };
        Some(self.pick(choices).to_owned())
    }

    /// Builds a value of the type from its parts.
    fn introduce(&mut self, goal: &Ty, fuel: usize) -> String {
        match goal {
            Ty::Base("exn") => {
                let mut choices = vec![("Div".to_owned(), None), ("Fail".to_owned(), Some(STRING))];
                choices.extend(self.scope.exceptions.iter().filter(|e| fuel > 0 || e.1.is_none()).cloned());
                let constructor = self.pick(&choices);
                self.construct(constructor, fuel.saturating_sub(1))
            }
            Ty::Base(_) if fuel > 0 => self.operation(goal, fuel),
            Ty::Base(_) => self.literal(goal).unwrap_or_default(),
            Ty::Var(_) => self.witness(goal),
            Ty::List(element) => match if fuel == 0 { 0 } else { self.rng.usize(..4) } {
                0 => format!("[{}]", join((0..self.rng.usize(..3)).map(|_| self.exp(element, fuel)), ", ")),
                1 => format!("({} :: {})", self.exp(element, fuel), self.exp(goal, fuel)),
                2 => format!("({} @ {})", self.exp(goal, fuel), self.exp(goal, fuel)),
                _ => {
                    let from = self.ty(1);
                    let function = self.exp(&Ty::arrow(from.clone(), Ty::clone(element)), fuel);
                    format!("(map {function} {})", self.exp(&Ty::List(from.into()), fuel))
                }
            },
            Ty::Ref(contents) => format!("(ref {})", self.exp(contents, fuel)),
            Ty::Arrow(parameter, result) => format!("(fn {})", self.rules(parameter, result, fuel)),
            Ty::Record(fields, _) if goal.is_tuple() && !self.one_in(6) => {
                format!("({})", join(fields.iter().map(|field| self.exp(&field.1, fuel)), ", "))
            }
            Ty::Record(fields, Some(_)) if fields.is_empty() => self.witness(goal),
            Ty::Record(fields, rest) => {
                let mut parts: Vec<_> =
                    fields.iter().map(|(l, ty)| format!("{l} = {}", self.exp(ty, fuel))).collect();
                self.rng.shuffle(&mut parts);
                parts.extend(rest.as_ref().map(|row| format!("... = {}", self.exp(&row.ty(), fuel))));
                format!("{{{}}}", parts.join(", "))
            }
            Ty::Variant(tags) => {
                let (tag, payload) = self.pick(tags);
                format!("( `{tag} {})", self.exp(&payload, fuel))
            }
            Ty::Data(data, args) => {
                let constructors = self.constructors(*data, args);
                let constructor = self.pick(if fuel == 0 { &constructors[..1] } else { &constructors });
                self.construct(constructor, fuel)
            }
        }
    }

    fn witness(&self, ty: &Ty) -> String {
        let found = self.scope.tyvars.iter().find(|(var, _)| var.ty() == *ty);
        found.expect("every type variable in scope has a witness").1.clone()
    }

    fn construct(&mut self, (name, payload): (String, Option<Ty>), fuel: usize) -> String {
        match payload {
            Some(payload) => format!("({name} {})", self.exp(&payload, fuel)),
            None => name,
        }
    }

    fn operation(&mut self, goal: &Ty, fuel: usize) -> String {
        let (operand, operators): (Ty, &[&str]) = match (goal, self.rng.usize(..4)) {
            (Ty::Base("int"), 0) => return format!("(size {})", self.exp(&STRING, fuel)),
            (Ty::Base("int"), _) => (INT, &["+", "+", "-", "-", "*", "div", "mod"]),
            (Ty::Base("word"), _) => (WORD, &["+", "-", "*"]),
            (Ty::Base("real"), _) => (REAL, &["+", "-"]),
            (Ty::Base("string"), 0) => return format!("(Int.toString {})", self.exp(&INT, fuel)),
            (Ty::Base("string"), _) => (STRING, &["^"]),
            (Ty::Base("bool"), 0) => (BOOL, &["andalso", "orelse"]),
            (Ty::Base("bool"), 1) => (self.pick(&[INT, STRING, CHAR, WORD, REAL]), &["<", "<=", ">", ">="]),
            (Ty::Base("bool"), _) => (self.ty_where(2, Self::admits_equality), &["=", "<>"]),
            _ => return self.literal(goal).unwrap_or_default(),
        };
        let (left, operator) = (self.exp(&operand, fuel), self.pick(operators));
        let right = if operator == "=" && self.one_in(3) { left.clone() } else { self.exp(&operand, fuel) };
        match operand {
            // Left to itself, an overloaded operator would default to `int`.
            Ty::Base(name) if name != "int" => format!("(({left} : {name}) {operator} {right})"),
            _ => format!("({left} {operator} {right})"),
        }
    }

    /// Takes the value out of something larger.
    fn eliminate(&mut self, goal: &Ty, fuel: usize) -> Option<String> {
        let other = self.ty(1);
        Some(match self.rng.usize(..5) {
            0 => format!("(! {})", self.exp(&Ty::Ref(goal.clone().into()), fuel)),
            1 => {
                let function = self.exp(&Ty::arrow(other.clone(), goal.clone()), fuel);
                format!("({function} {})", self.exp(&other, fuel))
            }
            2 => {
                let record = Ty::record(vec![("b", other), ("d", goal.clone())], None);
                let written = record.written()?;
                format!("(#d ({} : {written}))", self.exp(&record, fuel))
            }
            3 => {
                let step = Ty::arrow(Ty::tuple([other.clone(), goal.clone()]), goal.clone());
                let [step, start, list] = [&step, goal, &Ty::List(other.into())].map(|ty| self.exp(ty, fuel));
                format!("({} {step} {start} {list})", self.pick(&["foldl", "foldr"]))
            }
            _ => format!("({1} : {0})", goal.written()?, self.exp(goal, fuel)),
        })
    }

    fn handler(&mut self, goal: &Ty, fuel: usize) -> String {
        let [test, exception, value] = [&BOOL, &EXN, goal].map(|ty| self.exp(ty, fuel));
        format!("((if {test} then raise {exception} else {value}) handle {})", self.rules(&EXN, goal, fuel))
    }

    /// An expression of type `unit` whose evaluation can be seen.
    fn effect(&mut self, fuel: usize) -> String {
        let is_cell = |value: &&(String, super::Scheme)| matches!(value.1.ty, Ty::Ref(_));
        match (self.rng.usize(..4), self.scope.values.iter().rfind(is_cell).cloned()) {
            (0 | 1, Some((cell, super::Scheme { ty: Ty::Ref(contents), .. }))) => {
                format!("{cell} := {}", self.exp(&contents, fuel))
            }
            (2, _) => {
                let (counter, body) = (self.fresh("i"), self.exp(&UNIT, fuel));
                let step = format!("{counter} := !{counter} - 1");
                format!("let val {counter} = ref 2 in while !{counter} > 0 do ({step}; {body}) end")
            }
            _ => format!("print \"{} \"", self.fresh("#")),
        }
    }
}
