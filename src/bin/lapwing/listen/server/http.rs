//! HTTP through hyper: one request a connection, with a bound on every size and every wait.

use std::convert::Infallible;
use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use http_body_util::{BodyExt, Either, Full};
use hyper::body::{Body, Bytes, Frame, Incoming, SizeHint};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::http::request::Parts;
use hyper::server::conn::http1;
use hyper::{Method, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use crate::listen::stimuli::Sound;

/// A browser opens about six. Any more wait their turn.
const MOST_CONNECTIONS: usize = 512;
/// Browsers send along the cookies of every other program on this host, so the head needs some room.
const MOST_HEAD_BYTES: usize = 32 * 1024;
const MOST_BODY_BYTES: u64 = 4 * 1024;
const MOST_HEADERS: usize = 64;
/// For a request's head, and again for its body.
const REQUEST_PATIENCE: Duration = Duration::from_secs(30);
/// For a whole exchange, which may be a long sound over a slow line.
const EXCHANGE_PATIENCE: Duration = Duration::from_secs(600);
const CLOSING_PATIENCE: Duration = Duration::from_secs(2);

/// Sent with every response: nothing is cached, and no other site may embed, frame or read it.
const FIXED_HEADERS: [(&str, &str); 5] = [
    ("cache-control", "no-store"),
    (
        "content-security-policy",
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
];

pub(super) struct Request {
    head: Parts,
    pub body: Bytes,
}

impl Request {
    pub fn method(&self) -> &Method {
        &self.head.method
    }

    pub fn path(&self) -> &str {
        self.head.uri.path()
    }

    /// The values of a parameter of the query. Those of this server need no decoding.
    pub fn parameters(&self, name: &str) -> impl Iterator<Item = &str> {
        let pairs = self.head.uri.query().unwrap_or_default().split('&');
        pairs.filter_map(move |pair| pair.strip_prefix(name)?.strip_prefix('='))
    }

    pub fn headers(&self, name: &str) -> impl Iterator<Item = &str> {
        self.head.headers.get_all(name).iter().map(|value| value.to_str().unwrap_or_default())
    }
}

pub(super) struct Response(hyper::Response<Either<Full<Bytes>, Sound>>);

impl Response {
    pub fn ok(content_type: &'static str, body: impl Into<Bytes>) -> Self {
        Self::new(content_type, Either::Left(Full::new(body.into())))
    }

    pub fn sound(sound: Sound) -> Self {
        Self::new("application/octet-stream", Either::Right(sound))
    }

    pub fn refusal(status: StatusCode, reason: impl ToString) -> Self {
        let mut response = Self::ok("text/plain; charset=utf-8", reason.to_string());
        *response.0.status_mut() = status;
        response
    }

    pub fn redirection(location: &str) -> Option<Self> {
        let mut response = Self::refusal(StatusCode::TEMPORARY_REDIRECT, location);
        response.0.headers_mut().insert(header::LOCATION, location.parse().ok()?);
        Some(response)
    }

    fn new(content_type: &'static str, body: Either<Full<Bytes>, Sound>) -> Self {
        let mut response = hyper::Response::new(body);
        let headers = FIXED_HEADERS.into_iter().chain([("content-type", content_type)]);
        response.headers_mut().extend(
            headers.map(|(name, value)| {
                (HeaderName::from_static(name), HeaderValue::from_static(value))
            }),
        );
        Self(response)
    }
}

/// A sound is read as it is sent, so that many slow listeners take little memory.
impl Body for Sound {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        Poll::Ready(self.next().map(|piece| Ok(Frame::data(piece?.into()))))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.bytes_left())
    }
}

/// What makes a response. It may block.
pub(super) type Responder = Arc<dyn Fn(&Request) -> Response + Send + Sync>;

/// Serves until the process ends.
pub(super) fn serve(listener: std::net::TcpListener, respond: Responder) -> io::Result<Infallible> {
    listener.set_nonblocking(true)?;
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    runtime.enable_all().max_blocking_threads(1).build()?.block_on(async {
        let listener = TcpListener::from_std(listener)?;
        let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
        loop {
            let place = places.clone().acquire_owned().await;
            let Ok((stream, _)) = listener.accept().await else {
                // Such as for want of file descriptors, which the end of other connections mends.
                sleep(Duration::from_millis(50)).await;
                continue;
            };
            let respond = respond.clone();
            tokio::spawn(async move {
                // A connection that breaks concerns only its client, which will ask again.
                _ = timeout(EXCHANGE_PATIENCE, exchange(stream, respond)).await;
                drop(place);
            });
        }
    })
}

async fn exchange(stream: TcpStream, respond: Responder) -> hyper::Result<()> {
    let service = hyper::service::service_fn(move |request| {
        let respond = respond.clone();
        Box::pin(async move {
            match read(request).await {
                Ok(request) => tokio::task::spawn_blocking(move || respond(&request).0).await,
                Err((status, reason)) => Ok(Response::refusal(status, reason).0),
            }
        })
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(REQUEST_PATIENCE)
        // hyper's own refusals have no words, so it is given some room beyond the limits.
        .max_buf_size(2 * MOST_HEAD_BYTES)
        .max_headers(2 * MOST_HEADERS)
        .keep_alive(false)
        .half_close(true)
        .title_case_headers(true)
        .auto_date_header(false)
        .serve_connection(TokioIo::new(stream), service);
    let stream = connection.without_shutdown().await?.io.into_inner();
    _ = timeout(CLOSING_PATIENCE, close(stream)).await;
    Ok(())
}

async fn read(request: hyper::Request<Incoming>) -> Result<Request, (StatusCode, &'static str)> {
    const MALFORMED: (StatusCode, &str) = (StatusCode::BAD_REQUEST, "The request is malformed.");
    let (head, body) = request.into_parts();
    let sizes = head.headers.iter().map(|(name, value)| name.as_str().len() + value.len());
    if body.size_hint().exact().ok_or(MALFORMED)? > MOST_BODY_BYTES
        || head.headers.len() > MOST_HEADERS
        || sizes.sum::<usize>() > MOST_HEAD_BYTES
    {
        return Err((StatusCode::PAYLOAD_TOO_LARGE, "The request is too large."));
    }
    match timeout(REQUEST_PATIENCE, body.collect()).await {
        Ok(Ok(body)) => Ok(Request { head, body: body.to_bytes() }),
        _ => Err(MALFORMED),
    }
}

/// Closing with input unread would reset the connection, and the client might never see a refusal.
async fn close(stream: TcpStream) -> io::Result<()> {
    let (input, output) = stream.into_split();
    drop(output);
    loop {
        input.readable().await?;
        match input.try_read(&mut [0; 4096]) {
            Ok(0) => return Ok(()),
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => return Err(error),
            _ => tokio::task::yield_now().await,
        }
    }
}
