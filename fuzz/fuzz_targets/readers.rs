//! No bytes make a reader panic, chunk boundaries change nothing, and what is written reads back.
//!
//! The first byte chooses the format, or leaves it to detection. The next two choose the options. The rest is the
//! file, which may be compressed or an archive. With a pattern or a log format, its first line is that setting.
#![no_main]

use belady::Progress;
use belady_trace::internal::ChunkBytes;
use belady_trace::{
    Conversion, Input, Loaded, PromptOptions, Reader, SizeChange, Sizes, formats, read_certificate, read_schedule,
};

libfuzzer_sys::fuzz_target!(init: allow_caught_panics(), |data: &[u8]| {
    let [format, low, high, content @ ..] = data else { return };
    let flags = u16::from_le_bytes([*low, *high]);
    let reader = reader(*format, flags, content);

    let whole = reader.clone().times(true).load();
    let chunked = reader.clone().chunk_bytes(1 + usize::from(*low >> 3)).load();
    if let (Ok(whole), Ok(chunked)) = (&whole, &chunked) {
        assert_eq!((whole.trace.requests(), whole.trace.sizes()), (chunked.trace.requests(), chunked.trace.sizes()));
        assert_eq!(whole.reading.skipped_by_reason, chunked.reading.skipped_by_reason);
        assert_eq!(whole.reading.recorded, chunked.reading.recorded);
    }
    if is_set(flags, 8) {
        let _ = reader.load_prompts(PromptOptions::default().token_ids(is_set(flags, 9)));
    }
    if let Ok(mut loaded) = whole {
        assert!(chunked.is_ok());
        check_round_trips(&loaded);
        let input = Input::bytes("fuzz", content);
        let _ = (read_schedule(&input, &mut loaded.names), read_certificate(&input));
    }
});

fn is_set(flags: u16, bit: u8) -> bool {
    flags >> bit & 1 == 1
}

fn reader(format: u8, flags: u16, content: &[u8]) -> Reader {
    let of = |content: &[u8]| Reader::new([Input::bytes("fuzz", content)]);
    let (first_line, rest) = content.split_at(content.iter().position(|&byte| byte == b'\n').unwrap_or(0));
    let mut reader = match formats().get(usize::from(format)).map(|format| format.name) {
        Some("pattern") => of(rest).pattern(&String::from_utf8_lossy(first_line)),
        Some("log-format") => of(rest).log_format(&String::from_utf8_lossy(first_line)),
        Some(name) => of(content).format(name),
        None => of(content),
    };
    reader = reader.limit(2000).threads(1).sizes(Sizes::IfReadable).skip_bad(is_set(flags, 0));
    reader = reader.operations(is_set(flags, 5)).require_times(is_set(flags, 6));
    if is_set(flags, 1) {
        reader = reader.block_size(4096);
    }
    if is_set(flags, 2) {
        reader = reader.size_change(SizeChange::NewObject);
    }
    if is_set(flags, 3) && is_set(flags, 4) {
        reader = reader.key_column("2").key_column("1");
    }
    if is_set(flags, 10) && is_set(flags, 11) {
        reader = reader.batch_column("1").ttl_column("3").size_column("2,3*512");
    }
    reader
}

/// libFuzzer stops at any panic. The Parquet library's own are caught, and become errors about a damaged file.
fn allow_caught_panics() {
    let stop = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !std::backtrace::Backtrace::force_capture().to_string().contains("parquet::guarded") {
            stop(panic);
        }
    }));
}

fn check_round_trips(loaded: &Loaded) {
    for target in [Conversion::Keys, Conversion::Csv] {
        let mut text = Vec::new();
        loaded.write(target, false, &mut text, &Progress::default()).unwrap();
        let again = Reader::new([Input::bytes("again", text)]).threads(1).load().unwrap();
        assert_eq!(again.trace.requests(), loaded.trace.requests());
    }
}
