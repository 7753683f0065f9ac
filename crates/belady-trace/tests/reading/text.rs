//! Text as people save it.

use belady_trace::{Ops, Reader, Sizes};

use crate::common::{keys, reader, refusal, sized};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_way_of_saving_a_table_reads_the_same() {
    let clean = "time,key,size\n1,é,10\n2,010,20\n3,10,30\n";
    let mut saved: Vec<Vec<u8>> = vec![
        utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(clean).0.into_owned(),
    ];
    let replaced = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", "\n\n"),
        ("\n", "\n,,\n"),
        ("\n", ",\n"),
        ("\n", "\n# a, \"note\n"),
        ("0\n", "0.0\n"),
    ];
    saved.extend(replaced.map(|(from, to)| clean.replace(from, to).into_bytes()));
    saved.extend([";", "\t", "|", " ", "   ", " , "].map(|delimiter| clean.replace(',', delimiter).into_bytes()));
    let above = [
        "\u{feff}",
        "# ",
        "sep=,\n",
        "sep=\"\n",
        "My cache trace\n\n",
        "Trace,,\nExported,2024-01-01,\n",
        "# key points\n",
    ];
    saved.extend(above.map(|above| format!("{above}{clean}").into_bytes()));
    saved.push(clean.trim_end().into());
    saved.push(format!("```csv\n{clean}```\n").into());
    saved.push(clean.replace("\n2", "\n#N/A").into());
    saved.push(clean.replace(",20", ",2.0E+01").into());
    saved.push(clean.replace("time,key,size", "TIME,Key,Size (bytes)").into());
    saved.push(clean.replace("\n3", "\ntime,key,size\n3").into());
    saved.push("\"key\",\"size\",\"note\"\n\"é\",\"10\",\"a,\n\"\"b\"\n010,20,5\" disk\n10,30\n".into());
    for content in saved {
        assert_eq!(sized(reader(&content)), "é=10 010=20 10=30", "{}", content.escape_ascii());
    }
}

#[test]
fn reference_strings_read_as_the_textbooks_write_them() {
    for content in [
        "7, 0, 1, 7",
        "7 0 1 7\n",
        "7;0;1;7",
        "[7, 0, 1, 7]",
        "Pages: 7, 0, 1, 7.",
        "# from the book\n7,0,1,7\r\n",
        "Page\n7\n0\n1\n7",
        "7 -> 0 -> 1 -> 7",
        "7→0→1\n→7",
        "pages = [7, 0,\n  1, 7];",
        "[\n  7,\n  0,\n  1,\n  7\n]\n",
        "7, 0,\n1, 7\n",
    ] {
        assert_eq!(keys(reader(content)), "7 0 1 7", "{content}");
    }
    assert_eq!(keys(reader("7 0\n1 7 2\n").format("keys").delimiter("space")), "7 0 1 7 2");
    for content in
        ["7-0-1-2-0-7-1-2-7-0-2-1", "7 0 1 2 0 7 1\n2 7 0 2 1\n", "Reference string\n7 0 1 2 0 7 1 2 7 0 2 1\n"]
    {
        assert_eq!(keys(reader(content)), "7 0 1 2 0 7 1 2 7 0 2 1", "{content}");
    }
    assert_eq!(reader("7 0, 1\n").format("keys").load().unwrap().reading.first_keys, ["7 0, 1"]);
    assert_eq!(keys(Reader::inline("* key,#a 'b 010")), "* key #a 'b 010");
}

#[test]
fn keys_are_any_text_and_never_merge() {
    let long = "x".repeat(100_000);
    let lines = [
        "18446744073709551615",
        "18446744073709551616",
        "0",
        "00",
        "-0",
        "*",
        "#fff",
        "a b",
        "a,b",
        "A",
        &long,
        &format!("{long}y"),
    ];
    let loaded = reader(lines.join("\n") + "\n" + &lines.join("\n")).load().unwrap();
    assert_eq!((loaded.trace.len(), loaded.trace.distinct()), (24, 12));
    assert_eq!(keys(reader("a,b,n\n\"x|y\",z,1\nx,\"y|z\",2\n").key_column("a").key_column("2")), "x\\|y|z x|y\\|z");
}

#[test]
fn keys_that_may_differ_by_accident_stay_apart_with_a_warning() {
    for (content, cause) in [
        (&b"a\na \nb\n"[..], "blanks"),
        (b"caf\xe9\ncaf\xc3\xa9\nb\n", "Windows-1252"),
        (b"key\n1.3E+19\n5\n6\n", "spreadsheet"),
    ] {
        let loaded = reader(content).load().unwrap();
        assert_eq!(loaded.trace.distinct(), 3);
        assert!(loaded.reading.warnings[0].contains(cause));
    }
}

#[test]
fn a_first_line_that_may_be_a_title_is_never_decided_in_silence() {
    for (content, requests) in [("Run one\n1\n2\n3\n1\n", 4), ("name\nann\nbob\n", 2), ("Run one\na\nb\nc\na\n", 5)] {
        let loaded = reader(content).load().unwrap();
        assert_eq!((loaded.trace.len(), loaded.reading.warnings.len()), (requests, 1), "{content}");
        assert_eq!(reader(content).header(false).load().unwrap().trace.len(), content.lines().count());
        assert_eq!(reader(content).header(true).load().unwrap().trace.len(), content.lines().count() - 1);
    }
}

#[test]
fn columns_can_be_named_numbered_or_given_as_to_libcachesim() {
    let bare = "1;get;0x10;7\n2;set;16;7\n3;get;020;7\n";
    assert_eq!(sized(reader(bare).key_column("3").size_column("4").op_column("2")), "0x10=7 020=7");
    let parameters = "obj_id_col=3, obj-size-col=4, op-col=2, ttl-col=1, has-header=no, delimiter=;";
    assert_eq!(sized(reader(bare).trace_params(parameters)), "0x10=7 16=7 020=7");
    assert_eq!(keys(reader(bare).trace_params(&format!("{parameters}, obj-id-is-num=1")).ops(Ops::Reads)), "16 16");
    assert_eq!(keys(reader("a,2\nb,1\n").trace_params("delimiter=,,obj-id-col=1,cnt-col=2")), "a a b");
    assert_eq!(keys(reader("{\"req\":{\"who\":\"a\"},\"id\":1}\n").key_column("req.who")), "a");
    assert!(refusal(reader(bare).key_column("9")).contains("matches no column"));
    assert!(refusal(reader(bare).trace_params("obj-id-col=0")).contains("from 1"));
}

#[test]
fn a_column_that_the_job_does_not_use_cannot_fail_it() {
    let content = b"time,key,size\nnoon,a,big\n\xff,b,-3\n";
    assert_eq!(keys(reader(content).times(true)), "a b");
    assert_eq!(keys(reader(r#"{"ts": NaN, "key": "\"NaN", "size": -Infinity}"#)), "\"NaN");
    assert!(refusal(reader("key,size\na,1.000\n").sizes(Sizes::Required)).contains("plain digits"));
    assert!(reader(content).sizes(Sizes::IfReadable).load().unwrap().reading.warnings[0].contains("line 2"));
    assert!(refusal(reader(content).sizes(Sizes::Required)).starts_with("trace: line 2: the size \"big\""));
}

#[test]
fn a_malformed_record_stops_at_its_line_or_is_skipped_and_counted() {
    for bad in ["5,", "5", "5,a,b,1", "5,,1", "5,\"a,1"] {
        let content = format!("# note\r\ntime,key,size\r\n1,\"x\r\ny\",1\r\n2,z,1\r\n3,z,1\r\n{bad}");
        assert!(refusal(reader(&content)).starts_with("trace: line 7: "), "{bad}");
        let loaded = reader(&content).skip_bad(true).load().unwrap();
        assert_eq!((loaded.trace.len(), loaded.reading.skipped_by_reason["malformed"]), (3, 1));
        assert_eq!(reader(&content).limit(3).load().unwrap().reading.skipped, 0);
    }
    assert!(refusal(reader("{\"key\":1}\n{\"other\":1}\n")).contains("line 2: the field \"key\" is missing"));
    assert!(refusal(reader("{\"key\":1}\n{\"key\":2")).contains("line 2: expected one JSON object"));
}

#[test]
fn files_without_requests_or_of_other_kinds_say_so() {
    for (content, cause) in [
        (&b""[..], "is empty"),
        (b"\xef\xbb\xbf\r\n", "is empty"),
        (b"key,size\n", "has no requests"),
        (b"op,key\nset,a\n", "`ops=all`"),
        (b"PK\x03\x04....", "zip"),
        (b"\xff\xfea\0\n", "UTF-16LE"),
        (b"[{}, {}]", "with fields"),
        (b"# 0 7ffd2028 1\n", "`pattern` reads them"),
    ] {
        assert!(refusal(reader(content)).contains(cause), "{cause}");
    }
}
