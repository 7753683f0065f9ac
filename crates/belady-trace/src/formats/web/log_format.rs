//! A log read by the user's own nginx `log_format`, or Apache `LogFormat`, which varnishncsa takes too.
//!
//! The format becomes a regular expression with a group for each variable, named as in nginx.

use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::detect::{Head, Options};
use crate::error::{ReadError, Result};
use crate::formats::plan::ParsePlan;
use crate::formats::tables::pattern::{self, OtherLines, Pattern};
use crate::formats::{Fit, FormatInfo};

pub(crate) const INFO: FormatInfo = FormatInfo {
    name: "log-format",
    description: "A web log, by its own nginx log_format or Apache LogFormat",
    binary: false,
    recognise: |_| Fit::No,
    open,
};

/// The variables that hold a request's target.
const TARGETS: [&str; 4] = ["request", "request_uri", "uri", "document_uri"];

/// The variables that some role may want. No other gets a group, which makes matching faster.
const USEFUL: &str = "request request_uri uri document_uri args query_string request_method host http_host \
                      server_name status body_bytes_sent bytes_sent time_local time_iso8601 msec time_ms time_us \
                      upstream_cache_status sent_http_x_cache";

static NGINX_VARIABLE: LazyLock<Regex> = LazyLock::new(|| constant(r"\$(?:\{(\w+)\}|(\w+))"));
static APACHE_DIRECTIVE: LazyLock<Regex> =
    LazyLock::new(|| constant(r"%!?[0-9,]*[<>]?(?:\{([^}]*)\})?[<>]?(\^\w\w|[a-zA-Z%])"));
/// The start of a whole line of configuration, up to its strings.
static DIRECTIVE_START: LazyLock<Regex> =
    LazyLock::new(|| constant(r"^\s*(?:log_format\s+\S+\s+(?:escape=\w+\s+)?|LogFormat\s+)"));
static QUOTED: LazyLock<Regex> = LazyLock::new(|| constant(r#"(?s)'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)""#));

fn constant(pattern: &str) -> Regex {
    Regex::new(pattern).expect("the expressions written here are valid")
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

enum Piece {
    Text(String),
    Variable(String),
}

/// The format itself, from the format or from the whole directive that holds it.
fn unquote(given: &str) -> String {
    let start = DIRECTIVE_START.find(given.as_bytes()).map(|start| start.end());
    let is_quoted = given.trim().starts_with('\'') || given.trim().starts_with('"') && given.contains("\\\"");
    let format = match start.or(is_quoted.then_some(0)) {
        Some(start) => {
            let strings = QUOTED.captures_iter(&given.as_bytes()[start..]);
            strings.filter_map(|found| found.get(1).or(found.get(2))).map(|inside| text(inside.as_bytes())).collect()
        }
        None => given.to_owned(),
    };
    format.replace("\\\"", "\"").replace("\\'", "'").replace("\\t", "\t")
}

/// The nginx variable that an Apache directive stands for, with the text around it.
fn from_apache(letter: &str, argument: &str) -> Vec<Piece> {
    let variable = |name: &str| Piece::Variable(name.into());
    let header = argument.to_lowercase().replace('-', "_");
    let name = match (letter, argument.trim_start_matches("begin:").trim_start_matches("end:")) {
        ("%", _) => return vec![Piece::Text("%".into())],
        ("t", "") => return vec![Piece::Text("[".into()), variable("time_local"), Piece::Text("]".into())],
        ("t", "sec") => "msec",
        ("t", "msec") => "time_ms",
        ("t", "usec") => "time_us",
        ("t", "msec_frac" | "usec_frac") => "fraction",
        ("t", _) => "time",
        ("r", _) => "request",
        ("m", _) => "request_method",
        ("U", _) => "uri",
        ("q", _) => "query_string",
        ("s", _) => "status",
        ("b" | "B", _) => "body_bytes_sent",
        ("O", _) => "bytes_sent",
        ("v", _) => "server_name",
        ("V", _) => "host",
        ("h" | "a", _) => "remote_addr",
        ("i", _) => &format!("http_{header}"),
        ("o", _) => &format!("sent_http_{header}"),
        ("x", "Varnish:hitmiss" | "Varnish:handling") | ("e", "cache-status") => "upstream_cache_status",
        _ => &format!("{letter}_{header}"),
    };
    vec![variable(name)]
}

fn pieces(format: &str) -> Vec<Piece> {
    let is_nginx = NGINX_VARIABLE.is_match(format.as_bytes());
    let variables = if is_nginx { &NGINX_VARIABLE } else { &APACHE_DIRECTIVE };
    let (mut pieces, mut end) = (Vec::new(), 0);
    for found in variables.captures_iter(format.as_bytes()) {
        let group = |number| found.get(number).map_or(String::new(), |group| text(group.as_bytes()));
        let whole = found.get_match();
        pieces.push(Piece::Text(format[end..whole.start()].into()));
        end = whole.end();
        if is_nginx {
            pieces.push(Piece::Variable(group(1) + &group(2)));
        } else {
            pieces.extend(from_apache(&group(2), &group(1)));
        }
    }
    pieces.push(Piece::Text(format[end..].into()));
    pieces
}

/// What a variable's value can be. The stricter this is, the surer the values beside it.
fn expression(variable: &str, in_quotes: bool) -> &'static str {
    match variable {
        "status" => r"\d{3}|-",
        "body_bytes_sent" | "bytes_sent" | "request_length" | "time_ms" | "time_us" => r"\d+|-",
        "msec" | "request_time" => r"[\d.]+",
        "time_local" => r"\d+/\w+/[\d:]+ [+-]\d+",
        "is_args" => r"\??",
        // Nothing stands between these two in `%U%q` and `$uri$is_args$args`.
        "uri" | "document_uri" => r"[^?]*?",
        "request_method" => r"[\w-]*",
        "host" | "http_host" | "server_name" => r#"[^\s/"]*"#,
        "remote_addr" | "time_iso8601" => r"\S+?",
        "request_uri" if !in_quotes => r"\S*?",
        _ if in_quotes => r#"(?:[^"\\]|\\.)*?"#,
        // nginx lists the servers that it tried with commas and colons.
        name if name.starts_with("upstream_") => r"\S*?(?:(?:,| :) \S+?)*",
        _ => r".*?",
    }
}

/// The user's format as a pattern, or what is wrong with it.
pub(crate) fn compile(given: &str, options: &Options) -> Result<Pattern> {
    let pieces = pieces(&unquote(given));
    let wants_all = options.columns.all().next().is_some();
    let (mut source, mut columns, mut in_quotes) = (String::from("(?-u)^"), Vec::new(), false);
    for piece in &pieces {
        match piece {
            Piece::Text(text) => {
                in_quotes ^= text.matches('"').count() % 2 == 1;
                source += &regex::escape(text);
            }
            Piece::Variable(name) => {
                let is_useful = wants_all || name == "time" || USEFUL.split(' ').any(|useful| useful == name);
                let is_wanted = is_useful && !columns.iter().any(|(_, known)| known == name);
                source += &format!("({}{})", if is_wanted { "" } else { "?:" }, expression(name, in_quotes));
                columns.extend(is_wanted.then(|| (columns.len() + 1, name.replace("document_uri", "uri"))));
            }
        }
    }
    let has_target = pieces.iter().any(|piece| matches!(piece, Piece::Variable(name) if TARGETS.contains(&&**name)));
    if !has_target && options.columns.key.is_empty() {
        return Err(ReadError::invalid(format!(
            "`log_format` {given:?} has no request in it: expected $request, $request_uri, $uri, %r or %U. \
             In a shell, put the format in single quotes; or name the key's variable with `key_column`"
        )));
    }
    let regex = Regex::new(&(source + r"\s*$"))
        .map_err(|_| ReadError::invalid(format!("`log_format` {given:?} is too long to be used")))?;
    Ok(Pattern { regex, columns })
}

/// Whether most of the first lines follow the format.
pub(crate) fn fits(head: &Head, given: &str, options: &Options) -> bool {
    compile(given, options).is_ok_and(|pattern| head.most_lines(|line| pattern.regex.is_match(line)))
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let given = options.log_format.as_ref().ok_or_else(|| ReadError::invalid("this format needs a `log_format`"))?;
    let pattern = compile(given, options)?;
    if !head.data_lines().iter().any(|line| pattern.regex.is_match(line)) {
        return Err(ReadError::malformed(format!("none of its first lines follows `log_format`. {}", head.excerpt())));
    }
    pattern::plan(pattern, OtherLines::Malformed, head, options).map(ParsePlan::web_log)
}
