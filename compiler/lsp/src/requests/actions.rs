//! Code actions: edits that mend a message or write down a type, and showing the IR.

use std::path::Path;

use lsp_types::request::ShowDocument;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, Command, ExecuteCommandParams,
    MessageType, ShowDocumentParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};
use mlc_statics::facts::Gap;
use mlc_statics::store::Binding;
use mlc_syntax::{Diagnostic, Span};
use serde_json::{Value, json};

use super::{Failure, Query, is_annotated, parse};
use crate::messages::convert;
use crate::positions::line_before;
use crate::project::Need;
use crate::server::Server;

pub const SHOW_IR: &str = "mlc.showIr";

/// A title, and the text to put in place of each span.
struct Edit(String, Vec<(Span, String)>);

pub fn actions(server: &mut Server<'_>, params: CodeActionParams) -> Option<Vec<CodeActionOrCommand>> {
    let uri = &params.text_document.uri;
    let index = server.project(&server.identity(uri)?, Need::File)?;
    let diagnostics = server.projects[index].diagnostics.clone();
    let mut query = Query::new(server, uri, Need::File)?;
    let (selection, mut edits) = (query.span(params.range), Vec::new());
    for found in diagnostics
        .iter()
        .filter(|found| found.span.start <= selection.end && selection.start <= found.span.end)
    {
        let gap = query
            .analysis
            .facts_at(found.span.start)
            .flat_map(|facts| &facts.gaps)
            .find(|gap| gap.span == found.span && found.code == "match::inexhaustive");
        let edit = gap.map(|gap| missing_cases(&query, gap)).or_else(|| spelling(&query, found));
        edits.extend(edit.map(|edit| (edit, Some(convert(found, query.analysis.sources, query.documents)))));
    }
    edits.extend(inferred_signature(&mut query, selection.start).map(|edit| (edit, None)));

    let action = |(Edit(title, parts), mended): (Edit, Option<lsp_types::Diagnostic>)| {
        let parts = parts.into_iter().map(|(span, text)| TextEdit::new(query.range(span), text)).collect();
        CodeAction {
            title,
            kind: Some(if mended.is_some() {
                CodeActionKind::QUICKFIX
            } else {
                CodeActionKind::REFACTOR_REWRITE
            }),
            diagnostics: mended.map(|mended| vec![mended]),
            edit: Some(WorkspaceEdit::new([(uri.clone(), parts)].into())),
            ..CodeAction::default()
        }
    };
    let show_ir = query.analysis.item_at(selection.start).map(|_| {
        let (title, place) = (
            "Show the IR of this declaration".to_owned(),
            TextDocumentPositionParams::new(params.text_document.clone(), params.range.start),
        );
        CodeAction {
            command: Some(Command::new(title.clone(), SHOW_IR.to_owned(), Some(vec![json!(place)]))),
            title,
            ..CodeAction::default()
        }
    });
    let is_wanted = |action: &CodeAction| {
        let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
        params
            .context
            .only
            .as_ref()
            .is_none_or(|only| only.iter().any(|wanted| kind.starts_with(wanted.as_str())))
    };
    Some(
        edits
            .into_iter()
            .map(action)
            .chain(show_ir)
            .filter(is_wanted)
            .map(CodeActionOrCommand::CodeAction)
            .collect(),
    )
}

fn insertion(offset: u32, text: String) -> (Span, String) {
    (Span { start: offset, end: offset }, text)
}

fn spelling(query: &Query<'_>, found: &Diagnostic) -> Option<Edit> {
    let (span, right) = found.details.replacements.first()?;
    let wrong = query.analysis.sources.slice(*span);
    Some(Edit(format!("Change `{wrong}` to `{right}`"), found.details.replacements.clone()))
}

fn missing_cases(query: &Query<'_>, gap: &Gap) -> Edit {
    let line = line_before(query.analysis.sources, gap.last_rule.start);
    let (indent, code) = line.split_at(line.len() - line.trim_start().len());
    // The new bars go under the last one, or else before the first rule if that starts its line.
    let indent = match code.trim_end_matches(['(', ' ']) {
        _ if code.starts_with('|') => indent.to_owned(),
        "" => indent.strip_suffix("  ").unwrap_or(indent).to_owned(),
        "of" => format!("{indent} "),
        _ => format!("{indent}  "),
    };
    let rules: String =
        gap.heads.iter().map(|head| format!("\n{indent}| {head} raise Fail \"not written yet\"")).collect();
    let closing = if gap.inner.is_some() { ")" } else { "" };
    let opening = gap.inner.map(|inner| insertion(inner.start, "(".to_owned()));
    Edit(
        "Add the missing cases".to_owned(),
        opening.into_iter().chain([insertion(gap.last_rule.end, format!("{closing}{rules}"))]).collect(),
    )
}

/// For the structure or the `val` whose name is at `offset`, if nothing is said of it yet.
fn inferred_signature(query: &mut Query<'_>, offset: u32) -> Option<Edit> {
    let declared = query.analysis.occurrence_at(offset).filter(|occurrence| occurrence.is_declaration())?;
    let (line, after) =
        (line_before(query.analysis.sources, declared.span.start), query.around(declared.span.end).1);
    if is_annotated(after) || !after.trim_start().starts_with('=') {
        return None;
    }
    let (indent, name) =
        (&line[..line.len() - line.trim_start().len()], query.analysis.sources.slice(declared.span));
    let (what, text) = match declared.binding {
        Binding::Structure(env) => {
            let specifications = query.analysis.specifications_of(env)?;
            let lines: String = specifications.lines().map(|line| format!("{indent}  {line}\n")).collect();
            ("signature", format!(" : sig\n{lines}{indent}end"))
        }
        Binding::Value(_) if matches!(line.split_whitespace().last(), Some("val" | "and" | "rec")) => {
            ("type", format!(" : {}", query.analysis.variable_types(declared.span).pop()?.1))
        }
        _ => return None,
    };
    Some(Edit(format!("Write the inferred {what} of `{name}`"), vec![insertion(declared.span.end, text)]))
}

/// The IR is shown in a document of its own if the editor can open one. It is the result too.
pub fn execute(server: &mut Server<'_>, params: ExecuteCommandParams) -> Result<Value, Failure> {
    if params.command != SHOW_IR {
        return Err(Failure::refused(format!("mlc has no command `{}`", params.command)));
    }
    let place: TextDocumentPositionParams = parse(params.arguments.into_iter().next().unwrap_or_default())?;
    let item =
        Query::at(server, &place, Need::File).and_then(|(query, offset)| query.analysis.item_at(offset));
    let index =
        server.identity(&place.text_document.uri).and_then(|identity| server.project(&identity, Need::File));
    let (item, index) = item.zip(index).ok_or_else(|| Failure::refused("there is no declaration here"))?;
    let ir = server.projects[index]
        .ir(&server.documents, item.whole)
        .ok_or_else(|| Failure::refused("there is no IR while the program has errors"))?;
    if ir.is_empty() {
        return Err(Failure::refused(
            "this has no IR of its own: it declares only types, or is in a functor that is never applied",
        ));
    }
    match server
        .client_can("/window/showDocument/support")
        .then(|| server.documents.scratch_file(Path::new("declaration.ir"), &ir))
        .flatten()
    {
        Some(uri) => server.connection.ask::<ShowDocument>(ShowDocumentParams {
            uri,
            external: None,
            take_focus: Some(true),
            selection: None,
        }),
        None => server.connection.tell(MessageType::INFO, ir.clone()),
    }
    Ok(json!(ir))
}
