//! The extensions `rows`, `forget`, `variants`, `rectypes`, `forall`, `impredicative`, `classes`, `coercions` and `successor`.
//!
//! Each file under `cases/` is a program with a snapshot: see [`harness::report`]. Those in `records_paper/` are the
//! examples of Rémy's "Typechecking records and variants in a natural extension of ML", and those in `course/` are
//! from his "Type systems for programming languages". Those in `thesis/` are from Jategaonkar's "ML with
//! extended pattern matching and subtypes", and those in `pottier/` from Pottier's "A versatile constraint-based type
//! inference system".

mod coercing;
mod harness;
mod programs;

macro_rules! cases {
    ($($folder:ident: $($name:ident)*;)*) => {$(
        mod $folder {$(
            #[test]
            fn $name() {
                let case = concat!(stringify!($folder), "/", stringify!($name));
                let report = crate::harness::report(case);
                insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                    insta::assert_snapshot!(case.replace('/', "-"), report);
                });
            }
        )*}
    )*};
}

cases! {
    records_paper: records variants quicksort stronger_subtyping;
    pottier: car extract messages;
    course: annotations polymorphic_recursion mixed_prefix bidirectional existentials mini_haskell coherence;
    conformance: records total forget tags rectypes annotations existentials dictionaries atomic conditional;
    rows: operations equality abbreviations local_types modules;
    forget: evidence;
    variants: matches recursive_types rectypes definitions;
    forall: higher_rank constructors containment;
    impredicative: figure_2 data branches local modules classes rows forget coercions;
    classes: constants instances sharing existentials modules several_parameters related_modules recursion;
    coercions: declarations places schemes rows modules;
    thesis: records typings;
    together: forall_and_rows forall_and_variants forall_and_recursion forall_and_forget classes_and_rows dependencies_and_rows forget_and_classes coercions_and_rows coercions_and_classes coercions_and_forget;
    subtyping: schemes rows concatenation matches variance equality modules annotations readable not_generalised specified_variance;
    successor: forms;
}
