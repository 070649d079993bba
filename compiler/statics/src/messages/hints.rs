//! Help for the mistakes that people commonly make.

use indexmap::IndexSet;
use mlc_solver::{Cause, Class, Head, Ty, View};
use mlc_syntax::Span;
use mlc_syntax::ast::{Exp, ExpKind, Phrase, Step};

use crate::messages::{Clash, Equation, Reason, Reporter, TrailingRule, enumerate};
use crate::store::{Rep, ValueId};

/// Suggests the candidate that `name` is most likely a misspelling of.
pub fn closest<'c>(name: &str, candidates: impl Iterator<Item = &'c str>) -> Option<String> {
    intended_name(name, candidates).map(did_you_mean)
}

pub fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

pub fn intended_name<'c>(name: &str, candidates: impl Iterator<Item = &'c str>) -> Option<&'c str> {
    let (wanted, tolerance) =
        (name.to_ascii_lowercase(), name.len().saturating_sub(1).min(2).min(name.len() / 3 + 1));
    // An edit changes at most two bits of this, which rules most candidates out at once.
    let letters =
        |text: &str| text.bytes().fold(0u64, |set, byte| set | 1 << (byte.to_ascii_lowercase() % 64));
    let own = letters(name);
    let near = candidates.filter(|other| {
        other.len().abs_diff(name.len()) <= tolerance
            && name.len() <= 64
            && (letters(other) ^ own).count_ones() as usize <= 2 * tolerance
    });
    let scored = near.map(|other| (strsim::osa_distance(&wanted, &other.to_ascii_lowercase()), other));
    let (_, best) =
        scored.filter(|&(distance, other)| distance <= tolerance && distance * 2 < other.len()).min()?;
    Some(best)
}

impl Reporter<'_> {
    /// The name of the base type or datatype that `ty` is, or of its default.
    fn type_name(self, ty: Ty) -> &'static str {
        let name = match self.solver.view(ty) {
            View::Var(bound) if bound.class != Class::ANY => {
                return self.solver.members(bound.class).next().map_or("", |default| self.type_name(default));
            }
            View::App(Head::Con(con)) if self.is_library(con) => self.symbols.text(self.tables[con].name),
            View::App(Head::Arrow) => "->",
            View::App(Head::Record(_)) if self.tuple_width(ty).is_some() => "*",
            View::Rigid(_) => "'",
            _ => "",
        };
        let known = ["int", "real", "string", "char", "bool", "list", "option", "ref", "->", "*", "'"];
        known.into_iter().find(|&known| known == name).unwrap_or("")
    }

    pub fn mismatch_hint(self, cause: Cause, failed: &Equation<'_>, clash: Option<&Clash>) -> Option<String> {
        let Equation { expected, found, span, reason, .. } = *failed;
        if let Reason::Subject(_) | Reason::Parameter | Reason::Handled | Reason::Branch(_) = reason
            && let Some(hint) = self.swallowed_rule(span)
        {
            return Some(hint);
        }
        if let Some(hint) = self.coercion_hint(cause).or_else(|| self.field_hint(cause)) {
            return Some(hint);
        }
        let source = reason.origin().map_or("", |origin| self.sources.slice(origin));
        let (operator, function) = match reason {
            Reason::Operand(_) => (source, ""),
            Reason::Argument(_) => ("", source),
            _ => ("", ""),
        };
        let (wanted, has) = (self.type_name(expected), self.type_name(found));
        let inner = match cause {
            Cause::Clash { expected, found } => (self.type_name(expected), self.type_name(found)),
            Cause::NotInClass { ty, class } if class.overlaps(self.builtins.ints) => {
                (self.type_name(ty), "int")
            }
            _ => (wanted, has),
        };
        let follows_origin = reason.origin().is_some_and(|origin| {
            origin.end <= span.start
                && self.sources.slice(Span { start: origin.end, end: span.start }).trim().is_empty()
        });
        let is_in_list =
            matches!(failed.phrases[..], [.., Phrase::Exp(Exp { kind: ExpKind::List(_), .. }), _]);
        let content = |ty| self.parts(ty).first().map_or(Ty::UNKNOWN, |part| part.1);
        let follows_minus = || {
            let after = reason.origin().map(|minus| Span { start: minus.end, end: minus.end + 1 });
            operator == "-"
                && after
                    .is_some_and(|it| self.sources.slice(it).starts_with(|next: char| !next.is_whitespace()))
        };
        let missing_argument = || {
            let Clash { expected, found, .. } = *clash?;
            [[found, expected], [expected, found]]
                .into_iter()
                .find_map(|pair| self.missing_argument_hint(failed, pair))
        };
        let hint = match (wanted, has) {
            (_, "list") if matches!(reason, Reason::Applied(_)) && source.starts_with('[') => {
                "a list is indexed with `List.nth (xs, i)`, and two are joined with `@`"
            }
            _ if matches!(reason, Reason::Applied(_)) => {
                let general = || {
                    "if what follows is no argument, put an operator, a comma or `;` before it".to_string()
                };
                return Some(self.surplus_hint(failed).unwrap_or_else(general));
            }
            (_, "->") if follows_minus() => {
                "a negative number is written with a tilde, as in `f ~1`; `f -1` subtracts"
            }
            _ if self.needs_parentheses(failed) => {
                "application binds tighter than any operator: `f x + y` is `(f x) + y`, not `f (x + y)`"
            }
            (_, "*") if matches!(cause, Cause::NotInClass { .. }) && !operator.is_empty() => {
                "this is a whole tuple; to take it apart, write the parameter as in `fn (x, y) => ...`"
            }
            (_, "string") if operator == "+" => "strings are joined with `^`",
            (_, "list") if operator == "+" || operator == "^" => "lists are joined with `@`",
            (_, "int") if operator == "/" => {
                "`/` divides reals; integers are divided with `div`, or converted with `real`"
            }
            (_, "real") if operator == "div" => "`div` divides integers; reals are divided with `/`",
            ("list", has) if operator == "@" && has != "list" && self.fits(content(expected), found) => {
                "`@` joins two lists; put one element in brackets, or use `::`"
            }
            ("list", has)
                if operator == "::"
                    && follows_origin
                    && has != "list"
                    && self.fits(content(expected), found) =>
            {
                "`::` needs a list on its right; put the last element in brackets, as in `a :: [b]`"
            }
            ("list", _)
                if operator == "::"
                    && (follows_origin || is_in_list)
                    && self.fits(content(expected), found) =>
            {
                "`::` puts one element before a list; `@` joins two lists"
            }
            (_, "ref") if self.fits(expected, content(found)) => "read a reference with `!`, as in `!r`",
            ("ref", has) if has != "ref" && (operator == ":=" || function == "!") => {
                "only a reference can change; make one with `ref`"
            }
            (_, "option") if self.fits(expected, content(found)) => {
                "take the value out of the option with `case ... of SOME x => ... | NONE => ...`"
            }
            _ if let Some(hint) = missing_argument() => return Some(hint),
            ("option", _) if self.fits(content(expected), found) => "wrap the value in `SOME`",
            ("string", "int") => "convert a number with `Int.toString`",
            ("string", "real") => "convert a number with `Real.toString`",
            ("string", "char") => {
                "`#\"a\"` is a character and `\"a\"` a string; `str` makes a string of a character"
            }
            ("char", "string") => {
                "`\"a\"` is a string and `#\"a\"` a character; `String.sub` takes one out of a string"
            }
            _ if matches!(inner, ("int", "real") | ("real", "int")) => {
                "`int` and `real` never mix: write `2.0` for a real, and convert with `real` or `round`"
            }
            _ if inner.0 == "'" || inner.1 == "'" => {
                "a type variable in an annotation stands for every type, so it cannot be narrowed"
            }
            _ => match cause {
                Cause::NotInClass { class, .. }
                    if class != self.builtins.ints && class != self.builtins.words =>
                {
                    let members = self.class_defaults(class).iter().map(|name| format!("`{name}`")).collect();
                    let subject =
                        if operator.is_empty() { "an overloaded operator here" } else { "the operator" };
                    return Some(format!("{subject} works on {}", enumerate(members, "or")));
                }
                _ => return self.type_name_hint(cause),
            },
        };
        Some(hint.to_string())
    }

    /// Whether the fault is that of `print "a" ^ b` or of `not a = b`.
    fn needs_parentheses(self, &Equation { found, span, reason, .. }: &Equation<'_>) -> bool {
        match reason {
            Reason::Operand(operator) => {
                let is_call = self.sources.slice(span).split_once(' ').is_some_and(|(name, _)| {
                    name.chars().all(|letter| letter.is_alphanumeric() || "._'".contains(letter))
                });
                span.end <= operator.start
                    && is_call
                    && self.solver.head(self.solver.resolve(found)) == self.solver.head(Ty::UNIT)
            }
            Reason::Argument(function) if self.sources.slice(function) == "not" => {
                let file = self.sources.span(self.sources.locate(span.start).file);
                self.sources
                    .slice(Span { start: span.end, end: file.end })
                    .trim_start()
                    .starts_with(['=', '<', '>'])
            }
            _ => false,
        }
    }

    /// Says which field one of two records has and the other lacks.
    fn field_hint(self, cause: Cause) -> Option<String> {
        let Cause::Clash { expected, found } = cause else { return None };
        let labels = |ty| {
            let is_record =
                matches!(self.solver.view(ty), View::App(Head::Record(_))) && self.tuple_width(ty).is_none();
            let labels: IndexSet<String> =
                self.fields(ty).iter().map(|field| self.label_text(field.0)).collect();
            (is_record && !labels.is_empty()).then_some(labels)
        };
        let (wanted, has) = (labels(expected)?, labels(found)?);
        let mut missing = wanted.difference(&has).map(String::as_str);
        Some(match has.difference(&wanted).next() {
            Some(extra) => {
                let guess = closest(extra, missing).map_or(String::new(), |guess| format!("; {guess}"));
                format!("no field `{extra}` is expected{guess}")
            }
            None => format!("the field `{}` is missing", missing.next()?),
        })
    }

    /// Says why a type name differs from a type that it may seem to equal.
    fn type_name_hint(self, cause: Cause) -> Option<String> {
        let Cause::Clash { expected, found } = cause else { return None };
        let cons = [expected, found].map(|ty| match self.solver.view(ty) {
            View::App(Head::Con(con)) if !self.is_library(con) => Some((con, ty)),
            _ => None,
        });
        if let Some((_, ty)) =
            cons.into_iter().flatten().find(|named| matches!(self.tables[named.0].rep, Rep::Sealed(_)))
        {
            return Some(format!(
                "`:>` makes `{}` abstract: outside its structure it equals no other type",
                self.show(ty)
            ));
        }
        let [first, second] = [cons[0]?, cons[1]?].map(|named| self.tables[named.0].name);
        (first == second).then(|| {
            "each declaration of a `datatype` makes a new type, even under the same name".to_string()
        })
    }

    /// Help for a fault in a rule that is laid out as if it belonged to the match around its own.
    pub fn swallowed_rule(self, span: Span) -> Option<String> {
        let column = |offset: u32| self.sources.locate(offset).column;
        let is_swallowed = |rule: &TrailingRule| {
            let is_bracketed =
                || self.sources.slice(Span { start: rule.all.end, end: rule.all.end + 1 }) == ")";
            (rule.pat == span || rule.body == span)
                && !is_bracketed()
                && column(rule.pat.start) < column(rule.all.start)
        };
        self.notes.trailing_rules.iter().any(is_swallowed).then(|| {
"this rule belongs to the inner match, which takes every rule after it; put that match in parentheses".to_string()
        })
    }

    pub fn restriction_hint(self, value: ValueId) -> String {
        let name = self.symbols.text(self.tables[value].name);
        let is_function = self.part(self.tables[value].ty.body(self.solver), Step::Result).is_some();
        let remedy = format!("; a function can be made polymorphic with `fun {name} x = ... x`");
        format!(
            "`{name}` is not defined by a value, so it has just one type, which its first use decides \
             (the value restriction){}",
            if is_function { &remedy } else { "" }
        )
    }
}
