//! Tests of the crate through its public interface.

mod extensions;
mod files;
mod messages;
mod project;
mod recovery;
mod show;
mod size;
mod trees;

use bumpalo::Bump;
use mlc_syntax::ast::Unit;
use mlc_syntax::{Diagnostic, Fixities, Sources, Span, Symbols, parse};

type Outcome<'a> = Result<Unit<'a>, Vec<Diagnostic>>;

fn with_parsed<R>(source: impl Into<Vec<u8>>, look: impl FnOnce(Outcome, &Sources, &Symbols) -> R) -> R {
    let (arena, mut sources, mut symbols) = (Bump::new(), Sources::default(), Symbols::default());
    let mut fixities = Fixities::standard(&mut symbols);
    let file = sources.add("test.sml".into(), source.into()).map_err(|error| vec![error]);
    let outcome = file.and_then(|file| parse(&arena, &sources, file, &mut symbols, &mut fixities));
    look(outcome, &sources, &symbols)
}

/// The tree or the messages.
fn outcome(source: impl Into<Vec<u8>>) -> String {
    with_parsed(source, |outcome, sources, symbols| match outcome {
        Ok(unit) => show::unit(unit, symbols).join("\n"),
        Err(errors) => messages(&errors, sources).join("\n"),
    })
}

fn messages(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<String> {
    let place = |span: Span| {
        let location = sources.locate(span.start);
        let path = sources.path(location.file).display().to_string().replace('\\', "/");
        format!("{path}:{}:{}", location.line, location.column)
    };
    let mut lines = Vec::new();
    for Diagnostic { severity, code, message, span, labels, help, .. } in diagnostics {
        lines.push(format!("{}: {severity:?}[{code}]: {message}", place(*span)));
        lines.extend(labels.iter().map(|(span, text)| format!("  {}: {text}", place(*span))));
        lines.extend(help.iter().map(|help| format!("  help: {help}")));
    }
    lines
}

/// Each source above its outcome, which must be a tree if `accepted` and messages if not.
fn side_by_side(accepted: bool, sources: &[&str]) -> String {
    let case = |&source: &&str| {
        let outcome = outcome(source);
        assert_eq!(with_parsed(source, |parsed, _, _| parsed.is_ok()), accepted, "{source}\n{outcome}");
        format!("{source}\n    {}\n", outcome.replace('\n', "\n    "))
    };
    sources.iter().map(case).collect::<Vec<_>>().join("\n")
}

/// A test for each name, whose snapshot shows its sources beside their outcomes.
macro_rules! snapshots {
    (accepted: $accepted:literal; $($name:ident: [$($source:expr,)*])*) => {$(
        #[test]
        fn $name() {
            let shown = crate::side_by_side($accepted, &[$($source),*]);
            insta::assert_snapshot!(shown);
        }
    )*};
}
use snapshots;
