use std::time::Duration;

use belady::prefix::{Analyse, CacheSize, Conversations, PrefixPolicy, Prompts, SizeUnit};

fn prompts() -> Prompts {
    Prompts::from_blocks([vec![1, 2], vec![3], vec![4], vec![1, 2, 5]], 16).unwrap()
}

fn sizes(texts: &[&str]) -> Vec<CacheSize> {
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

fn refusal(analyse: Analyse) -> String {
    analyse.run().unwrap_err().to_string()
}

#[test]
fn tokens_and_bytes_round_down_to_whole_blocks() {
    let prompts = prompts();
    let analyse = Analyse::new(&prompts).policies([]).bytes_per_token(1024);
    let analysis = analyse.sizes(sizes(&["1k tokens", "50KiB", "47tok", "20%", "4blocks"])).run().unwrap();
    let rooms: Vec<_> = analysis.results.iter().map(|row| (row.room.size, row.room.unit, row.room.blocks)).collect();
    let expected = [
        (1, SizeUnit::Blocks, 1),
        (47, SizeUnit::Tokens, 2),
        (51_200, SizeUnit::Bytes, 3),
        (4, SizeUnit::Blocks, 4),
        (1000, SizeUnit::Tokens, 62),
    ];
    assert_eq!(rooms, expected);
    assert_eq!(analysis.results[2].room.bytes, Some(3 * 16 * 1024));
    for text in ["", "0tok", "5%tok", "1GiBtok", "1.5", "tok"] {
        assert!(text.parse::<CacheSize>().is_err(), "{text}");
    }
}

#[test]
fn a_warmup_in_blocks_runs_to_the_end_of_its_prompt() {
    let prompts = prompts();
    let counted = |warmup: &str| Analyse::new(&prompts).warmup(warmup.parse().unwrap()).run().unwrap().trace;
    assert_eq!(["0", "1", "2", "3", "58%"].map(|warmup| counted(warmup).counted_prompts), [4, 3, 3, 2, 1]);
    assert_eq!(counted("3").prompt_tokens, 64);
}

#[test]
fn a_target_is_met_exactly_or_lies_above_the_ceiling() {
    let prompts = prompts();
    let target = |hit_rate| Analyse::new(&prompts).target_hit_rate(hit_rate).run().unwrap().targets[2];
    let ceiling = target(2.0 / 7.0);
    assert_eq!([ceiling.opt, ceiling.lru].map(|room| room.unwrap().blocks), [3, 4]);
    assert!(!target(0.3).reachable);
}

#[test]
fn what_has_no_meaning_is_refused_with_the_cure() {
    let prompts = prompts();
    let analyse = || Analyse::new(&prompts);
    assert!(refusal(analyse().sizes(sizes(&["1GiB"]))).contains("`bytes_per_token`"));
    assert!(refusal(analyse().sizes(sizes(&["15tok"]))).contains("at least 16 tokens"));
    assert!(refusal(analyse().idle(Duration::from_secs(1))).contains("needs a time"));
    assert!(refusal(analyse().warmup("5".parse().unwrap())).contains("lower `warmup`"));
    assert!(refusal(analyse().warmup_prompts("4".parse().unwrap())).contains("lower `warmup_prompts`"));
    assert!(refusal(analyse().target_hit_rate(60.0)).contains("not from 0 to 1"));
    assert!(refusal(analyse().baseline(PrefixPolicy::Opt)).contains("policy in use"));
    assert!(refusal(Analyse::new(&Prompts::from_blocks([[]], 16).unwrap())).contains("no prompt has a full block"));
    assert!("arc".parse::<PrefixPolicy>().unwrap_err().to_string().contains("evict from the ends"));
}

#[test]
fn generated_conversations_share_system_prompts_and_grow() {
    let shape = Conversations::default();
    let turns: Vec<_> = shape.generate().unwrap().take(3000).collect();
    assert!(turns.iter().cloned().eq(shape.generate().unwrap().take(3000)));
    assert!(turns.is_sorted_by_key(|turn| turn.milliseconds));
    assert!(turns.iter().all(|turn| turn.blocks.len() as u64 == turn.prompt_tokens / 64));

    let different = |ids: Vec<u64>| ids.into_iter().collect::<std::collections::HashSet<_>>().len() as u64;
    assert_eq!(different(turns.iter().map(|turn| turn.blocks[15]).collect()), 4);
    let conversations = different(turns.iter().filter_map(|turn| turn.blocks.get(16).copied()).collect());
    assert!((450..600).contains(&conversations), "{conversations} conversations of about six turns");
    let prompts = Prompts::from_blocks(turns.iter().map(|turn| &turn.blocks), 64).unwrap();
    assert_eq!(prompts.distinct(), different(turns.into_iter().flat_map(|turn| turn.blocks).collect()));
}
