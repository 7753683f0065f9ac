//! Output never destroys what the user has, and a signal ends the command only if it would without `-o`.
#![cfg(unix)]

use std::io::Write;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use crate::Desk;

const LOOP: &str = "\"$BELADY\" generate loop --keys 2 -n 3";

fn shell(desk: &Desk, script: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", script]).env("BELADY", env!("CARGO_BIN_EXE_belady")).current_dir(desk.path(""));
    shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    shell
}

fn run(desk: &Desk, script: &str) -> Output {
    shell(desk, script).output().unwrap()
}

fn file_count(desk: &Desk) -> usize {
    desk.path("").read_dir().unwrap().count()
}

/// Starts a command that waits for its trace, and sends it the signal once it has made its draft.
fn signalled_while_reading(desk: &Desk, launcher: &str, signal: &str) -> Child {
    let files_before = file_count(desk);
    let script = format!("{launcher} \"$BELADY\" compare - -s 1 -p opt --output csv -o result");
    let child = shell(desk, &script).spawn().unwrap();
    let deadline = Instant::now() + Duration::from_secs(60);
    while file_count(desk) == files_before {
        assert!(Instant::now() < deadline, "no draft appeared");
        std::thread::sleep(Duration::from_millis(5));
    }
    assert!(run(desk, &format!("kill -{signal} {}", child.id())).status.success());
    child
}

#[test]
fn a_file_that_the_shell_opened_is_added_to_and_never_replaced() {
    let keys = Desk::new().ok("generate loop --keys 2 -n 3");
    for script in [
        format!("echo before > log; {LOOP} -o /dev/stdout >> log; echo after >> log"),
        format!("echo before > log; {LOOP} -o /dev/stderr 2>> log; echo after >> log"),
        format!("echo before > log; ln -s /dev/fd/1 link; {LOOP} -o link >> log; echo after >> log"),
        format!("(echo before; {LOOP} -o /dev/stdout; echo after) > log"),
        format!("(echo before >&7; {LOOP} -o /dev/fd/7; echo after >&7) 7> log"),
    ] {
        let desk = Desk::new();
        run(&desk, &script);
        assert_eq!(desk.read("log"), format!("before\n{keys}after\n"), "{script}");
    }
}

#[test]
fn files_that_are_redirected_count_as_inputs_and_outputs() {
    let desk = Desk::with(&[("trace", "a\nb\n"), ("log", "before\n")]);
    for (script, complaint) in [
        ("\"$BELADY\" compare - -o trace < trace", "also an input"),
        ("\"$BELADY\" compare trace --html log >> log", "two outputs"),
        ("\"$BELADY\" compare trace --html /dev/stdout", "two outputs"),
        ("\"$BELADY\" compare trace -o /dev/fd/9 9>&-", "cannot be written"),
    ] {
        let output = run(&desk, script);
        assert_eq!(output.status.code(), Some(2), "{script}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(complaint), "{script}");
    }
    assert_eq!((desk.read("trace"), desk.read("log")), ("a\nb\n".into(), "before\n".into()));
}

#[test]
fn a_link_is_written_through_even_before_its_file_exists() {
    let desk = Desk::new();
    run(&desk, &format!("ln -s real link; ln -s circle circle; {LOOP} -o link"));
    assert!(desk.path("link").is_symlink());
    assert_eq!(desk.read("real"), desk.ok("generate loop --keys 2 -n 3"));
    desk.refuses("generate loop -o circle", &["leads back to itself"]);
    desk.refuses("generate loop -o missing/", &["is a folder"]);
}

#[test]
fn a_file_large_enough_to_be_synced_in_steps_is_whole() {
    let desk = Desk::new();
    let line = "generate loop --keys 1M -n 1500k";
    desk.ok(&format!("{line} -o large"));
    assert!(desk.read("large").len() > 8 << 20);
    assert!(desk.read("large") == desk.ok(line));
}

#[test]
fn an_ignored_signal_stays_ignored() {
    for (launcher, signal) in [("exec nohup", "HUP"), ("trap '' INT; exec", "INT")] {
        let desk = Desk::new();
        let mut child = signalled_while_reading(&desk, launcher, signal);
        child.stdin.take().unwrap().write_all(b"a\nb\na\n").unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(0), "{signal}");
        assert!(desk.read("result").contains("opt,1,objects,3"), "{signal}");
    }
}

#[test]
fn a_fatal_signal_leaves_the_old_file_and_no_draft() {
    let desk = Desk::with(&[("result", "old")]);
    let mut child = signalled_while_reading(&desk, "exec", "TERM");
    let _open_input = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(128 + 15));
    assert_eq!((desk.read("result"), file_count(&desk)), ("old".into(), 1));
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_at_any_step_is_an_error_that_leaves_no_file() {
    let desk = Desk::new();
    desk.ok("generate loop --keys 400k -n 400k -o trace");
    let mut failures = 0;
    // Below some limit the system cannot even load the program.
    let starts = |megabytes: &u32| {
        run(&desk, &format!("ulimit -c 0; ulimit -v {}; \"$BELADY\" --version", megabytes << 10)).status.success()
    };
    let least = (8..1024).step_by(4).find(starts).unwrap();
    for megabytes in [0, 4, 10, 18, 30].map(|more| least + more) {
        let limit = format!("ulimit -c 0; ulimit -v {}", megabytes << 10);
        let output = run(&desk, &format!("{limit}; \"$BELADY\" schedule trace -s 300k --threads 4 -o out"));
        let message = String::from_utf8_lossy(&output.stderr);
        if output.status.success() {
            std::fs::remove_file(desk.path("out")).unwrap();
        } else {
            assert!(output.status.code() == Some(2) && message.contains("memory"), "{megabytes} MB: {message}");
            failures += 1;
        }
        assert_eq!(file_count(&desk), 1, "{megabytes} MB");
    }
    assert!(failures > 0);
}
