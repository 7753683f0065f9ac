//! The embedded templates. Everything put into them is escaped unless it is one of our own assets.

use minijinja::{AutoEscape, Environment, UndefinedBehavior};
use serde_json::Value;

macro_rules! assets {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../assets/", $name)))),*] };
}

const TEMPLATES: [(&str, &str); 10] = assets![
    "base.html",
    "parts.html",
    "compare.html",
    "curve.html",
    "explain.html",
    "info.html",
    "plot.html",
    "figure.svg",
    "prefix.html",
    "prefix.svg"
];

const FILES: [(&str, &str); 5] = assets!["page.css", "print.css", "page.js", "plot.js", "explain.js"];

pub(crate) fn render(name: &str, context: &Value) -> String {
    let mut environment = Environment::new();
    environment.set_auto_escape_callback(|_| AutoEscape::Html);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    let files = FILES.map(|(name, text)| (name, minijinja::Value::from_safe_string(text.into())));
    environment.add_global("assets", minijinja::Value::from(std::collections::BTreeMap::from(files)));
    let rendered = TEMPLATES.iter().try_for_each(|(name, source)| environment.add_template(name, source));
    let rendered = rendered.and_then(|()| environment.get_template(name)?.render(minijinja::value::Serde(context)));
    rendered.expect("the templates are fixed, and the tests render each")
}
