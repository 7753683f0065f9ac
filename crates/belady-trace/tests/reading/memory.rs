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
        text("memory", "r 4001ec0c\nw 4001ec40\n", "16779184=64 16779185=64", ""),
        text("memory", "0x0fc0 R\n0x1000 WRITE\n", "63=64 64=64", ""),
        text("memory", "R 0x0fc0 64\nW 0x1000 16\n", "63=64 64=64", ""),
        text("memory", "0x400500: R 0x80\n0x400504: W 0xc0\n#eof\n", "2=64 3=64", "comment 1"),
        text(
            "memory",
            "Format: <data address>: <data size>, <(r)ead/(w)rite/opcode>\n0x0040:  3, mov\n0x00fc:  8, w\n",
            "1=64 3=64 4=64",
            "header 1",
        ),
        text(
            "drcachesim",
            "1 0: 7 <marker: version 6>\n2 1: 7 ifetch  3 byte(s) @ 0x40 non-branch\n3 1: 7 write   8 byte(s) @ 0xfc by PC 0x40\n",
            "1=64 3=64 4=64",
            "marker 1",
        ),
        text(
            "ramulator-cpu",
            "3 65536\n9 65600 131072\n1 65536\n0 65536 131072\n",
            "1024=64 1025=64 2048=64 1024=64 1024=64 2048=64",
            "",
        ),
        text("lackey", "==00:00:00:00.000 7== Lackey\nSB 00000040\nI  00000040,4\n", "1=64", "comment 1, marker 1"),
    ]
}
