//! The parts of the Basis Library that a program names. Each is a unit.

use std::collections::BTreeMap;
use std::path::Path;

use mlc_basis::{Kind, Library, UNITS};
use mlc_ir::Arena;
use mlc_statics::{Checker, Request, Role, Unit};
use mlc_syntax::{Diagnostic, Fixities, Sources, Symbol, Symbols, ast};

/// By index in [`UNITS`]: the modules that each names, and its unit.
pub(super) type KeptLibrary = BTreeMap<usize, (Vec<Symbol>, Unit)>;

/// The parts that a program needs in dependency order, each with its tree unless it is kept.
pub(super) struct Needed<'t> {
    pub parts: Vec<(usize, Option<ast::Unit<'t>>)>,
    /// The bytes of source in them.
    pub size: usize,
    has_code: bool,
}

impl<'t> Needed<'t> {
    /// The prelude, the parts that define one of `modules`, and the parts that those need.
    pub fn find(
        arena: &'t Arena,
        (sources, symbols): (&mut Sources, &mut Symbols),
        kept: &KeptLibrary,
        modules: &[&str],
        has_code: bool,
    ) -> Result<Self, Vec<Diagnostic>> {
        let (mut wanted, mut needed) =
            (vec![false; UNITS.len()], Needed { parts: Vec::new(), size: 0, has_code });
        let fixities = Fixities::standard(symbols);
        wanted[0] = true;
        modules.iter().filter_map(|module| mlc_basis::find(module)).for_each(|index| wanted[index] = true);
        // A part needs only earlier ones, so one pass from the last finds them all.
        for (index, source) in UNITS.iter().enumerate().rev() {
            if !wanted[index] {
                continue;
            }
            let text = if has_code { source.text } else { source.outline };
            needed.size += text.len();
            if let Some((modules, _)) = kept.get(&index) {
                want(&mut wanted[..index], modules, symbols);
                needed.parts.push((index, None));
                continue;
            }
            let file = sources
                .add(Path::new("$(SML_LIB)").join(source.path), text.into())
                .map_err(|error| vec![error])?;

            let tree = mlc_syntax::parse(arena, sources, file, symbols, &mut fixities.clone())?;

            want(&mut wanted[..index], tree.modules, symbols);
            needed.parts.push((index, Some(tree)));
        }
        needed.parts.reverse();
        Ok(needed)
    }

    /// Brings the parts into scope. Says whether each kept one could be used again.
    pub fn check(
        &self,
        checker: &mut Checker<'_>,
        kept: &mut KeptLibrary,
        is_kept: bool,
        found: &mut Vec<Diagnostic>,
    ) -> bool {
        self.parts.iter().all(|&(index, tree)| {
            let Some(tree) = tree else { return checker.reuse(&kept[&index].1) };
            let role = match index {
                _ if self.has_code => Role::Library,
                // The prelude has no signature to take its types from.
                0 => Role::LibraryTypes,
                _ => Role::LibraryInterface,
            };
            let mut unit = checker.check(&tree, Request { role, is_kept, ..Request::default() });
            found.append(&mut unit.diagnostics);
            kept.extend(is_kept.then(|| (index, (tree.modules.to_vec(), unit))));
            true
        })
    }
}

/// The library's modules that a program may name, going by its symbols alone.
pub(super) fn possible_modules(libraries: &[Library], symbols: &Symbols) -> Vec<Symbol> {
    libraries
        .iter()
        .flat_map(|library| library.exports())
        .filter_map(|export| symbols.get(export.name))
        .collect()
}

/// What the parts call the modules that these libraries export under these names.
pub(super) fn internal_names(
    libraries: &[Library],
    modules: &[Symbol],
    symbols: &Symbols,
) -> Vec<&'static str> {
    let mut modules = modules.to_vec();
    modules.sort_unstable();
    modules.dedup();
    let kinds = libraries
        .iter()
        .flat_map(|&it| [Kind::Structure, Kind::Signature, Kind::Functor].map(|kind| (it, kind)));
    kinds
        .flat_map(|(library, kind)| {
            modules.iter().filter_map(move |&it| library.resolve(kind, symbols.text(it)))
        })
        .collect()
}

/// The modules that the parts share and no library exports, of those that a program's symbols name.
pub(super) fn private_modules(symbols: &Symbols) -> impl Iterator<Item = &'static str> {
    let defined = UNITS.iter().flat_map(|unit| unit.defines).copied();
    defined.filter(|name| name.ends_with('_') && symbols.get(name).is_some())
}

fn want(wanted: &mut [bool], modules: &[Symbol], symbols: &Symbols) {
    for index in modules.iter().filter_map(|&module| mlc_basis::find(symbols.text(module))) {
        if let Some(flag) = wanted.get_mut(index) {
            *flag = true;
        }
    }
}
