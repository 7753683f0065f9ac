//! General carriers: a key a line, delimited tables and JSON.

use crate::common::{Sample, binary, text};

pub fn samples() -> Vec<Sample> {
    vec![
        text("keys", "5\n*\n010\n10\n5\n\n", "5 010 10 5", "marker 1"),
        text("csv", "When,Object ID,Bytes\n1,a,10\n2,\"b,c\",20\n3,a,10\n", "a=10 b,c=20 a=10", ""),
        text(
            "jsonl",
            "{\"key\":\"a\",\"size\":3}\n{\"size\":4,\"x\":[1],\"key\":123456789012345678901}\n{\"key\":\"\\u0061\"}\n",
            "a=3 123456789012345678901=4 a=3",
            "",
        ),
        text("logfmt", "at=1 key=a size=3\nINFO size=4, key=\"b \\\"c\" n=1\n", "a=3 b \"c=4", ""),
        text(
            "w3c",
            "#Fields: cs-method cs-uri-stem sc-bytes\nGET /a 3\n#Date: now\nPUT /a 4\n",
            "/a=3",
            "comment 1, write 1",
        ),
        text("shell-table", " key | size\n-----+-----\n a   |   3\n(1 row)\n", "a=3", "comment 1"),
        binary("parquet", crate::parquet_files::file(1, parquet::basic::Compression::SNAPPY), "a\"=10 b=20 a\"=10", ""),
    ]
}
