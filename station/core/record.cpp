#include "station/core/record.hpp"

namespace calstation {

std::string_view to_string(StepKind kind) {
    if (kind == StepKind::step) return "step";
    return kind == StepKind::setup ? "setup" : "teardown";
}

StepKind parse_step_kind(std::string_view name) {
    if (name == "step") return StepKind::step;
    return name == "setup" ? StepKind::setup : StepKind::teardown;
}

std::string short_id(const std::string& id) {
    return id.substr(0, 8);
}

}  // namespace calstation
