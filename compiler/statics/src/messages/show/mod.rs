//! Types and schemes as they are shown, and the names of their variables.

mod sharing;
mod writing;

use std::cell::OnceCell;
use std::ops::Range;

use mlc_solver::{Bound, Bounds, Con, Head, Label, Scheme, Shape, Sort, Trait, Traits, Ty, View};
use mlc_syntax::{Symbol, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::messages::{Form, LongTypes, Picture, Reporter};
use crate::store::{ValueType, source_label};

/// A type in a message is cut short after about this many characters.
const MESSAGE_WIDTH: usize = 240;
/// One that is too long is first cut at these depths, until it has half that width.
const DEPTHS: [usize; 4] = [6, 4, 3, 2];

/// How tightly the context of a type binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Arrow,
    Tuple,
    Operand,
}

/// The long name that each type name goes by in a printed signature.
pub type Naming = FxHashMap<Con, Vec<Symbol>>;

/// Shows several types, with the same names for the same variables.
pub struct Printer<'r> {
    from: Reporter<'r>,
    pub width: usize,
    /// For a signature: the names of types, and the structure that they are seen from.
    pub naming: Option<(&'r Naming, &'r [Symbol])>,
    pub long_types: Option<&'r LongTypes>,
    /// Whether abbreviations are shown by name, and whether every variable is, even one that says nothing.
    pub keeps_aliases: bool,
    /// Whether `naming` has only the types of one part of the program.
    pub is_excerpt: bool,
    pub is_exact: bool,
    variables: Variables,
    /// The names of the variables that the quantifiers of the type being shown bind.
    quantified: FxHashMap<Form, String>,
    /// The program's own names for its variables, and the letters of those that the present declaration has.
    written_names: OnceCell<FxHashMap<Ty, Symbol>>,
    written_letters: OnceCell<FxHashSet<&'r str>>,
    /// The names that a type binds itself, kept so that it reads the same when it is shown again: by the type, their
    /// order in it and their equality. `binding` is the type being shown, and how many it has bound.
    bound_names: FxHashMap<(Ty, usize, bool), String>,
    binding: (Ty, usize),
    /// The bounds of the parameters of the scheme being shown.
    pub bounds: &'r [Bound],
    /// How many of them a declaration names.
    declared: u32,
    /// The row variables that its subtyping constraints mention.
    related_rows: Vec<Ty>,
    /// The class constraints that the last type started with, and that its text leaves out.
    qualifiers: Vec<String>,
    /// Whether variables that were not generalised are marked as such.
    marks_weak: bool,
    /// The type names shown so far, to tell apart two with one spelling.
    pub cons: Vec<(String, Con)>,
    /// Where the last type differs from the one it was compared with.
    pub differences: Vec<Range<usize>>,
}

/// The names given to variables.
#[derive(Default)]
pub struct Variables {
    names: FxHashMap<Form, String>,
    /// The solver's variables, as they were named.
    pub order: Vec<(Ty, String)>,
    next_letter: usize,
}

impl<'r> Reporter<'r> {
    pub fn printer(self) -> Printer<'r> {
        Printer {
            from: self,
            width: MESSAGE_WIDTH,
            naming: None,
            long_types: None,
            keeps_aliases: false,
            is_excerpt: false,
            is_exact: false,
            variables: Variables::default(),
            quantified: FxHashMap::default(),
            written_names: OnceCell::new(),
            written_letters: OnceCell::new(),
            bound_names: FxHashMap::default(),
            binding: (Ty::UNKNOWN, 0),
            bounds: &[],
            declared: 0,
            related_rows: Vec::new(),
            qualifiers: Vec::new(),
            marks_weak: false,
            cons: Vec::new(),
            differences: Vec::new(),
        }
    }

    pub fn label_text(self, label: Label) -> String {
        match source_label(self.symbols, label) {
            ast::Label::Index(index) => index.to_string(),
            ast::Label::Name(name) => self.symbols.text(name).to_string(),
        }
    }

    /// Labels are shown with the numbers first, then the names alphabetically.
    pub fn label_order(self, label: Label) -> (Option<&'r str>, u32) {
        match source_label(self.symbols, label) {
            ast::Label::Index(index) => (None, index),
            ast::Label::Name(name) => (Some(self.symbols.text(name)), 0),
        }
    }

    /// The fields that a record or variant type is known to have, in the order they are shown in.
    pub fn fields(self, record: Ty) -> Vec<(Label, Ty)> {
        let (solver, record) = (self.solver, self.solver.resolve(record));
        let mut fields = match solver.view(record) {
            View::Flexible(fields) => fields,
            View::App(Head::Record(shape)) => {
                solver.labels(shape).iter().copied().zip(solver.args(record).iter().copied()).collect()
            }
            View::App(Head::Open | Head::Variant) => {
                let all = solver.flatten(solver.args(record)[0]).0.into_iter();
                all.filter(|field| {
                    solver.head(solver.resolve(field.1)).is_some() && solver.presence(field.1) != Some(false)
                })
                .collect()
            }
            _ => Vec::new(),
        };
        fields.sort_by_key(|field| self.label_order(field.0));
        fields
    }

    /// The number of components, if `ty` is a tuple.
    pub fn tuple_width(self, ty: Ty) -> Option<usize> {
        let Some(Head::Record(shape)) = self.solver.head(self.solver.resolve(ty)) else { return None };
        let labels = self.solver.labels(shape);
        is_tuple(labels).then_some(labels.len())
    }

    pub fn class_name(self, class: Trait) -> &'r str {
        self.symbols.text(self.tables.classes[class.index()].name.symbol)
    }
}

fn sort_by_name(variables: &mut [(String, Traits)]) {
    variables.sort_by(|left, right| left.0.trim_start_matches('\'').cmp(right.0.trim_start_matches('\'')));
}

fn is_tuple(sorted: &[Label]) -> bool {
    sorted.len() > 1 && sorted.last() == Some(&Label(sorted.len() as u32))
}

/// A variable keeps its name as its bound grows.
fn variable_key(form: &Form) -> Form {
    match *form {
        Form::Var { ty, .. } => Form::Var { ty, bound: Bound::NONE, rigid: false },
        _ => form.clone(),
    }
}

/// `a` to `z`, then `a1` and so on.
pub fn letter(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.to_string() } else { format!("{letter}{}", index / 26) }
}

impl<'r> Printer<'r> {
    pub fn show(&mut self, ty: Ty) -> String {
        self.write(ty, None, Level::Arrow).0
    }

    pub fn variable_order(&self) -> &[(Ty, String)] {
        &self.variables.order
    }

    pub fn into_variables(self) -> Variables {
        self.variables
    }

    /// Goes on with the names of an exact printer that came before.
    pub fn resume(&mut self, variables: Variables) {
        (self.variables, self.is_exact) = (variables, true);
    }

    /// As in `int list Eq` or `(int list, int) Collection`.
    pub fn predicate(&mut self, class: Trait, subject: Ty) -> String {
        let args = match self.from.solver.trait_arguments((class, subject))[..] {
            [only] => self.write(only, None, Level::Operand).0,
            ref args => {
                format!("({})", args.iter().map(|&arg| self.show(arg)).collect::<Vec<_>>().join(", "))
            }
        };
        format!("{args} {}", self.from.class_name(class))
    }

    /// The same over the `arity` parameters of a class.
    pub fn predicate_over(&mut self, class: Trait, subject: Ty, arity: u32) -> String {
        self.type_function(Ty::UNIT, arity);
        self.predicate(class, subject)
    }

    /// Shows `ty`, and notes where it differs from `other`.
    pub fn compare(&mut self, ty: Ty, other: Ty) -> String {
        self.write(ty, Some(other), Level::Arrow).0
    }

    /// Shows a template whose first parameters are named in order, as a type declaration lists them.
    pub fn type_function(&mut self, body: Ty, arity: u32) -> String {
        for index in 0..arity {
            self.variables
                .names
                .entry(Form::Param(index))
                .or_insert_with(|| format!("'{}", letter(index as usize)));
        }
        (self.declared, self.variables.next_letter) = (arity, arity as usize);
        self.show(body)
    }

    /// Shows a constructor's argument. The parameters after its type's own `arity` are those that it hides.
    pub fn payload(&mut self, payload: Ty, params: Bounds, arity: u32) -> String {
        let bounds = self.from.solver.bounds(params);
        let name = |(index, bound): (u32, &Bound)| {
            let name = format!("{}{}", if bound.equality { "''" } else { "'" }, letter(index as usize));
            self.variables.names.insert(Form::Param(index), name.clone());
            (name, bound.traits)
        };
        let hidden: Vec<(String, Traits)> = (0..).zip(bounds).skip(arity as usize).map(name).collect();
        let payload = self.type_function(payload, bounds.len() as u32);
        if hidden.is_empty() {
            payload
        } else {
            format!("exists {}. {payload}", self.binder(&hidden, self.qualifiers.clone()))
        }
    }

    /// As in `'a list Eq`.
    pub fn instance_head(&mut self, class: Trait, instance: Scheme) -> String {
        self.bounds = self.from.solver.bounds(instance.params);
        self.predicate(class, self.from.solver.unqualified(instance.body))
    }

    /// As in `'a list Eq ['a Eq]`.
    pub fn instance(&mut self, class: Trait, instance: Scheme) -> String {
        let head = self.instance_head(class, instance);
        let qualifiers = self.from.solver.qualifiers(instance.body).0;
        let qualifiers =
            qualifiers.into_iter().map(|(class, subject)| self.predicate(class, subject)).collect();
        let bounds = self.bounds;
        let variable = |(index, bound): (u32, &Bound)| (self.variable(&Form::Param(index)), bound.traits);
        let mut variables: Vec<_> = (0..).zip(bounds).map(variable).collect();
        sort_by_name(&mut variables);
        head + &self.context(&variables, qualifiers)
    }

    /// Shows a scheme, with its quantifier if it has constraints.
    pub fn value_type(&mut self, ty: ValueType) -> String {
        let solver = self.from.solver;
        self.variables.names.retain(|form, _| !matches!(form, Form::Param(_)));
        self.bound_names.clear();
        (self.marks_weak, self.variables.next_letter, self.bounds) = (true, 0, &[]);
        let relations = match ty {
            ValueType::Closed(scheme) => solver.relations(scheme.relations).to_vec(),
            ValueType::Let(binding) => {
                solver.relations_at(solver.let_relations(binding), solver.quantifiers(binding))
            }
            ValueType::Mono(_) => Vec::new(),
        };
        let ty = match ty {
            ValueType::Closed(scheme) => {
                self.bounds = solver.bounds(scheme.params);
                scheme.body
            }
            ValueType::Let(binding) => solver.let_type(binding),
            ValueType::Mono(ty) => ty,
        };
        let rows = relations.iter().filter(|relation| relation.lacks.is_some());
        self.related_rows = rows.flat_map(|relation| [relation.lower, relation.upper]).collect();
        let (body, mut constrained) = self.write(ty, None, Level::Arrow);
        let qualifiers = std::mem::take(&mut self.qualifiers);
        self.related_rows.clear();
        constrained.retain(|variable| !variable.0.contains('_'));
        let in_body: Vec<String> =
            self.variables.names.values().filter(|_| !relations.is_empty()).cloned().collect();
        let mut shown = Vec::new();
        for relation in relations {
            let [lower, upper] = [relation.lower, relation.upper].map(|side| {
                let name = self.related(side, &mut constrained);
                // The body says what its own rows lack.
                let lacks =
                    relation.lacks.map(|lacks| if in_body.contains(&name) { Shape::EMPTY } else { lacks });
                self.relation_side(name, lacks)
            });
            shown.push(format!("{lower} <: {upper}"));
        }
        if !shown.is_empty() || !qualifiers.is_empty() {
            sort_by_name(&mut constrained);
            shown.sort();
        }
        if constrained.is_empty() {
            body
        } else {
            format!("forall {}. {body}", self.binder(&constrained, [shown, qualifiers].concat()))
        }
    }

    /// A row variable stands in a record, beside the labels that it `lacks`.
    fn relation_side(&self, name: String, lacks: Option<Shape>) -> String {
        let Some(lacks) = lacks else { return name };
        let mut labels = self.from.solver.labels(lacks).to_vec();
        labels.sort_by_key(|&label| self.from.label_order(label));
        let absent: String =
            labels.iter().map(|&label| self.from.label_text(label) + " : absent, ").collect();
        format!("{{{absent}... : {name}}}")
    }

    fn is_related(&self, form: &Form) -> bool {
        self.related_rows.iter().any(|&row| match *form {
            Form::Var { ty, .. } => ty == row,
            Form::Param(index) => self.from.solver.head(row) == Some(Head::Param(index)),
            _ => false,
        })
    }

    /// One side of a subtyping constraint. A variable joins those that the quantifier lists.
    fn related(&mut self, side: Ty, constrained: &mut Vec<(String, Traits)>) -> String {
        let (text, own) = self.write(side, None, Level::Operand);
        if text.starts_with('\'') && !constrained.iter().any(|variable| variable.0 == text) {
            constrained.push((text.clone(), own.first().map_or(Traits::NONE, |variable| variable.1)));
        }
        text
    }

    /// As in `'a 'b ['a Eq]`.
    fn binder(&self, variables: &[(String, Traits)], relations: Vec<String>) -> String {
        let names: Vec<&str> = variables.iter().map(|variable| variable.0.as_str()).collect();
        names.join(" ") + &self.context(variables, relations)
    }

    fn context(&self, variables: &[(String, Traits)], mut predicates: Vec<String>) -> String {
        for (name, traits) in variables {
            predicates.extend(
                self.from
                    .solver
                    .traits(*traits)
                    .iter()
                    .map(|&class| format!("{name} {}", self.from.class_name(class))),
            );
        }
        if predicates.is_empty() { String::new() } else { format!(" [{}]", predicates.join(", ")) }
    }

    fn write(&mut self, ty: Ty, other: Option<Ty>, level: Level) -> (String, Vec<(String, Traits)>) {
        let mut written = self.write_to_depth(ty, other, level, usize::MAX);
        if self.width == MESSAGE_WIDTH && !self.is_exact && written.0.len() > self.width {
            for depth in DEPTHS {
                if written.0.len() > self.width / 2 {
                    written = self.write_to_depth(ty, other, level, depth);
                }
            }
        }
        written
    }

    fn write_to_depth(
        &mut self,
        ty: Ty,
        other: Option<Ty>,
        level: Level,
        depth: usize,
    ) -> (String, Vec<(String, Traits)>) {
        self.differences.clear();
        self.qualifiers.clear();
        self.binding = (ty, 0);
        self.quantified.clear();
        let (picture, [root, other_root]) = Picture::new(
            self.from,
            [ty, other.unwrap_or(Ty::UNKNOWN)],
            2 * self.width,
            self.keeps_aliases,
            self.long_types,
        );
        writing::write(self, &picture, root, other.map(|_| other_root), level, depth)
    }

    fn bound_name(&mut self, equality: bool) -> String {
        let key = (self.binding.0, self.binding.1, equality);
        self.binding.1 += 1;
        let name = self.bound_names.get(&key).cloned().unwrap_or_else(|| self.fresh_name(equality, false));
        self.bound_names.insert(key, name.clone());
        name
    }

    fn fresh_name(&mut self, equality: bool, weak: bool) -> String {
        let Reporter { symbols, notes, .. } = self.from;
        let written = self.written_letters.get_or_init(|| {
            let own = notes.rigid_names.iter().filter(|rigid| rigid.1.span.start >= notes.span.start);
            own.map(|rigid| symbols.text(rigid.1.symbol).trim_start_matches('\'')).collect()
        });
        loop {
            let name = letter(self.variables.next_letter);
            self.variables.next_letter += 1;
            if !written.contains(name.as_str()) {
                return format!("{}{}{name}", if equality { "''" } else { "'" }, if weak { "_" } else { "" });
            }
        }
    }

    fn bound(&self, form: &Form) -> Bound {
        match *form {
            Form::Var { bound, .. } | Form::Quantified(_, bound) => bound,
            Form::Param(index) => self.bounds.get(index as usize).copied().unwrap_or(Bound::NONE),
            _ => Bound::NONE,
        }
    }

    fn written_name(&self, form: &Form) -> Option<Symbol> {
        let Form::Var { ty, rigid: true, .. } = *form else { return None };
        let all = || self.from.notes.rigid_names.iter().map(|rigid| (rigid.0, rigid.1.symbol)).collect();
        self.written_names.get_or_init(all).get(&ty).copied()
    }

    fn variable(&mut self, form: &Form) -> String {
        let key = variable_key(form);
        if let Some(name) = self.variables.names.get(&key).or(self.quantified.get(&key)) {
            return name.clone();
        }
        let weak = self.marks_weak && matches!(*form, Form::Var { ty, .. } if self.from.solver.rank(ty) == 0);
        let equality = self.bound(form).equality && self.bound(form).sort != Sort::Flag;
        let name = match self.written_name(form) {
            Some(name) => self.from.symbols.text(name).to_string(),
            None if matches!(form, Form::Quantified(..)) => self.bound_name(equality),
            None => self.fresh_name(equality, weak),
        };
        if let Form::Var { ty, .. } = key {
            self.variables.order.push((ty, name.clone()));
        }
        let is_quantified = matches!(key, Form::Quantified(..));
        (if is_quantified { &mut self.quantified } else { &mut self.variables.names })
            .insert(key, name.clone());
        name
    }

    fn con(&mut self, con: Con) -> String {
        let Reporter { tables, symbols, .. } = self.from;
        let declared = tables.long_name(symbols, tables[con].path, tables[con].name);
        let Some((naming, within)) = self.naming else {
            if !self.cons.iter().any(|shown| shown.1 == con) {
                self.cons.push((declared.clone(), con));
            }
            return match self.cons.iter().filter(|shown| shown.0 == declared).position(|shown| shown.1 == con)
            {
                Some(earlier @ 1..) => format!("{declared}/{}", earlier + 1),
                _ => declared,
            };
        };
        match naming.get(&con) {
            Some(path) => {
                let shared =
                    path.iter().zip(within).take(path.len() - 1).take_while(|pair| pair.0 == pair.1).count();
                path[shared..].iter().map(|&part| symbols.text(part)).collect::<Vec<_>>().join(".")
            }
            None if self.from.is_library(con) || self.is_excerpt => declared,
            // No name reaches it any more.
            None => format!("?.{declared}"),
        }
    }
}
