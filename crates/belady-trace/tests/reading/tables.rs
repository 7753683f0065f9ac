//! General carriers: a key a line, delimited tables and JSON.

use crate::common::{Sample, text};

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
    ]
}
