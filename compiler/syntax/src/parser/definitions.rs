//! Points into the definition that a clashing type comes from.
//!
//! An earlier declaration's constraints are gone by the time that a use of it fails, but its tree is still there. That
//! shows which phrase gives the result, and where a parameter is used.

use crate::ast::{
    Dec, DecKind, Exp, ExpKind, Function, Pat, PatKind, Phrase, Step, StrDec, StrExp, StrExpKind, TopDec,
};
use crate::{Definition, Diagnostic, Sources, Span, Symbol, with_stack};

/// The most uses of a parameter that get a label.
const MOST_USES: usize = 2;
/// A definition more than this many bytes before an error is not looked into, so that its tree need not be kept.
pub(super) const REACH: u32 = 512 << 10;

/// Moves the label of each definition in `decs` from its name to the phrases that decide the part in question.
pub(super) fn point_into_definitions(decs: &[TopDec<'_>], sources: &Sources, diagnostics: &mut [Diagnostic]) {
    if diagnostics.iter().all(|diagnostic| diagnostic.details.definitions.is_empty()) {
        return;
    }
    let mut all = Vec::new();
    decs.iter().for_each(|dec| collect_top(dec, &mut all));
    for diagnostic in diagnostics {
        for Definition { name, route, keeps_label } in &diagnostic.details.definitions {
            if diagnostic.span.start.saturating_sub(name.start) > REACH {
                continue;
            }
            let Some(dec) = all.get(all.partition_point(|dec| dec.span.end < name.end)) else { continue };
            let search = Search { sources, name: sources.slice(*name) };
            let mut labels = search.in_declaration(dec, *name, route);
            labels.retain(|new| diagnostic.labels.iter().all(|old| old.0 != new.0));
            if !labels.is_empty() {
                diagnostic.labels.retain(|label| *keeps_label || label.0 != *name);
                diagnostic.labels.extend(labels);
            }
        }
    }
}

fn collect_top<'a>(dec: &TopDec<'a>, all: &mut Vec<&'a Dec<'a>>) {
    match *dec {
        TopDec::Str(dec) => collect(&[dec], all),
        TopDec::Functor(binds) => binds.iter().for_each(|bind| collect_body(&bind.body, all)),
        TopDec::Local(hidden, visible) => {
            with_stack(|| hidden.iter().chain(visible).for_each(|dec| collect_top(dec, all)));
        }
        _ => {}
    }
}

/// Adds the Core's declarations at structure level, in source order.
fn collect<'a>(decs: &[StrDec<'a>], all: &mut Vec<&'a Dec<'a>>) {
    for &dec in decs {
        match dec {
            StrDec::Core(dec) => all.push(dec),
            StrDec::Structure(binds) => binds.iter().for_each(|bind| collect_body(&bind.body, all)),
            StrDec::Local(hidden, visible) => {
                with_stack(|| [hidden, visible].into_iter().for_each(|decs| collect(decs, all)));
            }
        }
    }
}

fn collect_body<'a>(exp: &StrExp<'a>, all: &mut Vec<&'a Dec<'a>>) {
    with_stack(|| match exp.kind {
        StrExpKind::Struct(decs) => collect(decs, all),
        StrExpKind::Ascribe { body, .. } | StrExpKind::Apply { argument: body, .. } => {
            collect_body(body, all)
        }
        StrExpKind::Let(decs, body) => {
            collect(decs, all);
            collect_body(body, all);
        }
        StrExpKind::Name(_) => {}
    });
}

struct Search<'s> {
    sources: &'s Sources,
    /// That of the value defined.
    name: &'s str,
}

type Labels = Vec<(Span, String)>;

impl Search<'_> {
    fn in_declaration<'a>(&self, dec: &'a Dec<'a>, name: Span, route: &[Step]) -> Labels {
        if let DecKind::Fun { functions, .. } = dec.kind
            && let Some(function) = functions.iter().find(|function| function.name.span == name)
        {
            return self.in_function(function, route);
        }
        match Phrase::Dec(dec).around(name)[..] {
            [.., Phrase::Binding(bind), Phrase::Pat(pat)] if pat.span == name => {
                self.in_expression(&bind.exp, route, false)
            }
            _ => Vec::new(),
        }
    }

    fn in_function(&self, function: &Function<'_>, route: &[Step]) -> Labels {
        let (clauses, arity) = (function.clauses, function.clauses[0].params.len());
        let passed = route.iter().take(arity).take_while(|&&step| step == Step::Result).count();
        if passed < arity {
            let Some((Step::Parameter, route)) = route[passed..].split_first() else { return Vec::new() };
            return self.in_parameter(clauses.iter().map(|it| (&it.params[passed], &it.body)), route);
        }
        if let Some(annotation) = clauses.iter().find_map(|clause| clause.result) {
            return vec![(annotation.span, format!("this is the type of `{}`'s result", self.name))];
        }
        let clause = clauses.iter().find(|clause| !Phrase::Exp(&clause.body).leaves_open(&route[arity..]));
        clause.map_or(Vec::new(), |clause| self.in_expression(&clause.body, &route[arity..], true))
    }

    /// `whole` is the value itself, or the result of a `fun`.
    fn in_expression<'a>(&self, whole: &'a Exp<'a>, route: &[Step], is_result: bool) -> Labels {
        let (phrase, rest) = Phrase::Exp(whole).narrow(route);
        let taken = &route[..route.len() - rest.len()];
        if let Phrase::Pat(_) = phrase {
            let is_function = |it: &Phrase<'_>| matches!(it, Phrase::Exp(Exp { kind: ExpKind::Fn(_), .. }));
            let function = Phrase::Exp(whole).around(phrase.span()).into_iter().rfind(is_function);
            let step = taken.iter().position(|&step| step == Step::Parameter);
            let (Some(Phrase::Exp(Exp { kind: ExpKind::Fn(rules), .. })), Some(step)) = (function, step)
            else {
                return Vec::new();
            };
            return self.in_parameter(rules.iter().map(|rule| (&rule.pat, &rule.body)), &route[step + 1..]);
        }
        let name = self.name;
        let text = match (is_result, taken) {
            (true, []) | (false, [Step::Result]) => format!("`{name}` returns this"),
            (true, _) => format!("this is a part of what `{name}` returns"),
            (false, []) => format!("`{name}` is defined as this"),
            (false, _) => format!("this is a part of `{name}`"),
        };
        let mut labels = vec![(phrase.span(), text)];
        // The reader is after the expression, not after the local name for it.
        if let Phrase::Exp(&Exp { kind: ExpKind::Name(local), span }) = phrase
            && let Some(bound) = local_definition(whole, local, span)
        {
            let text = format!("`{}` comes from here", self.sources.slice(span));
            labels.push((Phrase::Exp(bound).narrow(rest).0.span(), text));
        }
        labels
    }

    /// `rules` are the parameter's patterns, each with the body that it binds variables in.
    fn in_parameter<'a>(
        &self,
        rules: impl Iterator<Item = (&'a Pat<'a>, &'a Exp<'a>)>,
        route: &[Step],
    ) -> Labels {
        let (mut first_pattern, mut uses) = (None, Vec::new());
        for (pat, body) in rules {
            let (Phrase::Pat(pat), rest) = Phrase::Pat(pat).narrow(route) else { continue };
            let (variables, rest) = match pat.kind {
                PatKind::Typed(_, annotation) => {
                    return vec![(
                        annotation.span,
                        format!("`{}` declares its parameter's type here", self.name),
                    )];
                }
                PatKind::Name(variable) if is_variable(self.sources.slice(pat.span)) => {
                    (vec![variable], rest)
                }
                PatKind::Construct(_, payload) if matches!(rest, [Step::Argument(_), ..]) => {
                    (variables_of(payload), &[][..])
                }
                _ => {
                    first_pattern =
                        first_pattern
                            .or(Some(pat.span)
                                .filter(|_| rest.is_empty() && !Phrase::Pat(pat).leaves_open(rest)));
                    continue;
                }
            };
            for variable in variables {
                find_uses(Phrase::Exp(body), variable, &mut |used, argument| {
                    let label =
                        is_variable(self.sources.slice(used)).then(|| self.use_label(used, argument, rest));
                    uses.extend(label.map(|label| (argument.is_some(), label)));
                });
            }
        }
        uses.dedup_by_key(|used| (used.0, self.sources.locate(used.1.0.start).line));
        // A part of a function's type is decided where the function is called.
        if uses.iter().any(|used| used.0) {
            uses.retain(|used| used.0);
        }
        let pattern =
            first_pattern.map(|span| (span, format!("`{}` matches its argument with this", self.name)));
        pattern.into_iter().chain(uses.into_iter().map(|used| used.1)).take(MOST_USES).collect()
    }

    fn use_label(&self, used: Span, argument: Option<&Exp<'_>>, route: &[Step]) -> (Span, String) {
        let (name, variable) = (self.name, self.sources.slice(used));
        match (argument, route) {
            (Some(argument), [Step::Parameter, route @ ..]) => {
                let passed = Phrase::Exp(argument).narrow(route).0.span();
                (passed, format!("`{name}` passes this to its parameter `{variable}`"))
            }
            (Some(_), _) => (used, format!("`{name}` calls its parameter `{variable}` here")),
            (None, _) => (used, format!("`{name}` uses its parameter `{variable}` here")),
        }
    }
}

/// The tree does not tell a variable from a constructor, but custom does.
fn is_variable(name: &str) -> bool {
    !matches!(name, "nil" | "true" | "false") && name.starts_with(|first: char| first.is_ascii_lowercase())
}

/// The names that a pattern may bind.
fn variables_of(pat: &Pat<'_>) -> Vec<Symbol> {
    let (mut names, mut pending) = (Vec::new(), vec![Phrase::Pat(pat)]);
    while let Some(phrase) = pending.pop() {
        match phrase {
            Phrase::Pat(&Pat { kind: PatKind::Name(name), .. }) => names.push(name),
            Phrase::Pat(Pat { kind: PatKind::Layered(name, _), .. }) => names.push(name.symbol),
            _ => {}
        }
        pending.extend(phrase.children().into_iter().rev());
    }
    names
}

/// Whether a declaration may bind `name` for what follows it.
fn may_bind(dec: &Dec<'_>, name: Symbol) -> bool {
    match dec.kind {
        DecKind::Val { plain, recursive, .. } => {
            plain.iter().chain(recursive).any(|bind| variables_of(&bind.pat).contains(&name))
        }
        DecKind::Fun { functions, .. } => functions.iter().any(|function| function.name.symbol == name),
        DecKind::Local(..) | DecKind::Abstype(..) | DecKind::Open(_) | DecKind::Error(_) => true,
        _ => false,
    }
}

/// Reports each use of `name` that no binding inside `phrase` hides, with its argument if it is applied to one.
fn find_uses<'a>(phrase: Phrase<'a>, name: Symbol, found: &mut dyn FnMut(Span, Option<&'a Exp<'a>>)) {
    match phrase {
        Phrase::Exp(&Exp { kind: ExpKind::Name(used), span }) if used == name => return found(span, None),
        Phrase::Exp(&Exp {
            kind: ExpKind::Apply(&Exp { kind: ExpKind::Name(used), span }, argument),
            ..
        }) if used == name => {
            found(span, Some(argument));
            return with_stack(|| find_uses(Phrase::Exp(argument), name, found));
        }
        _ => {}
    }
    // A pattern hides the name in the expression after it, unless that is the right side of a `val`.
    let mut is_hidden = false;
    for child in phrase.children() {
        match child {
            Phrase::Pat(pat) => {
                is_hidden |= !matches!(phrase, Phrase::Binding(_)) && variables_of(pat).contains(&name)
            }
            Phrase::Dec(dec) if may_bind(dec, name) => {
                if let DecKind::Val { recursive: [], .. } = dec.kind {
                    with_stack(|| find_uses(child, name, found));
                }
                return;
            }
            _ if std::mem::take(&mut is_hidden) => {}
            _ => with_stack(|| find_uses(child, name, found)),
        }
    }
}

/// The right side of the `val` in `whole` that binds the variable used at `span`.
fn local_definition<'a>(whole: &'a Exp<'a>, name: Symbol, span: Span) -> Option<&'a Exp<'a>> {
    for phrase in Phrase::Exp(whole).around(span).into_iter().rev() {
        let before = phrase.children().into_iter().rev().filter(|child| child.span().end <= span.start);
        for child in before {
            match child {
                Phrase::Dec(Dec { kind: DecKind::Val { plain: [bind], .. }, .. }) if matches!(bind.pat.kind, PatKind::Name(bound) if bound == name) =>
                {
                    return Some(&bind.exp);
                }
                Phrase::Dec(dec) if may_bind(dec, name) => return None,
                Phrase::Pat(pat) if variables_of(pat).contains(&name) => return None,
                _ => {}
            }
        }
    }
    None
}
