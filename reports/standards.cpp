// The standards behind the results, and a statement of traceability that claims only what the record shows.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "reports/sections.hpp"
#include "station/core/text.hpp"

namespace calstation::report {
namespace {

/// The roles and stored calibrations that the results name.
struct CitedStandards {
    std::set<std::string> measuring;  ///< behind a point, a calibration, or a value with an uncertainty
    std::set<std::string> all;  ///< a plain value names all that the run has used, even a bath or a switch
};

CitedStandards cited_standards(const Record& record) {
    CitedStandards cited;
    for (const auto& each : final_results(record)) {
        const auto& names = each.measurement->standards;
        cited.all.insert(names.begin(), names.end());
        if (each.measurement->point || each.measurement->uncertainty)
            cited.measuring.insert(names.begin(), names.end());
    }
    for (const auto& each : record.calibrations) {
        cited.all.insert(each.standards.begin(), each.standards.end());
        cited.measuring.insert(each.standards.begin(), each.standards.end());
    }
    if (cited.measuring.empty()) cited.measuring = cited.all;
    return cited;
}

/// The register's words for it, or else the maker and model with which it has answered.
Field standard_name_field(const InstrumentInfo& instrument) {
    const auto standard = instrument.standard.value_or(StandardDetails{});
    auto make = std::string(trim(standard.maker + " " + standard.model));
    // "maker,model,serial,firmware", or the same with no maker, or words such as "read by hand".
    const auto parts = split(instrument.identity, ',');
    if (make.empty() && parts.size() == 4) make = fmt::format("{} {}", trim(parts[0]), trim(parts[1]));
    std::string other_identity;
    if (make.empty() && !instrument.standard) {
        const bool has_model = parts.size() == 3 && trim(parts[1]) == instrument.serial;
        other_identity = has_model ? "model " + parts[0] : instrument.identity;
    }
    auto role = instrument.role;
    std::ranges::replace(role, '_', ' ');
    // The first of these names it, and the others are its details.
    std::vector<std::string> details = {
        standard.description, make, standard.description.empty() ? role : "", other_identity,
        instrument.serial.empty() ? "" : "serial number " + instrument.serial};
    std::erase(details, "");
    auto name = details.at(0) == role ? capitalised(role) : details[0];
    details.erase(details.begin());
    if (!standard.id.empty()) name += fmt::format(" ({})", standard.id);
    return {name, {}, join(details)};
}

Row standard_row(const InstrumentInfo& instrument, bool is_overdue) {
    const auto standard = instrument.standard.value_or(StandardDetails{});
    return {
        {standard_name_field(instrument),
         {instrument.certificate.empty() ? "none on file" : instrument.certificate},
         {standard.issuer, {}, standard.traceability.empty() ? "" : "Traceability: " + standard.traceability},
         {standard.calibrated},
         is_overdue ? Field{instrument.due, Verdict::error, "overdue"} : Field{instrument.due}}};
}

/// The standards that fall short, by their names in the table, and the equipment that is not in it.
struct TraceabilityGaps {
    std::vector<std::string> uncertified;
    std::vector<std::string> overdue;
    std::vector<std::string> undated;
    std::vector<std::string> auxiliary;
    bool is_overridden = false;  ///< the run went on although a standard was in doubt
};

std::string traceability_statement(const TraceabilityGaps& gaps, const RunHeader& header,
                                   const Laboratory& laboratory) {
    std::vector<std::string> sentences;
    if (!gaps.uncertified.empty())
        sentences.push_back(
            fmt::format("The record has no certificate for: {}.", join(gaps.uncertified, "; ")));
    if (!gaps.overdue.empty())
        sentences.push_back(fmt::format("The calibration was overdue for: {}.", join(gaps.overdue, "; ")));
    if (gaps.is_overridden)
        sentences.emplace_back("A standard was used although it was in doubt, as a remark says.");
    if (header.simulated) {
        sentences.emplace_back("In this run the standards were simulated, so no result is traceable.");
        return join(sentences, " ");
    }
    if (!sentences.empty()) {
        sentences.emplace_back("Results that depend on such a standard are not shown to be traceable.");
    } else if (!laboratory.traceability.empty()) {
        sentences.push_back(laboratory.traceability);
    } else {
        sentences.emplace_back(
            "The results are traceable, through these standards, to the references that their certificates "
            "name.");
        if (gaps.undated.empty())
            sentences.emplace_back("No standard was overdue for calibration when it was used.");
    }
    if (!gaps.undated.empty())
        sentences.push_back(fmt::format("The record has no due date for: {}.", join(gaps.undated, "; ")));
    if (!gaps.auxiliary.empty()) {
        sentences.push_back(fmt::format(
            "Values that have no uncertainty may also depend on equipment with no certificate on file ({}).",
            join(gaps.auxiliary)));
    }
    return join(sentences, " ");
}

}  // namespace

UsedStandards used_standards(const Record& record, const Laboratory& laboratory) {
    const auto& header = record.header;
    auto cited = cited_standards(record);
    Grid grid{{{"Standard"}, {"Certificate"}, {"Issued by"}, {"Calibrated"}, {"Due"}}};
    TraceabilityGaps gaps;
    gaps.is_overridden = std::ranges::any_of(record.log, [](const LogEntry& entry) {
        return entry.remark && entry.text.starts_with("OVERRIDDEN");
    });
    for (const auto& each : header.instruments) {
        const bool is_cited = cited.all.erase(each.role) > 0;
        if (each.under_test) continue;
        const bool is_certified = !each.certificate.empty();
        if (!cited.measuring.contains(each.role) && !each.standard && !(is_cited && is_certified)) {
            if (is_cited) gaps.auxiliary.push_back(each.role);
            continue;
        }
        const bool is_overdue = !each.due.empty() && each.due < header.started.substr(0, 10);
        const auto name = grid.rows.emplace_back(standard_row(each, is_overdue)).fields[0].text;
        if (!is_certified) gaps.uncertified.push_back(name);
        if (is_overdue) gaps.overdue.push_back(name);
        if (is_certified && each.due.empty()) gaps.undated.push_back(name);
    }
    // What is left are calibrations that the station has made itself.
    for (const auto& citation : cited.all)
        grid.rows.push_back(
            {{{capitalised(citation)}, {"the record of that run"}, {"this laboratory"}, {}, {}}});

    if (grid.rows.empty())
        return {.traceability =
                    "The results rest on no standard, so this document does not show them to be traceable."};
    return {without_empty_columns(std::move(grid)),
            {cited.all.begin(), cited.all.end()},
            traceability_statement(gaps, header, laboratory)};
}

void add_standards(Blocks& blocks, const Record& record, const Laboratory& laboratory) {
    auto used = used_standards(record, laboratory);
    blocks.emplace_back(Heading{"Standards and traceability"});
    if (!used.grid.rows.empty()) blocks.emplace_back(std::move(used.grid));
    blocks.emplace_back(Paragraph{used.traceability});
}

}  // namespace calstation::report
