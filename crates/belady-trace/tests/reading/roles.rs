//! From fields to roles: the same records mean the same in every carrier.

use belady_trace::{Loaded, Ops, Reader, Sizes};

use crate::common::{keys, reader, refusal, sized, spell};

const SECOND: i64 = 1_000_000_000;

/// A table whose rows are values between commas, written in every text carrier.
pub fn in_every_carrier(table: &str) -> Vec<(&'static str, String)> {
    let mut rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    let names = rows.remove(0);
    let each = |write: &dyn Fn(&[&str]) -> String| rows.iter().map(|row| write(row)).collect::<Vec<_>>();
    let pairs = |row: &[&str], write: fn(&str, &str) -> String| -> Vec<String> {
        names.iter().zip(row).map(|(name, value)| write(name, value)).collect()
    };
    let fields = |row: &[&str]| pairs(row, |name, value| format!("{name:?}: {value:?}"));
    let objects = each(&|row| format!("{{{}}}", fields(row).join(", ")));
    let indented = each(&|row| format!("{{\n  {}\n}}", fields(row).join(",\n  ")));
    let joined = |between: &str| each(&|row| row.join(between)).join("\n");
    let framed = |bar: &str| each(&|row| format!("{bar} {} {bar}", row.join(&format!(" {bar} ")))).join("\n");
    let padded = |row: &[&str]| row.iter().map(|cell| format!("{cell:<32}")).collect::<Vec<_>>().join("  ");
    let dashes = vec!["-".repeat(32); names.len()];
    vec![
        ("csv", table.into()),
        ("jsonl", objects.join("\n")),
        ("jsonl", format!("[{}]", objects.join(", "))),
        ("jsonl", format!("[\n{}\n]\n", indented.join(",\n"))),
        ("jsonl", indented.join("\n")),
        ("jsonl", format!("{{\"tags\": [1], \"result\": {{\"rows\": [{}], \"n\": 1}}}}", objects.join(","))),
        ("logfmt", each(&|row| pairs(row, |name, value| format!("{name}={value:?}")).join(" ")).join("\n")),
        ("logfmt", each(&|row| pairs(row, |name, value| format!("{name}:{value}")).join("\t")).join("\n")),
        ("w3c", format!("#Version: 1.0\n#Fields: {}\n{}", names.join(" "), joined("\t"))),
        ("shell-table", format!(" {}\n{}\n{}\n(4 rows)\n", names.join(" | "), dashes.join("+"), joined(" | "))),
        (
            "shell-table",
            format!("+---+\n| {} |\n+---+\n{}\n+---+\n4 rows in set (0.00 sec)\n", names.join(" | "), framed("|")),
        ),
        ("shell-table", format!("┌───┐\n│ {} │\n├───┤\n{}\n└───┘\n", names.join(" │ "), framed("│"))),
        ("shell-table", format!("┌─{}─┐\n{}\n└───┘\n", names.join("─┬─"), framed("│"))),
        ("shell-table", format!("{}\n{}\n{}\n", padded(&names), dashes.join("  "), each(&padded).join("\n"))),
    ]
}

fn read_everywhere(table: &str, settings: impl Fn(Reader) -> Reader, check: impl Fn(&Loaded, &str)) {
    for (format, content) in in_every_carrier(table) {
        let loaded = settings(reader(&content)).load().unwrap_or_else(|error| panic!("{error}\n{content}"));
        assert_eq!((&*loaded.reading.format, &loaded.reading.doubts[..]), (format, &[][..]), "{content}");
        check(&loaded, &content);
    }
}

fn assert_everywhere(table: &str, settings: impl Fn(Reader) -> Reader, expected: &str) {
    read_everywhere(table, settings, |loaded, content| assert_eq!(spell(loaded), expected, "{content}"));
}

fn with_sizes(reader: Reader) -> Reader {
    reader.sizes(Sizes::Required)
}

#[test]
fn a_web_key_is_host_path_and_query_under_any_vendors_names() {
    let rows = "GET,a.com,/x,p=1,200,10\nGET,b.com,/x,-,200,20\nPOST,a.com,/y,-,200,5\nGET,a.com,/x,p=1,206,4";
    for header in [
        "method,host,path,query,status,bytes",
        "request_method,http_host,uri,args,status,body_bytes_sent",
        "cs-method,x-host-header,cs-uri-stem,cs-uri-query,sc-status,sc-bytes",
        "ClientRequestMethod,ClientRequestHost,ClientRequestPath,query,EdgeResponseStatus,EdgeResponseBytes",
        "http.request.method,url.domain,url.path,url.query,http.response.status_code,http.response.body.bytes",
    ] {
        assert_everywhere(&format!("{header}\n{rows}"), with_sizes, "a.com/x?p=1=10 b.com/x=20 a.com/x?p=1=10");
    }
}

#[test]
fn a_request_line_in_a_field_is_split() {
    let table =
        "ip,line,code\n::1,GET /a HTTP/1.1,200\n::1,POST /a HTTP/1.1,200\n::1,GET /a HTTP/2.0,200\n::1,GET /b,200";
    assert_everywhere(table, |reader| reader, "/a /a /b");
    assert_everywhere(table, |reader| reader.key_column("line"), "/a /a /b");
}

#[test]
fn the_target_is_not_the_log_files_path_nor_the_referrer_nor_the_clients_host() {
    let table = "path,referer,host,verb,request\n/var/log/a,http://r/1,192.0.2.1,GET,/a\n\
                 /var/log/a,http://r/2,192.0.2.2,GET,/b\n/var/log/a,http://r/3,192.0.2.3,GET,/a";
    assert_everywhere(table, |reader| reader, "/a /b /a");
}

#[test]
fn a_named_key_is_taken_alone() {
    let table = "method,host,path,query\nGET,a.com,/x,p=1\nGET,b.com,/x,p=2\nGET,b.com,/y,p=2";
    assert_everywhere(table, |reader| reader.key_column("path"), "/x /x /y");
}

#[test]
fn a_refused_write_or_delete_changes_nothing() {
    let table = "method,url,status\nGET,/a,200\nDELETE,/a,405\nGET,/a,200\nPUT,/a,403\nPURGE,/a,200\nGET,/a,200";
    read_everywhere(
        table,
        |reader| reader,
        |loaded, _| {
            assert_eq!((&*spell(loaded), loaded.reading.skipped_by_reason["refused by the server"]), ("/a /a /a#2", 2));
        },
    );
    assert_everywhere(table, |reader| reader.ops(Ops::All), "/a /a /a /a#2");
}

#[test]
fn a_position_is_joined_with_its_file_and_a_key_with_its_bucket() {
    let blocks = |reader: Reader| reader.block_size(4096);
    assert_everywhere("op,inode,offset,length\nREAD,7,4095,2\nWRITE,8,0,1\nREAD,7,0,1", blocks, "7:0 7:1 8:0 7:0");
    assert_everywhere("file,offset\nf,0\ng,0\nf,8", |reader| reader, "f|0 g|0 f|8");
    assert_everywhere("bucket,key\nb,k\nc,k\nb,k", |reader| reader, "b|k c|k b|k");
}

#[test]
fn lengths_and_addresses_may_be_in_sectors_or_in_hexadecimal() {
    assert_eq!(keys(reader("lba,sectors\n8,16\n0,1\n").block_size(4096)), "1 2 0");
    let numbered = reader("0 1 8 16 1\n5 2 0 1 0\n").key_column("2").key_column("3*512").size_column("4*512");
    assert_eq!(keys(numbered.clone().block_size(4096)), "1:1 1:2 2:0");
    assert!(refusal(numbered).contains("needs `block_size`"));
    assert_eq!(keys(reader("1000 R\n1fff W\n2000 R\n").key_column("1").block_size(4096)), "1 1 2");
    assert_eq!(keys(reader("1000\n1fff\n2000\n").block_size(4096)), "1 1 2");
    assert_eq!(keys(reader("9 64\n3 128 4096\n2 64\n").key_column("2").block_size(64)), "1 2 1");
}

#[test]
fn sizes_are_added_up_and_read_in_any_form_that_has_one_meaning() {
    assert_everywhere("key,k,v\na,1,20\nb,2,30", |reader| with_sizes(reader).size_column("k,v"), "a=21 b=32");
    let size = |text: &str| reader(format!("key;size\na;{text}\n")).sizes(Sizes::Required);
    for text in ["1,234,567", "1.234.567", "1 234 567", "1'234'567", "1234567 B", "1,234,567.00"] {
        assert_eq!(sized(size(text)), "a=1234567", "{text}");
    }
    for unknown in ["-1", "n/a", "NULL", "-"] {
        assert_eq!(sized(reader(format!("key,size\na,{unknown}\na,7\n"))), "a=7 a=7");
    }
    for unclear in ["1.234", "1,23", "0,123", "12 kB", "-2", "1,234.567"] {
        assert!(refusal(size(unclear)).contains("not a whole number"), "{unclear}");
    }
}

#[test]
fn a_list_is_several_requests() {
    let lines = "{\"layer\":0,\"ids\":[3, 4]}\n{\"layer\":1,\"ids\":[]}\n{\"layer\":1,\"ids\":[\"a,]\",3]}\n";
    assert_eq!(keys(reader(lines).key_column("ids")), "3 4 a,] 3");
    assert_eq!(keys(reader(lines).key_column("layer").key_column("ids")), "0|3 0|4 1|a,] 1|3");
    assert_eq!(keys(reader("n,keys\n1,\"['a', 'b']\"\n2,\"['a']\"\n")), "a b a");
    assert_eq!(keys(reader("[\"a b\", \"c\",\n \"a b\"]")), "a b c a b");
    assert!(refusal(reader("{\"keys\":[[1,2],[3]]}\n")).contains("holds lists"));
}

#[test]
fn times_take_their_unit_from_their_name_and_their_day_from_another_column() {
    for table in [
        "time_ms,key\n1000,a\n3500,b",
        "timestampMicros,key\n1000000,a\n3500000,b",
        "date,time,key\n2024-03-05,23:59:59,a\n2024-03-06,00:00:01.5,b",
        "time,at,key\n0.3,2024-03-05T10:00:00Z,a\n0.1,2024-03-05T11:00:02.5+01:00,b",
    ] {
        read_everywhere(
            table,
            |reader| reader.require_times(true),
            |loaded, content| {
                let times = loaded.trace.times().unwrap();
                assert_eq!((times[1] - times[0], loaded.reading.warnings.len()), (5 * SECOND / 2, 0), "{content}");
            },
        );
    }
}

#[test]
fn lifetimes_stores_and_deletes_come_from_columns() {
    let lifetimes = |table, settings: fn(Reader) -> Reader| {
        read_everywhere(
            table,
            |reader| settings(reader).operations(true),
            |loaded, content| {
                assert_eq!(loaded.trace.lifetimes().unwrap(), [2 * SECOND, SECOND / 2], "{content}");
            },
        );
    };
    lifetimes("key,ttl\na,2\nb,0.5", |reader| reader);
    lifetimes("key,ttl_ms\na,2000\nb,500", |reader| reader);
    lifetimes("key,keep\na,2\nb,500ms", |reader| reader.ttl_column("keep"));
    read_everywhere(
        "op,key\nset,a\nget,a\ndel,a\nget,a",
        |reader| reader.operations(true),
        |loaded, _| {
            let after: Vec<u32> = loaded.trace.operations().unwrap().iter().map(|operation| operation.after).collect();
            assert_eq!((&*spell(loaded), after), ("a a", vec![0, 1]));
        },
    );
}

#[test]
fn consecutive_records_that_agree_are_a_batch() {
    let settings = |reader: Reader| reader.batch_column("turn").batch_column("layer").key_column("expert");
    read_everywhere("turn,layer,expert\n1,11,a\n1,11,b\n11,1,a\n1,11,c", settings, |loaded, content| {
        assert_eq!(loaded.trace.batches().unwrap(), [0, 2, 3], "{content}");
    });
}

#[test]
fn the_recorded_outcome_is_read_in_each_vendors_words() {
    for (name, hit, miss) in [
        ("upstream_cache_status", "STALE", "EXPIRED"),
        ("x-edge-result-type", "RefreshHit", "Miss"),
        ("CacheCacheStatus", "hit", "dynamic"),
        ("x_cache", "Hit from cloudfront", "Miss from cloudfront"),
        ("result", "TCP_MEM_HIT", "TCP_REFRESH_MODIFIED"),
        ("cache_hit", "1", "0"),
    ] {
        read_everywhere(
            &format!("key,{name}\na,{miss}\na,{hit}\nb,-\na,{hit}"),
            |reader| reader,
            |loaded, content| {
                let recorded = loaded.reading.recorded.as_ref().unwrap();
                assert_eq!((recorded.hits, recorded.misses), (2, 1), "{content}");
            },
        );
    }
    let recorded = reader("key,ok\na,no\na,yes\n").hit_column("ok").load().unwrap().reading.recorded.unwrap();
    assert_eq!((recorded.hits, recorded.misses), (1, 1));
}

#[test]
fn without_a_header_the_values_can_show_the_key() {
    assert_eq!(keys(reader("READ blk3\nWRITE blk7\nREAD blk3\n")), "blk3 blk7 blk3");
    assert_eq!(keys(reader("cache.get a\nCACHE_SET b\ncache.get a\n")), "a a");
    assert_eq!(keys(reader("GET|/a|x (a; b)\nGET|/b|x (a; b)\n")), "/a /b");
    assert_eq!(keys(reader("1,get,a\n2,set,b\n2,get,a\n")), "a a");
    assert_eq!(keys(reader("2024-03-05T10:00:00Z a\n2024-03-05T10:00:01Z b\n2024-03-05T10:00:02Z a\n")), "a b a");
    assert_eq!(sized(reader("::1|GET /a HTTP/1.1|200|5\n::2|GET /b HTTP/1.1|200|7\n")), "/a=5 /b=7");
}

#[test]
fn a_pattern_reads_any_text_by_its_groups() {
    let log = "12:00:01 get(a) 10B keep=5\nstarting up\n12:00:02 set(b) 20B keep=5\n12:00:04 get(é) 30B keep=7\n";
    let pattern = r"^(?<time>\S+) (?<op>\w+)\((?<key>\w+)\) (?<size>\d+)B keep=(?<ttl>\d+)";
    let loaded = with_sizes(reader(log)).pattern(pattern).load().unwrap();
    assert_eq!((&*spell(&loaded), loaded.reading.skipped), ("a=10 é=30", 2));
    let trace = reader(log).pattern(pattern).require_times(true).operations(true).load().unwrap().trace;
    assert_eq!(trace.times().unwrap()[1] - trace.times().unwrap()[0], 3 * SECOND);
    assert_eq!(trace.lifetimes().unwrap(), [5 * SECOND, 7 * SECOND]);
    assert_eq!(keys(reader("a 1\nb 1\n").pattern(r"(?<x>\w) (?<y>\d)").key_column("y").key_column("x")), "1|a 1|b");

    assert!(refusal(reader(log).pattern(r"(\w+)")).contains("no group named key"));
    assert!(refusal(reader(log).pattern(r"(?<key>\w+")).contains("unclosed group"));
    assert!(refusal(reader(log).pattern(r"put (?<key>\w+)")).contains("4 no match"));
    assert!(refusal(reader(log).pattern(pattern).format("csv")).contains("give one"));
}

#[test]
fn a_carrier_that_is_damaged_says_where() {
    assert!(refusal(reader("[\n{\"key\":1},\n{\"id\":2}\n]")).contains("line 3: the field \"key\" is missing"));
    assert!(refusal(reader("[{\"key\":1},{\"key\":2},")).contains("cut off"));
    assert!(refusal(reader("{\"key\":1,\"n\":2}\n{\"key\":2,\"n{\"key\":3}\n")).contains("line 2"));
    assert!(refusal(reader("key | n\n----+--\na | 1\nb|c | 2\nd | 3\n")).contains("line 4: the table has 2 columns"));
    assert!(refusal(reader("│ key │ n │\n├─────┤\n│ a │ 1 │\n│ · │ · │\n")).contains("shortened"));
    let changing = "#Fields: cs-method cs-uri-stem\nGET /a\n#Fields: cs-uri-stem cs-method\n/b GET\n";
    assert!(reader(changing).load().unwrap().reading.warnings[0].contains("line 3: the fields change"));
}

#[test]
fn a_json_array_on_one_line_may_be_longer_than_any_line() {
    let padding = "x".repeat(1000);
    let objects: Vec<String> = (0..17_000).map(|n| format!("{{\"key\":{},\"pad\":\"{padding}\"}}", n % 7)).collect();
    let trace = reader(format!("[{}]", objects.join(","))).load().unwrap().trace;
    assert_eq!((trace.len(), trace.distinct()), (17_000, 7));
}
