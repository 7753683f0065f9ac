//! How policies are written as text.

use belady::policy::{PolicySpec, admission_filters, policies};

use crate::policies::helpers::{filtered, spec, variants};

#[test]
fn parameters_are_checked_and_show_in_the_label() {
    let list = PolicySpec::parse_list("opt, S3FIFO:small=0.2,ghost=1,lru-k:k=2").unwrap();
    assert_eq!(list.iter().map(PolicySpec::label).collect::<Vec<_>>(), ["s3fifo:small=0.2:ghost=1", "lru-k"]);
    for bad in ["s3fifo:small=2", "s3fifo:small=nan", "s3fifo:big=1", "lru:x=1", "lru-k:k=1.5", "lru-k:k", "", "lur"] {
        assert!(PolicySpec::parse_list(bad).is_err(), "{bad}");
    }
}

#[test]
fn every_label_parses_back_to_the_same_policy() {
    for policy in variants().into_iter().chain(filtered()) {
        let again = spec(policy.label());
        assert_eq!((again.label(), again.parameters()), (policy.label(), policy.parameters()));
    }
    assert!(policies().iter().all(|info| spec(info.name).label() == info.name));
}

#[test]
fn a_filter_and_its_parameters_come_last_in_the_label() {
    let list = PolicySpec::parse_list("clock:admit=SIZE:max=64KiB:bits=2, lru,admit=chance:p=0.1").unwrap();
    assert_eq!([list[0].label(), list[1].label()], ["clock:bits=2:admit=size:max=65536", "lru:admit=chance:p=0.1"]);
    assert_eq!(list[0].parameters(), [("bits", 2.0), ("max", 65536.0)]);
    assert_eq!([list[0].declines(), list[0].is_random(), list[1].is_random()], [true, false, true]);
    for bad in
        ["lru:admit", "lru:admit=third", "lru:admit=second:p=1", "lru:admit=size:max=5%", "lru:admit=size:admit=second"]
    {
        assert!(PolicySpec::parse_list(bad).is_err(), "{bad}");
    }
}

#[test]
fn no_filter_shares_a_parameters_name_with_a_policy() {
    for parameter in admission_filters().iter().flat_map(|filter| filter.parameters) {
        assert!(policies().iter().flat_map(|info| info.parameters).all(|other| other.name != parameter.name));
    }
}

#[test]
fn opt_is_offered_only_where_it_is_taken() {
    let error = |text: &str| text.parse::<PolicySpec>().unwrap_err().to_string();
    assert!(error("opt").starts_with("opt is the optimum"));
    assert!(error("lur").contains("choose from lru,"));
    assert!(PolicySpec::parse_list("lur").unwrap_err().to_string().contains("choose from opt, lru,"));
}
