//! Traces of key-value stores and object caches.

use belady_trace::{Ops, Sizes};

use crate::common::{Sample, binary, keys, reader, record, sized, text};

pub fn oracle(id: i64, size: i64, next: i64) -> Vec<u8> {
    record(24, &[(0, 4, 5), (4, 8, id), (12, 4, size), (16, 8, next)])
}

pub fn lcs(version: i64, promised: i64, records: &[Vec<u8>]) -> Vec<u8> {
    let magic = 0x1234_5678_9abc_def0;
    [record(8192, &[(0, 8, magic), (8, 8, version), (24, 8, promised), (8184, 8, magic)]), records.concat()].concat()
}

pub fn samples() -> Vec<Sample> {
    let lcs2 = |id, op| record(28, &[(4, 8, id), (12, 4, 9), (16, 1, op)]);
    let lcs8 = |id, size| record(100, &[(4, 8, id), (12, 8, size), (20, 1, 13)]);
    let rocksdb = |id, size| format!("17,{id},9,{size},0,default,1,22,1,0,5,6,70,0,1,8,0,9,10,11,4096\n");
    vec![
        binary(
            "oracle-general",
            [oracle(7, 100, 3), oracle(8, 0, -1), oracle(7, 100, i64::MAX)].concat(),
            "7=100 8=1 7=100",
            "",
        ),
        binary("lcs", lcs(1, 2, &[oracle(7, 5, 2), oracle(7, 5, -1)]), "7=5 7=5", ""),
        binary("lcs", lcs(2, 0, &[lcs2(1, 1), lcs2(2, 3), lcs2(1, 9), lcs2(1, 2)]), "1=9 1#2=9", "delete 1, write 1"),
        binary("lcs", lcs(8, 2, &[lcs8(1, 1 << 33), lcs8(2, 1)]), "1=8589934592 2=1", ""),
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
        text("rocksdb", &[rocksdb(1, 4000), rocksdb(2, 50), rocksdb(1, 0)].concat(), "1=4000 2=50 1=4000", ""),
        binary("cache2k", [1i32, -2, 1].map(i32::to_be_bytes).concat(), "1 -2 1", ""),
        binary("scarab", [i64::MIN, 3].map(i64::to_be_bytes).concat(), "-9223372036854775808 3", ""),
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
            "memcached",
            concat!(
                "OK\r\nts=1.5 gid=1 type=item_get key=a%3A1 status=not_found clsid=0 cfd=7 size=0\n",
                "ts=1.6 gid=2 type=item_get key=a%3A1 status=not_found clsid=0 cfd=7 size=0\n",
                "ts=1.7 gid=3 type=item_store key=a%3A1 status=stored cmd=set ttl=2 clsid=1 cfd=7 size=8\n",
                "ts=1.8 gid=4 type=item_get key=a%3A1 status=found clsid=1 cfd=7 size=8\n",
            ),
            "a:1=11 a:1=11",
            "look-up by a write 1, write 1",
        ),
    ]
}

/// MONITOR's output for commands on database 0, a second apart from second 100 on.
pub fn monitor(commands: &[&str]) -> String {
    let line = |(command, second): (&&str, u64)| {
        let quoted: Vec<String> = command.split(' ').map(|word| format!("\"{word}\"")).collect();
        format!("{second}.000900 [0 127.0.0.1:5000] {}\n", quoted.join(" "))
    };
    commands.iter().zip(100..).map(line).collect()
}

#[test]
fn redis_counts_every_command_that_reads_a_key() {
    let commands = ["georadius g 1 1 5 km", "bitop and d a b", "zrangestore y z 0 -1", "set a 2 GET", "getex b ex 5"];
    assert_eq!(keys(reader(monitor(&commands))), "0:g 0:a 0:b 0:z 0:a 0:b");
    assert_eq!(keys(reader(monitor(&["set a 2 GET", "getex b ex 5"])).ops(Ops::All)), "0:a 0:b");
    assert_eq!(keys(reader(monitor(&["get a", "swapdb 1 0", "get a", "move a 2", "get a"]))), "0:a 0:a#2 0:a#3");
}

#[test]
fn a_command_that_redis_refused_is_counted_and_does_nothing() {
    let refused = [
        "xread count 1 block 0",
        "zunion 3 z",
        "zunionstore d 3 z",
        "mset a 1 b",
        "set a 1 ex 0",
        "set a 1 ex soon",
        "set a 1 nx xx",
        "set a 1 ex 5 keepttl",
        "setex a -1 v",
        "expire a 5 gt lt",
        "getex a persist ex",
    ];
    let log = monitor(&[&refused[..], &["get a"]].concat());
    let loaded = reader(log).ops(Ops::All).operations(true).load().unwrap();
    assert_eq!((loaded.trace.len(), loaded.trace.operations()), (1, Some(&[][..])));
    assert_eq!(loaded.reading.skipped_by_reason["refused by the server"], refused.len() as u64);
}

#[test]
fn redis_sizes_come_from_writes_and_only_when_required() {
    let log = monitor(&["get a", "setex a 9 12345", "mset b 12 cc 123", "mget a b cc", "hset h f 1", "hget h f"]);
    assert_eq!(sized(reader(&log)), "0:a=6 0:a=6 0:b=3 0:cc=5 0:h=3");
    assert_eq!(reader(&log).sizes(Sizes::IfReadable).load().unwrap().trace.sizes(), None);
    let unwritten = reader(monitor(&["get a", "get b"])).sizes(Sizes::Required).load().unwrap();
    assert!(unwritten.reading.doubts.iter().any(|doubt| doubt.contains("most keys have no size")));
}

#[test]
fn a_size_that_only_a_store_gives_is_used_whether_it_comes_before_or_after() {
    let rows = "key,op,size,op_count,key_size\n1,GET,0,1,20\n1,SET,500,1,20\nb,SET,70,1,20\nb,GET,0,1,20\n\
                3,SET,9,1,20\n4,SET,9,1,20\n4,GET,80,1,20\n";
    assert_eq!(sized(reader(rows)), "1=520 b=90 4=100");
    assert_eq!(reader(rows).sizes(Sizes::Required).load().unwrap().names.len(), 3);
}

#[test]
fn memcached_lines_are_put_in_order_and_a_writes_own_look_up_is_no_request() {
    let get =
        |gid, key, status, cfd| format!("ts=9.{gid} gid={gid} type=item_get key={key} status={status} cfd={cfd}\n");
    let log = [
        get(1, "a", "found", 1),
        get(4, "b", "expired", 1),
        get(6, "b", "not_found", 1),
        get(2, "c", "found", 2),
        get(3, "c", "found", 2),
        "ts=9.5 gid=5 type=deleted key=c cmd=delete clsid=1 size=8 cfd=2\n".into(),
        get(7, "c", "not_found", 2),
        "ts=9.8 gid=8 type=item_store key=b status=not_stored cmd=replace ttl=0 cfd=1\n".into(),
        "ts=50.0 gid=1 type=item_get key=restarted status=not_found cfd=1".into(),
    ];
    let loaded = reader(log.concat()).load().unwrap();
    assert_eq!(crate::common::spell(&loaded), "a c b c#2 restarted");
    assert_eq!(loaded.reading.recorded.map(|recorded| (recorded.hits, recorded.misses)), Some((2, 3)));
    let with_gap = reader(log[..2].concat() + "skipped=12\n").load().unwrap();
    assert!(with_gap.reading.doubts[0].contains("dropped lines"));
}
