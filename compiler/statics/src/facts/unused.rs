//! The annotation `warnUnused`: the declarations that no file of a project uses.
//!
//! A use leads to the declaration behind any signatures. In a functor's body it may lead only to a specification, and
//! then it is a use of all that has been matched with that. An identifier is known here by the offset of its end.

use std::rc::Rc;

use mlc_syntax::{Diagnostic, Sources, Span, Symbol, Symbols};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Facts, Occurrence, declaration};
use crate::store::{Binding, Component, Components, FunctorId, Status, Tables};

#[derive(Default)]
pub struct Usage {
    /// What the files with the annotation declare, and what their signatures specify.
    declared: Vec<Occurrence>,
    specified: FxHashSet<u32>,
    used: FxHashSet<u32>,
    /// By specification, the declarations that match it.
    matches: FxHashMap<u32, Vec<u32>>,
}

impl Usage {
    /// Takes in the facts of one file, which `is_annotated` if its own declarations may be reported.
    pub fn add(&mut self, facts: &Facts, is_annotated: bool) {
        let clauses: FxHashSet<u32> = facts.clauses.iter().map(|span| span.end).collect();
        let uses =
            facts.occurrences.iter().filter(|it| !it.is_declaration() && !clauses.contains(&it.span.end));
        self.used.extend(uses.map(|it| it.defined).chain(facts.forced.iter().copied()).map(|span| span.end));
        facts.links.iter().for_each(|link| self.matches.entry(link[0].end).or_default().push(link[1].end));
        if !is_annotated {
            return;
        }
        let mut done = Span::default();
        for &signature in &facts.signatures {
            if signature.start < done.start || signature.end > done.end {
                self.specified.extend(facts.within(signature).iter().map(|it| it.span.end));
                done = signature;
            }
        }
        let is_declared = |it: &&Occurrence| it.is_declaration() && !self.specified.contains(&it.span.end);
        self.declared.extend(facts.occurrences.iter().filter(is_declared));
    }

    /// The warnings, but for those that have been `reported` with their own declarations.
    pub fn warnings(
        self,
        (tables, symbols, sources): (&Tables, &Symbols, &Sources),
        reported: &[Diagnostic],
    ) -> Vec<Diagnostic> {
        let Usage { declared, specified, mut used, mut matches } = self;
        let required: FxHashSet<u32> = matches.values().flatten().copied().collect();
        // As in MLton, all that a functor gives counts as used.
        let functors = declared.iter().filter(|it| matches!(it.binding, Binding::Functor(_)));
        let unnamed = functors.map(|it| Component { name: Symbol::EMPTY, binding: it.binding, at: 0 });
        used.extend(Forcing::default().reach(tables, symbols, unnamed.collect()).iter().map(|span| span.end));
        // What a library's signature asks for cannot be left out.
        let foreign = matches.keys().filter(|specification| !specified.contains(specification));
        let mut pending: Vec<u32> = foreign.chain(&used).copied().collect();
        while let Some(name) = pending.pop() {
            used.insert(name);
            pending.extend(matches.remove(&name).unwrap_or_default());
        }
        let mut reported: FxHashSet<u32> =
            reported.iter().filter(|it| it.code == "name::unused").map(|it| it.span.end).collect();
        let warning = |&Occurrence { span, binding, .. }: &Occurrence| {
            let noun = match binding {
                _ if used.contains(&span.end) => return None,
                Binding::Type(_) | Binding::Structure(_) if required.contains(&span.end) => return None,
                Binding::Type(def)
                    if tables[def].constructors().any(|it| used.contains(&tables[it].span.end)) =>
                {
                    return None;
                }
                Binding::TyVar(_) | Binding::Basis(_) | Binding::Class(_) => return None,
                Binding::Value(value) if tables[value].status == Status::Constructor => "constructor",
                Binding::Value(value) if tables[value].status == Status::Exception => "exception",
                _ => binding.space().noun(),
            };
            let message = format!("the {noun} `{}` is never used", sources.slice(span));
            let help =
                "if it is for other programs, put `ann \"forceUsed\" in ... end` around what exports it";
            reported.insert(span.end).then(|| Diagnostic::warning("name::unused", span, message).help(help))
        };
        declared.iter().filter_map(warning).collect()
    }
}

/// The annotation `forceUsed`. It remembers the tables of components that it has been through.
#[derive(Default)]
pub struct Forcing(FxHashSet<*const Components>);

impl Forcing {
    /// The declarations of these components, and of all that is within them or that a functor among them gives.
    pub fn reach(&mut self, tables: &Tables, symbols: &Symbols, mut pending: Vec<Component>) -> Vec<Span> {
        let mut reached = Vec::new();
        while let Some(component) = pending.pop() {
            reached.push(declaration(tables, symbols, component));
            let env = match component.binding {
                Binding::Structure(env) | Binding::Basis(env) => env,
                Binding::Functor(functor) if functor != FunctorId::UNKNOWN => tables[functor].result,
                _ => continue,
            };
            if self.0.insert(Rc::as_ptr(&tables[env].written)) {
                pending.extend(tables[env].written.iter());
            }
        }
        reached
    }
}
