//! Traces of key-value stores and object caches.

use crate::common::{Sample, binary, record, text};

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
    ]
}
