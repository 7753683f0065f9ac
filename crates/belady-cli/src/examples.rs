//! The examples that end each command's help. python/tests/test_docs.py runs them all.

pub const OVERVIEW: &str = "\
Examples:
  # Would a better policy help, or a bigger cache?
  belady compare trace.txt
  # How large must the cache be to miss at most 40% of the requests?
  belady curve trace.txt --target-miss-ratio 0.4
  # The flags and examples of one command
  belady compare --help

A trace is a file of the requests that a cache received. OPT is the optimal policy: it knows the
future, so no real policy misses less.";

pub const COMPARE: &str = "\
Examples:
  # The default policies, at sizes that suit the trace
  belady compare trace.txt
  # Two policies at two sizes, with a page of charts
  belady compare trace.txt -p lru,s3fifo -s 500,10% --html report.html
  # A capture of Redis's MONITOR, for a server that holds 1,000 keys
  belady compare redis.log --system redis -s 1000
  # A web cache of 20 MB that keeps each response for a minute
  belady compare access.log --ttl 1m -s 20MB
  # The prefix cache of a language model
  belady compare prompts.jsonl --prefix --bytes-per-token 128KiB -s 4GiB,16GiB";

pub const CURVE: &str = "\
Examples:
  # The smallest cache that misses at most 40% of the requests
  belady curve trace.txt --target-miss-ratio 0.4
  # A row for every size, and a figure
  belady curve trace.txt --output csv -o curve.csv --plot curve.svg";

pub const EXPLAIN: &str = "\
Examples:
  # OPT and LRU side by side on a short trace
  belady explain --keys \"a b c d a c d b c\" -s 3 -p opt,lru
  # Part of a long trace, as a page to step through
  belady explain trace.txt -s 8 --from 500 --to 540 --html steps.html";

pub const SCHEDULE: &str = "\
Examples:
  # What LRU loads and evicts
  belady schedule --keys \"a b c d a c d b c\" -s 3 -p lru
  # OPT's schedule, with a proof that no other has fewer misses
  belady schedule trace.txt -s 100 -o opt.csv --certificate proof.json";

pub const VERIFY: &str = "\
Examples:
  # Find the first mistake in LRU's schedule
  belady schedule trace.txt -s 100 -p lru -o lru.csv
  belady verify trace.txt -s 100 --schedule lru.csv
  # Check OPT's schedule and its proof
  belady schedule trace.txt -s 100 -o opt.csv --certificate proof.json
  belady verify trace.txt -s 100 --schedule opt.csv --certificate proof.json

The exit code is 1 if the schedule is impossible or the certificate does not prove its claim.";

pub const INFO: &str = "\
Examples:
  # Check that a log was understood, and see what kind of traffic it holds
  belady info access.log
  # Name the key's column yourself, and get the result as JSON
  belady info objects.csv --key-column key --output json";

pub const CONVERT: &str = "\
Examples:
  # A compressed file that libCacheSim can read
  belady convert objects.csv --to oracle-general -o objects.bin.zst
  # Each request's next use, for training a model
  belady convert trace.txt --to labels -o labels.csv";

pub const GENERATE: &str = "\
Examples:
  # A few popular keys and many rare ones
  belady generate zipf --keys 10k --alpha 0.9 --requests 100k -o zipf.txt.zst
  # A loop that is slightly too long for the cache
  belady generate loop --keys 500 | belady compare - -s 400 -p lru,mru
  # The flags of one kind
  belady generate conversations --help";

pub const POLICIES: &str = "\
Examples:
  belady policies
  belady policies --output json";

pub const FORMATS: &str = "\
Examples:
  belady formats
  # Name a format, where it is not recognised from the content
  belady info objects.csv --format csv";

pub const COMPLETIONS: &str = "\
Examples:
  # Complete belady's commands and flags in this bash session
  source <(belady completions bash)";
