//! Each sign of a misreading gives a doubt that names its cure, the cure removes it, and clean files have none.

use belady_trace::{Ops, Reader, SizeChange, Sizes};

use crate::common::{reader, refusal};

/// Forty lines, each made from its number and from one of seven keys.
fn lines(header: &str, line: impl Fn(usize, usize) -> String) -> Reader {
    let rows: String = (0..40).map(|n| line(n, (n * n + n / 3) % 7) + "\n").collect();
    reader(if header.is_empty() { rows } else { format!("{header}\n{rows}") })
}

/// Checks the one doubt, and that the settled reading has none and these many requests and keys.
#[track_caller]
fn assert_doubt(reader: Reader, says: &[&str], settle: impl Fn(Reader) -> Reader, counts: (usize, usize)) {
    let reading = reader.load().unwrap().reading;
    assert!(reading.doubts.len() == 1 && says.iter().all(|part| reading.doubts[0].contains(part)), "{reading:?}");
    assert!(reading.warnings.contains(&reading.doubts[0]));
    let settled = settle(reader).load().unwrap();
    assert_eq!((settled.reading.doubts, (settled.trace.len(), settled.trace.distinct())), (vec![], counts));
}

#[test]
fn lines_with_several_fields_are_not_taken_whole_in_silence() {
    let last_word = |reader: Reader| reader.pattern(r"(?<key>k\d)");
    let timed = lines("", |n, key| format!("10:00:{n:02} DEBUG lookup k{key}"));
    assert_doubt(timed.clone(), &["times", "`pattern`", "`format=keys`"], last_word, (40, 7));
    assert_doubt(timed, &[], |reader| reader.format("keys"), (40, 40));
    let dialogue = lines("", |n, key| if n % 2 == 0 { format!("<28 get k{key}") } else { ">28 END".into() });
    assert_doubt(dialogue, &["operations"], last_word, (20, 7));
    assert_doubt(lines("", |n, key| format!("req-{n} for k{key}")), &["a word in them repeats"], last_word, (40, 7));
    assert_doubt(lines("", |n, key| format!("w{} k{key}", n % 2)), &["several fields"], last_word, (40, 7));
}

#[test]
fn a_message_after_a_time_with_a_comma_is_no_key() {
    let log = lines("", |n, key| format!("2024-03-05 10:00:{n:02},120 INFO lookup k{key}{}", " again".repeat(n % 3)));
    assert!(refusal(log).contains("`pattern=REGEX`"));
}

#[test]
fn keys_that_are_all_new_while_a_part_repeats() {
    let signed = lines("url", |n, key| format!("/img/{key}.png?signature={n}"));
    assert_doubt(signed, &["/img/0.png", "`pattern`"], |reader| reader.pattern(r"^(?<key>/[^?]*)"), (40, 7));
    let stamped = lines("", |n, key| format!("{n}:k{key}"));
    assert_doubt(stamped, &["nearly every key"], |reader| reader.format("keys"), (40, 40));
}

#[test]
fn one_key_only() {
    assert_doubt(
        lines("key,n", |_, key| format!("shop,{key}")),
        &["\"shop\""],
        |reader| reader.key_column("n"),
        (40, 7),
    );
    assert_doubt(reader("70120304230321201701"), &["one key"], |reader| reader.format("keys"), (1, 1));
}

#[test]
fn a_column_that_only_its_name_makes_the_key() {
    let numbered = lines("id,sku", |n, key| format!("{n},s{key}"));
    assert_doubt(numbered, &["`key_column=sku`"], |reader| reader.key_column("sku"), (40, 7));
    let with_lists = lines("", |n, key| format!("{{\"id\":{},\"hashes\":[9,{key}]}}", n % 4));
    assert_doubt(with_lists, &["`key_column=hashes`"], |reader| reader.key_column("hashes"), (80, 8));
    let tuples = lines("", |_, key| format!("{{\"key\":[\"user\",{key}]}}"));
    assert_doubt(tuples, &["one length"], |reader| reader.pattern(r"(?<key>\[.*\])"), (40, 7));
}

#[test]
fn sizes_that_change_with_nearly_every_request() {
    let table = lines("key,size", |n, key| format!("k{key},{}", 100 + n * 37)).sizes(Sizes::Required);
    assert_doubt(table, &["`size_column`"], |reader| reader.size_change(SizeChange::Max), (40, 7));
    assert!(refusal(lines("", |n, key| format!("{n} {} {}", n % 2, 5000 + key))).contains("`key_column=N`"));
}

#[test]
fn a_huge_expansion() {
    let ranges = lines("", |n, _| format!("1,R,0,{},{n}", 8 << 20));
    assert_doubt(ranges, &["40 records become 81920"], |reader| reader.format("alibaba"), (81_920, 2048));
}

#[test]
fn a_scope_or_an_offset_that_is_left_out_of_the_key() {
    for (header, cure) in [
        ("pid,page", "pid,page"),
        ("host,key", "host,key"),
        ("tenant,key", "tenant,key"),
        ("device,key", "device,key"),
        ("range_start,key", "key,range_start"),
    ] {
        let table = lines(header, |n, key| format!("{},{key}", n % 2));
        let settle = |reader: Reader| cure.split(',').fold(reader, Reader::key_column);
        assert_doubt(table, &[&format!("`key_column={cure}`")], settle, (40, 14));
    }
    let headers = lines("", |n, key| {
        format!(r#"{{"method":"GET","uri":"/{key}","headers":[{{"name":"Host","value":"s{}.com"}}]}}"#, n % 2)
    });
    assert_doubt(headers, &["lacks the host"], |reader| reader.key_column("uri"), (40, 7));
    let mixed = lines("request", |n, key| format!("GET {}/{key} HTTP/1.1", ["https://a.com", ""][n % 2])).header(true);
    assert_doubt(mixed, &["two keys"], |reader| reader.pattern(r"/(?<key>\d) "), (40, 7));
    let shelves = lines("shelf,key,size", |n, key| format!("s{},k{key},{}", n % 2, 100 + n % 2 * 100));
    assert_doubt(shelves, &["`key_column=shelf,key`"], |reader| reader.key_column("shelf").key_column("key"), (40, 14));
    let origins = lines("", |n, key| format!("https://s{}.com \"GET /{key} HTTP/1.1\" 200", n % 2));
    assert_doubt(
        origins,
        &["`log_format`"],
        |reader| reader.log_format("https://$host \"$request\" $status"),
        (40, 14),
    );
    let processes = lines("", |n, key| format!("R {:#x} {}", 0x1000 + key * 64, n % 2));
    assert_doubt(processes, &["field 3"], |reader| reader.key_column("3").key_column("2").block_size(64), (40, 14));
    let hosts = lines("host,method,url", |n, key| format!("web{},GET,/{key}", n % 2));
    assert_doubt(hosts, &["`key_column=host,url`"], |reader| reader.key_column("url"), (40, 7));
}

#[test]
fn operations_that_are_not_understood() {
    let some = lines("op,key", |n, key| format!("{},k{key}", if n % 4 == 0 { "peek" } else { "get" }));
    assert_doubt(some, &["10 of the records"], |reader| reader.op_column("op"), (30, 7));
    let all = lines("op,key", |n, key| format!("{},k{key}", n % 2));
    let events = lines("event,key", |n, key| format!("{},k{key}", ["view", "edit"][n % 2]));
    assert_doubt(events, &["column 1 (event)"], |reader| reader.ops(Ops::All), (40, 7));
    assert_doubt(all, &["`ops=all`"], |reader| reader.ops(Ops::All), (40, 7));
}

#[test]
fn numbers_whose_unit_may_be_another() {
    let addresses = lines("", |n, _| format!("{:x}", 0x7ffd_1000 + n * 8));
    assert_doubt(addresses, &["`block_size=64`"], |reader| reader.block_size(64), (40, 5));
    let lengths = lines("lba,size", |_, key| format!("{},16", key * 16)).block_size(4096);
    assert_doubt(lengths, &["`size_column=size*512`"], |reader| reader.size_column("size*512"), (80, 14));
    let counted = lines("key,count", |_, key| format!("k{key},2"));
    assert_doubt(counted, &["`count_column=count`"], |reader| reader.count_column("count"), (80, 7));
    let two_addresses = lines("", |n, key| format!("R {:#x} {:#x}", 0x40_0500 + n * 4, 0x6d_0000 + key * 64));
    assert_doubt(two_addresses, &["field 3"], |reader| reader.format("memory"), (40, 7));
}

#[test]
fn a_line_that_may_be_a_record_is_not_split_in_silence() {
    assert_doubt(reader("1700000000,user:1,512\n"), &["single record"], |reader| reader.format("keys"), (1, 1));
}

#[test]
fn clean_files_have_no_warning() {
    const PHRASES: [&str; 7] = ["maps", "red shoes", "how to get home", "shoes size 9", "news", "the set", "red wine"];
    let uuid = |n: usize| format!("{:08x}-{:04x}-4aaa-8bbb-{:012x}", n * 7919 + 0xa000_0000, n % 4, n * 104_729);
    for clean in [
        lines("", |n, _| n.to_string()),
        lines("", |n, _| format!("user:{n}")),
        lines("", |n, _| uuid(n)),
        lines("", |_, key| PHRASES[key].into()),
        lines("", |_, key| format!("{:08x}", (key as u32).wrapping_mul(0x9e37_79b1))),
        lines("", |n, key| format!("https://example.com/p/{key}?v={}", n % 2)),
        lines("", |_, key| format!("SELECT name FROM users WHERE id = {key}")),
        lines("time,client,key,size", |n, key| format!("{n},c{},k{key},{}", n % 3, key + 1)),
        lines("id,key,latency", |n, key| format!("{n},k{key},{}", n % 5)),
        lines("id,url", |n, key| format!("{n},/{key}")),
        lines("time,op,lbn,size", |n, key| format!("{n},{},{key},512", ["28", "2a"][n % 2])),
        lines("", |n, key| {
            format!("h{n}.example.org - ann.lee [05/Mar/2024:09:15:02 +0000] \"GET /{key} HTTP/1.0\" 200 5")
        }),
    ] {
        let reading = clean.sizes(Sizes::IfReadable).load().unwrap().reading;
        assert_eq!((reading.requests, &reading.warnings[..]), (40, &[][..]), "{:?}", reading.first_keys);
    }
}
