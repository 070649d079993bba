//! An editor for the tests. A place is named by a piece of its file's text, with `^` before the cursor if that is inside it.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Editor {
    pub folder: tempfile::TempDir,
    pub server: Child,
    replies: BufReader<ChildStdout>,
    pub texts: BTreeMap<String, String>,
    /// The latest for each URI, and all that the server has told or asked the user.
    published: BTreeMap<String, Value>,
    pub told: Vec<Value>,
    count: i64,
}

impl Editor {
    /// Saves the files, and opens the last.
    pub fn with(files: &[(&str, &str)]) -> Editor {
        Editor::start("", files)
    }

    pub fn start(arguments: &str, files: &[(&str, &str)]) -> Editor {
        let folder = tempfile::Builder::new().prefix("a folder é").tempdir().expect("a temporary folder");
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.with_file_name(""))
                .and_then(|()| fs::write(path, text))
                .expect("a writable folder");
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_mlc"));
        command.arg("--lsp").args(arguments.split_whitespace()).current_dir(&folder);
        let programs = folder.path().join("bin");
        if programs.exists() {
            for program in fs::read_dir(&programs).expect("a folder").flatten() {
                fs::set_permissions(program.path(), PermissionsExt::from_mode(0o755))
                    .expect("a file of our own");
            }
            command.env("PATH", programs);
        }
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("mlc starts");
        let replies = BufReader::new(server.stdout.take().expect("a pipe"));
        let texts = files.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect();
        let mut editor =
            Editor { folder, server, replies, texts, published: BTreeMap::new(), told: Vec::new(), count: 0 };
        editor.ask("initialize", json!({ "rootUri": editor.uri(""), "capabilities": { "window": { "showDocument": { "support": true } } } }));
        editor.notify("initialized", json!({}));
        files.last().into_iter().for_each(|last| editor.open(last.0));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.folder.path().display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub fn write(&mut self, bytes: &str) {
        self.server.stdin.as_mut().expect("a pipe").write_all(bytes.as_bytes()).expect("the server reads");
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.write(&framed(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string()));
    }

    /// The next response. What comes before it is noted.
    pub fn response(&mut self) -> Value {
        loop {
            let message = self.message();
            if message.get("method").is_none() {
                return message;
            }
        }
    }

    fn message(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(self.replies.read_line(&mut header).expect("a header"), 0, "the server has ended");
        }
        let mut body =
            vec![0; header.trim().trim_start_matches("Content-Length: ").parse().expect("a length")];
        self.replies.read_exact(&mut body).expect("a body");
        let message: Value = serde_json::from_slice(&body).expect("JSON");
        match (message["method"].as_str(), &message["params"]) {
            (Some("textDocument/publishDiagnostics"), params) => {
                _ = self.published.insert(text(&params["uri"]), params["diagnostics"].clone())
            }
            (Some(_), params) => self.told.push(params.clone()),
            (None, _) => {}
        }
        message
    }

    /// The result, or else the error.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        self.write(&framed(
            &json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params }).to_string(),
        ));
        let response = self.response();
        assert_eq!(response["id"], self.count);
        response.get("error").unwrap_or(&response["result"]).clone()
    }

    pub fn open(&mut self, name: &str) {
        let document =
            json!({ "uri": self.uri(name), "languageId": "sml", "version": 0, "text": self.texts[name] });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// Changes the buffer, and not the file.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let range =
            json!({ "start": self.position(name, old), "end": self.position(name, &format!("{old}^")) });
        self.apply(name, &json!([{ "range": range, "newText": new }]));
    }

    pub fn apply(&mut self, name: &str, edits: &Value) {
        for edit in list(edits).iter().rev() {
            let [start, end] = ["start", "end"].map(|end| offset(&self.texts[name], &edit["range"][end]));
            self.texts.get_mut(name).expect("a file").replace_range(start..end, &text(&edit["newText"]));
            self.count += 1;
            let (document, change) = (
                json!({ "uri": self.uri(name), "version": self.count }),
                json!({ "range": edit["range"], "text": edit["newText"] }),
            );
            self.notify(
                "textDocument/didChange",
                json!({ "textDocument": document, "contentChanges": [change] }),
            );
        }
    }

    pub fn position(&self, name: &str, place: &str) -> Value {
        let at = self.texts[name].find(&place.replace('^', "")).expect("the text has the place")
            + place.find('^').unwrap_or(0);
        let before = &self.texts[name][..at];
        json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap_or("").encode_utf16().count() })
    }

    /// Makes a request of the `textDocument` family about a place.
    pub fn at(&mut self, method: &str, name: &str, place: &str, mut params: Value) -> Value {
        let position = self.position(name, place);
        (params["textDocument"], params["position"]) = (json!({ "uri": self.uri(name) }), position.clone());
        params["range"] =
            params.get("range").cloned().unwrap_or(json!({ "start": position, "end": position }));
        self.ask(&format!("textDocument/{method}"), params)
    }

    /// The file's name, the line counted from 1, and the text in the range.
    pub fn show(&self, location: &Value) -> String {
        let name = text(&location["uri"]).replace(&self.uri(""), "");
        let [start, end] = ["start", "end"].map(|end| offset(&self.texts[&name], &location["range"][end]));
        format!(
            "{name}:{} {}",
            location["range"]["start"]["line"].as_u64().expect("a line") + 1,
            &self.texts[&name][start..end]
        )
    }

    /// The messages of a file, once all programs are checked.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.ask("workspace/symbol", json!({ "query": "no such name" }));
        self.published.get(&self.uri(name)).map(list).unwrap_or_default()
    }

    /// The same, each as its code and its place.
    pub fn messages(&mut self, name: &str) -> Vec<String> {
        let show = |editor: &Editor, found: &Value| {
            format!(
                "{} {}",
                text(&found["code"]),
                editor.show(&json!({ "uri": editor.uri(name), "range": found["range"] }))
            )
        };
        self.diagnostics(name).iter().map(|found| show(self, found)).collect()
    }

    /// Asks nothing, and waits until the file has messages.
    pub fn wait_for_messages(&mut self, name: &str) {
        while self.published.get(&self.uri(name)).is_none_or(|found| *found == json!([])) {
            self.message();
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // The end of its input ends the server.
        _ = self.server.wait();
    }
}

pub fn framed(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string")).to_owned()
}

pub fn list(value: &Value) -> Vec<Value> {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list")).clone()
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|key| position[key].as_u64().expect("a number") as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    start
        + String::from_utf16(&text[start..].encode_utf16().take(column).collect::<Vec<_>>())
            .expect("whole characters")
            .len()
}
