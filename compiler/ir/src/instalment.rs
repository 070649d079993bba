//! Copying a program piece by piece while it grows, so that another thread can work on what exists already.

use crate::types::{NewTypes, TypeCounts};
use crate::{ConstructorInfo, DataInfo, Decl, Export, Program, TypeName, VarInfo};

/// The sizes of a program's tables at some moment.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    decls: usize,
    types: TypeCounts,
    names: usize,
    vars: usize,
    datas: usize,
    constructors: usize,
    files: usize,
    exports: usize,
    type_names: usize,
}

impl Extent {
    pub fn type_count(self) -> usize {
        self.types.nodes
    }

    pub fn var_count(self) -> usize {
        self.vars
    }
}

/// What a program has gained since it had some [`Extent`].
#[doc(hidden)]
#[derive(Debug)]
pub struct Instalment<'a> {
    start: Extent,
    decls: Vec<Decl<'a>>,
    types: NewTypes,
    names: crate::names::Table,
    vars: Vec<VarInfo>,
    datas: Vec<DataInfo>,
    constructors: Vec<ConstructorInfo>,
    files: Vec<Vec<u8>>,
    exports: Vec<Export>,
    type_names: Vec<TypeName>,
}

impl Instalment<'_> {
    pub fn start(&self) -> Extent {
        self.start
    }

    /// Its variables, its types and their arguments.
    pub fn part_count(&self) -> usize {
        self.vars.len() + self.types.part_count()
    }
}

#[doc(hidden)]
impl<'a> Program<'a> {
    /// An empty program with room for what so many bytes of source mostly give, which spares copying its tables.
    pub fn for_source_size(bytes: usize) -> Self {
        let mut program = Program::default();
        program.vars.reserve(bytes / 12);
        program.types.reserve(bytes / 24);
        program
    }

    /// Its tables alone, which point into no arena.
    pub fn without_declarations<'b>(self) -> Program<'b> {
        Program { decls: Vec::new(), ..self }
    }

    pub fn extent(&self) -> Extent {
        Extent {
            decls: self.decls.len(),
            types: self.types.counts(),
            names: self.names.count(),
            vars: self.vars.len(),
            datas: self.datas.len(),
            constructors: self.constructors.len(),
            files: self.files.len(),
            exports: self.exports.len(),
            type_names: self.type_names.len(),
        }
    }

    pub fn instalment_since(&self, start: Extent) -> Instalment<'a> {
        Instalment {
            start,
            decls: self.decls[start.decls..].to_vec(),
            types: self.types.since(start.types),
            names: self.names.since(start.names),
            vars: self.vars[start.vars..].to_vec(),
            datas: self.datas[start.datas..].to_vec(),
            constructors: self.constructors[start.constructors..].to_vec(),
            files: self.files[start.files..].to_vec(),
            exports: self.exports[start.exports..].to_vec(),
            type_names: self.type_names[start.type_names..].to_vec(),
        }
    }

    /// Adds the next instalment of the program that this one copies, under the same handles. The types that were made
    /// here since the last one are forgotten, since its own take their numbers.
    pub fn append(&mut self, instalment: Instalment<'a>) {
        self.types.truncate(instalment.start.types);
        self.types.append(&instalment.types);
        for text in instalment.names.iter() {
            self.names.intern(text);
        }
        self.decls.extend(instalment.decls);
        self.vars.extend(instalment.vars);
        self.datas.extend(instalment.datas);
        self.constructors.extend(instalment.constructors);
        self.files.extend(instalment.files);
        self.exports.extend(instalment.exports);
        self.type_names.extend(instalment.type_names);
    }
}

#[cfg(test)]
mod tests {
    use crate::{Arena, Kind, Program, Type, text};

    #[test]
    fn a_copy_has_the_same_handles_whatever_types_it_made_meanwhile() {
        let arena = Arena::new();
        let source = "ir version 1 let f : forall a. a -> {x : a, y : int} = /\\a. \\(v : a). {x = v, y = 1}";
        let mut original = text::read(&arena, source).unwrap();
        let mut copy = Program::default();
        copy.append(original.instalment_since(copy.extent()));

        let sent = original.extent();
        let own = copy.types.new_var(Kind::Eq);
        let own = copy.types.var(own);
        for width in 0..6 {
            copy.types.tuple(&vec![own; width]);
            copy.types.tuple(&vec![Type::EXN; width]);
        }
        let made: Vec<Type> =
            (0..6).rev().map(|width| original.types.tuple(&vec![Type::EXN; width])).collect();
        copy.append(original.instalment_since(sent));

        assert_eq!(text::to_string(&copy), text::to_string(&original));
        let found: Vec<Type> = (0..6).rev().map(|width| copy.types.tuple(&vec![Type::EXN; width])).collect();
        assert_eq!((found, copy.types.count()), (made, original.types.count()));
    }
}
