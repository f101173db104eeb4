#include "station/web/pages/run_cells.hpp"

#include "station/quality/page_links.hpp"

namespace calstation::web {

report::Field started_field(const RunRow& run) {
    auto time = run.started.substr(0, 19);
    if (time.size() > 10) time[10] = ' ';
    return {.text = time, .link = page_link("run", {{"id", run.id}})};
}

report::Field verdict_field(const RunRow& run) {
    report::Field field{.text = report::verdict_word(run.verdict), .verdict = run.verdict};
    if (run.mocked) field.detail = "mock";
    if (run.debugging) field.detail = "debugging";
    return field;
}

std::string place_of_run(const RunRow& run) {
    if (run.socket.empty()) return run.station;
    return (run.station.empty() ? "socket " : run.station + ", socket ") + run.socket;
}

std::string unit_link(const std::string& serial, bool simulated) {
    if (serial.empty()) return "";
    // Both kinds may have a unit of that name, and the page takes the real one unless it is told otherwise.
    return page_link("unit", {{"serial", serial}, {"simulated", simulated ? "1" : ""}});
}

}  // namespace calstation::web
