//! The built-in libraries: which of the units' names each one shows to a program.

/// The name space of a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Structure,
    Signature,
    Functor,
}

/// A structure, signature or functor that a library shows.
#[derive(Clone, Copy, Debug)]
pub struct Export {
    pub kind: Kind,
    /// What the program calls it.
    pub name: &'static str,
    /// What its unit calls it, and so what to give to [`find`](crate::find).
    pub internal: &'static str,
    part: u16,
}

/// Sorted by name and kind. Where those are equal, a later export replaces an earlier one.
static EXPORTS: &[Export] = include!(concat!(env!("OUT_DIR"), "/exports.rs"));

// The pieces of the top-level environment.
const TYPES: u16 = 1;
const EXCEPTIONS: u16 = 1 << 1;
const VALUES: u16 = 1 << 2;
const OVERLOADS: u16 = 1 << 3;
const EQUALITY: u16 = 1 << 4;
const INFIXES: u16 = 1 << 5;
const PERVASIVE: u16 = TYPES | EXCEPTIONS | VALUES | OVERLOADS | EQUALITY | INFIXES;

// The headings of `units.txt`.
const PART_BASIS: u16 = 1 << 6;
const PART_1997: u16 = 1 << 7;
const PART_2015: u16 = 1 << 8;
const PART_ADDITIONS: u16 = 1 << 9;
const PART_MLTON: u16 = 1 << 10;
const PART_UNSAFE: u16 = 1 << 11;
const PART_SMLNJ: u16 = 1 << 12;
const PART_CONTROL: u16 = 1 << 13;
const PART_C: u16 = 1 << 14;
const PART_TRACE: u16 = 1 << 15;

const STANDARD: u16 = PERVASIVE | PART_BASIS;
const MLTON_DEFAULT: u16 = STANDARD | PART_MLTON | PART_UNSAFE | PART_SMLNJ;

/// A built-in library: some modules, and some of the top-level environment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Library(u16);

impl Library {
    /// What a source file on the command line sees: every module whose name does not end in `_`, under that name.
    pub const DEFAULT: Library = Library(MLTON_DEFAULT | PART_ADDITIONS | PART_CONTROL | PART_TRACE);
    /// The same with the members that `List` and others gained in 2015, for a source file written for SML/NJ.
    pub const SMLNJ: Library = Library(Self::DEFAULT.0 | PART_2015);
    /// `$(SML_LIB)/basis/basis.mlb`.
    pub const BASIS: Library = Library(STANDARD);
    /// The top-level environment alone, which every member of a `.cm` file sees.
    pub const PERVASIVE: Library = Library(PERVASIVE);
    /// CM's `$/basis.cm`.
    pub const CM_BASIS: Library = Library(STANDARD | PART_2015 | PART_ADDITIONS | PART_UNSAFE | PART_SMLNJ);
    /// CM's `$/basis-2004.cm`.
    pub const CM_BASIS_2004: Library = Library(STANDARD | PART_UNSAFE | PART_SMLNJ);
    /// What there is of CM's `$smlnj/compiler.cm`: the settings in `Control` and `Compiler`.
    pub const CM_COMPILER: Library = Library(PART_CONTROL);
    /// CM's `$smlnj-tdp/back-trace.cm`.
    pub const CM_BACK_TRACE: Library = Library(PART_TRACE);

    /// The files of `$(SML_LIB)/basis`.
    pub const MLB_FILES: &[(&str, Library)] = &[
        ("basis.mlb", Self::BASIS),
        ("basis-1997.mlb", Library(STANDARD | PART_1997)),
        ("basis-2002.mlb", Self::BASIS),
        ("basis-none.mlb", Library(TYPES | EQUALITY)),
        ("c-types.mlb", Library(PART_C)),
        ("default.mlb", Library(MLTON_DEFAULT)),
        ("equal.mlb", Library(EQUALITY)),
        ("infixes.mlb", Library(INFIXES)),
        ("mlton.mlb", Library(PART_MLTON)),
        ("overloads.mlb", Library(OVERLOADS)),
        ("pervasive.mlb", Self::PERVASIVE),
        ("pervasive-exns.mlb", Library(EXCEPTIONS)),
        ("pervasive-types.mlb", Library(TYPES)),
        ("pervasive-vals.mlb", Library(VALUES)),
        ("sml-nj.mlb", Library(PART_SMLNJ)),
        ("unsafe.mlb", Library(PART_UNSAFE)),
    ];

    /// The library that is `$(SML_LIB)/basis/FILE`.
    pub fn from_mlb(file: &str) -> Option<Library> {
        Self::MLB_FILES.iter().find(|(name, _)| *name == file).map(|&(_, library)| library)
    }

    fn has(self, parts: u16) -> bool {
        self.0 & parts != 0
    }

    /// Its modules, each name once for each kind.
    pub fn exports(self) -> impl Iterator<Item = &'static Export> {
        let rivals = EXPORTS.chunk_by(|a, b| a.name == b.name && a.kind == b.kind);
        rivals.filter_map(move |rivals| rivals.iter().rfind(|export| self.has(export.part)))
    }

    /// The internal name of the module that it exports as `name`.
    pub fn resolve(self, kind: Kind, name: &str) -> Option<&'static str> {
        let named = EXPORTS[EXPORTS.partition_point(|export| export.name < name)..].iter();
        let shown = named.take_while(|it| it.name == name).filter(|it| it.kind == kind && self.has(it.part));
        shown.last().map(|export| export.internal)
    }

    /// Whether it has the whole top-level environment: types, values and infix declarations.
    pub fn has_top_level(self) -> bool {
        self.0 & PERVASIVE == PERVASIVE
    }

    /// Whether it has the top-level types.
    pub fn has_types(self) -> bool {
        self.has(TYPES)
    }

    /// Whether it declares the standard infix operators.
    pub fn has_infixes(self) -> bool {
        self.has(INFIXES)
    }

    /// Whether it has this value, constructor or exception of the top-level environment.
    pub fn has_value(self, name: &str) -> bool {
        self.has(match name {
            "true" | "false" | "nil" | "::" | "ref" | "NONE" | "SOME" | "LESS" | "EQUAL" | "GREATER" => TYPES,
            "+" | "-" | "*" | "/" | "div" | "mod" | "~" | "abs" | "<" | "<=" | ">" | ">=" => OVERLOADS,
            "=" | "<>" => EQUALITY,
            _ if name.starts_with(char::is_uppercase) => EXCEPTIONS,
            _ => VALUES,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_resolves_as_it_is_listed() {
        for library in Library::MLB_FILES.iter().map(|file| file.1).chain([Library::SMLNJ]) {
            for export in library.exports() {
                assert_eq!(library.resolve(export.kind, export.name), Some(export.internal));
                assert!(crate::find(export.internal).is_some());
            }
        }
    }

    #[test]
    fn the_default_library_renames_nothing() {
        assert!(Library::DEFAULT.exports().all(|export| export.name == export.internal));
    }

    #[test]
    fn the_pervasive_library_has_no_modules() {
        assert_eq!(Library::PERVASIVE.exports().count(), 0);
        assert!(Library::PERVASIVE.has_top_level() && Library::PERVASIVE.has_value("print"));
        let exceptions = Library::from_mlb("pervasive-exns.mlb").unwrap();
        assert!(exceptions.has_value("Fail") && !exceptions.has_value("SOME") && !exceptions.has_types());
    }
}
