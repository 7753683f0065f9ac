//! Traces of a processor's memory accesses.

use crate::common::{Sample, binary, record, text};

pub fn samples() -> Vec<Sample> {
    vec![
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
    ]
}
