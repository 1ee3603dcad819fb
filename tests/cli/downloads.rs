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
