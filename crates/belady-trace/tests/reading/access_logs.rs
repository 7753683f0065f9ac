//! Access logs are read by their parts, or by the user's own format.

use belady_trace::{Reader, Sizes};

use crate::common::{keys, reader, refusal, sized, spell};

/// Host, method, target, status, bytes and cache status.
const REQUESTS: [[&str; 6]; 6] = [
    ["a.example.com", "GET", "/x?p=1", "200", "1000", "MISS"],
    ["b.example.com", "GET", "/x?p=1", "200", "2000", "MISS"],
    ["a.example.com", "POST", "/form", "200", "30", "-"],
    ["a.example.com", "DELETE", "/x?p=1", "405", "40", "-"],
    ["a.example.com", "GET", "/x?p=1", "200", "1000", "HIT"],
    ["a.example.com", "GET", "/y", "200", "3000", "EXPIRED"],
];
const BY_PATH: &str = "/x?p=1=2000 /x?p=1=2000 /x?p=1=2000 /y=3000";
const BY_HOST: &str = "a.example.com/x?p=1=1000 b.example.com/x?p=1=2000 a.example.com/x?p=1=1000 a.example.com/y=3000";

/// The requests as a server would log them in this nginx format. `$n` is the number of the line.
fn log(format: &str) -> Reader {
    let line = |(n, [host, method, target, status, bytes, cache]): (usize, [&str; 6])| {
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let values = [
            ("$request_method", method),
            ("$request_uri", target),
            ("$request", &format!("{method} {target} HTTP/1.1")),
            ("$uri", path),
            ("$is_args", if query.is_empty() { "" } else { "?" }),
            ("$args", query),
            ("$host", host),
            ("$status", status),
            ("$body_bytes_sent", bytes),
            ("$upstream_cache_status", cache),
            ("$remote_addr", "192.0.2.$n"),
            ("$http_x_forwarded_for", if n % 2 == 0 { "198.51.100.$n" } else { "198.51.100.$n, 10.0.0.1" }),
            ("$http_user_agent", "Demo/1.0 (X11; Linux)"),
            ("$time_local", "05/Mar/2024:09:15:0$n +0100"),
            ("$time_iso8601", "2024-03-05T09:15:0$nZ"),
            ("$n", &n.to_string()),
        ];
        values.iter().fold(format.to_owned(), |line, (name, value)| line.replace(name, value)) + "\n"
    };
    reader(REQUESTS.into_iter().enumerate().map(line).collect::<String>())
}

#[track_caller]
fn assert_reads(reader: Reader, expected: &str, format: &str) {
    let loaded =
        reader.sizes(Sizes::Required).require_times(true).load().unwrap_or_else(|error| panic!("{format}: {error}"));
    let times = loaded.trace.times().unwrap();
    assert_eq!((&*spell(&loaded), times[3] - times[0]), (expected, 5_000_000_000), "{format}");
    assert_eq!(loaded.reading.doubts, [""; 0], "{format}");
    let recorded = loaded.reading.recorded.map(|recorded| (recorded.hits, recorded.misses));
    assert_eq!(recorded, format.contains("cache_status").then_some((1, 3)), "{format}");
}

#[test]
fn fields_may_be_added_and_moved() {
    for format in [
        r#"$remote_addr - - [$time_local] "$request" $status $body_bytes_sent "-" "$http_user_agent" $upstream_cache_status"#,
        r#"$remote_addr $http_x_forwarded_for - - [$time_local]  "$request" $status $body_bytes_sent"#,
        r#"$http_x_forwarded_for - ann lee [$time_local] "$request" $status $body_bytes_sent"#,
        r#"$remote_addr ($http_x_forwarded_for) - - [$time_local] "$request" $status $body_bytes_sent"#,
        r#"$host:443 $http_x_forwarded_for - - [$time_local] "$request" $status $body_bytes_sent"#,
        r#"$remote_addr $host - [$time_local] "$request" $status $body_bytes_sent"#,
        r#"$remote_addr - - [$time_local] "$request" $status $body_bytes_sent "http://r.example.org/$n" "$host""#,
        r#"$time_iso8601 $status $body_bytes_sent "$http_user_agent" "$request" rt=0.$n cs="$upstream_cache_status" host=$host"#,
        r#"[$time_local] $upstream_cache_status - $status - $request_method https $host "$request_uri" [Client $remote_addr] [Length $body_bytes_sent]"#,
        r#"2024-03-05 09:15:0$n INFO $request_method $request_uri $status $body_bytes_sent"#,
        r#"Mar  5 09:15:00 lb$n.example.net haproxy[8]: $remote_addr:5$n [05/Mar/2024:09:15:0$n.100] in out/s$n 0/0/1/2/3 $status $body_bytes_sent - - ---- 1/1/0/0/0 0/0 {$host|x y} "$request""#,
        r#"[$time_iso8601] "$request" $status - 0 $body_bytes_sent 3 2 "-" "$http_user_agent" "r$n" "$host" "10.0.0.$n:80""#,
        r#"[$time_iso8601] "$request" $status - via_upstream - "-" 7 $body_bytes_sent 3 2 "-" "t" "r$n" "$host" "10.0.0.$n:80" outbound|80||a"#,
        r#"http $time_iso8601 app/lb/1 $remote_addr:5$n 10.0.0.1:80 0.000 0.002 0.000 $status $status 90 $body_bytes_sent "$request" "t" - -"#,
    ] {
        let port = if format.contains(":443") { ".com:443/" } else { ".com/" };
        assert_reads(
            log(format),
            &if format.contains("$host") { BY_HOST.replace(".com/", port) } else { BY_PATH.into() },
            format,
        );
    }
}

#[test]
fn vendors_orders_of_their_own_are_found_from_the_values() {
    for format in [
        "$time_iso8601|$remote_addr|$request_method|$uri|$args|$status|$body_bytes_sent",
        "\x1b[0m$time_iso8601 $request_method $request_uri \x1b[32m$status\x1b[0m $body_bytes_sent",
    ] {
        assert_reads(log(format), BY_PATH, format);
    }
    let swapped: String =
        (0..12).map(|n| format!("\"GET /{} HTTP/1.1\" 200 {} {}000\n", n % 2, 100 + n * 50, n % 2 + 3)).collect();
    assert_eq!(sized(reader(swapped).limit(2)), "/0=3000 /1=4000");
    assert_eq!(
        sized(reader("HIT|200|412|-|https://a/x|WA\nMISS|200|500|-|https://a/y|WA\n")),
        "https://a/x=412 https://a/y=500"
    );
    assert_eq!(keys(reader("t|GET|api/x|200\nt|PUT|api/y|201\nt|GET|api/y|200\n")), "api/x api/y");
    assert_eq!(keys(reader(r#"{"reqHost":"a","reqMethod":"GET","reqPath":"img/x","queryStr":"v=1"}"#)), "a/img/x?v=1");
    assert_eq!(
        keys(reader(
            "a.com ::1 - - [t] \"GET https://a.com/x HTTP/2.0\" 200 1\na.com ::1 - - [t] \"GET /x HTTP/1.1\" 200 1\n"
        )),
        "a.com/x a.com/x"
    );
}

#[test]
fn an_applications_other_lines_are_passed_over() {
    let loaded =
        reader("Started GET \"/a\" for ::1\nProcessing by Pages#show\nCompleted 200 OK\n".repeat(3)).load().unwrap();
    assert_eq!((&*spell(&loaded), loaded.reading.skipped, loaded.reading.warnings.len()), ("/a /a /a", 6, 0));
}

#[test]
fn an_s3_log_is_keyed_by_bucket_and_key_whatever_the_signature() {
    let line = |operation, key, n| {
        format!(
            "0a1b media [05/Mar/2024:09:15:02 +0000] ::1 - ID{n} REST.{operation} {key} \"GET /{key}?sig={n} HTTP/1.1\" 206 - 10 500 9 8 \"-\" \"t\" -\n"
        )
    };
    let log =
        [line("GET.OBJECT", "a", 1), line("GET.ACL", "a", 2), line("GET.BUCKET", "-", 3), line("HEAD.OBJECT", "a", 4)];
    assert_eq!(sized(reader(log.concat())), "media|a=500 media|a=500");
}

#[test]
fn a_line_of_the_error_log_is_no_request() {
    let log = "::1 - - [05/Mar/2024:09:15:02 +0000] \"GET /a HTTP/1.1\" 404 5\n\
               2024/03/05 09:15:02 [error] 7#7: open() failed, client: ::1, request: \"GET /a HTTP/1.1\", host: \"a\"\n";
    assert_eq!(keys(reader(log)), "/a");
}

#[test]
fn whole_lines_in_a_column_are_read_as_a_log() {
    let table = "id,message\n1,\"::1 - - [05/Mar/2024:09:15:02 +0000] \"\"GET /a HTTP/1.1\"\" 200 5\"\n";
    assert_eq!(sized(reader(table)), "/a=5");
}

#[test]
fn varnishlogs_client_requests_are_read_and_its_backend_requests_are_not() {
    let request = |url, call| {
        format!(
            "*   << Request  >> 2\n-   ReqMethod      GET\n-   ReqURL         {url}\n-   ReqHeader      Host: a\n\
             -   VCL_call       {call}\n-   VCL_call       DELIVER\n-   RespStatus     200\n-   ReqAcct        70 0 70 200 9 209\n-   End\n\n"
        )
    };
    let fetch = "*   << BeReq    >> 3\n-   BereqURL       /x\n-   End\n\n";
    let loaded = reader(format!("{fetch}{}{}", request("/x", "MISS"), request("/x", "HIT")))
        .sizes(Sizes::Required)
        .load()
        .unwrap();
    assert_eq!((&*spell(&loaded), loaded.reading.recorded.unwrap().hits), ("a/x=9 a/x=9", 1));
}

#[test]
fn the_users_own_format_settles_any_layout() {
    for (format, expected) in [
        ("$time_local;$http_user_agent;$body_bytes_sent;$request;$status;$upstream_cache_status", BY_PATH),
        (
            "$time_iso8601 $http_x_forwarded_for $request_method $host$uri$is_args$args $http_user_agent $status $body_bytes_sent",
            BY_HOST,
        ),
        (r#"{"t":"$time_iso8601","a":"$request_method","b":"$request_uri","c":$status,"d":$body_bytes_sent}"#, BY_PATH),
    ] {
        assert_reads(log(format).log_format(format), expected, format);
    }
    let common = r#"$host $remote_addr - - [$time_local] "$request" $status $body_bytes_sent"#;
    for given in [
        r#"%v %h %l %u %t "%r" %>s %b"#,
        r#"LogFormat "%{Host}i %h %l %u %t \"%m %U%q %H\" %>s %b" mine"#,
        "log_format mine escape=default '$host $remote_addr - $remote_user '\n  '[$time_local] \"$request\" ${status} $body_bytes_sent';",
    ] {
        assert_reads(log(common).log_format(given), BY_HOST, given);
        assert_reads(log(&format!("web-1  | {common}")).log_format(given), BY_HOST, given);
    }
    assert!(refusal(log(common).log_format("$remote_addr $status")).contains("has no request in it"));
    assert!(refusal(log(common).log_format("$status|$request")).contains("none of its first lines follows"));
}
