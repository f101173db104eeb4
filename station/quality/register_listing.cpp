// What the register holds: all its standards, or one with its certificates and corrections.

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <numbers>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/studies.hpp"
#include "station/standards/corrections.hpp"

namespace calstation {
namespace {

Json correction_table_json(const CorrectionTable& table) {
    Json json = {{"unit", table.unit},
                 {"mode", table.mode},
                 {"range", number_or_null(table.range)},
                 {"frequency", number_or_null(table.frequency)},
                 {"channel", table.channel},
                 {"drift", nullptr},
                 {"points", Json::array()}};
    if (table.drift) json["drift"] = {{"percent", table.drift->percent}, {"offset", table.drift->offset}};
    for (const auto& [at, correction, uncertainty] : table.points)
        json["points"].push_back(
            {{"at", at}, {"correction", correction}, {"standard_uncertainty", uncertainty}});
    return json;
}

Json registered_standard_json(const RegisteredStandard& standard) {
    Json json = {{"id", standard.id},         {"description", standard.description},
                 {"maker", standard.maker},   {"model", standard.model},
                 {"serial", standard.serial}, {"certificates", Json::array()}};
    for (const auto& each : standard.certificates) {
        Json tables = Json::array();
        for (const auto& table : each.tables) tables.push_back(correction_table_json(table));
        json["certificates"].push_back({{"number", each.number},
                                        {"issuer", each.issuer},
                                        {"date", each.date},
                                        {"due", each.due},
                                        {"tables", tables}});
    }
    return json;
}

/// How far the correction has moved since the certificate before, and whether the stated drift covers that.
std::string change_since(const StandardCertificate* before, const CorrectionTable& table,
                         const CorrectionPoint& point) {
    if (before == nullptr) return "";
    const auto old = find_correction(
        *before, {point.at, table.unit, table.mode, table.range, table.frequency, table.channel});
    if (!old) return "";
    const double change = point.correction - old->value;
    const auto& drift = old->drift;
    const bool is_beyond =
        drift && std::abs(change) > drift->offset + drift->percent / 100 * std::abs(point.at);
    return format_number(change, 3) + (is_beyond ? ", more than its drift" : "");
}

report::Grid corrections_grid(const RegisteredStandard& standard) {
    const auto& all = standard.certificates;
    const auto* before = all.size() > 1 ? &all[all.size() - 2] : nullptr;
    report::Grid grid{
        {{"For"}, {"At", true}, {"Correction", true}, {"U (k = 2), or limit", true}, {"Drift"}, {"Change"}}};
    for (const auto& table : all.back().tables) {
        std::vector<std::string> place = {table.mode};
        if (table.range) place.push_back("on " + with_unit(format_number(*table.range), table.unit));
        if (table.frequency) place.push_back(with_unit(format_number(*table.frequency), "Hz"));
        if (table.channel != 1) place.push_back(fmt::format("channel {}", table.channel));
        std::erase(place, "");
        const auto size = [&](double value, int digits) {
            return with_unit(format_number(value, digits), table.unit == "degC" ? "K" : table.unit);
        };
        std::string drift = table.has_limits ? "in the limit" : "not stated";
        if (table.drift)
            drift =
                fmt::format("{} % + {}", format_number(table.drift->percent), size(table.drift->offset, 6));
        for (const auto& point : table.points) {
            grid.rows.push_back(row_of(
                {join(place), with_unit(format_number(point.at, 9), table.unit), size(point.correction, 6),
                 table.has_limits ? "±" + size(std::numbers::sqrt3 * point.standard_uncertainty, 3)
                                  : size(2 * point.standard_uncertainty, 3),
                 drift, change_since(before, table, point)}));
        }
    }
    return grid;
}

}  // namespace

Study register_study(const std::vector<RegisteredStandard>& standards) {
    Study study("The register of standards");
    study.json()["standards"] = Json::array();
    report::Grid grid{
        {{"Standard"}, {"Description"}, {"Serial number"}, {"Certificate"}, {"Calibrated"}, {"Due"}}};
    for (const auto& each : standards) {
        study.json()["standards"].push_back(registered_standard_json(each));
        const auto newest =
            each.certificates.empty() ? StandardCertificate{"none"} : each.certificates.back();
        grid.rows.push_back(
            row_of({each.id, each.description, each.serial, newest.number, newest.date, newest.due}));
    }
    if (standards.empty()) {
        study.add(report::Paragraph{"It is empty. 'calstation standards import' adds a standard."});
    } else {
        study.add(grid);
    }
    return study;
}

Study standard_study(const RegisteredStandard& standard) {
    Study study("The standard " + standard.id);
    study.json() = registered_standard_json(standard);
    std::vector<std::string> facts = {standard.description, standard.maker, standard.model,
                                      standard.serial.empty() ? "" : "serial number " + standard.serial};
    std::erase(facts, "");
    if (!facts.empty()) study.add(report::Paragraph{join(facts)});
    if (standard.certificates.empty()) {
        study.add(report::Paragraph{"It has no certificate."});
        return study;
    }
    report::Grid grid{{{"Certificate"}, {"Issuer"}, {"Calibrated"}, {"Due"}, {"As found"}}};
    for (const auto& each : standard.certificates) {
        std::string found;
        if (each.was_found_out) found = *each.was_found_out ? "out of tolerance" : "in tolerance";
        if (each.was_left_out) found = "out of tolerance, and LEFT OUT";
        grid.rows.push_back(row_of({each.number, each.issuer, each.date, each.due, found}));
    }
    study.add(grid);
    if (standard.certificate()->tables.empty()) return study;
    study.add(report::Heading{"The corrections of " + standard.certificate()->number});
    study.add(corrections_grid(standard));
    return study;
}

}  // namespace calstation
