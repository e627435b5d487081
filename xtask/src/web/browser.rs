//! Serves a folder on localhost, and runs scripts from it in Chromium.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::{Component, Path, PathBuf};
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use std::{fs, thread};

use crate::{Result, tools};

/// How long the browser may take over one job.
const PATIENCE: Duration = Duration::from_secs(120);

/// Gives each job in turn to the default export of `job.mjs`, and posts back the text that it returns.
const PAGE: &str = r#"<!doctype html><body><script type="module">
import run from "./job.mjs";
for (const job of (await (await fetch("jobs.txt")).text()).split("\n")) {
  await fetch("report", { method: "POST", body: await run(job).catch((error) => `threw ${error}`) });
}
</script>"#;

pub struct Site {
    pub root: PathBuf,
    address: SocketAddr,
    reports: Receiver<String>,
}

impl Site {
    /// Serves `root` until the process ends.
    pub fn serve(root: &Path) -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let (address, (sender, reports)) = (listener.local_addr()?, mpsc::channel());
        let served = root.to_owned();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (root, sender) = (served.clone(), sender.clone());
                thread::spawn(move || respond(stream, &root, &sender));
            }
        });
        Ok(Self { root: root.to_owned(), address, reports })
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}/{path}", self.address)
    }

    /// What `script` returns for each job.
    pub fn run(&self, script: &str, jobs: &[String]) -> Result<Vec<String>> {
        for (name, text) in [("jobs.html", PAGE), ("job.mjs", script), ("jobs.txt", &jobs.join("\n"))] {
            fs::write(self.root.join(name), text)?;
        }
        let profile = tempfile::tempdir()?;
        let mut chromium = tools::chromium(profile.path());
        // In KiB: most of the 8 MiB that the page's thread has.
        chromium.arg("--js-flags=--stack-size=6000").arg(self.url("jobs.html"));
        let child = chromium.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let mut child = child.map_err(|error| format!("cannot run chromium: {error}"))?;
        let report = |job| {
            self.reports
                .recv_timeout(PATIENCE)
                .map_err(|_| format!("the browser gave no answer for {job}").into())
        };
        let reports = jobs.iter().map(report).collect();
        child.kill()?;
        child.wait()?;
        reports
    }
}

fn respond(mut stream: TcpStream, root: &Path, reports: &Sender<String>) -> Result {
    let mut reader = BufReader::new(&stream);
    let head: Vec<String> =
        reader.by_ref().lines().map_while(|line| line.ok().filter(|it| !it.is_empty())).collect();
    let path = head.first().and_then(|line| line.split(' ').nth(1)?.strip_prefix('/')).ok_or("no request")?;
    let body = if path == "report" {
        let length =
            head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
        let mut report = String::new();
        reader.take(length.unwrap_or(0)).read_to_string(&mut report)?;
        reports.send(report)?;
        Some(Vec::new())
    } else {
        let is_inside = Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
        is_inside.then(|| fs::read(root.join(path)).ok()).flatten()
    };
    let kind = match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("mjs") => "text/javascript",
        Some("wasm") => "application/wasm",
        _ => "text/plain",
    };
    let (status, body) = body.map_or(("404 Not Found", Vec::new()), |body| ("200 OK", body));
    write!(
        stream,
        "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
        body.len()
    )?;
    Ok(stream.write_all(&body)?)
}
