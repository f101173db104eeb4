#include "fixtures/virtual/entrance.hpp"
#include "station/cli/json_output.hpp"
#include "station/core/text.hpp"

namespace calstation::cli {
namespace {

int list_faults(const Arguments& arguments) {
    Json json = Json::array();
    std::vector<std::vector<std::string>> rows = {{"Fault", "Caught by", "What it is"}};
    for (const auto& fault : sim::known_faults()) {
        json.push_back({{"role", fault.role},
                        {"name", fault.name},
                        {"procedures", fault.procedures},
                        {"default", fault.usual.empty() ? Json() : Json(fault.usual)},
                        {"description", fault.description}});
        rows.push_back({fault.role + ":" + fault.name + (fault.usual.empty() ? "" : "=" + fault.usual),
                        join(fault.procedures), fault.description});
    }
    if (arguments.wants_json()) return say_json(json);
    say_table(rows);
    return status::success;
}

}  // namespace

Command sim_faults_command() {
    return {
        "sim faults", "List the faults that --fault can inject, with their default values", {}, list_faults};
}

}  // namespace calstation::cli
