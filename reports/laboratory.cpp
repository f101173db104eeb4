#include "reports/laboratory.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "station/core/laboratory_json.hpp"
#include "station/core/text.hpp"
#include "station/core/unicode_text.hpp"

namespace calstation::report {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Laboratory, name, address, contact, country, place, paper,
                                                logo, factory_authorised, traceability, with_budgets)

namespace {

/// The third differs from the second only as `Issue::has_second_layout` says.
constexpr int current_layout = 3;

bool has_points(const Record& record) {
    const auto is_point = [](const Measurement& each) { return each.point.has_value(); };
    return std::ranges::any_of(record.steps, [&](const Step& step) {
        return !step.attempts.empty() && std::ranges::any_of(step.attempts.back().measurements, is_point);
    });
}

}  // namespace

bool is_same_name(const std::string& one, const std::string& other) {
    return comparable_name(one) == comparable_name(other);
}

std::string laboratory_text(const Laboratory& laboratory, const ItemDetails& corrected) {
    Json json = nlohmann::json(laboratory);
    json["layout"] = current_layout;
    json["item"] = item_json(corrected);
    return dump(json);
}

Issue::Issue(const Record& record, const Laboratory& today)
    : laboratory(today),
      number("Draft of run " + short_id(record.header.id)),
      customer(record.header.customer),
      item(record.header.item) {
    for (const auto& note : record.notes) {
        if (note.kind == "superseded") superseded_by = note.certificate;
        if (note.kind != "approval") continue;
        approval = &note;
        number = note.certificate;
        superseded_by.clear();
        if (!note.customer.empty()) customer = note.customer;
        const auto kept = Json::parse(note.laboratory);
        has_first_layout = !kept.contains("layout");
        has_second_layout = kept.value("layout", 1) == 2;
        auto corrected = parse_item(kept.value("item", Json::object()));
        corrected.fill_from(item);
        item = corrected;
    }
    if (approval != nullptr) laboratory = nlohmann::json::parse(approval->laboratory);
    laboratory.paper = today.paper;
    if (laboratory.name.empty()) laboratory.name = record.header.laboratory;
    const auto& declared = record.header.procedure.document;
    // A procedure declares a "functionality check" where the rules for its kind of unit let only the maker,
    // or a laboratory that the maker authorises, call the test a calibration.
    const bool is_calibration = declared.empty()
                                    ? !record.calibrations.empty() || has_points(record)
                                    : declared == "functionality check" && laboratory.factory_authorised;
    if (is_calibration) {
        title = "Calibration certificate";
    } else if (declared.empty()) {
        title = "Test report";
    } else {
        title = upper(declared.substr(0, 1)) + declared.substr(1);
    }
}

}  // namespace calstation::report
