//! Times as people log them.

use belady_trace::internal::ChunkBytes;
use belady_trace::{ErrorKind, Loaded, Reader, TimeUnit};

use crate::common::{reader, refusal};
use crate::key_value::{monitor, oracle};
use crate::samples;

const SECOND: i64 = 1_000_000_000;

fn table(times: &[impl AsRef<str>]) -> Reader {
    let rows: String = times.iter().map(|time| format!("{};7\n", time.as_ref())).collect();
    reader(format!("time;key\n{rows}")).delimiter(";").key_column("key").require_times(true)
}

fn load(reader: Reader) -> Loaded {
    reader.load().unwrap_or_else(|error| panic!("{error}"))
}

fn clock(reader: Reader) -> Vec<i64> {
    load(reader).trace.times().unwrap().to_vec()
}

#[test]
fn one_moment_is_the_same_however_it_is_written() {
    let moment = 1_709_630_102 * SECOND + 250_000_000;
    for written in [
        "2024-03-05T09:15:02.25Z",
        "2024-03-05T10:15:02.250+01:00",
        "2024-03-05T10:15:02.250+01:00[Europe/Paris]",
        "2024-03-05 03:45:02,250 -0530",
        "2024-03-05 09:15:02.2500000009 +0000 UTC",
        "2024/03/05 09:15:02.25",
        "20240305T091502.25Z",
        "[05/Mar/2024:10:15:02.250 +0100]",
        "[05/Mar/2024:09:15:02.250",
        "05 Mar 2024 09:15:02.250",
        "Tue, 05 Mar 2024 09:15:02.25 GMT",
        "Tue Mar  5 09:15:02.250000 2024",
        "Mar 5, 2024 @ 09:15:02.250",
        "March 5, 2024 9:15:02.25 AM",
        "1709630102.25",
        "1709630102250",
        "1709630102250.0",
        "1709630102250000",
        "1709630102250000000",
        "133541037022500000",
    ] {
        let loaded = load(table(&[written]));
        assert_eq!(loaded.trace.times(), Some(&[moment][..]), "{written}");
        assert_eq!(loaded.reading.warnings, [""; 0], "{written}");
    }
    assert_eq!(clock(table(&["1709630102.123456789"])), [1_709_630_102_123_456_789]);
    for (earlier, later) in [("Mar  5 23:59:59", "Mar  6 00:00:01"), ("10:00:00.120", "10:00:02.120")] {
        let times = clock(table(&[earlier, later]));
        assert_eq!(times[1] - times[0], 2 * SECOND);
    }
}

#[test]
fn bare_numbers_are_seconds_with_a_warning_unless_their_unit_is_known() {
    let guessed = load(table(&["0", "1.5"]));
    assert_eq!(guessed.trace.times().unwrap(), [0, 1_500_000_000]);
    assert!(guessed.reading.warnings[0].contains("`time_unit`"));
    let told = load(table(&["0", "1.5"]).time_unit(TimeUnit::Milliseconds));
    assert_eq!((told.trace.times().unwrap(), told.reading.warnings.len()), (&[0, 1_500_000][..], 0));
    assert_eq!(clock(reader(oracle(1, 1, -1)).require_times(true)), [5 * SECOND]);
    assert!(refusal(table(&["5", "50000000000"])).contains("line 3: the time \"50000000000\" is too large"));
}

#[test]
fn formats_count_in_their_own_units() {
    let span = |format: &str| {
        let sample = samples().into_iter().find(|sample| sample.format == format).unwrap();
        let times = clock(reader(sample.content).format(format).require_times(true));
        times[times.len() - 1] - times[0]
    };
    assert_eq!(["msr", "alibaba", "spc", "twitter"].map(span), [100, 1000, SECOND / 4, 4 * SECOND]);
    // Redis's clock counts milliseconds.
    assert_eq!(clock(reader(monitor(&["get a"])).require_times(true)), [100 * SECOND]);
}

#[test]
fn a_missing_time_is_an_error_that_names_its_line_and_the_cure() {
    for bad in ["", "noon", "2024-02-30T00:00:00Z", "03/04/2024 10:00:00", "25:00:00"] {
        let broken = table(&["1", "2", bad, "3"]).time_column("time");
        let message = refusal(broken.clone());
        assert!(message.starts_with("trace: line 4: the time") && message.contains("`rate`"), "{message}");
        assert_eq!(clock(broken.clone().skip_bad(true)).len(), 3);
        assert_eq!(clock(broken.clone().limit(2)).len(), 2);
        assert_eq!(clock(broken.rate(2.0)), [0, SECOND / 2, SECOND, 3 * SECOND / 2]);
    }
    for timeless in ["a\nb\n", "key,size\n1,1\n2,1\n"] {
        let error = reader(timeless).require_times(true).skip_bad(true).load().unwrap_err();
        assert!(error.kind == ErrorKind::InvalidArgument && error.message.contains("`rate`"), "{error}");
    }
    assert!(refusal(reader("a\n").rate(0.0)).contains("`rate`"));
}

#[test]
fn slight_disorder_is_smoothed_more_is_warned_of_and_gross_disorder_is_refused() {
    let seconds =
        |times: Vec<i64>| table(&times.iter().map(i64::to_string).collect::<Vec<_>>()).time_unit(TimeUnit::Seconds);
    let slight = load(seconds(vec![1, 3, 2, 4]));
    assert_eq!(
        (slight.trace.times().unwrap(), slight.reading.warnings.len()),
        (&[1, 3, 3, 4].map(|s| s * SECOND)[..], 0)
    );
    let some_late = load(seconds((0..100).map(|second| if second % 10 == 9 { second - 8 } else { second }).collect()));
    assert!(some_late.reading.warnings[0].starts_with("10% of the requests"));
    let newest_file_first = refusal(seconds((500..600).chain(0..100).collect()));
    assert!(newest_file_first.contains("from request 101 on") && newest_file_first.contains("oldest first"));
    assert!(refusal(seconds([1, 9_000_000].into_iter().chain(2..100).collect())).contains("out of order"));
}

#[test]
fn the_shortcuts_give_the_times_of_the_plain_path() {
    let times: Vec<String> = (0..3000).map(|step| (1_709_630_102_000i64 + step * 7).to_string()).collect();
    let plain: Vec<i64> = load(table(&times).require_times(false).times(true))
        .times
        .unwrap()
        .iter()
        .map(|&milliseconds| milliseconds as i64 * 1_000_000)
        .collect();
    for chunk in [50, 3000, 1 << 20] {
        assert_eq!(clock(table(&times).chunk_bytes(chunk)), plain);
    }
    let both = load(table(&times).times(true));
    assert_eq!((both.times.unwrap()[0], both.reading.time_span.unwrap().seconds), (1_709_630_102.0, true));
}
