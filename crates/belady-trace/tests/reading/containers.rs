//! Compression, archives and several files.

use std::io::Write;
use std::path::PathBuf;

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

fn lz4(content: &[u8]) -> Vec<u8> {
    let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn lz4_is_read_also_when_joined_and_never_when_cut_off() {
    assert_eq!(keys(reader([lz4(b"a\nb"), lz4(b""), lz4(b"c\na\n")].concat())), "a bc a");
    let whole = lz4("a\nb\n".repeat(50).as_bytes());
    for len in 4..whole.len() {
        assert!(refusal(reader(&whole[..len]).skip_bad(true)).contains("cut off"), "at {len}");
    }
}

#[test]
fn zeros_after_compressed_data_are_padding_and_anything_else_is_damage() {
    for extension in ["gz", "bz2"] {
        let packed = compress(extension, b"a\nb\n");
        assert_eq!(keys(reader([&packed[..], &[0; 700], &packed, &[0; 3]].concat())), "a b a b");
        assert!(refusal(reader([&packed[..], &[0; 9], b"more text here"].concat())).contains("damaged"));
    }
}

#[test]
fn lzma_is_read_and_older_compression_is_named() {
    let options = liblzma::stream::LzmaOptions::new_preset(0).unwrap();
    let state = liblzma::stream::Stream::new_lzma_encoder(&options).unwrap();
    let mut encoder = liblzma::write::XzEncoder::new_stream(Vec::new(), state);
    encoder.write_all(b"a\nb\n").unwrap();
    assert_eq!(keys(reader(encoder.finish().unwrap())), "a b");
    assert!(refusal(reader(b"\x1f\x9d\x90a\x14\x88")).contains("(.Z)"));
    let at_second_93 = crate::common::record(24, &[(0, 4, 93), (4, 8, 1), (12, 4, 65536), (16, 8, -1)]);
    assert_eq!(keys(reader(at_second_93)), "1");
}

/// A zip archive whose files have their sizes in their headers, or after their data in `size_bytes` each.
fn zip(files: &[(&str, &str)], deflated: bool, size_bytes: Option<usize>) -> Vec<u8> {
    let mut archive = Vec::new();
    for (name, content) in files {
        let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), Default::default());
        encoder.write_all(content.as_bytes()).unwrap();
        let data = if deflated { encoder.finish().unwrap() } else { content.as_bytes().to_vec() };
        let mut checksum = flate2::Crc::new();
        checksum.update(content.as_bytes());
        let (checksum, packed, size) = (checksum.sum().into(), data.len() as i64, content.len() as i64);
        let mut fields = vec![(0, 4, 0x0403_4b50), (8, 2, if deflated { 8 } else { 0 }), (26, 2, name.len() as i64)];
        match size_bytes {
            None => fields.extend([(14, 4, checksum), (18, 4, packed), (22, 4, size)]),
            Some(_) => fields.push((6, 2, 8)),
        }
        archive.extend([&crate::common::record(30, &fields), name.as_bytes(), &data].concat());
        if let Some(width) = size_bytes {
            let fields = [(0, 4, 0x0807_4b50), (4, 4, checksum), (8, width, packed), (8 + width, width, size)];
            archive.extend(crate::common::record(8 + 2 * width, &fields));
        }
    }
    [&archive[..], b"PK\x01\x02"].concat()
}

#[test]
fn a_zip_archive_of_one_trace_is_read_and_checked() {
    let files = [("logs/", ""), ("logs/t.txt", "a\nb\na\n"), ("__MACOSX/logs/._t.txt", "junk")];
    for (deflated, size_bytes) in [(false, None), (true, None), (true, Some(4)), (true, Some(8))] {
        let whole = zip(&files, deflated, size_bytes);
        assert_eq!(keys(reader(&whole)), "a b a");
        for len in 4..whole.len() {
            assert!(refusal(reader(&whole[..len])).contains("cut off"), "at {len}");
        }
    }
    let mut damaged = zip(&[("t", "a\nb\n")], false, None);
    damaged[31] = b'x';
    assert!(refusal(reader(damaged)).contains("checksum"));
    assert!(refusal(reader(zip(&[("t", "a\n"), ("u", "b\n")], true, None))).contains("several files"));
    let whole = [&zip(&[("t", "a\n")], true, None)[..], b"PK\x05\x06"].concat();
    assert!(refusal(reader(whole.repeat(2))).contains("several files"));
    assert!(refusal(reader(zip(&[("[Content_Types].xml", "<a/>")], true, None))).contains("workbook"));
}

#[test]
fn a_tar_files_size_may_stand_in_an_extended_header_and_a_joined_archive_is_not_overlooked() {
    let mut builder = tar::Builder::new(Vec::new());
    builder.append_pax_extensions([("size", &b"4"[..])]).unwrap();
    let mut header = tar::Header::new_ustar();
    header.set_size(0);
    builder.append_data(&mut header, "t.tr", &b"a\nb\n"[..]).unwrap();
    let archive = builder.into_inner().unwrap();
    assert_eq!(keys(reader(&archive)), "a b");
    assert!(refusal(reader(archive.repeat(2))).contains("several files"));
}

/// A folder whose files each hold their place in `names` as their one key.
fn folder(label: &str, names: &[&str]) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("folders").join(label);
    let _ = std::fs::remove_dir_all(&folder);
    for (place, name) in names.iter().enumerate() {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, compress(name.rsplit('.').next().unwrap(), format!("{place}\n").as_bytes())).unwrap();
    }
    folder
}

#[test]
fn a_folder_of_logs_is_read_oldest_first() {
    for names in [
        &["access.log.10.gz", "access.log.2.gz", "access.log.1", "access.log", ".hidden"][..],
        &["access.log.4.gz", "access.log.3.gz", "access.log.2.gz", "access.log.1"],
        &["site1.log.10", "site1.log.2", "site1.log.1", "site1.log"],
        &["app.3.log", "app.2.log", "app.1.log", "app.log"],
        &["app1.3.log", "app1.2.log", "app1.1.log", "app1.log"],
        &["access.log-20231231.gz", "access.log-20240101.gz", "access.log-20240102", "access.log"],
        &["s1.log-20231231.gz", "s1.log-20240101.gz", "s1.log-20240102", "s1.log"],
        &["s1-2023-12-31.log", "s1-2024-01-01.log", "s1-2024-01-02.log", "s1.log"],
        &["part-2.txt", "part-9.txt", "part-10.txt", "part-11.txt", "_SUCCESS"],
        &["trace.1", "trace.2", "trace.3", "trace.10"],
        &["2024/9/x.log.1", "2024/9/x.log", "2024/10/x.log", "2025/1/x.log"],
    ] {
        assert_eq!(keys(Reader::new([Input::path(folder("ordered", names))])), "0 1 2 3", "{names:?}");
    }
}

#[test]
fn a_folder_whose_order_is_unclear_is_refused_and_a_wrong_order_is_warned_of() {
    let refused = |names| refusal(Reader::new([Input::path(folder("unclear", names))]));
    assert!(refused(&["access.log", "error.log"]).contains("more than one log"));
    assert!(refused(&["s1.access.log", "s1.error.log"]).contains("more than one log"));
    assert!(refused(&["a.log.1", "a.log.1.gz"]).contains("may be the same log"));
    let rotated = folder("listed", &["a.log", "a.log.1"]);
    let warnings = |names: [&str; 2]| {
        Reader::new(names.map(|name| Input::path(rotated.join(name)))).load().unwrap().reading.warnings
    };
    assert!(warnings(["a.log", "a.log.1"])[0].contains("oldest first"));
    assert_eq!(warnings(["a.log.1", "a.log"]), [""; 0]);
}
