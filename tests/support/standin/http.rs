//! Just enough HTTP/1.1 for one request on each connection.

use std::io::{BufRead, BufReader, Read, Write};

use serde_json::Value;

#[derive(Clone, Debug)]
pub struct Request {
    pub method: String,
    pub path: String,
    pub query: String,
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

#[derive(Clone, Debug)]
pub struct Response {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Request {
    pub fn read(stream: &mut impl Read) -> Option<Self> {
        let mut reader = BufReader::new(stream);
        let mut head = Vec::new();
        while !head.ends_with(b"\r\n\r\n") {
            reader.read_until(b'\n', &mut head).ok().filter(|&size| size > 0)?;
        }
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut parsed = httparse::Request::new(&mut headers);
        parsed.parse(&head).ok()?;
        let (path, query) = parsed.path?.split_once('?').unwrap_or((parsed.path?, ""));
        let headers =
            parsed.headers.iter().map(|it| (it.name.to_lowercase(), String::from_utf8_lossy(it.value).into()));
        let mut request = Self {
            method: parsed.method?.into(),
            path: path.into(),
            query: query.into(),
            headers: headers.collect(),
            body: Vec::new(),
        };
        if request.header("transfer-encoding") == Some("chunked") {
            loop {
                let mut line = String::new();
                reader.read_line(&mut line).ok()?;
                let mut chunk = vec![0; usize::from_str_radix(line.trim(), 16).ok()? + 2];
                reader.read_exact(&mut chunk).ok()?;
                request.body.extend(&chunk[..chunk.len() - 2]);
                if chunk.len() == 2 {
                    return Some(request);
                }
            }
        }
        request.body = vec![0; request.header("content-length").map_or(0, |length| length.parse().unwrap())];
        reader.read_exact(&mut request.body).ok()?;
        Some(request)
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub fn parameter(&self, name: &str) -> Option<String> {
        url::form_urlencoded::parse(self.query.as_bytes()).find(|(own, _)| own == name).map(|(_, value)| value.into())
    }

    /// The rest of the path, decoded.
    pub fn parts_below(&self, start: &str) -> Option<Vec<String>> {
        let decode = |part| percent_encoding::percent_decode_str(part).decode_utf8_lossy().into_owned();
        Some(self.path.strip_prefix(start)?.split('/').map(decode).collect())
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }

    /// Matches a pattern such as `POST /git/refs`: the method, and the end of the path.
    pub fn is(&self, pattern: &str) -> bool {
        let (method, end) = pattern.split_once(' ').unwrap();
        self.method == method && self.path.ends_with(end)
    }

    pub fn is_write(&self) -> bool {
        self.method != "GET" && !self.path.ends_with("git-upload-pack")
    }
}

impl Response {
    pub fn empty(status: u16) -> Self {
        Self { status, headers: Vec::new(), body: Vec::new() }
    }

    pub fn json(status: u16, body: Value) -> Self {
        Self { body: body.to_string().into(), ..Self::empty(status) }.with("Content-Type", "application/json")
    }

    pub fn error(status: u16, message: &str) -> Self {
        Self::json(status, serde_json::json!({"message": message, "documentation_url": "http://127.0.0.1/docs"}))
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }

    pub fn write(&self, stream: &mut impl Write) {
        let headers: String = self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        let head = format!(
            "HTTP/1.1 {} -\r\n{headers}Content-Length: {}\r\nConnection: close\r\n\r\n",
            self.status,
            self.body.len()
        );
        // The client may have been killed on purpose.
        _ = stream.write_all(&[head.as_bytes(), &self.body].concat());
    }
}
