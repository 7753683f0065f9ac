//! Lines of JSON read as prompts, for a prefix cache.

use std::time::Duration;

use belady::prefix::{Analyse, Analysis};
use belady_trace::internal::ChunkBytes;
use belady_trace::{BlockTokensSource as Source, Input, LoadedPrompts, PromptOptions, Reader, TimeUnit};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::{reader, seeded};
use crate::llm::{BAILIAN, LMCACHE, MOONCAKE};

fn load(reader: Reader, options: PromptOptions) -> LoadedPrompts {
    reader.load_prompts(options).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(reader: Reader, options: PromptOptions) -> String {
    reader.load_prompts(options).unwrap_err().to_string()
}

fn auto() -> PromptOptions {
    PromptOptions::default()
}

fn analyse(loaded: &LoadedPrompts) -> Analysis {
    Analyse::new(&loaded.prompts).run().unwrap()
}

/// The tokens in a block, the full blocks, the prompt tokens, and those that an endless cache finds.
fn counts(loaded: &LoadedPrompts) -> [u64; 4] {
    let Analysis { trace, ceiling, .. } = analyse(loaded);
    [trace.block_tokens, trace.requests, trace.prompt_tokens, ceiling.hit_tokens]
}

#[test]
fn each_dialect_gives_its_block_size_and_drops_a_last_block_that_is_not_full() {
    for (content, format, source, expected) in [
        (MOONCAKE, "mooncake", Source::Inferred, [512, 11, 6100, 1024]),
        (BAILIAN, "bailian", Source::Inferred, [16, 6, 110, 32]),
        (LMCACHE, "lmcache", Source::Stated, [256, 3, 900, 256]),
    ] {
        let loaded = load(reader(content), auto());
        assert_eq!((&*loaded.reading.format, loaded.block_tokens_source, counts(&loaded)), (format, source, expected));
        assert_eq!(loaded.reading.warnings, [""; 0]);
    }
}

#[test]
fn each_dialect_has_its_own_unit_of_time() {
    let expires_within = |reader: Reader, seconds| {
        let loaded = load(reader.require_times(true), auto());
        Analyse::new(&loaded.prompts).idle(Duration::from_secs(seconds)).run().unwrap().trace.expired_misses > 0
    };
    for content in [MOONCAKE, BAILIAN, LMCACHE] {
        assert!(expires_within(reader(content), 60) && !expires_within(reader(content), 61), "{content}");
        let times = reader(content).require_times(true).load().unwrap().trace.times().unwrap().to_vec();
        assert_eq!(times[times.len() - 1] - times[0], 61_000_000_000);
    }
    assert!(!expires_within(reader(BAILIAN).time_unit(TimeUnit::Milliseconds), 1));
    assert!(expires_within(reader(BAILIAN).rate(0.01), 99) && !expires_within(reader(BAILIAN).rate(0.01), 100));

    let unknown_unit = reader("{\"t\": 1, \"block_size\": 4, \"blocks\": [1]}").require_times(true);
    assert!(load(unknown_unit, auto()).reading.warnings[0].contains("taken as seconds"));
    assert!(refusal(reader("{\"blocks\": [1]}").require_times(true), auto()).contains("has no times"));
}

#[test]
fn tokens_are_cut_into_blocks() {
    let lists = [Vec::from_iter(0..40u64), (0..35).chain(100..115).collect()];
    let lines =
        |name: &str| lists.iter().map(|ids| format!("{{\"request\": {{\"{name}\": {ids:?}}}}}\n")).collect::<String>();
    assert_eq!(counts(&load(reader(lines("prompt_token_ids")), auto())), [16, 5, 90, 32]);
    assert_eq!(counts(&load(reader(lines("inputIds")), auto().block_tokens(5))), [5, 18, 90, 35]);
    assert_eq!(counts(&load(reader(lines("x")), auto().token_ids(true).block_tokens(1))), [1, 90, 90, 35]);
    assert_eq!(counts(&LoadedPrompts::from_lists(&lists, auto().token_ids(true)).unwrap()), [16, 5, 90, 32]);
}

#[test]
fn a_block_size_is_believed_joined_refused_or_asked_for() {
    let joined = load(reader(MOONCAKE), auto().block_tokens(1024));
    assert_eq!(counts(&joined), [1024, 5, 6100, 1024]);
    assert!(joined.reading.warnings[0].contains("joins every 2"));
    assert!(refusal(reader(MOONCAKE), auto().block_tokens(16)).contains("each id stands for 512 tokens"));

    let odd_size =
        "{\"input_length\": 9600, \"blocks\": LIST}".replace("LIST", &format!("{:?}", Vec::from_iter(0..200)));
    assert_eq!(counts(&load(reader(odd_size), auto()))[0], 48);
    let vague = "{\"input_length\": 100, \"blocks\": [1]}";
    assert!(refusal(reader(vague), auto()).contains("give `block_tokens`"));
    assert_eq!(counts(&load(reader(vague), auto().block_tokens(64))), [64, 1, 100, 0]);

    let unknown = load(reader("[1, 2]\n[1, 3]\n"), auto());
    assert_eq!((unknown.block_tokens_source, counts(&unknown)), (Source::Unknown, [1, 4, 4, 1]));
    assert!(unknown.reading.warnings[0].contains("not known"));

    let changing = LMCACHE.replace("256, \"seq_len\": 300", "128, \"seq_len\": 300");
    assert!(refusal(reader(&changing), auto()).contains("line 2: the block size is 128 here and 256"));
    let files = [LMCACHE, changing.lines().nth(1).unwrap()].map(|content| Input::bytes("part", content));
    assert!(refusal(Reader::new(files), auto()).contains("one cache has one block size"));
}

#[test]
fn lengths_that_disagree_with_the_ids_put_the_reading_in_doubt() {
    let loaded = load(reader("{\"block_size\": 4, \"input_length\": 9, \"hash_ids\": [1, 2, 3, 4]}"), auto());
    assert_eq!(counts(&loaded), [4, 2, 9, 0]);
    assert!(loaded.reading.doubts[0].contains("disagree at 4 tokens an id"));
}

#[test]
fn prompts_for_different_models_or_named_scopes_share_nothing() {
    let two_models = LMCACHE.replacen("\"a\"", "\"b\"", 1);
    assert_eq!(counts(&load(reader(&two_models), auto()))[3], 0);
    assert_eq!(counts(&load(reader(&two_models).key_column("chunk_hashes"), auto()))[3], 256);
    assert_eq!(counts(&load(reader(BAILIAN).key_column("hash_ids").key_column("chat_id"), auto()))[3], 0);
}

#[test]
fn the_list_is_found_by_name_or_asked_for() {
    let line = r#"{"meta": {"ids": [9]}, "output_token_ids": [1], "ids": [1, 2], "other": [3]}"#;
    assert!(refusal(reader(line), auto()).contains("name one of"));
    // The first "ids" of the line is not the one meant.
    assert_eq!(load(reader(line).key_column("ids"), auto()).reading.requests, 2);
    assert_eq!(load(reader(line).key_column("meta.ids"), auto()).reading.requests, 1);
    assert!(load(reader(r#"{"ids": [1]}"#), auto()).reading.doubts[0].contains("is taken for the prompt"));
    assert!(refusal(reader("a\nb\n"), auto()).contains("has no prompts"));
    assert!(refusal(reader("\n"), auto()).contains("is empty"));
    assert!(refusal(reader(MOONCAKE).format("csv"), auto()).contains("has no prompts"));
}

#[test]
fn a_bad_line_is_named_or_left_out() {
    for (line, fault) in [
        (r#"{"hash_ids": [0, 1"#, "expected one JSON object"),
        (r#"{"hash_ids": [0, 1.5]}"#, "is neither"),
        (r#"{"hash_ids": null}"#, "not a list"),
        (r#"{"input_length": -1, "hash_ids": [0]}"#, "not a number of tokens"),
        (r#"{"timestamp": 1}"#, "is missing"),
    ] {
        let content = format!("{MOONCAKE}\n# a comment\n{line}\n{}", MOONCAKE.replace("61000", "0"));
        let message = refusal(reader(&content), auto());
        assert!(message.contains("line 5: ") && message.contains(fault), "{message}");
        let reading = load(reader(&content).skip_bad(true), auto()).reading;
        assert_eq!((reading.requests, reading.skipped), (22, 1));
        assert!(reading.warnings[1].contains("the time of 2 is before"), "{:?}", reading.warnings);
    }
}

#[test]
fn a_limit_runs_to_the_end_of_its_prompt() {
    let requests = |limit| load(reader(MOONCAKE).limit(limit), auto()).reading.requests;
    assert_eq!([1, 2, 3].map(requests), [2, 2, 11]);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn spelling_chunks_and_threads_do_not_change_the_prompts(
        lists in vec(vec(0..3u64, 1..6), 1..30),
        spellings in vec(0..5usize, 30),
        chunk_bytes in 1..300usize,
        threads in 1..3usize,
    ) {
        let line = |(ids, spelling): (&Vec<u64>, &usize)| {
            let ids: Vec<String> = ids.iter().map(|&id| ["7", "12345678", "-9000000000000000000"][id as usize].into()).collect();
            match spelling {
                0 => format!("{{\"hash_ids\":[{}]}}\n", ids.join(",")),
                1 => format!("{{\"a\": NaN, \"hash_ids\": [{}]}}\r\n", ids.join(", ")),
                2 => format!("{{ \"hash_ids\" : [ {} ] }}\n", ids.join(" , ")),
                3 => format!("{{\"hash_ids\": {ids:?}, \"note\": \"é\"}}\n"),
                _ => format!("{{\"old\": {{\"hash_ids\": [5]}}, \"hash_ids\": [{}]}}\n", ids.join(",")),
            }
        };
        let content: String = lists.iter().zip(&spellings).map(line).collect();
        let read = load(reader(content).key_column("hash_ids").chunk_bytes(chunk_bytes).threads(threads), auto());
        prop_assert_eq!(analyse(&read), analyse(&LoadedPrompts::from_lists(&lists, auto()).unwrap()));
    }
}
