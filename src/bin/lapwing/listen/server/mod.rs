//! Serves a session to the browser, on this machine only.

mod http;
mod routes;

use std::net::{Ipv4Addr, TcpListener};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::{Error, Pool, Session};
use http::{Request, Response, Status};

/// A browser opens about six. The limit bounds the threads and memory that anything else can tie up.
const MOST_CONNECTIONS: usize = 64;

/// A port on 127.0.0.1.
pub struct Server {
    listener: TcpListener,
    port: u16,
}

impl Server {
    /// Takes `port`, or any free port if that is 0.
    pub fn bind(port: u16) -> Result<Self, Error> {
        TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .and_then(|listener| Ok(Self { port: listener.local_addr()?.port(), listener }))
            .map_err(|error| Error::System(format!("listen on port {port}"), error))
    }

    /// The address of the page.
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/", self.port)
    }

    /// Serves until the process ends. `on_finish` is called once, as soon as no trial is left.
    pub fn serve(&self, session: Session, on_finish: impl Fn(&Session, &Pool) + Sync) {
        let report_if_finished =
            |session: &Session| session.finished().inspect(|pool| on_finish(session, pool));
        report_if_finished(&session);
        let session = Mutex::new(session);
        let respond = |request: &Request| {
            if !self.is_from_own_page(request) {
                return Response::refusal(
                    Status::Forbidden,
                    format!("This test answers only at {}", self.url()),
                );
            }
            let mut session = session.lock().unwrap_or_else(PoisonError::into_inner);
            let was_finished = session.results.is_finished();
            let response = routes::respond(&mut session, request);
            if !was_finished {
                report_if_finished(&session);
            }
            response
        };
        let connections = AtomicUsize::new(0);
        thread::scope(|scope| {
            for stream in self.listener.incoming().flatten() {
                if connections.load(Ordering::Relaxed) < MOST_CONNECTIONS {
                    connections.fetch_add(1, Ordering::Relaxed);
                    scope.spawn(|| {
                        // A connection that breaks concerns only its client, which will ask again.
                        let _ = http::exchange(stream, respond);
                        connections.fetch_sub(1, Ordering::Relaxed);
                    });
                }
            }
        });
    }

    /// Another site can make a browser call this port, by its address or through a name of that
    /// site's own. The browser then says so in `Origin` or `Host`.
    fn is_from_own_page(&self, request: &Request) -> bool {
        let [host] = request.headers("host").collect::<Vec<_>>()[..] else {
            return false;
        };
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name)
            && port.parse() == Ok(self.port)
            && request.headers("origin").all(|origin| origin.strip_prefix("http://") == Some(host))
    }
}
