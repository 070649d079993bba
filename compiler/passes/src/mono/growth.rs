//! Finds out when the instances asked for will never end.
//!
//! A use `f [t]` makes `t` *flow* into the parameter of `f`, and a variable flows into each type that it is part
//! of. The instances are endless exactly when some type other than a variable flows into itself, as `list a`
//! does in `f = /\a. ... f [list a] ...`. Calls at a closed type or at permuted variables are harmless.
//!
//! Only the uses that have been copied count. The search runs each time the number of instances has doubled.

use indexmap::IndexMap;
use mlc_ir::{Head, Type, TypeVar, Types, Var};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::components::components;

#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub callee: Var,
    pub argument: Type,
    /// The definition that holds the use.
    pub site: Option<Var>,
}

#[derive(Default)]
pub(super) struct Growth {
    /// By parameter and argument.
    flows: IndexMap<(Type, Type), Flow, FxBuildHasher>,
    instances: usize,
}

impl Growth {
    pub fn record(
        &mut self,
        types: &mut Types,
        callee: Var,
        params: &[TypeVar],
        arguments: &[Type],
        site: Option<Var>,
    ) {
        for (&param, &argument) in params.iter().zip(arguments) {
            let param = types.var(param);
            if argument != param && types.newest_var(argument).is_some() {
                self.flows.entry((param, argument)).or_insert(Flow { callee, argument, site });
            }
        }
    }

    /// Counts an instance, and perhaps finds a use that makes them endless.
    pub fn after_instance(&mut self, types: &Types) -> Option<Flow> {
        self.instances += 1;
        self.instances.is_power_of_two().then(|| self.growing_flow(types))?
    }

    fn growing_flow(&self, types: &Types) -> Option<Flow> {
        let mut sources: FxHashMap<Type, Vec<Type>> = FxHashMap::default();
        self.flows.keys().for_each(|&(param, argument)| sources.entry(param).or_default().push(argument));
        let is_var = |ty| matches!(types.head(ty), Head::Var(_));
        let found = components(self.flows.keys().map(|&(param, _)| param), |ty| match sources.get(&ty) {
            Some(arguments) => arguments.clone(),
            None => types.args(ty).iter().copied().filter(|&arg| types.newest_var(arg).is_some()).collect(),
        });
        let numbered = found.iter().enumerate();
        let component: FxHashMap<Type, usize> =
            numbered.flat_map(|(number, members)| members.iter().map(move |&ty| (ty, number))).collect();
        let grows = |&(param, argument): &(Type, Type)| {
            !is_var(argument) && component[&param] == component[&argument]
        };
        self.flows.iter().find(|(ends, _)| grows(ends)).map(|(_, &flow)| flow)
    }
}
