#include "reports/formats.hpp"

#include <nlohmann/json.hpp>
#include "reports/coefficients.hpp"
#include "reports/html.hpp"
#include "station/core/record_json.hpp"

namespace calstation::report {

const std::vector<Format>& formats() {
    static const std::vector<Format> all = {
        {"html", ".html", [](const Record& record) { return to_html(run_report(record)); }},
        {"coefficients", ".coefficients.json", coefficients_json},
        {"c-header", ".h", c_header},
        {"json", ".json", [](const Record& record) { return dump(record_json(record, true)) + "\n"; }},
    };
    return all;
}

}  // namespace calstation::report
