//! Serves a panel to the listeners' browsers.

mod access;
mod http;
mod routes;
mod views;

use std::convert::Infallible;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hyper::StatusCode;
use serde::{Deserialize, Serialize};

use super::durable::{self, Readers};
use super::{Error, Panel, plan};
use access::Access;
pub use access::{PublicUrl, Sharing};
use http::{Request, Response};
pub use routes::Event;

/// What a restarted server needs so that open tabs and links that were sent still lead to it.
#[derive(Default, Serialize, Deserialize)]
struct Address {
    port: u16,
    secret: Option<String>,
}

/// A port, and the rule for who may use it.
pub struct Server {
    listener: TcpListener,
    socket: SocketAddr,
    access: Access,
    address: Address,
    address_file: PathBuf,
}

impl Server {
    /// Takes `port`; or else the one that the test with these `results` last had, or any free one.
    pub fn bind(
        port: Option<u16>,
        sharing: Option<Sharing>,
        results: &Path,
    ) -> Result<Self, Error> {
        let name = results.file_name().unwrap_or_default().to_string_lossy();
        let address_file = results.with_file_name(format!(".{name}.address"));
        let stored = std::fs::read(&address_file).unwrap_or_default();
        let mut address: Address = serde_json::from_slice(&stored).unwrap_or_default();

        let host = sharing.as_ref().map_or(Ipv4Addr::LOCALHOST.into(), |sharing| sharing.address);
        let bind = |port| {
            TcpListener::bind((host, port))
                .and_then(|listener| Ok((listener.local_addr()?, listener)))
                .map_err(|error| Error::System(format!("listen on port {port} of {host}"), error))
        };
        let (socket, listener) =
            port.map_or_else(|| bind(address.port).or_else(|_| bind(0)), bind)?;
        let port = socket.port();
        address.port = port;
        let access = match sharing {
            None => Access::Local { port },
            Some(sharing) => {
                let stored = address.secret.take().filter(|secret| plan::is_secret(secret));
                let secret = stored.map_or_else(plan::secret, Ok)?;
                address.secret = Some(secret.clone());
                Access::Shared { sharing, port, secret }
            }
        };
        Ok(Self { listener, socket, access, address, address_file })
    }

    /// Keeps the port and the link for the next start.
    pub fn remember(&self) -> Result<(), Error> {
        let json = serde_json::to_string(&self.address).expect("a number and a string are JSON");
        durable::write(&self.address_file, &json, Readers::Owner)
    }

    /// The address of the page.
    pub fn url(&self) -> String {
        self.access.url()
    }

    /// Where the server listens.
    pub fn socket(&self) -> SocketAddr {
        self.socket
    }

    /// Serves until the process ends, and tells `on_event` who comes and who finishes.
    pub fn serve(
        self,
        panel: Panel,
        on_event: impl Fn(&Panel, Event) + Send + Sync + 'static,
    ) -> Result<Infallible, Error> {
        let (panel, access) = (Mutex::new(panel), self.access);
        let respond = move |request: &Request| {
            let Some(path) = access.admit(request) else {
                return Response::refusal(StatusCode::FORBIDDEN, access.refusal());
            };
            let mut panel = panel.lock().unwrap_or_else(PoisonError::into_inner);
            let (response, event) = routes::respond(&mut panel, &path, request);
            event.into_iter().for_each(|event| on_event(&panel, event));
            response
        };
        http::serve(self.listener, Arc::new(respond))
            .map_err(|error| Error::System("serve the test".into(), error))
    }
}
