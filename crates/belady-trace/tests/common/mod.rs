//! Shared by the reader's tests.
#![allow(dead_code)]

use std::io::Write;
use std::path::Path;

use belady_trace::escape::display;
use belady_trace::{Compressor, Input, Loaded, Reader, Sizes};
use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1966), failure_persistence: None, ..Config::default() }
}

pub fn reader(content: impl AsRef<[u8]>) -> Reader {
    Reader::new([Input::bytes("trace", content.as_ref())])
}

/// The requests by name, with `=size` if the trace has sizes.
pub fn spell(loaded: &Loaded) -> String {
    let size = |key: u32| loaded.trace.sizes().map(|sizes| format!("={}", sizes[key as usize])).unwrap_or_default();
    let requests = loaded.trace.requests().iter().map(|&key| display(&loaded.names.get(key)) + &size(key));
    requests.collect::<Vec<_>>().join(" ")
}

pub fn keys(reader: Reader) -> String {
    spell(&reader.load().unwrap_or_else(|error| panic!("{error}")))
}

pub fn sized(reader: Reader) -> String {
    keys(reader.sizes(Sizes::Required))
}

pub fn refusal(reader: Reader) -> String {
    reader.load().map(|loaded| spell(&loaded)).unwrap_err().to_string()
}

pub fn compress(extension: &str, content: &[u8]) -> Vec<u8> {
    let mut compressor = Compressor::for_path(&Path::new("x").with_extension(extension), Vec::new()).unwrap();
    compressor.write_all(content).unwrap();
    compressor.finish().unwrap()
}

/// A binary record: `width` zeros, with little-endian `(offset, bytes, value)` fields set.
pub fn record(width: usize, fields: &[(usize, usize, i64)]) -> Vec<u8> {
    let mut record = vec![0; width];
    for &(offset, len, value) in fields {
        record[offset..offset + len].copy_from_slice(&value.to_le_bytes()[..len]);
    }
    record
}

pub fn oracle(id: i64, size: i64, next: i64) -> Vec<u8> {
    record(24, &[(0, 4, 5), (4, 8, id), (12, 4, size), (16, 8, next)])
}

pub fn lcs(version: i64, promised: i64, records: &[Vec<u8>]) -> Vec<u8> {
    let magic = 0x1234_5678_9abc_def0;
    [record(8192, &[(0, 8, magic), (8, 8, version), (24, 8, promised), (8184, 8, magic)]), records.concat()].concat()
}

/// A small trace in a format, what it means, and what is left out of it.
pub struct Sample {
    pub format: &'static str,
    pub content: Vec<u8>,
    pub requests: &'static str,
    pub left_out: &'static str,
}

/// At least one for each format, with the requests worked out from the format's description.
pub fn samples() -> Vec<Sample> {
    let binary = |format, content, requests, left_out| Sample { format, content, requests, left_out };
    let text = |format, content: &str, requests, left_out| binary(format, content.into(), requests, left_out);
    let lcs2 = |id, op| record(28, &[(4, 8, id), (12, 4, 9), (16, 1, op)]);
    let lcs8 = |id, size| record(100, &[(4, 8, id), (12, 8, size), (20, 1, 13)]);
    let vscsi1 = |command, lbn, len| record(32, &[(4, 4, len), (12, 2, command), (15, 1, 1), (16, 8, lbn)]);
    let vscsi2 = |command, lbn, len| record(40, &[(0, 2, command), (3, 1, 2), (8, 4, len), (16, 8, lbn)]);
    let rocksdb = |id, size| format!("17,{id},9,{size},0,default,1,22,1,0,5,6,70,0,1,8,0,9,10,11,4096\n");
    vec![
        text("keys", "5\n*\n010\n10\n5\n\n", "5 010 10 5", "marker 1"),
        text("csv", "When,Object ID,Bytes\n1,a,10\n2,\"b,c\",20\n3,a,10\n", "a=10 b,c=20 a=10", ""),
        text(
            "jsonl",
            "{\"key\":\"a\",\"size\":3}\n{\"size\":4,\"x\":[1],\"key\":123456789012345678901}\n{\"key\":\"\\u0061\"}\n",
            "a=3 123456789012345678901=4 a=3",
            "",
        ),
        binary(
            "oracle-general",
            [oracle(7, 100, 3), oracle(8, 0, -1), oracle(7, 100, i64::MAX)].concat(),
            "7=100 8=1 7=100",
            "",
        ),
        binary("lcs", lcs(1, 2, &[oracle(7, 5, 2), oracle(7, 5, -1)]), "7=5 7=5", ""),
        binary("lcs", lcs(2, 0, &[lcs2(1, 1), lcs2(2, 3), lcs2(1, 9), lcs2(1, 2)]), "1=9 1#2=9", "delete 1, write 1"),
        binary("lcs", lcs(8, 2, &[lcs8(1, 1 << 33), lcs8(2, 1)]), "1=8589934592 2=1", ""),
        binary(
            "vscsi",
            [vscsi1(0x28, 9, 512), vscsi1(0x2a, 10, 1024), vscsi1(0x35, 0, 0)].concat(),
            "9=512 10=1024",
            "other operation 1",
        ),
        binary("vscsi", [vscsi2(0x88, 9, 512), vscsi2(0x8a, 9, 512)].concat(), "9=512 9=512", ""),
        text("arc", "50 3 7 0\n10 1 0 1\n51 1 0 2\n", "50=512 51=512 52=512 10=512 51=512", ""),
        text(
            "msr",
            "128166400000000000,web,2,Read,4095,2,9\n128166400000000001,db,2,Write,4096,4096,9\n128166400000000002,db,2,Read,0,0,9\n",
            "web,2:0=4096 web,2:1=4096 db,2:1=4096",
            "zero length 1",
        ),
        text("spc", "0,8,4097,r,0.5\n1, 8, 512, W, 0.75, extra\n", "0:1=4096 0:2=4096 1:1=4096", ""),
        text("alibaba", "41,R,8192,4096,1578000000000123\n42,W,8192,1,1578000000000124\n", "41:2=4096 42:2=4096", ""),
        text("webcachesim", "1 77 10 3\n2 5 20 3\n2 77 10 1\n3 5 20 8\n", "77=10 5=20 77=10 5=20", ""),
        text(
            "twitter",
            "1,a,b,3,0,5,get,0\n2,a,b,3,40,5,set,60\n3,a,b,3,40,5,gets,0\n4,a,b,3,0,5,delete,0\n5,a,b,3,7,5,get,0\n",
            "a,b=43 a,b=43 a,b#2=10",
            "delete 1, write 1",
        ),
        text(
            "cachelib",
            "key,op,size,op_count,key_size\n0f,GET,10,2,4\n0f,SET,10,3,4\n12,GET_LEASE,6,1,4\n",
            "0f=14 0f=14 12=10",
            "write 3",
        ),
        text(
            "wikimedia",
            "relative_unix\thashed_path_query\timage_type\tresponse_size\ttime_firstbyte\n0\t-5\tpng\t900\t0.1\n1\t6\t\t80\t0.2\n",
            "-5=900 6=80",
            "",
        ),
        text(
            "wikimedia",
            "relative_unix\thashed_host_path_query\tresponse_size\ttime_firstbyte\n0\t5\t900\t0.1\n",
            "5=900",
            "",
        ),
        text("rocksdb", &[rocksdb(1, 4000), rocksdb(2, 50), rocksdb(1, 0)].concat(), "1=4000 2=50 1=4000", ""),
        text(
            "mooncake",
            "{\"timestamp\": 0, \"hash_ids\": [0, 1]}\n{\"timestamp\": 5, \"hash_ids\": [0, 2]}\n",
            "0 1 0 2",
            "",
        ),
        binary("cache2k", [1i32, -2, 1].map(i32::to_be_bytes).concat(), "1 -2 1", ""),
        binary("scarab", [i64::MIN, 3].map(i64::to_be_bytes).concat(), "-9223372036854775808 3", ""),
        text("address", "l 0x0000007f 3\ns 0x00000080 200\n", "1=64 2=64", ""),
        text("din", "2 40\n0 ffe\n4 0\n1 7f rest\n", "1=64 63=64 1=64", "other operation 1"),
        text("din", "r 7f 2\nI 0xac0 40\nv 0 0\n", "1=64 2=64 43=64", "other operation 1"),
        text(
            "lackey",
            "==7== Lackey\nI  00000040,4\n L 0000007e,4\n M 00000100,8\n==7== \n",
            "1=64 1=64 2=64 4=64 4=64",
            "comment 2",
        ),
        binary(
            "champsim",
            [record(64, &[(0, 8, 64), (16, 8, 640), (40, 8, 128)]), record(64, &[(0, 8, 68), (8, 1, 1)])].concat(),
            "1=64 2=64 10=64 1=64",
            "",
        ),
        binary("champsim-cloudsuite", record(96, &[(0, 8, 64), (48, 8, 640), (80, 8, 128)]), "1=64 2=64 10=64", ""),
        text(
            "redis",
            concat!(
                "OK\n1.5 [0 10.0.0.1:5] \"mget\" \"a \\\"b\\x21\" \"k\"\n2.5 [3 [::1]:5] \"GET\" \"k\"\n3.5 [0 unix:/s] \"mset\" \"k\" \"v\" \"j\" \"v\"\n",
                "4.5 [0 unix:/s] \"eval\" \"s\" \"1\" \"k\"\n4.6 [0 lua] \"getdel\" \"k\"\n5.5 [0 lua] \"zunion\" \"1\" \"k\" \"withscores\"\n",
                "6.5 [3 lua] \"flushdb\"\n7.5 [3 lua] \"get\" \"k\"\n8.5 [0 lua] \"xread\" \"STREAMS\" \"k\" \"0\"\n",
            ),
            "0:a \"b! 0:k 3:k 0:k 0:k#2 3:k#2 0:k#2",
            "delete 2, other operation 1, write 2",
        ),
        text(
            "access-log",
            concat!(
                "::1 - a b [05/Mar/2024:09:15:02 +0100] \"HEAD /a?x=\\\" HTTP/1.1\" 200 - \"-\" \"] \\\"\"\n",
                "::1 - - [05/Mar/2024:09:15:03 +0100] \"GET /a?x=\\\"\" 206 10\n::1 - - [05/Mar/2024:09:15:04 +0100] \"GET /a?x=\\\" HTTP/2\" 200 50\n",
                "::1 - - [05/Mar/2024:09:15:05 +0100] \"\\x16\\x03\" 400 0\n::1 - - [05/Mar/2024:09:15:06 +0100] \"POST /b HTTP/1.1\" 200 2\n",
                "site:80 ::1 - - [05/Mar/2024:09:15:07 +0100] \"GET /b HTTP/1.1\" 200 7\nnot a log line\n",
            ),
            "/a?x=\\\"=50 /a?x=\\\"=50 /a?x=\\\"=50 site:80/b=7",
            "junk request line 1, malformed 1, write 1",
        ),
        text(
            "squid",
            "1.250     87 ::1 TCP_MISS/200 54 GET http://a/b - HIER_DIRECT/- image/png\n2.250 0 ::1 UDP_MISS/000 9 ICP_QUERY http://a/b - HIER_NONE/- -\n",
            "http://a/b=54",
            "other operation 1",
        ),
    ]
}
