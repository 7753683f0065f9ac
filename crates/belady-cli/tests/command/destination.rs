use crate::Desk;

#[test]
fn a_large_file_is_whole() {
    let desk = Desk::new();
    let line = "generate loop --keys 1M -n 1500k";
    desk.ok(&format!("{line} -o large"));
    assert!(desk.read("large").len() > 8 << 20);
    assert!(desk.read("large") == desk.ok(line));
}
