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
        text(
            "blkparse",
            concat!(
                "  8,0  1  1  0.000000000  702  Q   R 15 + 2 [db]\n  8,0  1  2  0.000001000  702  P   N [db]\n",
                "  8,0  1  3  0.000002000  702  D   R 15 + 2 [db]\n  8,16 1  4  0.000003000  702  Q FWS 8 + 8 [db]\n",
                "  8,0  1  5  0.000004000  702  Q   D 0 + 8 [db]\nCPU1 (8,0):\n Reads Queued:   1,   1KiB\n",
            ),
            "8,0:1=4096 8,0:2=4096 8,16:1=4096",
            "comment 2, other operation 3",
        ),
        text(
            "blkparse",
            "db-7 [001] .... 51.5: block_rq_issue: 8,0 RA 4096 () 16 + 8 [db]\ndb 7 [001] 51.6: block:block_rq_complete: 8,0 RA () 16 + 8 [0]\n",
            "8,0:2=4096",
            "other operation 1",
        ),
        text(
            "fio",
            "fio version 2 iolog\n/f open\n/f read 4095 2\n/g write 0 1\n",
            "/f:0=4096 /f:1=4096 /g:0=4096",
            "header 1, other operation 1",
        ),
        text("fio", "fio version 3 iolog\n12 /f read 0 1\n", "/f:0=4096", "header 1"),
        text("tencent", &"1538323200,8,16,1,7\n".repeat(10), ["7:1=4096 7:2=4096"; 10].join(" ").leak(), ""),
        text(
            "thesios",
            "filename,file_offset,op_type,request_io_size_bytes\nf,4095,READ,2\ng,0,WRITE,1\n",
            "f:0=4096 f:1=4096 g:0=4096",
            "",
        ),
        text(
            "tectonic",
            "op_time,block_id,io_size,io_offset,op_name,op_count\n1,b,9,0,getChunkData.Permanent,2\n2,b,9,8,putChunk.Temp,1\n3,b,5,8,getChunkData.Temp,1\n",
            "b|0=9 b|0=9 b|8=5",
            "write 1",
        ),
        text(
            "tectonic",
            "# block_id io_offset io_size op_time op_name\n5 0 9 1.5 2\n5 0 9 2.5 4\n",
            "5|0=9",
            "write 1",
        ),
    ]
}
