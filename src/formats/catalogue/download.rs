//! One download, through the user's proxy and with their certificates, and again when the server asks for patience.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use hublab_core::console;
use hublab_core::input::{Error, Result, text};
use ureq::http::Uri;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
use ureq::{Agent, Proxy};

/// Far above any file in the catalogue.
pub const LARGEST_DOWNLOAD: u64 = 256 << 20;
const TIME_LIMIT: Duration = Duration::from_secs(300);
/// Too many requests, and a service that is away for the moment.
const BUSY: [u16; 2] = [429, 503];
const MOST_RETRIES: u32 = 6;
const LONGEST_WAIT_SECONDS: u64 = 300;

/// In lower case first, as curl has it.
fn variable(name: &str) -> Option<(String, String)> {
    let read = |name: String| std::env::var(&name).ok().filter(|value| !value.is_empty()).map(|value| (name, value));
    read(name.into()).or_else(|| read(name.to_uppercase()))
}

/// Whether a list such as `no_proxy` names the host or a domain above it.
fn is_listed(list: &str, host: &str, port: u16) -> bool {
    list.to_lowercase().split([',', ' ']).filter(|entry| !entry.is_empty()).any(|entry| {
        let name = entry.strip_suffix(&format!(":{port}")).unwrap_or(entry).trim_start_matches(['*', '.']);
        entry == "*" || host.trim_matches(['[', ']']) == name || host.ends_with(&format!(".{name}"))
    })
}

/// The variable that names the proxy, and the proxy. `ureq` would take any proxy variable for any scheme.
fn proxy_for(url: &Uri) -> Result<Option<(String, Proxy)>> {
    let (scheme, host) = (url.scheme_str().unwrap_or_default(), url.host().unwrap_or_default().to_lowercase());
    let port = url.port_u16().unwrap_or(if scheme == "https" { 443 } else { 80 });
    let is_direct = variable("no_proxy").is_some_and(|(_, list)| is_listed(&list, &host, port));
    let named = variable(&format!("{scheme}_proxy")).or_else(|| variable("all_proxy")).filter(|_| !is_direct);
    let wrong = |name: &str| {
        Error::new(format!("{name} is no proxy's address; write it as http://HOST:PORT or socks5://HOST:PORT"))
    };
    named.map(|(name, address)| Ok((name.clone(), Proxy::new(&address).map_err(|_| wrong(&name))?))).transpose()
}

/// Those of `SSL_CERT_FILE`, or else Mozilla's.
fn roots() -> Result<RootCerts> {
    let Some(path) = std::env::var_os("SSL_CERT_FILE").filter(|path| !path.is_empty()).map(PathBuf::from) else {
        return Ok(RootCerts::WebPki);
    };
    let pem = text::read_bytes(&path).map_err(|error| error.within("SSL_CERT_FILE"))?;
    let items = parse_pem(&pem).map_while(Result::ok);
    let certificates: Vec<_> =
        items.filter_map(|item| if let PemItem::Certificate(own) = item { Some(own) } else { None }).collect();
    if certificates.is_empty() {
        return Err(Error::file(&path, "holds no certificate; set SSL_CERT_FILE to a PEM file, or unset it"));
    }
    Ok(certificates.into())
}

pub enum Failure {
    /// The user's proxy cannot be used.
    Proxy(Error),
    Transfer(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Transfer(error)
    }
}

pub fn agent() -> Result<Agent> {
    // It builds far sooner than the default provider, and what it lacks is of no use for public files with checksums.
    // A second call finds it installed.
    #[allow(deprecated)]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let configuration = Agent::config_builder().timeout_global(Some(TIME_LIMIT)).http_status_as_error(false);
    Ok(configuration.tls_config(TlsConfig::builder().root_certs(roots()?).build()).build().into())
}

pub fn download(agent: &Agent, url: &str) -> Result<Vec<u8>, Failure> {
    let failed = |cause: &dyn std::fmt::Display| {
        let is_trust = cause.to_string().contains("certificate");
        let remedy = if is_trust {
            "if your site has certificates of its own, name them in SSL_CERT_FILE"
        } else {
            "run the command again to continue"
        };
        Error::new(format!("{url}: the download failed ({cause}); {remedy}"))
    };
    let proxy = proxy_for(&url.parse().map_err(|error| failed(&error))?).map_err(Failure::Proxy)?;
    let ((variable, proxy), mut retries) = (proxy.unzip(), 0);
    let unanswered = |error| match &variable {
        Some(name) => Failure::Proxy(failed(&format_args!("through the proxy in {name}: {error}"))),
        None => failed(&error).into(),
    };
    loop {
        let response = agent.get(url).config().proxy(proxy.clone()).build().call().map_err(unanswered)?;
        let status = response.status();
        if status.is_success() {
            let body = response.into_body().into_with_config().limit(LARGEST_DOWNLOAD).read_to_vec();
            return Ok(body.map_err(|error| failed(&error))?);
        }
        let asked = response.headers().get("retry-after").and_then(|value| seconds_until(value.to_str().ok()?));
        let seconds = asked.unwrap_or(1 << retries);
        if !BUSY.contains(&status.as_u16()) || retries == MOST_RETRIES || seconds > LONGEST_WAIT_SECONDS {
            return Err(failed(&format_args!("the server says {status}")).into());
        }
        console::status(format_args!("{url}: the server says {status}; trying again in {seconds} s"));
        std::thread::sleep(Duration::from_secs(seconds));
        retries += 1;
    }
}

/// `Retry-After` is a number of seconds or a date.
fn seconds_until(retry_after: &str) -> Option<u64> {
    retry_after.trim().parse().ok().or_else(|| {
        let date = httpdate::parse_http_date(retry_after).ok()?;
        Some(date.duration_since(SystemTime::now()).map_or(0, |left| left.as_secs() + 1))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_proxy_names_hosts_and_the_domains_above_them() {
        let list = "localhost, .inner.test,Example.org,other.test:8080";
        let hosts = ["localhost", "a.inner.test", "www.example.org", "notexample.org", "other.test"];
        assert_eq!(hosts.map(|host| is_listed(list, host, 443)), [true, true, true, false, false]);
        assert!(is_listed(list, "other.test", 8080) && is_listed("*", "any.test", 80));
    }
}
