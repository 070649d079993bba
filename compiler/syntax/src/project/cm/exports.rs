//! Which modules a source, a library or a group exports (CM manual, chapter 4).

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::loader::Loader;
use super::super::{BasDec, BasExp, Library, ModuleKind};
use super::anchors::{Place, Target};
use super::conditions::Selection;
use super::members::Reading;
use super::syntax::{Guarded, ModuleName, Set, Word};
use super::{Group, Modules, Origin};
use crate::ast::{DecKind, Declares, Name, StrDec, TopDec};
use crate::lexer::{Kind, lex};
use crate::parser::parse_tokens;
use crate::{Diagnostic, Extensions, FileId, Fixities, with_stack};

/// A member of a group, as an export list can refer to it.
pub(super) struct Listed<'a> {
    /// A generated source goes by the name of its input too.
    pub targets: Vec<Target>,
    pub role: Role,
    pub modules: Modules<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Source { is_local: bool },
    Group,
    Library,
}

impl Group<'_> {
    pub(super) fn origin(&self, kind: ModuleKind, name: &str) -> Option<Origin> {
        self.defined.get(&(kind, name)).or_else(|| self.imported.get(&(kind, name))).copied()
    }
}

/// The modules that the declarations bind, each once.
pub(super) fn defined_by(decs: &[TopDec<'_>]) -> Vec<(ModuleKind, Name)> {
    fn add(dec: &StrDec<'_>, found: &mut Vec<(ModuleKind, Name)>) {
        match dec {
            StrDec::Structure(binds) => {
                found.extend(binds.iter().map(|bind| (ModuleKind::Structure, bind.name)))
            }
            StrDec::Local(_, public) => with_stack(|| public.iter().for_each(|dec| add(dec, found))),
            StrDec::Core(dec) => {
                let DecKind::Error(skipped) = dec.kind else { return };
                found.extend(skipped.declared.iter().filter_map(|&(what, name)| match what {
                    Declares::Structure => Some((ModuleKind::Structure, name)),
                    Declares::Signature => Some((ModuleKind::Signature, name)),
                    Declares::Functor => Some((ModuleKind::Functor, name)),
                    _ => None,
                }));
            }
        }
    }
    let mut found = Vec::new();
    let mut pending: Vec<_> = decs.iter().rev().collect();
    while let Some(dec) = pending.pop() {
        match dec {
            TopDec::Local(_, public) => pending.extend(public.iter().rev()),
            TopDec::Str(dec) => add(dec, &mut found),
            TopDec::Signature(binds) => {
                found.extend(binds.iter().map(|bind| (ModuleKind::Signature, bind.name)))
            }
            TopDec::Functor(binds) => found.extend(binds.iter().map(|bind| (ModuleKind::Functor, bind.name))),
            _ => {}
        }
    }
    let mut seen = FxHashSet::default();
    found.retain(|&(kind, name)| seen.insert((kind, name.symbol)));
    found
}

pub(super) fn of_library<'a>(library: Library) -> impl Iterator<Item = ((ModuleKind, &'a str), Origin)> {
    library.exports().map(move |export| ((export.kind.into(), export.name), Origin::BuiltIn(library)))
}

impl<'a> Loader<'_, 'a> {
    /// Parses a source under the standard fixities. If that fails, it also gives every name that may be a module's,
    /// since the tree lacks some. Errors wait until the plan is carried out, when the true fixities are known.
    pub(super) fn outline(
        &mut self,
        file: FileId,
        extensions: Extensions,
    ) -> (&'a [TopDec<'a>], Option<Vec<Name>>) {
        let tokens = lex(self.arena, self.sources, file, self.symbols, extensions);
        let mut fixities = Fixities::standard(self.symbols);
        let parsed = parse_tokens(self.arena, self.sources, &tokens, self.symbols, &mut fixities);
        let name = |position: usize| {
            let symbol = match tokens.kind(position) {
                Kind::Long => *self.symbols.parts(tokens.symbol(position)).first()?,
                Kind::Alphanumeric => tokens.symbol(position),
                _ => return None,
            };
            Some(Name { symbol, span: tokens.span(position) })
        };
        let names = (!parsed.errors.is_empty()).then(|| (0..tokens.kinds.len()).filter_map(name).collect());
        (parsed.unit.decs, names)
    }

    pub(super) fn exports_of_mlb(&mut self, mlb: usize) -> Modules<'a> {
        let (mut modules, mut seen, mut bases) =
            (Modules::default(), FxHashSet::default(), FxHashMap::default());
        // Each declaration comes with whether it is public. A private one may still name a basis for a public one.
        let mut pending = vec![(BasDec::Mlb(mlb), true)];
        while let Some((dec, is_public)) = pending.pop() {
            let mut visit = |decs: &[BasDec<'a>], is_public| {
                pending.extend(decs.iter().rev().map(|&dec| (dec, is_public)))
            };
            let mut names = Vec::new();
            match dec {
                BasDec::Basis(binds) => bases.extend(binds.iter().map(|&(name, exp)| (name.symbol, exp))),
                BasDec::Mlb(index) if seen.insert((index, is_public)) => {
                    visit(self.plan.mlbs[index], is_public)
                }
                BasDec::ForceUsed(decs) => visit(decs, is_public),
                BasDec::Local(private, public) => {
                    visit(public, is_public);
                    visit(private, false);
                }
                _ if !is_public => {}
                BasDec::Mlb(_) => {}
                BasDec::Open(opened) => {
                    let mut exps: Vec<_> = opened.iter().map(|&name| BasExp::Name(name)).collect();
                    while let Some(exp) = exps.pop() {
                        match exp {
                            BasExp::Name(name) => exps.extend(bases.remove(&name.symbol)),
                            BasExp::Bas(decs) => visit(decs, true),
                            BasExp::Let(_, body) => exps.push(*body),
                        }
                    }
                }
                BasDec::Library(library) => {
                    modules.extend(of_library(library).map(|it| (it.0, Origin::Mlb(mlb))))
                }
                BasDec::Module(kind, binds) => names.extend(binds.iter().map(|bind| (kind, bind.0))),
                BasDec::Source(index) => {
                    let source = &self.plan.sources[index];
                    names = defined_by(self.outline(source.file, source.settings.extensions).0);
                }
            }
            for (kind, name) in names {
                modules
                    .insert((kind, self.arena.alloc_str(self.symbols.text(name.symbol))), Origin::Mlb(mlb));
            }
        }
        modules
    }

    pub(super) fn exports(
        &mut self,
        list: Option<&'a [Guarded<'a, Set<'a>>]>,
        place: &Place<'a>,
        reading: &Reading<'a>,
    ) -> Modules<'a> {
        let all = [Guarded::Item(Set::Source(None)), Guarded::Item(Set::Group(None))];
        let mut exports = self.set(Set::Union(list.unwrap_or_else(|| self.arena.alloc(all))), place, reading);
        let mut undefined = Vec::new();
        let group = &self.cm.groups[reading.group];
        // The sets hold mere names: each stands for the definition that the group's own sources see.
        let modules = exports.drain(..).filter_map(|((kind, name), (origin, written))| {
            let origin = group.origin(kind, name).or(origin);
            if let (None, Some(Word { span, .. })) = (origin, written) {
                let message = format!("no member defines the {kind} `{name}` that is exported here");
                undefined.push(Diagnostic::error("project::description", span, message));
            }
            Some(((kind, name), origin?))
        });
        let modules = modules.collect();
        // A member that is missing might have defined them.
        if self.plan.is_sound() {
            self.plan.diagnostics.extend(undefined);
        }
        modules
    }

    fn set(&mut self, set: Set<'a>, place: &Place<'a>, reading: &Reading<'a>) -> Names<'a> {
        let mut names = Names::default();
        let mut add =
            |modules: &Modules<'a>| names.extend(modules.iter().map(|(&key, &it)| (key, (Some(it), None))));
        match set {
            Set::One(ModuleName { kind: Some(kind), name }) => {
                _ = names.insert((kind, name.text), (None, Some(name)))
            }
            Set::One(ModuleName { kind: None, name }) => {
                let message = "mlc does not support `funsig`, which belongs to higher-order functors";
                self.plan.diagnostics.push(Diagnostic::error("syntax::unsupported", name.span, message));
            }
            Set::Union(list) => {
                let mut sets = Selection::new(list);
                loop {
                    let next = sets.next(&|module| self.cm.groups[reading.group].has(module));
                    let Some(set) = self.report(next).flatten() else { break };
                    names.extend(with_stack(|| self.set(set, place, reading)));
                }
            }
            Set::Difference(left, right) | Set::Intersection(left, right) => {
                names = with_stack(|| self.set(*left, place, reading));
                let right = self.set(*right, place, reading);
                names.retain(|key, _| right.contains_key(key) == matches!(set, Set::Intersection(..)));
            }
            Set::Source(None) | Set::Group(None) => {
                let role =
                    if let Set::Group(_) = set { Role::Group } else { Role::Source { is_local: false } };
                reading
                    .listed
                    .iter()
                    .filter(|member| member.role == role)
                    .for_each(|member| add(&member.modules));
            }
            Set::Source(Some(path)) | Set::Group(Some(path)) => {
                let Some(target) = self.target(path, place) else { return names };
                let members: Vec<_> =
                    reading.listed.iter().filter(|it| it.targets.contains(&target)).collect();
                members.iter().for_each(|member| add(&member.modules));
                if members.is_empty() && self.plan.is_sound() {
                    let message = format!("{:?} is not among the members", path.text);
                    self.plan.diagnostics.push(Diagnostic::error("project::description", path.span, message));
                }
            }
            Set::Library(member) => {
                let target = self.target(member.path, place);
                target.and_then(|target| self.library(member, &target, place)).inspect(|found| add(&found.0));
            }
        }
        names
    }
}

/// A set of an export list. A name has an origin if it came from a member, and else the word that spells it.
type Names<'a> =
    indexmap::IndexMap<(ModuleKind, &'a str), (Option<Origin>, Option<Word<'a>>), rustc_hash::FxBuildHasher>;
