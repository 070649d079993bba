//! The ML Basis language: which names each file of a project sees.

use mlc_ir::with_stack;
use mlc_syntax::ast::Name;
use mlc_syntax::project::{BasDec, BasExp, ModuleKind, Plan};
use mlc_syntax::{Diagnostic, Span};

use crate::facts::Forcing;
use crate::infer::context::Context;
use crate::infer::lookup::lookup;
use crate::infer::noting::{facts, note_name};
use crate::modules::checker::Checker;
use crate::store::{Binding, Component, EnvId, FunctorId, SignatureId, Space, Store};

/// Whoever has the sources of a project.
pub trait Files {
    /// Checks one of [`Plan::sources`], or uses its unit again.
    fn source(&mut self, checker: &mut Checker<'_>, index: usize);

    /// Takes the errors of a declaration in a build file.
    fn report(&mut self, errors: Vec<Diagnostic>);
}

struct Project<'p> {
    plan: &'p Plan<'p>,
    files: &'p mut dyn Files,
    /// One for each of the plan's libraries.
    libraries: &'p [EnvId],
    /// What each build file declares, once it has been checked.
    checked: Vec<Option<EnvId>>,
    /// The build file being read.
    span: Span,
    /// Only if some file asks what is unused.
    forcing: Option<Forcing>,
}

impl Checker<'_> {
    /// Checks the files of a project. The names that it declares stay in scope.
    pub fn project(&mut self, plan: &Plan<'_>, libraries: &[EnvId], files: &mut dyn Files) {
        let (checked, forcing) = (vec![None; plan.mlbs.len()], plan.warns_of_unused().then(Forcing::default));
        bas_decs(
            self,
            plan.root,
            &mut Project { plan, files, libraries, checked, span: Span::default(), forcing },
        );
    }
}

fn bas_decs(checker: &mut Checker<'_>, decs: &[BasDec<'_>], project: &mut Project<'_>) {
    for dec in decs {
        if checker.log.has_halted {
            return;
        }
        with_stack(|| bas_dec(checker, dec, project));
        if std::mem::take(&mut checker.log.errors) > 0 {
            checker.close_sink();
            project.files.report(std::mem::take(&mut checker.log.diagnostics));
        }
    }
}

fn bas_dec(checker: &mut Checker<'_>, dec: &BasDec<'_>, project: &mut Project<'_>) {
    match *dec {
        BasDec::Source(index) => project.files.source(checker, index),
        BasDec::Library(library) => {
            let index = project.plan.libraries.iter().position(|&named| named == library);
            let env = index.map_or(EnvId::UNKNOWN, |index| project.libraries[index]);
            if project.plan.mlbs.is_empty() {
                // Copying it once is cheaper than consulting it for each new name.
                checker.scope.copy(&mut checker.store.tables, &mut checker.store.solver, env);
            } else {
                checker.open(env);
            }
        }
        BasDec::Mlb(index) => {
            let env = project.checked[index].unwrap_or_else(|| {
                let (covered, outer) = (
                    checker.scope.cover(),
                    std::mem::replace(&mut project.span, project.plan.named_at[index]),
                );
                bas_decs(checker, project.plan.mlbs[index], project);
                let env = checker.collect(covered.0, project.span);
                checker.scope.uncover(covered);
                project.span = outer;
                env
            });
            project.checked[index] = Some(env);
            checker.open(env);
        }
        BasDec::Local(hidden, visible) => {
            checker.local(hidden, visible, |checker, decs| bas_decs(checker, decs, project))
        }
        BasDec::ForceUsed(decs) => {
            let mark = checker.scope.mark();
            bas_decs(checker, decs, project);
            if let Some(forcing) = &mut project.forcing {
                let (Store { solver, tables, .. }, mut declared) = (&mut *checker.store, Vec::new());
                checker.scope.visit_since(tables, solver, mark, |component| declared.push(component));
                let forced = forcing.reach(tables, checker.symbols, declared);
                checker.facts().into_iter().for_each(|facts| facts.forced.extend(&forced));
            }
        }
        BasDec::Basis(binds) => {
            let envs: Vec<EnvId> = binds.iter().map(|bind| bas_exp(checker, &bind.1, project)).collect();
            binds.iter().zip(envs).for_each(|(bind, env)| checker.scope.declare(bind.0, Binding::Basis(env)));
        }
        BasDec::Open(names) => {
            let envs: Vec<EnvId> = names.iter().map(|&name| lookup_basis(checker, name)).collect();
            envs.into_iter().for_each(|env| checker.open(env));
        }
        BasDec::Module(kind, binds) => checker.infer(|cx, _| export_modules(cx, kind, binds)),
    }
}

/// `structure New = Old and Kept`
fn export_modules(cx: &mut Context<'_, '_>, kind: ModuleKind, binds: &[(Name, Name)]) {
    let unknown = match kind {
        ModuleKind::Structure => Binding::Structure(EnvId::UNKNOWN),
        ModuleKind::Signature => Binding::Signature(SignatureId::UNKNOWN),
        ModuleKind::Functor => Binding::Functor(FunctorId::UNKNOWN),
    };
    let export = |&(new, old): &(Name, Name)| {
        note_name(cx, unknown.space(), old);
        if new.symbol != old.symbol {
            facts(cx).into_iter().for_each(|facts| facts.declare(new.span, unknown));
        }
        // Its definition stays the declaration in the source.
        let known = cx
            .scope
            .get(cx.tables, cx.solver, unknown.space(), old.symbol)
            .filter(|_| new.symbol == old.symbol);
        known.unwrap_or_else(|| Component::new(new, lookup(cx, unknown.space(), old).unwrap_or(unknown)))
    };
    let found: Vec<Component> = binds.iter().map(export).collect();
    found.into_iter().for_each(|component| cx.scope.add(component));
}

fn bas_exp(checker: &mut Checker<'_>, exp: &BasExp<'_>, project: &mut Project<'_>) -> EnvId {
    checker.scoped(|checker| match *exp {
        BasExp::Name(name) => lookup_basis(checker, name),
        BasExp::Bas(decs) => {
            let mark = checker.scope.mark();
            bas_decs(checker, decs, project);
            // Each basis copies what it passes on, so a long chain of growing ones reaches the limit.
            checker.collect(mark, project.span)
        }
        BasExp::Let(decs, body) => {
            bas_decs(checker, decs, project);
            with_stack(|| bas_exp(checker, body, project))
        }
    })
}

/// One that is not in scope has been reported along with the fixities.
fn lookup_basis(checker: &mut Checker<'_>, name: Name) -> EnvId {
    match checker.scope.get(&mut checker.store.tables, &mut checker.store.solver, Space::Basis, name.symbol) {
        Some(Component { binding: Binding::Basis(env), .. }) => env,
        _ => EnvId::UNKNOWN,
    }
}
