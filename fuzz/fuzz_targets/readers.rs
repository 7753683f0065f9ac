//! No bytes make a reader panic, chunk boundaries change nothing, and what is written reads back.
//! The first two bytes choose the format and the options.
#![no_main]

use belady::Progress;
use belady_trace::internal::ChunkBytes;
use belady_trace::{Conversion, Input, Loaded, Reader, SizeChange, Sizes, formats, read_certificate, read_schedule};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [format, flags, content @ ..] = data else { return };
    let (input, flag) = (Input::bytes("fuzz", content), |bit: u8| flags >> bit & 1 == 1);
    let mut reader = Reader::new([input.clone()]).limit(2000).threads(1).sizes(Sizes::IfReadable).skip_bad(flag(0));
    if let Some(format) = formats().get(usize::from(format % 64)) {
        reader = reader.format(format.name);
    }
    if flag(1) {
        reader = reader.block_size(4096);
    }
    if flag(2) {
        reader = reader.size_change(SizeChange::NewObject);
    }
    if flag(3) && flag(4) {
        reader = reader.key_column("2").key_column("1");
    }
    let (whole, chunked) = (reader.clone().times(true).load(), reader.chunk_bytes(1 + usize::from(flags >> 3)).load());
    if let (Ok(whole), Ok(chunked)) = (&whole, &chunked) {
        assert_eq!((whole.trace.requests(), whole.trace.sizes()), (chunked.trace.requests(), chunked.trace.sizes()));
        assert_eq!(whole.reading.skipped_by_reason, chunked.reading.skipped_by_reason);
    }
    if let Ok(mut loaded) = whole {
        assert!(chunked.is_ok());
        check_round_trips(&loaded);
        let _ = (read_schedule(&input, &mut loaded.names), read_certificate(&input));
    }
});

fn check_round_trips(loaded: &Loaded) {
    for target in [Conversion::Keys, Conversion::Csv] {
        let mut text = Vec::new();
        loaded.write(target, false, &mut text, &Progress::default()).unwrap();
        let again = Reader::new([Input::bytes("again", text)]).threads(1).load().unwrap();
        assert_eq!(again.trace.requests(), loaded.trace.requests());
    }
}
