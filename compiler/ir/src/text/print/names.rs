//! Unique names. The second binder of a spelling is `x/2`, and binders with no spelling are `_1`, `_2`, ...

use super::type_vars::TypeNames;
use crate::table::Table;
use crate::text::spelling::{Style, write_number};
use crate::{Constructor, Data, Label, Name, Program, Var};

pub(super) struct Namer<'p, 'a> {
    program: &'p Program<'a>,
    spellings: Table<Option<(&'p str, Style)>>,
    /// How many values have each spelling so far.
    values_spelled: Table<u32>,
    /// The spellings of the current declaration's local variables, which the next one may use again.
    locals: Vec<Name>,
    /// Each one's place among those of its spelling, from 1; zero until it is first printed.
    vars: Table<u32>,
    constructors: Table<u32>,
    datas: Table<u32>,
    pub types: TypeNames<'p, 'a>,
}

impl<'p, 'a> Namer<'p, 'a> {
    pub fn new(program: &'p Program<'a>) -> Self {
        let (spellings, values_spelled, locals, vars, constructors, datas) = Default::default();
        let types = TypeNames::new(program);
        let mut namer =
            Namer { program, spellings, values_spelled, locals, vars, constructors, datas, types };
        Var::PREDEFINED.iter().for_each(|&var| namer.declare_global(var));
        Data::PREDEFINED.iter().for_each(|&data| namer.declare_constructors(data));
        program.declared_datas().for_each(|data| _ = namer.data_number(data));
        namer
    }

    pub fn end_declaration(&mut self) {
        for name in self.locals.drain(..) {
            *self.values_spelled.at(name.index()) -= 1;
        }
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
            let spelling = self.program.names.text(self.program[data].name);
            self.types.reserve(spelling);
            *self.datas.at(data.index()) = self.types.number(spelling);
        }
        self.datas.get(data.index())
    }

    #[inline]
    fn var_number(&mut self, var: Var) -> u32 {
        if self.vars.get(var.index()) == 0 {
            *self.vars.at(var.index()) = self.next_value(self.program[var].name);
            self.locals.push(self.program[var].name);
        }
        self.vars.get(var.index())
    }

    #[inline]
    pub fn var(&mut self, var: Var, out: &mut String) {
        let number = self.var_number(var);
        self.numbered(self.program[var].name, number, out);
    }

    /// Whether `var`, which is about to be printed, has this spelling. A suffix does not count.
    pub fn is_called(&self, var: Var, name: Name) -> bool {
        self.program[var].name == name && name != Name::NONE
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

    #[inline(always)]
    fn spelled(&mut self, name: Name, out: &mut String) {
        let (text, style) = self.spellings.get(name.index()).unwrap_or_else(|| self.first_spelling(name));
        style.write(text, out);
    }

    #[cold]
    fn first_spelling(&mut self, name: Name) -> (&'p str, Style) {
        let text = self.program.names.text(name);
        *self.spellings.at(name.index()).insert((text, Style::of(text)))
    }

    #[inline(always)]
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
}
