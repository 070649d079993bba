//! Patterns and matches.

use super::types::{LABELS, REAL, STRING, Ty};
use super::{Generator, join};

impl Generator {
    /// A match that is now and then redundant or inexhaustive.
    pub(super) fn rules(&mut self, subject: &Ty, goal: &Ty, fuel: usize) -> String {
        let refutable = if fuel == 0 { 0 } else { self.rng.usize(..4) };
        let count = refutable + usize::from(refutable < 2 || !self.one_in(8));
        let rule = |index| {
            self.scoped(|this| {
                let pattern = this.pat(subject, 3, index < refutable);
                format!("{pattern} => {}", this.exp(goal, if count > 2 { fuel - 1 } else { fuel }))
            })
        };
        join((0..count).map(rule), " | ")
    }

    /// An atomic pattern, whose variables come into scope.
    pub(super) fn pat(&mut self, ty: &Ty, depth: usize, refutable: bool) -> String {
        if depth == 0 || self.one_in(if refutable { 7 } else { 3 }) {
            return if self.one_in(4) { "_".to_owned() } else { self.bind(ty) };
        }
        let part = |this: &mut Self, ty: &Ty| this.pat(ty, depth - 1, refutable);
        if self.one_in(8) {
            return match ty.written().filter(|_| self.rng.bool()) {
                Some(written) => format!("({} : {written})", part(self, ty)),
                None => format!("({} as {})", self.bind(ty), part(self, ty)),
            };
        }
        let constructors = match ty {
            Ty::Ref(contents) => return format!("(ref {})", part(self, contents)),
            Ty::Record(fields, _) if ty.is_tuple() => {
                return format!("({})", join(fields.iter().map(|field| part(self, &field.1)), ", "));
            }
            Ty::Record(..) => return self.record_pat(ty, depth - 1, refutable),
            _ if !refutable || *ty == REAL => return self.bind(ty),
            Ty::List(element) if self.rng.bool() => {
                return format!("({} :: {})", part(self, element), part(self, ty));
            }
            Ty::List(element) => {
                return format!("[{}]", join((0..self.rng.usize(..3)).map(|_| part(self, element)), ", "));
            }
            Ty::Data(data, args) => self.constructors(*data, args),
            Ty::Base("exn") => {
                let standard = [("Div", None), ("Match", None), ("Overflow", None), ("Fail", Some(STRING))];
                [&standard.map(|(name, payload)| (name.to_owned(), payload))[..], &self.scope.exceptions]
                    .concat()
            }
            _ => return self.literal(ty).unwrap_or_else(|| self.bind(ty)),
        };
        match self.pick(&constructors) {
            (name, Some(payload)) => format!("({name} {})", part(self, &payload)),
            (name, None) => name,
        }
    }

    fn record_pat(&mut self, ty: &Ty, depth: usize, refutable: bool) -> String {
        let Ty::Record(fields, row) = ty else { return self.bind(ty) };
        let written = ty.written();
        let flexible = row.is_some() || (self.dialect.rows || written.is_some()) && self.one_in(3);
        let is_named = |field: &(&str, Ty)| !flexible || LABELS.contains(&field.0) && self.rng.bool();
        let (mut named, others): (Vec<_>, Vec<_>) = fields.iter().cloned().partition(is_named);
        self.rng.shuffle(&mut named);
        let mut parts: Vec<_> =
            named.iter().map(|(label, ty)| format!("{label} = {}", self.pat(ty, depth, refutable))).collect();
        match written {
            _ if !flexible => {}
            Some(written) if !self.dialect.rows => {
                parts.push("...".to_owned());
                return format!("({{{}}} : {written})", parts.join(", "));
            }
            _ if parts.is_empty() || self.one_in(3) => parts.push("...".to_owned()),
            _ => parts.push(format!("... = {}", self.bind(&Ty::Record(others, row.clone())))),
        }
        format!("{{{}}}", parts.join(", "))
    }
}
