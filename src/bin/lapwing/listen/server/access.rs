//! Who may reach a test: this machine alone, or whoever has its link.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::process::Command;

use hyper::Uri;

use super::http::Request;

/// How a test is opened to others.
#[derive(Clone)]
pub struct Sharing {
    /// The address to listen on.
    pub address: IpAddr,
    /// Where the listeners find a proxy that leads here.
    pub public_url: Option<PublicUrl>,
}

/// The address of a proxy.
#[derive(Clone)]
pub struct PublicUrl {
    origin: String,
    /// Empty, or with a slash in front and none behind.
    path: String,
}

impl PublicUrl {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const ADVICE: &str = "expected an address such as https://example.org/listen";
        let uri: Uri = text.parse().map_err(|_| ADVICE)?;
        let usual_port = match (uri.scheme_str(), uri.query()) {
            (Some("https"), None) => ":443",
            (Some("http"), None) => ":80",
            _ => return Err(ADVICE),
        };
        // As a browser writes it in `Origin`.
        let host = uri.authority().ok_or(ADVICE)?.as_str().trim_end_matches(usual_port);
        let origin = format!("{}://{host}", uri.scheme_str().ok_or(ADVICE)?).to_lowercase();
        Ok(Self { origin, path: uri.path().trim_end_matches('/').into() })
    }
}

pub(super) enum Access {
    Local { port: u16 },
    Shared { sharing: Sharing, port: u16, secret: String },
}

impl Access {
    /// The address of the page.
    pub fn url(&self) -> String {
        let (Sharing { address, public_url }, port, secret) = match self {
            Self::Local { port } => return format!("http://{}:{port}/", Ipv4Addr::LOCALHOST),
            Self::Shared { sharing, port, secret } => (sharing, *port, secret),
        };
        match public_url {
            Some(PublicUrl { origin, path }) => format!("{origin}{path}/{secret}/"),
            None if address.is_unspecified() => format!("http://{}:{port}/{secret}/", host_name()),
            None => format!("http://{}/{secret}/", SocketAddr::new(*address, port)),
        }
    }

    /// The parts of a request's path below the page's own, if the request is let in.
    ///
    /// Another site can make a browser call this port, by its address or through a name of that
    /// site's own. The browser then says so in `Origin` or `Host`. A shared test may have any
    /// name, and relies on its secret.
    pub fn admit<'a>(&self, request: &'a Request) -> Option<Vec<&'a str>> {
        let [host] = request.headers("host").collect::<Vec<_>>()[..] else {
            return None;
        };
        let is_own = |origin: &str| origin.strip_prefix("http://") == Some(host);
        let mut parts = request.path().split('/').skip(1);
        let is_welcome = match self {
            Self::Local { port } => {
                let (name, given_port) = host.split_once(':').unwrap_or((host, "80"));
                ["127.0.0.1", "localhost"].contains(&name)
                    && given_port.parse() == Ok(*port)
                    && request.headers("origin").all(is_own)
            }
            Self::Shared { sharing, secret, .. } => {
                let is_proxy = |origin: &str| {
                    origin.strip_prefix("https://") == Some(host)
                        || sharing.public_url.as_ref().is_some_and(|url| url.origin == origin)
                };
                // A proxy may or may not take its own part of the path off.
                parts.any(|part| is_same_secret(part, secret))
                    && request.headers("origin").all(|origin| is_own(origin) || is_proxy(origin))
            }
        };
        is_welcome.then(|| parts.collect())
    }

    /// What a request that is not let in is told.
    pub fn refusal(&self) -> String {
        match self {
            Self::Local { .. } => format!("This test answers only at {}", self.url()),
            Self::Shared { .. } => "This test needs the whole link that its organiser sent.".into(),
        }
    }
}

/// Looks at every byte, so that the time taken does not tell how much of a guess was right.
pub(super) fn is_same_secret(given: &str, secret: &str) -> bool {
    let differences = given.bytes().zip(secret.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
    given.len() == secret.len() && std::hint::black_box(differences) == 0
}

fn host_name() -> String {
    let output = Command::new("hostname").output().map(|output| output.stdout).unwrap_or_default();
    let name = String::from_utf8_lossy(&output);
    name.split_whitespace().next().unwrap_or("localhost").into()
}
