//! The passes that work on [A-normal form](crate::anf), as sequences of its steps.

use mlc_ir::{Arena, Feature, Program};

use crate::anf::census::{Census, DeadCode};
use crate::anf::direct_style::{self, Joins};
use crate::anf::{self, Anf, Names, Reading};
use crate::closures::{self, Outcome, Style};
use crate::{Error, mono, prune, simplify, type_binders};

/// Inlining uncovers calls to inline, and three layers of that are common: a loop, its body, an operator. A fourth
/// round tidies up, which is not worth an interpreter's time at each start.
const ROUNDS: usize = 4;
const INTERPRETER_ROUNDS: usize = 3;

pub(crate) fn simplify<'a>(arena: &'a Arena, program: &mut Program<'a>, joins: bool) -> Result<(), Error> {
    let joins = joins || program.features.contains(Feature::JoinPoints);
    let style =
        if program.features.contains(Feature::ClosedCode) { Style::LiftingAll } else { Style::Lifting };
    let mut anf = anf::read(arena, program, Reading::ForSimplifier);
    let mut census = simplify::run(&mut anf, ROUNDS);
    direct_style::run(&mut anf, if joins { Joins::Allowed } else { Joins::Forbidden });
    census.take(&mut anf, DeadCode::Drop);
    closures::run(&mut anf, &census, style)?;
    if joins {
        anf.program.features.insert(Feature::JoinPoints);
    }
    finish(anf, census, DeadCode::Drop);
    prune::unused_declarations(program);
    Ok(())
}

pub(crate) fn atoms<'a>(arena: &'a Arena, program: &mut Program<'a>) {
    program.features.insert(Feature::Atoms);
    finish(anf::read(arena, program, Reading::Faithful), Census::default(), DeadCode::Keep);
}

pub(crate) fn closures<'a>(arena: &'a Arena, program: &mut Program<'a>, style: Style) -> Result<(), Error> {
    if program.features.contains(Feature::ClosedCode) {
        return Ok(());
    }
    let (mut anf, mut census) = (anf::read(arena, program, Reading::Faithful), Census::default());
    census.take(&mut anf, DeadCode::Keep);
    match closures::run(&mut anf, &census, style)? {
        Outcome::Done => finish(anf, census, DeadCode::Keep),
        Outcome::NeedsPairs => closures(arena, program, Style::EnvironmentPassing)?,
    }
    Ok(())
}

pub(crate) fn lower<'a>(arena: &'a Arena, program: &mut Program<'a>) -> Result<(), Error> {
    prune::run(arena, program);
    mono::run(arena, program)?;
    let style = match program.features {
        features if features.contains(Feature::ClosedCode) => Style::LiftingAll,
        // What is left of rows after `mono` is total records, which may hold functions.
        features if features.contains(Feature::Rows) => Style::EnvironmentPassing,
        _ => Style::ClosurePassing,
    };
    let mut anf = anf::read(arena, program, Reading::ForSimplifier);
    let census = simplify::run(&mut anf, ROUNDS);
    closures::run(&mut anf, &census, style)?;
    direct_style::run(&mut anf, Joins::Allowed);
    anf.program.features.insert(Feature::JoinPoints);
    anf.program.features.insert(Feature::Atoms);
    finish(anf, census, DeadCode::Drop);
    prune::unused_declarations(program);
    Ok(())
}

pub(crate) fn for_interpreter<'a>(arena: &'a Arena, program: &mut Program<'a>) {
    program.exports.clear();
    type_binders::separate(arena, program);
    program.features.remove(Feature::Atoms);
    program.features.insert(Feature::JoinPoints);
    let mut anf = anf::read(arena, program, Reading::ForInterpreter);
    let census = simplify::run(&mut anf, INTERPRETER_ROUNDS);
    anf::write(anf, &census, Names::Expendable);
}

fn finish(mut anf: Anf, mut census: Census, dead_code: DeadCode) {
    census.take(&mut anf, dead_code);
    anf::write(anf, &census, Names::Kept);
}
