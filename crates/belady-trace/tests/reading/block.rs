//! Traces of disks and other block storage.

use crate::common::{Sample, binary, record, text};

pub fn samples() -> Vec<Sample> {
    let vscsi1 = |command, lbn, len| record(32, &[(4, 4, len), (12, 2, command), (15, 1, 1), (16, 8, lbn)]);
    let vscsi2 = |command, lbn, len| record(40, &[(0, 2, command), (3, 1, 2), (8, 4, len), (16, 8, lbn)]);
    vec![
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
    ]
}
