//! The logs of web servers, proxies and CDNs.

use crate::common::{Sample, text};

pub fn samples() -> Vec<Sample> {
    vec![
        text("webcachesim", "1 77 10 3\n2 5 20 3\n2 77 10 1\n3 5 20 8\n", "77=10 5=20 77=10 5=20", ""),
        text(
            "wikimedia",
            "relative_unix\thashed_path_query\timage_type\tresponse_size\ttime_firstbyte\n0\t-5\tpng\t900\t0.1\n1\t6\t\t80\t0.2\n",
            "-5=900 6=80",
            "",
        ),
        text(
            "wikimedia",
            "relative_unix\thashed_host_path_query\tresponse_size\ttime_firstbyte\n0\t5\t900\t0.1\n",
            "5=900",
            "",
        ),
        text(
            "access-log",
            concat!(
                "::1 - a b [05/Mar/2024:09:15:02 +0100] \"HEAD /a?x=\\\" HTTP/1.1\" 200 - \"-\" \"] \\\"\"\n",
                "::1 - - [05/Mar/2024:09:15:03 +0100] \"GET /a?x=\\\"\" 206 10\n::1 - - [05/Mar/2024:09:15:04 +0100] \"GET /a?x=\\\" HTTP/2\" 200 50\n",
                "::1 - - [05/Mar/2024:09:15:05 +0100] \"\\x16\\x03\" 400 0\n::1 - - [05/Mar/2024:09:15:06 +0100] \"POST /b HTTP/1.1\" 200 2\n",
                "site:80 ::1 - - [05/Mar/2024:09:15:07 +0100] \"GET /b HTTP/1.1\" 200 7\nnot a log line\n",
            ),
            "/a?x=\\\"=50 /a?x=\\\"=50 /a?x=\\\"=50 site:80/b=7",
            "junk request line 1, malformed 1, write 1",
        ),
        text(
            "squid",
            "1.250     87 ::1 TCP_MISS/200 54 GET http://a/b - HIER_DIRECT/- image/png\n2.250 0 ::1 UDP_MISS/000 9 ICP_QUERY http://a/b - HIER_NONE/- -\n",
            "http://a/b=54",
            "other operation 1",
        ),
        text(
            "wikimedia",
            ",relative_unix,hashed_host_path_query,response_size\n0,9,-5,100\n1,9,7,200\n",
            "-5=100 7=200",
            "",
        ),
        text(
            "ibm-object-store",
            "10 REST.PUT.OBJECT 4f 900\n20 REST.GET.OBJECT 4f 900 0 99\n30 REST.DELETE.OBJECT 4f\n40 REST.HEAD.OBJECT 4f 5\n",
            "4f=900 4f#2=5",
            "delete 1, write 1",
        ),
    ]
}
