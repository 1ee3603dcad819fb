//! `hublab data`, against a server on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use crate::support::*;

/// Runs `data fetch SET` against a server whose `answer` gives each path's body and the length to announce.
pub fn fetch(set: &str, answer: impl Fn(&str) -> (Vec<u8>, usize) + Send + 'static) -> (Folder, Ended) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten().take(100) {
            let request: Vec<String> =
                BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
            let (body, length) = answer(request[0].split(' ').nth(1).unwrap());
            let _ = write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n")
                .and_then(|()| stream.write_all(&body));
        }
    });
    let mut folder = Folder::new();
    folder
        .variables
        .extend([("HUBLAB_DATA", "data"), ("NO_PROXY", "127.0.0.1")].map(|(name, value)| (name.into(), value.into())));
    let ended = folder.hublab(&format!("data fetch {set} --mirror http://{address}"));
    (folder, ended)
}

#[test]
fn a_cut_connection_leaves_nothing_behind() {
    let (folder, ended) = fetch("tr81", |_| (b"half".into(), 1000));
    ended.exits(1).says("the download failed");
    assert!(!folder.path("data").exists());
}

#[test]
fn a_wrong_checksum_is_not_saved_and_a_missing_set_names_its_command() {
    let (folder, ended) = fetch("tr81", |_| (b"other".into(), 5));
    ended.exits(1).says("checksum").says("not saved");
    folder.hublab("data verify tr81").exits(1).says("missing");
    folder.write("data/tr81/Turkish_network.xls", "other").hublab("data verify tr81").exits(1).says("changed");
    folder
        .write("e.toml", "[[instances]]\ndataset = 'ap'\n[[solvers]]\nmethod = 'ga'")
        .hublab("run e.toml")
        .exits(2)
        .says("run `hublab data fetch ap`");
    folder.hublab("data list").exits(0).says("Ernst and Krishnamoorthy");
}

/// Answers each request, or each request in a tunnel, with the next of `replies`. Returns its address and the requests.
fn serve(replies: &'static [&'static str]) -> (String, std::sync::mpsc::Receiver<String>) {
    let (listener, (note, requests)) = (TcpListener::bind("127.0.0.1:0").unwrap(), std::sync::mpsc::channel());
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for (reply, stream) in replies.iter().zip(listener.incoming().flatten()) {
            let mut lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let mut request = || lines.by_ref().take_while(|line| !line.is_empty()).collect::<Vec<_>>().remove(0);
            let first = request();
            if first.starts_with("CONNECT") {
                write!(&stream, "HTTP/1.1 200 OK\r\n\r\n").unwrap();
                request();
            }
            note.send(first).unwrap();
            write!(&stream, "HTTP/1.1 {reply}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n").unwrap();
        }
    });
    (address, requests)
}

/// With none of this machine's proxies or certificates.
pub fn fetch_with(variables: &[(&str, &str)], mirror: &str) -> Ended {
    let mut folder = Folder::new();
    let own = ["http_proxy", "https_proxy", "all_proxy", "no_proxy", "ssl_cert_file"];
    let cleared = own.iter().flat_map(|name| [name.to_string(), name.to_uppercase()]).map(|name| (name, String::new()));
    let given =
        [("HUBLAB_DATA", "data")].iter().chain(variables).map(|(name, value)| (name.to_string(), value.to_string()));
    folder.variables.extend(cleared.chain(given));
    folder.hublab(&format!("data fetch tr81 --mirror {mirror}"))
}

#[test]
fn too_many_requests_are_waited_out_and_other_refusals_are_not() {
    let (address, requests) =
        serve(&["429 Busy\r\nRetry-After: 1", "429 Busy\r\nRetry-After: Sun, 06 Nov 1994 08:49:37 GMT", "200 OK"]);
    fetch_with(&[], &address).says("trying again in 1 s").says("trying again in 0 s").says("checksum");
    assert_eq!(requests.try_iter().count(), 3);
    for reply in [&["404 Not Found"], &["429 Busy\r\nRetry-After: 86400"]] {
        assert!(!fetch_with(&[], &serve(reply).0).exits(1).says("the server says 4").stderr.contains("trying again"));
    }
}

#[test]
fn the_proxy_of_the_addresss_scheme_is_used_unless_the_host_is_exempt() {
    for (name, exempt, is_used) in [
        ("http_proxy", "", true),
        ("ALL_PROXY", "", true),
        ("HTTPS_PROXY", "", false),
        ("HTTP_PROXY", "127.0.0.1", false),
    ] {
        let ((proxy, proxied), (server, direct)) = (serve(&["200 OK"]), serve(&["200 OK"]));
        fetch_with(&[(name, &proxy), ("NO_PROXY", exempt)], &server).says("checksum");
        assert_eq!(
            [proxied.try_iter().count(), direct.try_iter().count()],
            [is_used, !is_used].map(usize::from),
            "{name}"
        );
    }
}

#[test]
fn a_socks_proxy_is_spoken_to_and_named_if_it_fails() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let version = std::thread::spawn(move || BufReader::new(listener.accept().unwrap().0).fill_buf().unwrap()[0]);
    fetch_with(&[("all_proxy", &format!("socks5://{address}"))], &format!("http://{address}"))
        .exits(2)
        .says("through the proxy in all_proxy");
    assert_eq!(version.join().unwrap(), 5);
}
