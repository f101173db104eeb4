#include "station/core/record.hpp"

#include <algorithm>

namespace calstation {

std::string_view to_string(StepKind kind) {
    if (kind == StepKind::step) return "step";
    return kind == StepKind::setup ? "setup" : "teardown";
}

StepKind parse_step_kind(std::string_view name) {
    if (name == "step") return StepKind::step;
    return name == "setup" ? StepKind::setup : StepKind::teardown;
}

std::vector<std::string> RunHeader::operators() const {
    auto names = earlier_operators;
    if (!operator_name.empty() && std::ranges::count(names, operator_name) == 0)
        names.push_back(operator_name);
    return names;
}

void mark_stages(Record& record) {
    const auto& staged = record.header.staged_steps;
    for (auto& step : record.steps) step.is_superseded = false;
    for (const auto place : staged.found) record.steps.at(place).stage = Stage::found;
    for (const auto place : staged.left) record.steps.at(place).stage = Stage::left;
    for (const auto place : staged.superseded) record.steps.at(place).is_superseded = true;
}

std::string short_id(const std::string& id) {
    return id.substr(0, 8);
}

std::size_t size_in_bytes(const Attachment& attachment) {
    std::size_t bytes = sizeof attachment + attachment.name.size() + attachment.caption.size();
    if (const auto* recording = std::get_if<Recording>(&attachment.content)) {
        bytes += recording->channels.size() * recording->size() * sizeof(double);
    } else if (const auto* table = std::get_if<Table>(&attachment.content)) {
        for (const auto& row : table->rows) {
            for (const auto& cell : row) bytes += sizeof cell + to_text(cell.value).size();
        }
    } else {
        for (const auto& panel : std::get<Plot>(attachment.content).panels) {
            for (const auto& trace : panel.traces) bytes += 2 * trace.x.size() * sizeof(double);
        }
    }
    return bytes;
}

}  // namespace calstation
