//! Each format is recognised and means what its description says.

use belady_trace::{
    Accesses, ErrorKind, Input, MAX_EXPANSION, MAX_LINE_BYTES, Ops, Reader, SizeChange, Sizes, formats,
};

use crate::common::{keys, reader, refusal, sized, spell};
use crate::key_value::{lcs, oracle};
use crate::samples;

fn sample(format: &str) -> Reader {
    reader(samples().into_iter().find(|sample| sample.format == format).unwrap().content).format(format)
}

#[test]
fn every_format_has_a_sample_that_is_recognised_and_read_as_worked_out() {
    // These two are never recognised: the user describes the lines.
    for format in formats().iter().filter(|format| !matches!(format.name, "pattern" | "log-format")) {
        assert!(samples().iter().any(|sample| sample.format == format.name), "{} needs a sample", format.name);
    }
    for sample in samples() {
        let reader = Reader::new([Input::bytes(
            if sample.format.starts_with("champsim") { "x.champsimtrace" } else { "x" },
            sample.content,
        )])
        .sizes(Sizes::IfReadable);
        let is_bare = matches!(sample.format, "cache2k" | "scarab");
        assert!(!is_bare || refusal(reader.clone()).contains(&format!("`format={}`", sample.format)));
        let loaded = if is_bare { reader.format(sample.format) } else { reader }.load().unwrap();
        let left_out: Vec<_> =
            loaded.reading.skipped_by_reason.iter().map(|(reason, count)| format!("{reason} {count}")).collect();
        assert_eq!(
            (&*loaded.reading.format, &*spell(&loaded), &*left_out.join(", ")),
            (sample.format, sample.requests, sample.left_out)
        );
    }
}

#[test]
fn ops_accesses_and_block_size_override_a_formats_defaults() {
    assert_eq!(keys(sample("twitter").ops(Ops::All)), "a,b a,b a,b a,b#2");
    assert_eq!(keys(sample("msr").ops(Ops::Reads).block_size(1)), "web,2:4095 web,2:4096");
    assert_eq!(keys(sample("lackey").accesses(Accesses::Data).ops(Ops::Reads)), "1 2 4");
    assert_eq!(keys(sample("champsim").accesses(Accesses::Instructions).block_size(4)), "16 17");
    assert_eq!(keys(sample("vscsi").block_size(1024)), "4 5");
    assert_eq!(keys(sample("arc").block_size(1024)), "25 26 5 25");
    assert_eq!(keys(reader("0x7f\n128\n0X80\n").block_size(64)), "1 2 2");
    assert_eq!(keys(reader("disk,offset,size\na,4095,2\nb,0,1\n").block_size(4096)), "a:0 a:1 b:0");
}

#[test]
fn a_key_has_one_size_by_the_rule_chosen_and_one_warning_counts_the_changes() {
    let changing = || reader("key,size\na,0\na,5\na,9\na,5\nb,0\n").sizes(Sizes::Required);
    assert_eq!(keys(changing()), "a=5 a=5 a=5 a=5 b=1");
    assert_eq!(keys(changing().size_change(SizeChange::Max)), "a=9 a=9 a=9 a=9 b=1");
    assert_eq!(keys(changing().size_change(SizeChange::NewObject)), "a=1 a#2=5 a#3=9 a#2=5 b=1");
    assert!(changing().load().unwrap().reading.warnings[0].starts_with("1 key has more than one size"));
}

#[test]
fn a_key_reborn_after_a_delete_never_takes_the_name_of_another() {
    assert_eq!(keys(reader("op,key\nget,a\ndelete,a\nget,a\nget,a#2\ndelete,zz\nget,zz\n")), "a a#3 a#2 zz");
}

#[test]
fn stored_next_uses_decide_nothing() {
    assert_eq!(sized(reader([oracle(1, 4, 1), oracle(2, 4, 900), oracle(1, 4, 2)].concat())), "1=4 2=4 1=4");
}

#[test]
fn a_cut_off_binary_file_is_an_error_even_when_bad_records_are_skipped() {
    let records = [oracle(1, 4, -1), oracle(2, 4, -1)];
    assert!(
        refusal(reader(&records.concat()[..40]).skip_bad(true)).starts_with("trace: offset 24: the file is cut off")
    );
    assert!(refusal(reader(lcs(1, 3, &records))).contains("offset 8240: the file is cut off: its header promises 3"));
    assert!(refusal(reader(&lcs(1, 2, &records)[..5000])).contains("header is cut off"));
    assert!(refusal(reader(lcs(9, 0, &records))).contains("version 9"));
}

#[test]
fn two_plausible_readings_stop_with_the_candidates_the_first_records_and_the_flags() {
    for (content, flags) in [
        ("1 5 9 0\n2 6 9 0\n", &["`format=arc`", "`format=webcachesim`"][..]),
        ("0 123\n1 456\n", &["`format=din`", "`key_column=N`"]),
        ("1,77,10\n2,78,10\n", &["`key_column=N`", "`format=keys`"]),
        ("7 0 1\n2 0 3 0\n4 2\n", &["`format=keys` `delimiter"]),
        ("id,url\n1,/a\n", &["`key_column`", "column 1 (id), column 2 (url)"]),
        ("when,what\n1,a\n", &["`key_column`", "column 2 (what)"]),
    ] {
        let error = reader(content).load().unwrap_err();
        assert_eq!(error.kind, ErrorKind::Ambiguous, "{error}");
        assert!(
            flags.iter().chain([&content.lines().next().unwrap()]).all(|part| error.message.contains(part)),
            "{error}"
        );
    }
}

#[test]
fn a_header_overrules_the_shape_of_the_values() {
    assert_eq!(keys(reader("time,op,key,size,latency\n1,R,7,9,3\n2,W,8,9,3\n")), "7 8");
    assert_eq!(keys(reader("# id size time\n1 50 3\n2 60 4\n")), "1 2");
    assert_eq!(keys(reader("device_id,opcode,offset,length,timestamp\n4,R,4095,2,1\n4,W,0,1,2\n")), "4:0 4:1 4:0");
}

#[test]
fn records_past_the_limits_are_refused() {
    let expanding = |count| reader(format!("1 1 0 0\n5 {count} 0 1\n")).format("arc").limit(9);
    assert_eq!(expanding(MAX_EXPANSION).load().unwrap().trace.len(), 9);
    assert!(refusal(expanding(MAX_EXPANSION + 1)).contains("line 2: the record stands for 4194305 requests"));
    assert!(refusal(reader("1,R,18446744073709551615,2,1\n1,R,0,1,1\n")).contains("line 1: the range ends past"));
    assert!(refusal(reader("a,".repeat(MAX_LINE_BYTES))).contains("line 1: the record is longer than the limit"));
    let with_line = |len| reader([&b"a\nb\nc\n"[..], &vec![b'x'; len], b"\nd\n"].concat());
    assert_eq!(with_line(MAX_LINE_BYTES).load().unwrap().trace.len(), 5);
    assert!(refusal(with_line(MAX_LINE_BYTES + 1)).contains("line 4: the record is longer than the limit"));
}

#[test]
fn times_are_in_seconds_where_the_format_says_so() {
    let span = |reader: Reader| {
        reader.times(true).load().unwrap().reading.time_span.map(|span| (span.last - span.first, span.seconds))
    };
    assert_eq!(span(sample("access-log")), Some((5.0, true)));
    assert_eq!(span(sample("webcachesim")), Some((2.0, false)));
    assert_eq!(span(reader("time,key\n2024-03-01T00:00:00Z,a\nnever,b\n2024-03-01 00:01:00,c\n")), Some((60.0, true)));
    assert_eq!(span(sample("keys")), None);
}
