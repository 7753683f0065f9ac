//! Stores, deletes and lifetimes.

use std::collections::HashSet;

use belady::{Action, Condition, Lifetime};
use belady_trace::internal::ChunkBytes;
use belady_trace::{Loaded, Ops, Reader, SizeChange, Sizes};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::{keys, reader, record, refusal, seeded};
use crate::key_value::{lcs, monitor};

fn name(loaded: &Loaded, key: u32) -> String {
    String::from_utf8_lossy(&loaded.names.get(key)).into_owned()
}

/// Requests and operations in their order, with lifetimes in milliseconds.
fn events(loaded: &Loaded) -> Vec<String> {
    let terms = |lifetime, condition| {
        let lifetime = match lifetime {
            Lifetime::Nanoseconds(nanoseconds) => format!(" {}", nanoseconds / 1_000_000),
            Lifetime::Unchanged => " unchanged".into(),
            _ => String::new(),
        };
        if condition == Condition::Always { lifetime } else { format!("{lifetime} {condition:?}") }
    };
    let mut events: Vec<_> = (0..)
        .zip(loaded.trace.requests())
        .map(|(at, &key)| (2 * at + 1, format!("get {}", name(loaded, key))))
        .collect();
    for operation in loaded.trace.operations().unwrap() {
        let key = name(loaded, operation.key);
        let text = match operation.action {
            Action::Store(lifetime, condition) => format!("store {key}{}", terms(lifetime, condition)),
            Action::Expire(lifetime, condition) => format!("expire {key}{}", terms(lifetime, condition)),
            _ => format!("delete {key}"),
        };
        events.push((2 * operation.after, text));
    }
    events.sort_by_key(|&(place, _)| place);
    events.into_iter().map(|(_, text)| text).collect()
}

fn story(reader: Reader) -> String {
    events(&reader.operations(true).load().unwrap_or_else(|error| panic!("{error}"))).join(", ")
}

#[test]
fn each_redis_command_gives_its_lifetime_and_condition() {
    for (command, meaning) in [
        ("SET k v", "store 0:k"),
        ("set k v ex 5 nx", "store 0:k 5000 IfAbsent"),
        ("set k v XX PX 70", "store 0:k 70 IfPresent"),
        ("set k v exat 103", "store 0:k 3000"),
        ("set k v pxat 100250", "store 0:k 250"),
        ("set k v keepttl get", "get 0:k, store 0:k unchanged"),
        ("set ex nx", "store 0:ex"),
        ("setex k 2 v", "store 0:k 2000"),
        ("psetex k 2 v", "store 0:k 2"),
        ("setnx k v", "store 0:k IfAbsent"),
        ("mset k v j v", "store 0:k, store 0:j"),
        ("getset k v", "get 0:k, store 0:k"),
        ("incr k", "store 0:k unchanged"),
        ("hdel k f", "store 0:k unchanged IfPresent"),
        ("restore k 0 v replace", "store 0:k"),
        ("copy k j db 2", "get 0:k, store 2:j IfAbsent"),
        ("expire k 3", "expire 0:k 3000"),
        ("pexpire k -1 nx", "expire 0:k -1 IfEndless"),
        ("expireat k 99 xx", "expire 0:k -1000 IfExpiring"),
        ("pexpireat k 100001 gt", "expire 0:k 1 IfLater"),
        ("expire k 3 lt", "expire 0:k 3000 IfEarlier"),
        ("expire k 3 lt xx", "expire 0:k 3000 IfExpiringAndEarlier"),
        ("persist k", "expire 0:k"),
        ("getex k", "get 0:k"),
        ("getex k px 9", "get 0:k, expire 0:k 9"),
        ("getex k persist", "get 0:k, expire 0:k"),
        ("getdel k", "get 0:k, delete 0:k"),
        ("unlink k j", "delete 0:k, delete 0:j"),
    ] {
        assert_eq!(story(reader(monitor(&[command, "ttl k"])).require_times(true)), format!("{meaning}, get 0:k"));
    }
}

#[test]
fn other_stores_logs_give_lifetimes_too() {
    let twitter = "1,a,1,5,1,add,60\n2,a,1,5,1,get,0\n3,a,1,5,1,incr,0\n4,a,1,5,1,set,0\n5,a,1,0,1,delete,0\n";
    assert_eq!(story(reader(twitter)), "store a 60000 IfAbsent, get a, store a unchanged IfPresent, store a, delete a");
    let store =
        |gid, command, ttl| format!("ts=1.5 gid={gid} type=item_store key=a status=stored cmd={command} ttl={ttl}\n");
    let get = "ts=1.5 gid=4 type=item_get key=a status=found\n".into();
    let watched = [store(1, "add", 2), store(2, "append", 0), store(3, "set", 0), get].concat();
    assert_eq!(story(reader(watched)), "store a 1500, store a unchanged, store a, get a");

    let cachelib = "op_time,key,key_size,op,op_count,size,cache_hits,ttl\n1,a,1,SET,2,5,0,30\n2,a,1,GET,2,5,2,0\n";
    assert_eq!(story(reader(cachelib)), "store a 30000, get a, get a");

    let record = |op, ttl| record(36, &[(4, 8, 7), (12, 8, 1), (20, 1, op), (24, 4, ttl)]);
    let binary = reader(lcs(3, 0, &[record(1, 0), record(3, 9), record(1, 4), record(1, 0)]));
    assert_eq!(story(binary.clone()), "get 7, store 7 9000, get 7, get 7");
    assert_eq!(binary.clone().operations(true).load().unwrap().trace.lifetimes().unwrap(), [0, 4_000_000_000, 0]);
    let unused = binary.load().unwrap().reading.unused;
    assert_eq!((unused.stores, unused.lifetimes, unused.deletes), (1, 2, 0));
}

#[test]
fn a_write_to_blocks_is_a_store_of_each_unless_all_operations_are_requests() {
    let disk = || reader("1,W,4095,2,1\n1,R,4096,1,2\n").format("alibaba");
    assert_eq!(story(disk()), "store 1:0, store 1:1, get 1:1");
    assert_eq!(story(disk().ops(Ops::All)), "get 1:0, get 1:1, get 1:1");
}

#[test]
fn requested_keys_come_first_and_those_only_written_keep_their_sizes() {
    let log = monitor(&["set x 123", "get b", "set i 1", "set b 12345", "get a"]);
    let loaded = reader(&log).operations(true).sizes(Sizes::Required).initial(["0:i"]).rate(10.0).load().unwrap();
    assert_eq!((loaded.trace.requests(), loaded.trace.distinct()), (&[0, 1][..], 2));
    assert_eq!([0, 1, 2, 3].map(|key| name(&loaded, key)), ["0:b", "0:a", "0:i", "0:x"]);
    assert_eq!((loaded.trace.sizes().unwrap(), loaded.trace.initial()), (&[6, 1, 2, 4][..], &[2][..]));
    assert!(refusal(reader(&log).operations(true).size_change(SizeChange::NewObject)).contains("cannot be combined"));
}

#[test]
fn an_initial_key_that_is_deleted_before_its_first_read_is_stale() {
    for delete in ["del a", "flushall", "flushdb"] {
        let log = reader(monitor(&["get b", delete, "get a", "del a", "get a"])).initial(["0:a", "0:b"]);
        assert_eq!(keys(log.clone()), "0:b 0:a#2 0:a#3");
        assert_eq!(log.clone().load().unwrap().trace.initial(), [3, 0]);
        assert!(story(log).contains("delete 0:a, get 0:a, delete 0:a"), "{delete}");
    }
    assert_eq!(reader("op,key\ndelete,5\nget,5\n").initial(["5"]).load().unwrap().trace.initial(), [1]);
    assert_eq!(reader("op,key\nget,5\ndelete,5\n").initial(["5"]).load().unwrap().trace.initial(), [0]);
}

#[test]
fn a_batch_holds_each_key_once_wherever_the_chunks_fall() {
    let rows = reader("turn,key\n1,7\n1,b\n1,7\n2,7\n2,7\n1,b\n1,c\n").batch_column("turn");
    for chunk in [1, 9, 1000] {
        let loaded = rows.clone().chunk_bytes(chunk).load().unwrap();
        assert_eq!((loaded.trace.requests(), loaded.trace.batches()), (&[0, 1, 0, 1, 2][..], Some(&[0, 2, 3][..])));
        assert_eq!(loaded.reading.skipped_by_reason["repeated in a batch"], 2);
    }
}

#[test]
fn recorded_outcomes_and_lifetimes_are_counted_up_to_the_limit() {
    let rows =
        reader("key,seen,ttl\n1,MISS,5\n1,HIT,0\na,MISS,5\n1,HIT,5\n1,HIT,5\n").hit_column("seen").ttl_column("ttl");
    for chunk in [1, 1000] {
        let reading = rows.clone().limit(4).chunk_bytes(chunk).stream(|_, _| Ok(())).unwrap();
        let recorded = reading.recorded.unwrap();
        assert_eq!((recorded.hits, recorded.misses, reading.unused.lifetimes), (2, 2, 3));
    }
    assert_eq!(
        rows.operations(true).load().unwrap().trace.lifetimes().unwrap(),
        [5, 0, 5, 5, 5].map(|s| s * 1_000_000_000)
    );
}

proptest! {
    #![proptest_config(seeded(150))]

    /// A key is known to be absent from a delete or flush until its next store.
    #[test]
    fn reads_find_their_keys_absent_when_a_plain_server_does(
        commands in vec((select(vec!["get", "get", "get", "set", "set", "del", "flushdb", "flushall"]), 0..2, 0..6), 1..60),
        chunk in 1usize..400,
        rate in select(vec![1.0, 0.5]),
    ) {
        let names: Vec<String> = (0..12).map(|key| format!("{}:{}", key / 6, key % 6)).collect();
        let (mut log, mut absent, mut expected) = (String::new(), HashSet::new(), Vec::new());
        for (second, (command, database, key)) in commands.into_iter().enumerate() {
            log += &format!("{second}.0 [{database} lua] \"{command}\" \"{key}\" \"{key}\"\n");
            let name = format!("{database}:{key}");
            match command {
                "get" => expected.push((name.clone(), absent.contains(&name))),
                "set" => drop(absent.remove(&name)),
                "del" => drop(absent.insert(name)),
                "flushdb" => absent.extend(names.iter().filter(|other| other[..1] == name[..1]).cloned()),
                _ => absent.extend(names.clone()),
            }
        }
        let loaded = reader(log).operations(true).require_times(true).sample(rate).chunk_bytes(chunk).threads(2).load();
        let Ok(loaded) = loaded else {
            prop_assert!(expected.is_empty() || rate < 1.0);
            return Ok(());
        };
        let (mut absent, mut found) = (HashSet::new(), Vec::new());
        for event in events(&loaded) {
            match event.split_once(' ').unwrap() {
                ("get", name) => found.push((name.to_owned(), absent.contains(name))),
                ("store", name) => drop(absent.remove(name)),
                (_, name) => drop(absent.insert(name.to_owned())),
            }
        }
        expected.retain(|(name, _)| rate == 1.0 || found.iter().any(|(kept, _)| kept == name));
        prop_assert_eq!(found, expected);
        let (times, operations) = (loaded.trace.times().unwrap(), loaded.trace.operations().unwrap());
        prop_assert!(operations.is_sorted_by_key(|operation| operation.time));
        prop_assert!(operations.iter().all(|op| times.get(op.after as usize).is_none_or(|&next| op.time <= next)));
    }
}
