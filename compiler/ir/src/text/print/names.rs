//! Unique names. The second binder of a spelling is `x/2`, and binders with no spelling are `_1`, `_2`, ...

use rustc_hash::FxHashSet;

use crate::table::Table;
use crate::text::spelling::{Style, write_number};
use crate::{Builtin, Constructor, Data, Decl, Label, Name, Program, TypeVar, Var};

pub(super) struct Namer<'p, 'a> {
    program: &'p Program<'a>,
    styles: Table<Option<Style>>,
    /// How many values, and how many data types, have each spelling so far.
    values_spelled: Table<u32>,
    datas_spelled: Table<u32>,
    /// The spellings of the current declaration's local variables, which the next one may use again.
    locals: Vec<Name>,
    /// Each one's place among those of its spelling, from 1; zero until it is first printed.
    vars: Table<u32>,
    constructors: Table<u32>,
    datas: Table<u32>,
    /// The spellings of data types, which generated type names avoid.
    reserved: FxHashSet<&'p str>,
    /// `a`, `b`, ..., `z`, `a1`, ...: as many as have been needed, and how many have been considered.
    letters: Vec<String>,
    letters_tried: usize,
    /// One more than each type variable's index in `letters`.
    type_vars: Table<usize>,
    /// The first letter that no type variable of this declaration has, and that no top-level one has.
    pub free_letter: usize,
    pub free_global_letter: usize,
    abbreviations: u32,
}

impl<'p, 'a> Namer<'p, 'a> {
    pub fn new(program: &'p Program<'a>) -> Self {
        let groups = program.decls.iter().map(|decl| if let Decl::Data(group) = decl { *group } else { &[] });
        let declared = groups.flatten().copied();
        let mut namer = Namer {
            program,
            styles: Table::default(),
            values_spelled: Table::default(),
            datas_spelled: Table::default(),
            locals: Vec::new(),
            vars: Table::default(),
            constructors: Table::default(),
            datas: Table::default(),
            reserved: declared.clone().map(|data| program.names.text(program[data].name)).collect(),
            letters: Vec::new(),
            letters_tried: 0,
            type_vars: Table::default(),
            free_letter: 0,
            free_global_letter: 0,
            abbreviations: 0,
        };
        Var::PREDEFINED.iter().for_each(|&var| namer.declare_global(var));
        Data::PREDEFINED.iter().for_each(|&data| namer.declare_constructors(data));
        Data::PREDEFINED.iter().copied().chain(declared).for_each(|data| _ = namer.data_number(data));
        namer
    }

    pub fn end_declaration(&mut self) {
        for name in self.locals.drain(..) {
            *self.values_spelled.at(name.index()) -= 1;
        }
        self.free_letter = self.free_global_letter;
    }

    fn next_value(&mut self, name: Name) -> u32 {
        let count = self.values_spelled.at(name.index());
        *count += 1;
        *count
    }

    pub fn declare_global(&mut self, var: Var) {
        *self.vars.at(var.index()) = self.next_value(self.program[var].name);
    }

    pub fn declare_constructors(&mut self, data: Data) {
        for &constructor in &self.program[data].constructors {
            *self.constructors.at(constructor.index()) = self.next_value(self.program[constructor].name);
        }
    }

    fn data_number(&mut self, data: Data) -> u32 {
        if self.datas.get(data.index()) == 0 {
            let name = self.program[data].name;
            let text = self.program.names.text(name);
            let is_taken = matches!(text, "unit" | "forall" | "exists")
                || Builtin::ALL.iter().any(|builtin| builtin.name() == text);
            let count = self.datas_spelled.at(name.index());
            *count += 1;
            *self.datas.at(data.index()) = *count + u32::from(is_taken);
        }
        self.datas.get(data.index())
    }

    #[inline]
    pub fn var(&mut self, var: Var, out: &mut String) {
        let name = self.program[var].name;
        if self.vars.get(var.index()) == 0 {
            *self.vars.at(var.index()) = self.next_value(name);
            self.locals.push(name);
        }
        self.numbered(name, self.vars.get(var.index()), out);
    }

    pub fn constructor(&mut self, constructor: Constructor, out: &mut String) {
        self.numbered(self.program[constructor].name, self.constructors.get(constructor.index()), out);
    }

    pub fn data(&mut self, data: Data, out: &mut String) {
        let number = self.data_number(data);
        self.numbered(self.program[data].name, number, out);
    }

    pub fn label(&mut self, label: Label, out: &mut String) {
        match label {
            Label::Index(index) => write_number(index.into(), out),
            Label::Name(name) => self.spelled(name, out),
        }
    }

    #[inline]
    fn spelled(&mut self, name: Name, out: &mut String) {
        let text = self.program.names.text(name);
        self.styles.at(name.index()).get_or_insert_with(|| Style::of(text)).write(text, out);
    }

    #[inline]
    fn numbered(&mut self, name: Name, number: u32, out: &mut String) {
        if name == Name::NONE {
            out.push('_');
            return write_number(number.into(), out);
        }
        self.spelled(name, out);
        if number > 1 {
            out.push('/');
            write_number(number.into(), out);
        }
    }

    /// Gives every type variable up to `newest` the letter of its index.
    pub fn letter_by_index(&mut self, newest: Option<TypeVar>) {
        self.free_letter = newest.map_or(0, |var| var.index() + 1);
        (0..self.free_letter).for_each(|index| *self.type_vars.at(index) = index + 1);
    }

    pub fn has_letter(&self, var: TypeVar) -> bool {
        self.type_vars.get(var.index()) != 0
    }

    pub fn forget_letter(&mut self, var: TypeVar) {
        *self.type_vars.at(var.index()) = 0;
    }

    /// The letter of `var`. If it has none yet it gets the first free one from `least` on.
    pub fn type_var(&mut self, var: TypeVar, least: usize) -> usize {
        let entry = self.type_vars.at(var.index());
        if *entry == 0 {
            self.free_letter = self.free_letter.max(least) + 1;
            *entry = self.free_letter;
        }
        *entry - 1
    }

    pub fn letter(&mut self, index: usize) -> &str {
        while self.letters.len() <= index {
            let mut name = String::from(char::from(b'a' + (self.letters_tried % 26) as u8));
            if self.letters_tried >= 26 {
                write_number(self.letters_tried as u64 / 26, &mut name);
            }
            self.letters_tried += 1;
            if !self.reserved.contains(&*name) {
                self.letters.push(name);
            }
        }
        &self.letters[index]
    }

    /// The number `n` of a new named type `Tn`.
    pub fn new_abbreviation(&mut self) -> u32 {
        loop {
            self.abbreviations += 1;
            if !self.reserved.contains(&*format!("T{}", self.abbreviations)) {
                return self.abbreviations;
            }
        }
    }
}
