use std::io::Read;
use std::process::{Command, Stdio};

use crate::{Desk, TEXTBOOK};

const LOG: &str = "time;op;key;size\n10;get;=1+1;5\n11;set;b;7\n12;get;\x1b[2J;9\n70;get;=1+1;5\n";

#[test]
fn info_says_what_was_understood() {
    let desk = Desk::with(&[("log.csv", LOG)]);
    insta::assert_snapshot!(desk.ok("info log.csv"));
    assert_eq!(desk.json("info log.csv")["trace"]["seen_once"], 1);
    assert!(desk.ok("info log.csv --output csv").contains("first_requests.1.key,'=1+1\n"));
}

#[test]
fn converted_files_are_compressed_by_extension_safe_to_open_and_the_same_trace() {
    let desk = Desk::with(&[("log.csv", LOG)]);
    assert_eq!(
        desk.ok("convert log.csv --to csv"),
        "key,size,time,key_escaped\n'=1+1,5,10,1\n'\\x1b[2J,9,12,1\n'=1+1,5,70,1\n"
    );
    let results = |file: &str| desk.json(&format!("compare {file}"))["results"].clone();
    for (target, extension, layer) in
        [("keys", "gz", "gzip"), ("csv", "zst", "zstd"), ("oracle-general", "xz", "xz"), ("labels", "bz2", "bzip2")]
    {
        desk.ok(&format!("convert log.csv --to {target} -o out.{extension}"));
        assert_eq!(desk.json(&format!("info out.{extension}"))["trace"]["compression"][0], layer);
        assert_eq!(results(&format!("out.{extension}")), results("log.csv"));
    }
}

#[test]
fn a_failed_run_leaves_the_old_file_and_no_other() {
    let desk = Desk::with(&[("result", "old"), ("huge.csv", "key,size\na,1\nb,5000000000\n")]);
    desk.refuses("convert huge.csv --to oracle-general -o result", &["below 2^32"]);
    desk.refuses("compare missing -o result --html page.html", &["no such file"]);
    desk.refuses("compare huge.csv -o huge.csv", &["also an input"]);
    desk.refuses("compare huge.csv -o same --html ./same", &["two outputs"]);
    desk.refuses("compare huge.csv -o no/such/folder", &["cannot be written"]);
    assert_eq!((desk.read("result"), desk.path("").read_dir().unwrap().count()), ("old".into(), 2));
    assert_eq!(desk.ok(&format!("compare {TEXTBOOK} -o result")), "");
    assert_eq!(desk.read("result"), desk.ok(&format!("compare {TEXTBOOK}")));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let desk = Desk::new();
    desk.ok("generate uniform --keys 50k -o trace");
    for line in ["generate loop -n 1G", "schedule trace -s 1", "convert trace --to labels", "curve trace --output json"]
    {
        let mut command = Command::new(env!("CARGO_BIN_EXE_belady"));
        command.args(line.split(' ')).current_dir(desk.path("")).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""), "{line}");
    }
}

#[test]
fn pages_and_figures_are_made_for_every_kind_of_run() {
    let desk = Desk::with(&[("log.csv", LOG)]);
    for line in [
        "compare --keys a",
        "compare --keys 'a a' --warmup 1 -p opt",
        "compare log.csv -s 1,9B -p all",
        "compare log.csv --by bytes -p opt",
        "compare --keys '1 2 3 1' --ways 2 --baseline gdsf",
        "compare --keys 'a b c a' --initial z -s 2",
        "curve log.csv --by bytes",
        "curve --keys a -p lru",
    ] {
        desk.ok(&format!("{line} --html page.html --plot figure.svg"));
        let (page, figure) = (desk.read("page.html"), desk.read("figure.svg"));
        assert!(page.contains("<polyline points=\"") && !page.contains("NaN") && !page.contains('\x1b'), "{line}");
        assert!(
            figure.contains("<polyline points=\"") && !figure.contains("None") && !figure.contains("none,"),
            "{line}"
        );
    }
}
