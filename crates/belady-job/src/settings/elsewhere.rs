//! Why a job does not take a setting that other jobs do.

use super::{CompareSettings, CurveSettings, ModelSettings, OneCacheSettings, SettingInfo, describe};
use crate::prefix::PrefixSettings;

/// The refusal for a setting, by its name or flag, that `job` does not take. `None` if no job takes it.
pub fn refusal(job: &str, setting: &str) -> Option<String> {
    let is_it = |info: &SettingInfo| info.name == setting || info.flag == setting;
    let among = |settings: Vec<SettingInfo>| settings.iter().any(is_it);
    let name = &super::all_settings().iter().find(|info| is_it(info))?.name;
    let is_about_one_cache = matches!(job, "explain" | "schedule" | "verify");
    let reason = match name.as_str() {
        _ if !is_about_one_cache && among(describe::<ModelSettings>()) => "it simulates no cache",
        _ if among(describe::<PrefixSettings>()) => "it takes single keys, and not prompts",
        "behind" if is_about_one_cache => "its positions are the trace's own, so first convert the trace with `behind`",
        "overhead" if is_about_one_cache => "its cache holds objects, and not bytes",
        "sample" | "warmup" if is_about_one_cache => "it follows every request",
        "ways" if job == "curve" => "each size maps keys to other sets",
        "initial" if job == "curve" => "the initial keys would not fit at every size",
        _ => "it has no use for it",
    };
    let jobs = [
        ("compare", describe::<CompareSettings>()),
        ("curve", describe::<CurveSettings>()),
        ("explain, schedule, verify", describe::<OneCacheSettings>()),
    ];
    let takers: Vec<&str> =
        jobs.into_iter().filter(|(_, settings)| settings.iter().any(is_it)).map(|(job, _)| job).collect();
    (!takers.is_empty())
        .then(|| format!("`{name}` has no meaning for {job}: {reason}. It goes with {}", takers.join(", ")))
}
