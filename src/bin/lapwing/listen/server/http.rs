//! As much HTTP as one page on the same machine needs: one request a connection, of bounded size.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

/// Browsers send along the cookies of every other program on this host, so the head needs some room.
const MOST_HEAD_BYTES: usize = 32 * 1024;
const MOST_BODY_BYTES: usize = 4 * 1024;
const MOST_HEADERS: usize = 64;
const MOST_DISCARDED_BYTES: u64 = 1 << 20;
const PATIENCE: Duration = Duration::from_secs(30);

/// Sent with every response: nothing is cached, and no other site may embed, frame or read it.
const FIXED_HEADERS: &str = "Cache-Control: no-store\r\n\
    Connection: close\r\n\
    Content-Security-Policy: default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    X-Content-Type-Options: nosniff\r\n";

pub(super) struct Request {
    pub method: String,
    pub path: String,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Request {
    pub(super) fn headers(&self, name: &str) -> impl Iterator<Item = &str> {
        self.headers
            .iter()
            .filter(move |(each, _)| each.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.as_str())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Status {
    Ok = 200,
    BadRequest = 400,
    Forbidden = 403,
    NotFound = 404,
    Conflict = 409,
    TooLarge = 413,
    Failed = 500,
}

pub(super) struct Response {
    status: Status,
    content_type: &'static str,
    body: Vec<u8>,
}

impl Response {
    pub(super) fn ok(content_type: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self { status: Status::Ok, content_type, body: body.into() }
    }

    pub(super) fn refusal(status: Status, reason: impl ToString) -> Self {
        Self { status, content_type: "text/plain; charset=utf-8", body: reason.to_string().into() }
    }
}

/// Reads one request, and writes what `respond` makes of it.
pub(super) fn exchange(
    mut stream: TcpStream,
    respond: impl FnOnce(&Request) -> Response,
) -> io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    let Response { status, content_type, body } = match read_request(&mut stream)? {
        Ok(request) => respond(&request),
        Err(refusal) => refusal,
    };
    let (code, length) = (status as u16, body.len());
    let head = format!(
        "HTTP/1.1 {code} \r\nContent-Type: {content_type}\r\nContent-Length: {length}\r\n{FIXED_HEADERS}\r\n"
    );
    stream.write_all(head.as_bytes())?;
    stream.write_all(&body)?;
    // Closing with input unread would reset the connection, and the client might never see a refusal.
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut stream.take(MOST_DISCARDED_BYTES), &mut io::sink()).map(drop)
}

fn read_request(stream: &mut impl Read) -> io::Result<Result<Request, Response>> {
    let too_large = || Ok(Err(Response::refusal(Status::TooLarge, "The request is too large.")));
    let malformed = || Ok(Err(Response::refusal(Status::BadRequest, "The request is malformed.")));
    let mut buffer = vec![0; MOST_HEAD_BYTES];
    let mut filled = 0;
    let mut request = loop {
        match parse(&buffer[..filled]) {
            Ok(Some(request)) => break request,
            Ok(None) if filled < buffer.len() => {}
            Ok(None) | Err(httparse::Error::TooManyHeaders) => return too_large(),
            Err(_) => return malformed(),
        }
        match stream.read(&mut buffer[filled..])? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => filled += count,
        }
    };
    let length = match request.headers("content-length").next().unwrap_or("0").parse::<u64>() {
        Ok(length) if length > MOST_BODY_BYTES as u64 => return too_large(),
        Ok(length) if request.headers("transfer-encoding").next().is_none() => length as usize,
        _ => return malformed(),
    };
    let received = request.body.len().min(length);
    request.body.resize(length, 0);
    stream.read_exact(&mut request.body[received..])?;
    Ok(Ok(request))
}

/// The request with as much of its body as has come, or `None` while its head is incomplete.
fn parse(bytes: &[u8]) -> Result<Option<Request>, httparse::Error> {
    let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
    let mut head = httparse::Request::new(&mut headers);
    let httparse::Status::Complete(head_length) = head.parse(bytes)? else {
        return Ok(None);
    };
    let owned = |header: &httparse::Header| {
        (header.name.into(), String::from_utf8_lossy(header.value).into())
    };
    Ok(Some(Request {
        method: head.method.unwrap_or_default().into(),
        path: head.path.and_then(|target| target.split('?').next()).unwrap_or_default().into(),
        headers: head.headers.iter().map(owned).collect(),
        body: bytes[head_length..].to_vec(),
    }))
}
