//! What a program declares, written as Standard ML specifications.

use std::fmt::Write;

use mlc_ir::with_stack;
use mlc_solver::{Con, Equality, Head, Scheme, Trait, Ty};
use mlc_syntax::Symbol;
use rustc_hash::FxHashMap;

use crate::messages::{Abbreviations, Naming, Printer, Reporter, letter};
use crate::store::{
    Binding, Component, Def, EnvId, Functor, FunctorId, Rep, Status, TypeDef, ValueId, ValueType, type_name,
};

/// A type is cut short after this many characters: shared types can be exponentially long when written out.
const LONGEST_TYPE: usize = 10_000;
/// Likewise, structures can share their substructures.
const LONGEST_OUTPUT: usize = 200 << 20;
const DEEPEST_INDENT: usize = 30;

struct Listing<'l> {
    from: Reporter<'l>,
    shown: &'l FxHashMap<ValueId, Scheme>,
    naming: Naming,
    abbreviations: Abbreviations,
    /// The structure being listed.
    within: Vec<Symbol>,
    depth: usize,
    /// The structures whose types have been named.
    named: rustc_hash::FxHashSet<EnvId>,
    out: String,
    longest: usize,
}

/// `shown` has the scheme to show for each variable. All that can be reached from `declared` should have been worked out.
pub fn list_declarations(from: Reporter<'_>, declared: EnvId, shown: &FxHashMap<ValueId, Scheme>) -> String {
    let mut listing = Listing::of(from, declared, shown, LONGEST_OUTPUT);
    for &(class, subject) in from.tables.instances.keys() {
        listing.line(format_args!("instance {}", listing.printer().instance(class, subject)));
    }
    for (&lower, upper) in &from.tables.supertypes {
        let [lower, upper] = [lower, upper.ty].map(|ty| listing.template(ty, 0));
        listing.line(format_args!("subtype {lower} <: {upper}"));
    }
    listing.out
}

/// The components alone, cut short after about `longest` bytes.
pub fn list_components(from: Reporter<'_>, env: EnvId, longest: usize) -> String {
    Listing::of(from, env, &FxHashMap::default(), longest).out
}

impl<'l> Listing<'l> {
    fn of(from: Reporter<'l>, env: EnvId, shown: &'l FxHashMap<ValueId, Scheme>, longest: usize) -> Self {
        let (naming, abbreviations, within, named, out) = Default::default();
        let mut listing =
            Listing { from, shown, naming, abbreviations, within, depth: 0, named, out, longest };
        listing.name_types(env);
        listing.components(env);
        listing
    }

    /// The components of the shape of `env`. They end early where there were too many to work out.
    fn shape(&self, env: EnvId) -> impl Iterator<Item = Component> + use<'l> {
        let (tables, shape) = (self.from.tables, self.from.tables.shape(env));
        (0..tables[shape].written.count()).map_while(move |index| tables.known_component(shape, index))
    }

    /// Each type name goes by the first component that is just that type.
    fn name_types(&mut self, env: EnvId) {
        for Component { name, binding, .. } in self.shape(env) {
            self.within.push(name);
            match binding {
                Binding::Type(def) => {
                    if let Some(con) =
                        self.con_of(&self.from.tables[def]).filter(|&con| !self.from.is_library(con))
                    {
                        let innermost = self.within.len().saturating_sub(DEEPEST_INDENT);
                        self.naming.entry(con).or_insert_with(|| self.within[innermost..].to_vec());
                    }
                }
                Binding::Structure(inner) if self.named.insert(self.from.tables.shape(inner)) => {
                    with_stack(|| self.name_types(inner));
                }
                _ => {}
            }
            self.within.pop();
        }
    }

    fn con_of(&self, def: &TypeDef) -> Option<Con> {
        type_name(self.from.solver, def.body, def.arity)
    }

    fn line(&mut self, text: std::fmt::Arguments<'_>) {
        let _ = writeln!(self.out, "{:indent$}{text}", "", indent = 2 * self.depth.min(DEEPEST_INDENT));
    }

    fn printer(&self) -> Printer<'_> {
        let mut printer = self.from.printer();
        (printer.width, printer.naming) = (LONGEST_TYPE, Some((&self.naming, &self.within[..])));
        (printer.long_types, printer.is_excerpt) =
            (Some(&self.abbreviations.long), self.longest < LONGEST_OUTPUT);
        printer
    }

    fn show(&self, ty: ValueType) -> String {
        self.printer().value_type(ty)
    }

    fn template(&self, ty: Ty, arity: u32) -> String {
        self.printer().type_function(ty, arity)
    }

    fn components(&mut self, env: EnvId) {
        let Reporter { tables, symbols, .. } = self.from;
        let mut last_group = None;
        for Component { name: symbol, binding, .. } in self.shape(env) {
            if self.out.len() > self.longest {
                return self.line(format_args!("..."));
            }
            let name = symbols.text(symbol);
            match binding {
                Binding::Value(value) => match tables[value].status {
                    _ if self.depth == 0 && matches!(tables[value].def, Def::Method { .. }) => {}
                    Status::Variable => self.line(format_args!(
                        "val {name} : {}",
                        self.show(
                            self.shown
                                .get(&value)
                                .map_or(tables[value].ty, |&scheme| ValueType::Closed(scheme))
                        )
                    )),
                    Status::Exception => {
                        self.line(format_args!("exception {name}{}", self.payload(value, 0)))
                    }
                    Status::Constructor => {}
                },
                Binding::Type(def) => self.type_component(symbol, &tables[def], &mut last_group),
                Binding::Structure(inner) => {
                    self.within.push(symbol);
                    self.block(&format!("structure {name} : sig"), inner, "end");
                    self.within.pop();
                }
                Binding::Signature(index) => {
                    let env = tables[index].env;
                    self.name_types(env);
                    self.block(&format!("signature {name} = sig"), env, "end");
                }
                Binding::Functor(index) => self.functor(name, index),
                Binding::Class(class) => self.class(class),
                Binding::TyVar(_) | Binding::Basis(_) => {}
            }
        }
        if self.shape(env).count() < tables[env].written.count() {
            self.line(format_args!("..."));
        }
    }

    fn class(&mut self, class: Trait) {
        let Reporter { tables, symbols, solver, .. } = self.from;
        let arity = solver.trait_arity(class);
        let names =
            |places: &[usize]| places.iter().map(|&place| format!("'{}", letter(place))).collect::<Vec<_>>();
        let superclass = |(above, subject)| self.printer().predicate_over(above, subject, arity as u32);
        let mut context: Vec<String> = solver.superclasses(class).into_iter().map(superclass).collect();
        let dependencies = solver.dependencies(class).iter();
        context.extend(
            dependencies.map(|it| format!("{} -> {}", names(&it.from).join(" "), names(&it.to).join(" "))),
        );
        let context = if context.is_empty() { String::new() } else { format!(" [{}]", context.join(", ")) };
        let params = names(&Vec::from_iter(0..arity)).join(", ");
        let params = if arity == 1 { params } else { format!("({params})") };
        self.line(format_args!("class {params} {}{context} = sig", self.from.class_name(class)));
        for method in &tables.classes[class.index()].methods {
            self.line(format_args!(
                "  val {} : {}",
                symbols.text(method.name.symbol),
                self.template(method.ty, arity as u32)
            ));
        }
        self.line(format_args!("end"));
    }

    fn block(&mut self, opening: &str, env: EnvId, closing: &str) {
        self.line(format_args!("{opening}"));
        self.depth += 1;
        let outer = self.abbreviations.enter(&self.from.tables[env].written);
        with_stack(|| self.components(env));
        self.abbreviations.leave(outer);
        self.depth -= 1;
        if !closing.is_empty() {
            self.line(format_args!("{closing}"));
        }
    }

    fn functor(&mut self, name: &str, functor: FunctorId) {
        let Functor { param, parameter: argument, result, .. } = self.from.tables[functor];
        self.within.extend(param);
        self.name_types(argument);
        match param {
            Some(param) => {
                self.block(&format!("functor {name} ({} : sig", self.from.symbols.text(param)), argument, "")
            }
            None => self.block(&format!("functor {name} ("), argument, ""),
        }
        self.within.clear();
        // The result has no name of its own, and its types must not be taken for the parameter's.
        self.within.push(Symbol::EMPTY);
        self.name_types(result);
        self.block(if param.is_some() { "end) : sig" } else { ") : sig" }, result, "end");
        self.within.clear();
    }

    /// ` of TYPE`, for a constructor that carries a value.
    fn payload(&self, constructor: ValueId, arity: u32) -> String {
        let solver = self.from.solver;
        match self.from.tables[constructor].ty {
            ValueType::Closed(scheme) if solver.head(scheme.body) == Some(Head::Arrow) => {
                format!(" of {}", self.printer().payload(solver.args(scheme.body)[0], scheme.params, arity))
            }
            _ => String::new(),
        }
    }

    fn type_component(&mut self, symbol: Symbol, def: &TypeDef, last_group: &mut Option<u32>) {
        let Reporter { tables, symbols, solver, .. } = self.from;
        let params: Vec<String> =
            (0..def.arity as usize).map(|index| format!("'{}", letter(index))).collect();
        let head = match &params[..] {
            [] => symbols.text(symbol).to_string(),
            [single] => format!("{single} {}", symbols.text(symbol)),
            several => format!("({}) {}", several.join(", "), symbols.text(symbol)),
        };
        let is_here = |path: &Vec<Symbol>| {
            path.split_last().is_some_and(|(last, outer)| {
                *last == symbol
                    && self.within.ends_with(outer)
                    && outer.len() == self.within.len().min(DEEPEST_INDENT - 1)
            })
        };
        let introduced = self.con_of(def).filter(|con| self.naming.get(con).is_some_and(is_here));
        match introduced {
            Some(con) if def.constructors.is_empty() => {
                let keyword = if solver.equality(con) == Equality::Never { "type" } else { "eqtype" };
                self.line(format_args!("{keyword} {head}"));
            }
            Some(con) => {
                let group = if let Rep::Data(family) = tables[con].rep {
                    Some(tables[family].group.start)
                } else {
                    None
                };
                let keyword = if group.is_some() && group == *last_group { "and" } else { "datatype" };
                let variant = |value: ValueId| {
                    format!("{}{}", symbols.text(tables[value].name), self.payload(value, def.arity))
                };
                let variants: Vec<String> = def.constructors().map(variant).collect();
                self.line(format_args!("{keyword} {head} = {}", variants.join(" | ")));
                *last_group = group;
                return;
            }
            None if def.constructors.is_empty() => {
                self.line(format_args!("type {head} = {}", self.template(def.body, def.arity)));
                self.abbreviations.declare(solver, symbol, def);
            }
            None => {
                let original = self.template(def.body, def.arity);
                let original = original.rsplit(' ').next().unwrap_or_default();
                self.line(format_args!("datatype {} = datatype {original}", symbols.text(symbol)));
            }
        }
        *last_group = None;
    }
}
