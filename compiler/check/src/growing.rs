//! Checking a program while it is being built. It must declare no feature.

use mlc_ir::{Instalment, Program};

use crate::Error;
use crate::context::{Checker, Lasting};
use crate::error::Errors;
use crate::limit::{BASE, PER_PART};

/// Adds instalments to a program that is empty, and checks each as it comes. The result is the very program that was
/// checked.
///
/// # Errors
///
/// As for [`check`](crate::check).
pub fn check_instalments<'a>(
    mut program: Program<'a>,
    instalments: impl IntoIterator<Item = Instalment<'a>>,
) -> Result<Program<'a>, Error> {
    let (mut checker, mut errors) = (Checker::new(&mut program), Errors::new(1));
    let mut verdict = checker.begin(&mut errors);
    let mut instalments = instalments.into_iter();
    while let Some(instalment) = verdict.ok().and_then(|()| instalments.next()) {
        checker.allow_for(instalment.part_count());
        let (checked, mut lasting) = (checker.program.decls.len(), checker.suspend());
        lasting.keep_types(instalment.start().type_count());
        program.append(instalment);
        checker = Checker::resume(&mut program, lasting);
        verdict = checker.decls_from(checked, &mut errors);
    }
    let _ = verdict.and_then(|()| checker.end(&mut errors));
    program.types.allow_all();
    errors.found.pop().map_or(Ok(program), Err)
}

/// Checks a program whose declarations are dropped once they have been checked, while its tables stay.
pub struct Forgetful {
    lasting: Option<Lasting>,
    steps_left: u64,
}

impl Forgetful {
    /// `parts` is at least the number of variables and types that the program will have.
    pub fn new(parts: usize) -> Self {
        Forgetful { lasting: None, steps_left: BASE + PER_PART * parts as u64 }
    }

    /// Checks the declarations and exports that `program` has now, in the scope of those that it had at earlier calls.
    ///
    /// # Errors
    ///
    /// As for [`check`](crate::check). It must not be called again then.
    pub fn check(&mut self, program: &mut Program<'_>) -> Result<(), Error> {
        let (mut errors, is_first) = (Errors::new(1), self.lasting.is_none());
        let mut checker = match self.lasting.take() {
            Some(lasting) => Checker::resume(program, lasting),
            None => Checker::new(program),
        };
        checker.program.types.allow(self.steps_left);
        let verdict = if is_first { checker.begin(&mut errors) } else { checker.decls_from(0, &mut errors) };
        let _ = verdict.and_then(|()| checker.end(&mut errors));
        self.lasting = Some(checker.suspend());
        self.steps_left = program.types.steps_left();
        program.types.allow_all();
        errors.found.pop().map_or(Ok(()), Err)
    }
}
