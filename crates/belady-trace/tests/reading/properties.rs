//! What holds for any bytes and any keys.

use belady::proof::Move;
use belady::{Progress, Trace};
use belady_trace::internal::ChunkBytes;
use belady_trace::{Conversion, Input, Loaded, ReadError, Reader, Reading, SizeChange, Sizes, formats};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::common::{reader, seeded, spell};
use crate::samples;

fn outcome(reader: Reader) -> Result<(String, Reading), ReadError> {
    let mut loaded = reader.load()?;
    loaded.reading.time_span = None;
    Ok((spell(&loaded), loaded.reading))
}

/// A sample, repeated, with bytes overwritten, inserted and cut out.
fn damaged_sample() -> impl Strategy<Value = (&'static str, Vec<u8>)> {
    let byte = prop_oneof![any::<u8>(), select(&b"\",\n\r 09#\\:[{"[..])];
    let samples = samples();
    (any::<Index>(), 1usize..4, vec((any::<Index>(), byte, 0..3), 0..4)).prop_map(move |(sample, copies, edits)| {
        let sample = sample.get(&samples);
        let mut content = sample.content.repeat(copies);
        for (at, byte, kind) in edits {
            let at = at.index(content.len());
            content.splice(at..at + usize::from(kind > 0), (kind < 2).then_some(byte));
        }
        (sample.format, content)
    })
}

/// Keys that are hard to write down.
fn awkward_keys() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let pieces = [
        "key", "size", "*", "#", " ", "'", "=", "-", "1", "0", ",", ";", "\"", "\\x41", "\n", "\r", "\t", "\x1b", "é",
        "\u{feff}", "{", "a",
    ];
    let key = vec(select(pieces.to_vec()), 1..4).prop_map(|pieces| pieces.concat().into_bytes());
    vec(key, 1..6).prop_flat_map(|keys| vec(select(keys), 1..12))
}

fn load_keys(keys: &[Vec<u8>]) -> Loaded {
    let lines = keys.iter().map(|key| format!("{{\"key\":{}}}\n", serde_json::json!(String::from_utf8_lossy(key))));
    reader(lines.collect::<String>()).format("jsonl").load().unwrap()
}

fn written(loaded: &Loaded, target: Conversion) -> Vec<u8> {
    let mut out = Vec::new();
    loaded.write(target, false, &mut out, &Progress::default()).unwrap();
    out
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_bytes_in_any_format_give_a_trace_or_an_error_that_names_the_file(
        content in prop_oneof![vec(any::<u8>(), 0..200), damaged_sample().prop_map(|(_, content)| content)], format: Index, blocks: bool,
    ) {
        let base = reader(content).sizes(Sizes::IfReadable).times(true).limit(10_000);
        let base = if blocks { base.block_size(4096) } else { base };
        for reader in [base.clone(), base.clone().key_column("2"), base.format(format.get(formats()).name)] {
            match reader.load() {
                Ok(loaded) => prop_assert!(!loaded.trace.is_empty()),
                Err(error) => prop_assert!(error.file.is_some() || error.message.contains("2^62"), "{}", error),
            }
        }
    }

    /// Asking for times also turns every shortcut off, so the reference is the plain path.
    #[test]
    fn parallel_parsing_equals_sequential_wherever_the_chunks_fall(
        (format, content) in damaged_sample(), chunk in 1usize..120, skip_bad: bool, limit in prop_oneof![1u64..9, Just(10_000)],
    ) {
        let base = reader(content).format(format).sizes(Sizes::IfReadable).skip_bad(skip_bad).limit(limit);
        prop_assert_eq!(outcome(base.clone().threads(3).chunk_bytes(chunk)), outcome(base.threads(1).times(true)));
    }

    #[test]
    fn the_shortcuts_for_regular_tables_equal_the_plain_path(
        rows in vec((select(vec!["1", " 2", "", "#3"]), select(vec!["7", " 8 ", "18446744073709551615", "07", "k", "key"]), select(vec!["5", "6", "", "size"])), 1..40),
        delimiter in select(vec![",", "\t", ";"]), line_end in select(vec!["\n", "\r\n"]), chunk in 1usize..300, sizes in select(vec![Sizes::Ignored, Sizes::IfReadable]),
    ) {
        let lines = [("time", "key", "size")].into_iter().chain(rows).map(|row| [row.0, row.1, row.2].join(delimiter) + line_end);
        let base = reader(lines.collect::<String>()).format("csv").delimiter(delimiter).sizes(sizes);
        prop_assert_eq!(outcome(base.clone().chunk_bytes(chunk)), outcome(base.times(true)));
    }

    #[test]
    fn our_own_files_read_back_as_the_same_trace_and_hold_nothing_dangerous(keys in awkward_keys()) {
        let loaded = load_keys(&keys);
        for target in [Conversion::Keys, Conversion::Csv, Conversion::Labels] {
            let text = written(&loaded, target);
            prop_assert_eq!(outcome(reader(&text)).map(|read| read.0), Ok(spell(&loaded)), "{}", text.escape_ascii());
            prop_assert!(!text.iter().any(|&byte| byte < b' ' && byte != b'\n'));
            let mut csv = csv::ReaderBuilder::new().flexible(true).has_headers(false).from_reader(&text[..]);
            prop_assert!(target == Conversion::Keys || csv.records().all(|row| row.unwrap().iter().all(|cell| !cell.starts_with('='))));
        }
        let binary = reader(written(&loaded, Conversion::OracleGeneral)).load().unwrap();
        prop_assert_eq!(binary.trace.requests(), loaded.trace.requests());

        let moves: Vec<Move> = loaded.trace.requests().iter().map(|&key| Move::new(1, Some(key), (key > 0).then_some(0))).collect();
        let mut text = Vec::new();
        belady_trace::write_schedule(moves.iter().copied().map(Ok), &loaded.names, &mut text).unwrap();
        prop_assert_eq!(belady_trace::read_schedule(&Input::bytes("", text), &mut loaded.names.clone()), Ok(moves));
    }
}

#[test]
fn the_fast_numbering_equals_a_plain_hash_map_as_its_table_grows() {
    let words: Vec<u64> = belady::workload::zipf(200_000, 0.7, 1)
        .unwrap()
        .take(150_000)
        .map(|rank| (rank - 1) << (rank % 3 * 20))
        .collect();
    let (plain, originals) = Trace::from_keys_and_initial(words.iter().copied(), [words[5], 3 << 60]).unwrap();
    let (fast, fast_originals) =
        belady_trace::internal::number_integers(&words, &[words[5], 3 << 60], &Progress::default()).unwrap();
    assert_eq!((fast.requests(), fast.initial(), fast_originals), (plain.requests(), plain.initial(), originals));
    for spelling in [|word| format!("{word}\n"), |word| format!("k{word}\n"), |word| format!("{word:x}\n")] {
        let loaded = reader(words.iter().map(spelling).collect::<String>()).format("keys").load().unwrap();
        assert_eq!(loaded.trace.requests(), plain.requests());
    }
}

#[test]
fn deletes_and_new_sizes_make_the_objects_that_a_plain_map_makes_as_the_table_grows() {
    let draws = belady::workload::uniform(60_000, 2)
        .unwrap()
        .take(90_000)
        .map(|draw| (draw % 10_000, draw / 10_000 % 2 + 1, draw > 50_000));
    let (mut text, mut generations, mut objects) = (String::from("op,key,size\n"), vec![0; 10_000], Vec::new());
    for (key, size, is_delete) in draws {
        text += &format!("{},{key},{size}\n", if is_delete { "delete" } else { "get" });
        generations[key as usize] += u32::from(is_delete);
        objects.extend((!is_delete).then_some((key, generations[key as usize], size)));
    }
    let loaded = reader(text).size_change(SizeChange::NewObject).load().unwrap();
    assert_eq!(loaded.trace.requests(), Trace::from_keys(objects).unwrap().requests());
}

#[test]
fn a_sample_keeps_all_requests_of_about_its_share_of_the_keys() {
    let text: String = (0..20_000).cycle().take(60_000).map(|key| format!("{key}\n")).collect();
    let loaded = reader(&text).sample(0.1).load().unwrap();
    assert!(loaded.trace.distinct().abs_diff(2000) < 150);
    assert_eq!((loaded.trace.len(), loaded.reading.requests), (3 * loaded.trace.distinct(), 60_000));
    assert_eq!(spell(&reader(&text).sample(0.1).chunk_bytes(999).load().unwrap()), spell(&loaded));
}

#[test]
fn labels_give_each_request_its_next_use_and_distances() {
    let labels = written(&Reader::inline("a b c a b").load().unwrap(), Conversion::Labels);
    assert_eq!(
        labels,
        b"position,key,next_use,opt_distance,lru_distance\n1,a,4,,\n2,b,5,,\n3,c,,,\n4,a,,2,3\n5,b,,3,3\n"
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_shortcut_for_lines_of_numbers_equals_the_plain_path(
        lines in vec(prop_oneof![9 => select(vec!["0", "7", "12345678", "123456789", " 8"]), 1 => select(vec!["07", "9 ", "*", "#", "", "x"])], 5..60),
        line_end in select(vec!["\n", "\r\n"]), chunk in 1usize..100,
    ) {
        let base = reader(lines.join(line_end) + line_end).format("keys");
        prop_assert_eq!(outcome(base.clone().chunk_bytes(chunk)), outcome(base.times(true)));
    }

    #[test]
    fn long_columns_of_numbers_are_read_as_on_the_plain_path(
        numbers in vec((any::<u64>(), 0u32..64), 30..110), odd in select(vec!["5", "05", " 5", "5 ", "5x", "", "18446744073709551616"]),
        place: Index, delimiter in select(vec![",", ", "]), line_end in select(vec!["\n", "\r\n"]),
    ) {
        let mut keys: Vec<String> = numbers.iter().map(|&(number, shift): &(u64, u32)| (number >> shift).to_string()).collect();
        *place.get_mut(&mut keys) = odd.into();
        let rows: String = keys.iter().map(|key| format!("1{delimiter}{key}{line_end}")).collect();
        let base = reader(format!("n,key{line_end}{rows}")).format("csv");
        prop_assert_eq!(outcome(base.clone()), outcome(base.times(true)));
    }

    #[test]
    fn the_shortcut_for_usual_log_lines_equals_the_plain_path(
        edits in vec((any::<Index>(), select(vec!["", " ", "\"", "\\", "-", ",", " : ", "\t", "0", "a.org "]), 0usize..3), 0..4),
        sizes in select(vec![Sizes::Ignored, Sizes::IfReadable]),
    ) {
        let line = |path: &str| format!("10.0.0.1 - - [10/Oct/2000:13:55:36 +0000] \"GET {path} HTTP/1.1\" 200 512 \"-\" \"curl\"\n");
        let mut odd = line("/a");
        for (at, text, cut) in edits {
            let at = at.index(odd.len() - 3);
            odd.replace_range(at..at + cut, text);
        }
        let base = reader([line("/a"), line("/b"), line("/a"), odd, line("/b")].concat()).sizes(sizes);
        // The time is only read, and so only described, on the plain path.
        let found = |reader| outcome(reader).map(|(keys, reading)| (keys, reading.skipped, reading.warnings));
        prop_assert_eq!(found(base.clone()), found(base.times(true)));
    }

    #[test]
    fn long_runs_of_text_keys_are_numbered_as_they_are_one_by_one(
        rows in vec((prop_oneof![60 => Just("get"), 1 => select(vec!["set", "delete"])], 0u32..200, 1u32..3), 100..200),
        rule in select(vec![SizeChange::First, SizeChange::Max, SizeChange::NewObject]), limit in 60u64..300,
    ) {
        let line = |(op, key, size): (&str, u32, u32)| format!("{op},{}{key},{size}\n", if key == 0 { "" } else { "k" });
        let text = "op,key,size\n".to_owned() + &rows.into_iter().map(line).collect::<String>();
        let base = reader(text).format("csv").sizes(Sizes::Required).size_change(rule).limit(limit);
        prop_assert_eq!(outcome(base.clone()), outcome(base.times(true)));
    }
}
