//! Compression, archives and several files.

use belady_trace::{Input, Reader};

use crate::common::{compress, keys, reader, refusal};

#[test]
fn compression_is_found_from_content_also_when_joined_and_never_when_cut_off() {
    for extension in ["gz", "zst", "xz", "bz2"] {
        let joined = [compress(extension, b"a\nb"), compress(extension, b"c\na\n")].concat();
        assert_eq!(keys(reader(&joined)), "a bc a");
        let whole = compress(extension, "a\nb\n".repeat(50).as_bytes());
        for len in 4..whole.len() {
            assert!(refusal(reader(&whole[..len]).skip_bad(true)).contains("cut off"), "{extension} at {len}");
        }
    }
    assert_eq!(keys(reader("BZh9 is a key\nb\n")), "BZh9 is a key b");
}

#[test]
fn a_tar_archive_of_one_trace_is_read() {
    let archive = |files: usize| {
        let mut builder = tar::Builder::new(Vec::new());
        for _ in 0..files {
            let mut header = tar::Header::new_gnu();
            header.set_size(4);
            builder.append_data(&mut header, "t.tr", &b"a\nb\n"[..]).unwrap();
        }
        builder.into_inner().unwrap()
    };
    assert_eq!(keys(reader(compress("gz", &archive(1)))), "a b");
    assert!(refusal(reader(archive(2))).contains("several files"));
    assert!(refusal(reader(&archive(1)[..514])).contains("cut off"));
}

#[test]
fn several_files_are_one_trace_in_one_format() {
    let both = |first: &[u8], second: &[u8]| {
        Reader::new([Input::bytes("one", first), Input::bytes("none", ""), Input::bytes("two", second)])
    };
    assert_eq!(keys(both(b"key,size\na,1\nb,1", &compress("gz", b"size;key\n1;a\n"))), "a b a");
    assert!(refusal(both(b"key,size\na,1\n", b"key,size\na,1\n,2\n")).starts_with("two: line 3"));
    assert!(refusal(both(b"key,size\na,1\n", b"{\"key\":1}\n")).contains("one trace has one format"));
}
