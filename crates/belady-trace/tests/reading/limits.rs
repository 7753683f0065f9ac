//! Traces that are too large, and pipes that never end.

use belady_trace::ErrorKind;

use crate::common::reader;

#[test]
fn a_few_lines_that_stand_for_billions_of_requests_are_refused_before_they_are_expanded() {
    let lines: String = (0..2000).map(|line| format!("0 4000000 0 {line}\n")).collect();
    let error = reader(&lines).format("arc").load().unwrap_err();
    assert!(error.kind == ErrorKind::TooLarge && error.message.contains("`sample`"), "{error}");
    assert_eq!(reader(&lines).format("arc").limit(10).load().unwrap().trace.len(), 10);
}

#[cfg(unix)]
mod pipes {
    use std::io::Write;
    use std::os::fd::AsRawFd;
    use std::sync::mpsc::channel;
    use std::time::Duration;

    use belady_trace::{Input, Reader};

    /// The last request of a pipe that gets `parts` with pauses between, and is never closed.
    fn last_key(parts: Vec<Vec<u8>>, limit: u64, threads: usize) -> String {
        let (pipe, mut producer) = std::io::pipe().unwrap();
        let reader = Reader::new([Input::path(format!("/dev/fd/{}", pipe.as_raw_fd()))]).limit(limit).threads(threads);
        let (sender, outcome) = channel();
        std::thread::spawn(move || sender.send(reader.load()).is_ok());
        for part in parts {
            producer.write_all(&part).unwrap();
            std::thread::sleep(Duration::from_millis(150));
        }
        let loaded = outcome.recv_timeout(Duration::from_secs(120)).expect("the reader waits for more").unwrap();
        assert_eq!(loaded.trace.len() as u64, limit);
        String::from_utf8_lossy(&loaded.names.get(loaded.trace.requests()[limit as usize - 1])).into_owned()
    }

    #[test]
    fn a_limit_does_not_wait_for_a_quiet_producer_nor_take_half_a_line() {
        assert_eq!(last_key(vec!["key,size\na,1\nb,1\nc,1\n".into()], 2, 2), "b");
        assert_eq!(last_key(vec!["a\nb\nc\nhalf".into(), "way\nmo".into()], 4, 2), "halfway");
        assert_eq!(last_key(vec![crate::common::compress("gz", b"a\nb\nc\n")], 3, 2), "c");
    }

    #[test]
    fn nor_does_it_after_a_long_stream() {
        let line = "x".repeat(999) + "\n";
        for threads in [1, 2] {
            assert_eq!(last_key(vec![line.repeat(17_000).into(), "last\n".into()], 17_001, threads), "last");
        }
    }
}
