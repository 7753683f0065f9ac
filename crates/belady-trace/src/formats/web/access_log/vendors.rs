//! Names the parts of the logs whose status, size or host is not where the common log format has it.

use crate::formats::tables::candidates::ColumnCandidates;
use crate::formats::web::http::may_be_status;
use crate::text::shapes::is_date_time;
use crate::text::{decimal, is_numeric};

/// Names for some columns, if the sample has a vendor's marks. `request` is the request's column.
pub(super) fn names(candidates: &ColumnCandidates, request: usize) -> Vec<(usize, &'static str)> {
    let sample = Sample { candidates, request };
    let vendors = [Sample::s3, Sample::haproxy, Sample::load_balancer, Sample::envoy, Sample::cloud_foundry];
    vendors.iter().find_map(|vendor| vendor(&sample)).unwrap_or_default()
}

type Names = Option<Vec<(usize, &'static str)>>;

struct Sample<'a> {
    candidates: &'a ColumnCandidates<'a>,
    request: usize,
}

fn is_count(value: &[u8]) -> bool {
    decimal(value.strip_prefix(b"+").unwrap_or(value)).is_some()
}

impl Sample<'_> {
    /// The column so far after the request, if its values nearly all pass `test`.
    fn at(&self, distance: isize, test: impl Fn(&[u8]) -> bool) -> Option<usize> {
        let column = self.request.checked_add_signed(distance)?;
        let values = self.candidates.samples.get(column)?;
        (values.iter().filter(|value| test(value)).count() * 10 >= values.len() * 9).then_some(column)
    }

    /// `owner bucket [time] client requester id operation key "request" status error sent size`.
    /// The key is better than the request's target, which may hold a signature.
    fn s3(&self) -> Names {
        let is_operation = |value: &[u8]| {
            ["REST.", "WEBSITE.", "BATCH.", "S3."].iter().any(|start| value.starts_with(start.as_bytes()))
        };
        let operation = self.at(-2, is_operation)?;
        let time = self.at(-6, is_date_time)?;
        let size = self.at(4, |value| is_count(value) || value == b"-")?;
        Some(vec![
            (time.checked_sub(1)?, "bucket"),
            (operation, "operation"),
            (operation + 1, "key"),
            (self.request + 1, "status"),
            (size, "object size"),
        ])
    }

    /// `frontend backend/server a/b/c/d/e status bytes ... "request"`.
    fn haproxy(&self) -> Names {
        let is_timers = |value: &[u8]| value.split(|&byte| byte == b'/').filter(|timer| is_numeric(timer)).count() >= 5;
        (3..=self.request as isize).rev().find_map(|distance| {
            self.at(-distance, is_timers)?;
            Some(vec![(self.at(1 - distance, may_be_status)?, "status"), (self.at(2 - distance, is_count)?, "bytes")])
        })
    }

    /// AWS: `three durations, status, the target's status, received, sent, "request"`.
    fn load_balancer(&self) -> Names {
        (-7..=-5).try_for_each(|distance| self.at(distance, is_numeric).map(drop))?;
        self.at(-3, may_be_status).and(self.at(-2, is_count))?;
        Some(vec![(self.at(-4, may_be_status)?, "status"), (self.at(-1, is_count)?, "sent bytes")])
    }

    /// `[time] "request" status flags received sent duration upstream "xff" "agent" "id" "authority"`.
    /// Istio adds three parts after the flags.
    fn envoy(&self) -> Names {
        self.at(-1, is_date_time).filter(|&time| time == 0)?;
        self.at(2, |flags| flags.iter().all(|byte| byte.is_ascii_uppercase() || b"-,".contains(byte)))?;
        let status = self.at(1, may_be_status)?;
        let received = (3..=6).find(|&at| (at..at + 3).all(|at| self.at(at, is_count).is_some()))?;
        let mut names = vec![(status, "status"), (self.at(received + 1, is_count)?, "bytes sent")];
        names.extend(self.at(received + 7, |value| !value.is_empty()).map(|host| (host, "authority")));
        Some(names)
    }

    /// `host - [time] "request" status received sent "referrer"`, with an ISO 8601 time.
    fn cloud_foundry(&self) -> Names {
        self.candidates.names.iter().find(|name| *name == "vcap_request_id")?;
        Some(vec![(self.at(3, is_count)?, "bytes sent"), (self.request.checked_sub(3)?, "vhost")])
    }
}
