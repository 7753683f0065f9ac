//! Libraries name settings, and each front end spells them.

use std::path::Path;

use belady_job::Dialect;

#[test]
fn each_front_end_spells_a_setting_its_own_way() {
    let message = "try `key_column`, `ops=all`, `header=false`, `skip_bad` or `limit=5`";
    assert_eq!(Dialect::Command.word(message), "try --key-column, --ops all, --no-header, --skip-bad or --limit 5");
    assert_eq!(Dialect::Python.word(message), r#"try key_column=, ops="all", header=False, skip_bad=True or limit=5"#);
}

#[test]
fn the_users_own_text_is_left_alone() {
    let message = r#"the key "a\"`limit`" is not `a setting`, nor is `this"#;
    assert_eq!(Dialect::Command.word(message), message);
}

fn lines_naming_flags(folder: &Path, found: &mut Vec<String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            lines_naming_flags(&path, found);
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        let flags = belady_job::settings::describe::<belady_job::settings::CompareSettings>();
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        let naming = code.filter(|line| {
            line.contains("--") && flags.iter().any(|setting| line.contains(&format!("--{}", setting.flag)))
        });
        found.extend(naming.map(|line| format!("{}: {line}", path.display())));
    }
}

#[test]
fn no_library_message_names_a_flag() {
    let mut found = Vec::new();
    for library in ["belady", "belady-trace"] {
        lines_naming_flags(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(library).join("src"), &mut found);
    }
    assert_eq!(found, [""; 0]);
}
