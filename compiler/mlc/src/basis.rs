//! Choosing and parsing the parts of the Basis Library that a program names.

use std::path::Path;

use mlc_basis::UNITS;
use mlc_ir::Arena;
use mlc_syntax::ast::Unit;
use mlc_syntax::{Diagnostic, Fixities, Sources, Symbol, Symbols};

/// The prelude, the units that define one of `modules`, and the units that those need, in dependency order.
pub(crate) fn parse<'a>(
    arena: &'a Arena,
    sources: &mut Sources,
    symbols: &mut Symbols,
    modules: &[Symbol],
    with_code: bool,
) -> Result<Vec<Unit<'a>>, Vec<Diagnostic>> {
    let mut wanted = vec![false; UNITS.len()];
    wanted[0] = true;
    want(&mut wanted, modules, symbols);
    let mut units = Vec::new();
    // A unit needs only earlier ones, so one pass from the last finds them all.
    for (index, source) in UNITS.iter().enumerate().rev() {
        if wanted[index] {
            let path = Path::new("$(SML_LIB)").join(source.path);
            let file = sources
                .add(path, if with_code { source.text } else { source.outline }.into())
                .map_err(|error| vec![error])?;
            let mut fixities = Fixities::standard(symbols);
            let unit = mlc_syntax::parse(arena, sources, file, symbols, &mut fixities)?;
            want(&mut wanted[..index], unit.modules, symbols);
            units.push(unit);
        }
    }
    units.reverse();
    Ok(units)
}

/// The library's modules that a program may name, going by its symbols alone.
pub(crate) fn possible_modules(symbols: &Symbols) -> Vec<Symbol> {
    UNITS.iter().flat_map(|unit| unit.defines).filter_map(|name| symbols.get(name)).collect()
}

fn want(wanted: &mut [bool], modules: &[Symbol], symbols: &Symbols) {
    for index in modules.iter().filter_map(|&module| mlc_basis::find(symbols.text(module))) {
        if let Some(flag) = wanted.get_mut(index) {
            *flag = true;
        }
    }
}
