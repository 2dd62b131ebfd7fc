//! Shows a page to this machine's own browser.

use super::Page;
use headway_base::error::{Error, Result};
use std::net::Ipv4Addr;
use std::sync::Arc;
use tiny_http::{Header, Method, Request, Response};

/// It answers until it is dropped. It has the page in memory, and reads no file.
pub struct Server {
    listener: Arc<tiny_http::Server>,
    pub address: String,
}

fn kind_of(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("txt") => "text/plain; charset=utf-8",
        _ => "application/octet-stream",
    }
}

/// Another site can point a name of its own at this machine, and so read what is served here.
fn is_for_this_machine(request: &Request) -> bool {
    let host = request.headers().iter().find(|header| header.field.equiv("Host"));
    let name = host.and_then(|host| host.value.as_str().split(':').next());
    name.is_none_or(|name| ["127.0.0.1", "localhost"].contains(&name))
}

fn answer(request: Request, page: &Page) {
    let path = request.url().split('?').next().unwrap_or_default().trim_start_matches('/');
    let name = if path.is_empty() { "index.html" } else { path };
    let (status, name, content) = match page.files.iter().find(|file| file.0 == name) {
        _ if !is_for_this_machine(&request) => {
            (403, ".txt", &b"This is for this machine alone."[..])
        }
        _ if ![Method::Get, Method::Head].contains(request.method()) => (405, ".txt", &b""[..]),
        Some((name, content)) => (200, *name, &content[..]),
        None => (404, ".txt", &b"The page has no such file."[..]),
    };
    let headers = [("Content-Type", kind_of(name)), ("Cache-Control", "no-store")];
    let headers =
        headers.iter().filter_map(|(field, value)| Header::from_bytes(*field, *value).ok());
    let response =
        Response::new(status.into(), headers.collect(), content, Some(content.len()), None);
    let _ = request.respond(response.with_chunked_threshold(usize::MAX));
}

impl Server {
    /// On loopback. With the `port` 0, any that is free is taken.
    pub fn start(page: Arc<Page>, port: u16) -> Result<Self> {
        let listener = tiny_http::Server::http((Ipv4Addr::LOCALHOST, port)).map_err(|cause| {
            Error::failure(format!("cannot listen on port {port}: {cause}; choose another"))
        })?;
        let (address, listener) =
            (format!("http://{}/", listener.server_addr()), Arc::new(listener));
        let shared = listener.clone();
        std::thread::spawn(move || {
            for request in shared.incoming_requests() {
                // A reader that stalls must not hold up the next.
                let page = page.clone();
                std::thread::spawn(move || answer(request, &page));
            }
        });
        Ok(Self { listener, address })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.listener.unblock();
    }
}
