#include "reports/formats.hpp"

#include <nlohmann/json.hpp>
#include "reports/coefficients.hpp"
#include "reports/html.hpp"
#include "station/core/record_json.hpp"

namespace calstation::report {

namespace {

std::string with_transcript(const Record& record) {
    auto json = record_json(record, false);
    json["transcript"] = transcript_json(record.transcript);
    return dump(json) + "\n";
}

}  // namespace

const std::vector<Format>& formats() {
    static const std::vector<Format> all = {
        {"html", ".html", [](const Record& record) { return to_html(run_report(record)); }},
        {"coefficients", ".coefficients.json", coefficients_json},
        {"c-header", ".h", c_header},
        {"transcript", ".transcript.json", with_transcript, true},
        {"json", ".json", [](const Record& record) { return dump(record_json(record, true)) + "\n"; }},
    };
    return all;
}

}  // namespace calstation::report
