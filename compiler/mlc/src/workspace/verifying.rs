//! When the IR is verified: once it is whole, behind elaboration on another thread, or piece by piece in its place.

use std::rc::Rc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::Scope;
use std::time::{Duration, Instant};

use mlc_check::Forgetful;
use mlc_elab::{Elaborator, Scratch};
use mlc_ir::{Extent, Instalment, Program};
use mlc_statics::store::Store;
use mlc_statics::typed::Group;

use crate::from_source::refusal;
use crate::threads::{Helper, Pending, Threads};
use crate::{Compiler, Diagnostic, Phase};

/// An instalment has about this many variables: enough to be worth waking a thread for.
const INSTALMENT: usize = 1000;

pub(crate) enum Elaborated<'a> {
    Unchecked(Program<'a>),
    Checked(Program<'a>),
    Refused(Box<Diagnostic>),
}

pub(super) enum Verifier<'a> {
    Afterwards,
    /// It gives the program if that is well typed, and the time that it took when not waiting.
    Behind(Pending<Option<(Program<'a>, Duration)>>),
    /// Each declaration's terms are dropped once they are verified, which halves the memory.
    InPlace(Box<(InPlace, Scratch<'a>)>),
}

pub(super) struct InPlace {
    checker: Forgetful,
    refusal: Option<Diagnostic>,
}

/// Where the program goes in instalments, if it does, and how much of it has gone.
pub(super) struct Outlet<'a>(Option<(Sender<Instalment<'a>>, Extent)>);

impl<'a> Verifier<'a> {
    /// For a program of `size` bytes. Only one that `is_plain` can be verified before its end, since an extension may need
    /// features of the IR that are not known until then.
    pub fn choose<'s>(
        scope: &'s Scope<'s, '_>,
        options: &Compiler,
        threads: Threads,
        [is_plain, saves_memory]: [bool; 2],
        size: usize,
    ) -> (Outlet<'a>, Self)
    where
        'a: 's,
    {
        // The other ways number the types differently, which must not show in what a pass makes.
        if !is_plain || options.whole_program || !options.passes.is_empty() {
            return (Outlet(None), Verifier::Afterwards);
        }
        if saves_memory {
            let in_place = InPlace { checker: Forgetful::new(size), refusal: None };
            return (Outlet(None), Verifier::InPlace(Box::new((in_place, Scratch::default()))));
        }
        let Some(helper) = Helper::start(scope, threads) else { return (Outlet(None), Verifier::Afterwards) };
        let (outlet, instalments) = mpsc::channel();
        let verifying = helper.run(move || verify(instalments, size));
        (Outlet(Some((outlet, Program::default().extent()))), Verifier::Behind(verifying))
    }

    pub fn add(&mut self, elaborator: &mut Elaborator<'_, 'a>, store: &mut Store, group: &Rc<Group>) {
        let Verifier::InPlace(parts) = self else { return elaborator.add(store, group) };
        let (in_place, scratch) = &mut **parts;
        elaborator.add_and_forget(store, group, scratch, |program| in_place.check(program));
    }

    pub fn finish(
        self,
        mut outlet: Outlet<'a>,
        mut program: Program<'a>,
        phases: &mut Vec<Phase>,
    ) -> Elaborated<'a> {
        outlet.send(&program, 0);
        drop(outlet);
        match self {
            Verifier::Afterwards => Elaborated::Unchecked(program),
            Verifier::Behind(verifying) => {
                // A refusal is left for the ordinary check to find again, which places it in the whole program.
                let Some((program, time)) = verifying.wait() else { return Elaborated::Unchecked(program) };
                let (size, unit) = (program.types.count(), "distinct types, on a second thread");
                phases.push(Phase { name: "check", time, size, unit });
                Elaborated::Checked(program)
            }
            Verifier::InPlace(mut parts) => {
                parts.0.check(&mut program);
                let (size, unit) = (program.types.count(), "distinct types, timed with elaboration");
                phases.push(Phase { name: "check", time: Duration::ZERO, size, unit });
                match parts.0.refusal {
                    Some(refusal) => Elaborated::Refused(Box::new(refusal)),
                    None => Elaborated::Checked(program.without_declarations()),
                }
            }
        }
    }
}

impl InPlace {
    fn check(&mut self, program: &mut Program<'_>) {
        if self.refusal.is_none()
            && let Err(error) = self.checker.check(program)
        {
            self.refusal = Some(refusal(program, "the elaborated program", &error));
        }
    }
}

impl<'a> Outlet<'a> {
    pub fn offer(&mut self, program: &Program<'a>) {
        self.send(program, INSTALMENT);
    }

    /// Sends what is new in the program, if that is at least this many variables.
    fn send(&mut self, program: &Program<'a>, least: usize) {
        if let Some((outlet, sent)) = &mut self.0
            && program.var_count() >= sent.var_count() + least
        {
            // The verifier stops listening once it has refused something.
            let _ = outlet.send(program.instalment_since(std::mem::replace(sent, program.extent())));
        }
    }
}

fn verify(instalments: Receiver<Instalment<'_>>, source_size: usize) -> Option<(Program<'_>, Duration)> {
    let (started, mut idle) = (Instant::now(), Duration::ZERO);
    let next = || {
        let since = Instant::now();
        let instalment = instalments.recv().ok();
        idle += since.elapsed();
        instalment
    };
    let program =
        mlc_check::check_instalments(Program::for_source_size(source_size), std::iter::from_fn(next)).ok()?;
    Some((program, started.elapsed().saturating_sub(idle)))
}
