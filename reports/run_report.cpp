#include <fmt/format.h>

#include <algorithm>

#include <utility>
#include "reports/document.hpp"
#include "reports/metrology_sections.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::report {
namespace {

using Blocks = std::vector<Block>;

Field verdict_field(Verdict verdict) {
    return {verdict == Verdict::recorded ? "" : lower(verdict_word(verdict)), verdict};
}

Row measurement_row(const Measurement& measurement) {
    const auto shown = show(measurement);
    const auto in_unit = [&](const std::string& text) {
        return text.empty() ? text : with_unit(text, measurement.unit);
    };
    const bool has_number = number_in(measurement.value).has_value();
    std::vector<std::string> value_details;
    if (measurement.series && has_number) {
        value_details.push_back(fmt::format("{} of {}", measurement.limits.any() ? "worst" : "largest",
                                            measurement.series->size()));
    }
    if (measurement.uncertainty)
        value_details.push_back(fmt::format("k = {:.2f}", measurement.uncertainty->coverage_factor));
    auto verdict = verdict_field(measurement.verdict);
    if (const auto& decision = measurement.decision; decision && decision->conditional)
        verdict.text = decision->statement();
    const auto against = measurement.standards.empty() ? "" : "against " + join(measurement.standards);
    const auto band = measurement.decision && measurement.decision->guard_band > 0
                          ? "guard band " + round_result(0, measurement.decision->guard_band).uncertainty
                          : "";
    return {{{measurement.name,
              {},
              measurement.note + (measurement.note.empty() || against.empty() ? "" : "; ") + against},
             {has_number ? in_unit(shown.value) : shown.value, {}, join(value_details)},
             {in_unit(shown.limits), {}, decision_detail(measurement)},
             {in_unit(shown.margin), {}, band},
             verdict}};
}

/// With `only_bad`, just what kept the run from passing.
Grid measurement_grid(const Record& record, bool only_bad) {
    Grid grid{{{"Measurement"}, {"Value", true}, {"Limits", true}, {"Margin", true}, {"Verdict"}}};
    for (const auto& step : record.steps) {
        if (only_bad && !is_bad(step.verdict)) continue;
        const auto count = step.attempts.size();
        const bool is_quiet =
            step.verdict == Verdict::pass && count == 1 && step.attempts[0].measurements.empty();
        if (is_quiet && step.kind != StepKind::step) continue;
        for (std::size_t number = only_bad && count > 0 ? count - 1 : 0; number < count; ++number) {
            const auto& attempt = step.attempts[number];
            const auto title =
                count > 1 ? fmt::format("{} (attempt {} of {})", step.name, number + 1, count) : step.name;
            grid.rows.push_back({{{title, {}, attempt.message}, verdict_field(attempt.verdict)}, true});
            for (const auto& measurement : attempt.measurements) {
                if (!only_bad || is_bad(measurement.verdict))
                    grid.rows.push_back(measurement_row(measurement));
            }
        }
        if (count == 0 || step.attempts.back().verdict != step.verdict)
            grid.rows.push_back({{{step.name}, verdict_field(step.verdict)}, true});
    }
    return grid;
}

Grid grid_of(const Table& table) {
    Grid grid;
    for (const auto& title : table.columns) grid.columns.push_back({title, true});
    for (const auto& cells : table.rows) {
        auto& row = grid.rows.emplace_back();
        for (const auto& [value, verdict] : cells) {
            const auto* number = std::get_if<double>(&value);
            if (number == nullptr) grid.columns[row.fields.size()].numeric = false;
            row.fields.push_back({number != nullptr ? format_number(*number, 7) : to_text(value), verdict});
        }
    }
    return grid;
}

Plot plot_of(const Recording& recording) {
    std::vector<double> times(recording.size());
    for (std::size_t i = 0; i < times.size(); ++i)
        times[i] = recording.start + static_cast<double>(i) / recording.rate;
    Plot plot{"Time (s)"};
    for (const auto& [name, unit, values] : recording.channels) {
        plot.panels.push_back({unit.empty() ? name : fmt::format("{} ({})", name, unit_symbol(unit)),
                               {{"", "line", times, values}}});
    }
    return plot;
}

void add_attachments(Blocks& blocks, const Record& record) {
    std::vector<std::string> unshown;
    bool any = false;
    for (const auto& step : record.steps) {
        for (std::size_t number = 0; number < step.attempts.size(); ++number) {
            for (const auto& [name, caption, content, shown] : step.attempts[number].attachments) {
                const auto title =
                    step.attempts.size() > 1 ? fmt::format("{} (attempt {})", name, number + 1) : name;
                if (!shown) {
                    unshown.push_back(fmt::format("{}: {}", step.name, title));
                    continue;
                }
                if (!std::exchange(any, true)) blocks.emplace_back(Heading{"Plots and tables"});
                blocks.emplace_back(Heading{title, 2});
                if (!caption.empty()) blocks.emplace_back(Paragraph{caption});
                if (const auto* table = std::get_if<Table>(&content)) blocks.emplace_back(grid_of(*table));
                if (const auto* plot = std::get_if<Plot>(&content)) blocks.emplace_back(Figure{title, *plot});
                if (const auto* recording = std::get_if<Recording>(&content))
                    blocks.emplace_back(Figure{title, plot_of(*recording)});
            }
        }
    }
    if (!unshown.empty())
        blocks.emplace_back(
            Listing{fmt::format("Raw data kept in the record ({})", unshown.size()), join(unshown, "\n")});
}

Facts without_blanks(Facts facts) {
    std::erase_if(facts.entries, [](const auto& entry) { return entry.second.empty(); });
    return facts;
}

std::string certificate_text(const InstrumentInfo& instrument) {
    if (instrument.under_test) return "under test";
    if (instrument.certificate.empty() && instrument.due.empty()) return "none on file";
    return instrument.certificate;
}

/// The word that is printed faintly across each page, if one is needed.
std::string watermark(const RunHeader& header, const Issue& issue) {
    if (header.simulated) return "SIMULATED";
    if (!issue.superseded_by.empty()) return "SUPERSEDED";
    return issue.approval == nullptr ? "DRAFT" : "";
}

void add_method(Blocks& blocks, const Record& record) {
    const auto& header = record.header;
    blocks.emplace_back(Heading{"Bench and method"});
    Grid instruments{{{"Role"}, {"Instrument"}, {"Address"}, {"Certificate"}, {"Due"}}};
    for (const auto& each : header.instruments) {
        instruments.rows.push_back({{{each.role},
                                     {each.identity.empty() ? each.driver + ", not reached" : each.identity,
                                      {},
                                      each.serial.empty() ? "" : "serial number " + each.serial},
                                     {each.address},
                                     {certificate_text(each)},
                                     {each.under_test ? "" : each.due}}});
    }
    if (!instruments.rows.empty()) blocks.emplace_back(instruments);

    Facts facts{
        {{"Fixture", header.fixture.name + (header.socket.empty() ? "" : ", socket " + header.socket)},
         {"Program", "calstation " + header.program_version},
         {"Decision rule", header.rule},
         {"Procedure SHA-256", header.procedure.sources.empty() ? "" : header.procedure.sources[0].sha256}}};
    for (const auto& [name, value] : header.parameters) {
        if (std::holds_alternative<std::monostate>(value)) continue;
        auto text = to_text(value);
        if (const auto usual = header.changed_parameters.find(name); usual != header.changed_parameters.end())
            text += fmt::format(" (CHANGED; the default is {})", to_text(usual->second));
        facts.entries.emplace_back(name, text);
    }
    blocks.emplace_back(without_blanks(facts));

    std::string log;
    for (const auto& entry : record.log)
        log += fmt::format("{:>8}  {}\n", format_duration(entry.elapsed), entry.text);
    if (!log.empty()) blocks.emplace_back(Listing{"Log", log});
    auto sources = header.procedure.sources;
    if (!header.fixture.name.empty())
        sources.push_back({"Fixture " + header.fixture.name, header.fixture.sha256, header.fixture.text});
    for (const auto& source : sources)
        blocks.emplace_back(Listing{source.name, "SHA-256 " + source.sha256 + "\n\n" + source.text});
}

void add_authorisation(Blocks& blocks, const Record& record, const Issue& issue) {
    const auto* approval = issue.approval;
    const std::string traceability =
        std::ranges::all_of(record.header.instruments, [](const auto& each) { return each.under_test; })
            ? "No standard took part in the run, so this document does not show them to be traceable."
            : "They are traceable as far as the certificates of the standards above are.";
    blocks.insert(
        blocks.end(),
        {Heading{"Authorisation"},
         without_blanks({{{"Approved by", approval != nullptr ? approval->author : "nobody yet"},
                          {"Issued", approval != nullptr ? readable_time(approval->time) : ""},
                          {"Record digest", record.digest}}}),
         Paragraph{"These results relate only to this unit, at the time of the run. " + traceability},
         Paragraph{"— End of document —"}});
}

}  // namespace

Facts run_facts(const Record& record) {
    const auto& header = record.header;
    std::vector<std::string> ambient;
    if (header.temperature) ambient.push_back(format_number(*header.temperature) + " °C");
    if (header.humidity) ambient.push_back(format_number(*header.humidity) + " % RH");
    return without_blanks({{{"Unit", header.serial.empty() ? "no serial number given" : header.serial},
                            {"Procedure", header.procedure.name + " " + header.procedure.version},
                            {"Started", readable_time(header.started)},
                            {"Duration", format_duration(record.outcome.duration) +
                                             (header.simulated ? " (virtual time)" : "")},
                            {"Operator", header.operator_name},
                            {"Station", header.station},
                            {"Laboratory", header.laboratory},
                            {"Customer", header.customer},
                            {"Ambient", ambient.empty() ? "not recorded" : join(ambient)},
                            {"Run", header.id}}});
}

std::vector<std::string> notices_of(const Record& record, const Issue& issue) {
    const auto& header = record.header;
    std::vector<std::string> notices;
    if (header.simulated) {
        const auto faults = header.faults.empty() ? "" : ", with " + join(header.faults);
        const auto drawn = header.seed ? fmt::format(" (seed {}{})", *header.seed, faults) : "";
        notices.push_back("SIMULATED. These results come from the virtual bench" + drawn +
                          ", and say nothing of any real unit.");
    }
    if (issue.approval == nullptr) notices.emplace_back("DRAFT. Nobody has approved this document yet.");
    if (!issue.superseded_by.empty()) notices.push_back("SUPERSEDED by " + issue.superseded_by + ".");
    if (issue.approval != nullptr && !issue.approval->replaces.empty())
        notices.push_back("This document replaces " + issue.approval->replaces +
                          ". The reason: " + issue.approval->text);
    for (const auto& entry : record.log) {
        if (entry.remark) notices.push_back(entry.text);
    }
    for (const auto& note : record.notes) {
        if (note.kind == "remark")
            notices.push_back(
                fmt::format("Remark by {} on {}: {}", note.author, note.time.substr(0, 10), note.text));
        if (note.kind == "safe")
            notices.push_back(fmt::format("On {} {}.", note.time.substr(0, 10), note.text));
    }
    return notices;
}

Document run_report(const Record& record, const Laboratory& laboratory) {
    const auto& header = record.header;
    const Issue issue(record, laboratory);
    const auto& lab = issue.laboratory;
    const auto subject = header.procedure.name + (header.serial.empty() ? "" : " · " + header.serial);
    Document document{
        .title = issue.title + (header.simulated ? " (SIMULATED)" : ""),
        .subtitle =
            subject + (header.procedure.description.empty() ? "" : ": " + header.procedure.description),
        .logo = lab.logo,
        .running = fmt::format("{}{} · {} · {}", header.simulated ? "SIMULATED · " : "", issue.number,
                               verdict_word(record.outcome.verdict), subject),
        .mark = watermark(header, issue)};
    auto& blocks = document.blocks;
    blocks.emplace_back(Banner{record.outcome.verdict, summary_of(record)});
    for (const auto& text : notices_of(record, issue)) blocks.emplace_back(Notice{text});
    if (auto failures = measurement_grid(record, true); !failures.rows.empty()) {
        blocks.emplace_back(Heading{"What did not pass"});
        blocks.emplace_back(std::move(failures));
    }
    auto facts = run_facts(record);
    std::erase_if(facts.entries,
                  [](const auto& entry) { return entry.first == "Laboratory" || entry.first == "Customer"; });
    facts.entries.insert(
        facts.entries.begin(),
        {{"Document", issue.number}, {"Customer", issue.customer.empty() ? "not stated" : issue.customer}});
    facts.entries.insert(facts.entries.end(), {{"Laboratory", lab.name.empty() ? "not stated" : lab.name},
                                               {"Address", join(split(lab.address, '\n'))},
                                               {"Contact", lab.contact},
                                               {"Place of work", lab.place}});
    blocks.emplace_back(without_blanks(facts));
    blocks.emplace_back(Heading{"Measurements"});
    add_conventions(blocks, record);
    blocks.emplace_back(measurement_grid(record, false));
    add_budgets(blocks, record);
    add_calibrations(blocks, record);
    add_attachments(blocks, record);
    add_method(blocks, record);
    add_authorisation(blocks, record, issue);
    return document;
}

}  // namespace calstation::report
