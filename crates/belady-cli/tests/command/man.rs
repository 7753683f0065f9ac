use crate::Desk;

#[test]
fn a_manual_page_has_every_flag_that_the_help_has() {
    let desk = Desk::new();
    let page = desk.ok("man compare").replace("\\-", "-");
    let help = desk.ok("compare --help");
    let flags: Vec<&str> = help
        .lines()
        .filter(|line| line.trim_start().starts_with('-'))
        .filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--")))
        .collect();
    assert!(flags.len() > 20 && page.contains(".TH belady-compare 1"), "{page}");
    for flag in flags {
        assert!(page.contains(flag), "{flag}");
    }
    desk.refuses("man nonsense", &["no command \"nonsense\""]);
}

#[test]
fn all_manual_pages_can_be_written_to_a_folder() {
    let desk = Desk::new();
    desk.ok("man --dir pages");
    assert_eq!(desk.read("pages/belady.1"), desk.ok("man"));
    assert_eq!(desk.read("pages/belady-curve.1"), desk.ok("man curve"));
}
