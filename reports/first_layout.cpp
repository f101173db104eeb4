#include "reports/first_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "reports/first_layout_parts.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::report::first_layout {
namespace {

Field verdict_field(Verdict verdict) {
    return {verdict == Verdict::recorded ? "" : lower(verdict_word(verdict)), verdict};
}

Row measurement_row(const Measurement& measurement) {
    const auto shown = first_shown(measurement);
    const auto in_unit = [&](const std::string& text) {
        return text.empty() ? text : first_with_unit(text, measurement.unit);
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
            row.fields.push_back(
                {number != nullptr ? format_number(*number, 7) : first_text(value), verdict});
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
        plot.panels.push_back({unit.empty() ? name : fmt::format("{} ({})", name, first_unit_symbol(unit)),
                               {{"", "line", times, values}}});
    }
    return plot;
}

void add_all_attachments(Blocks& blocks, const Record& record) {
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

std::string certificate_text(const InstrumentInfo& instrument) {
    if (instrument.under_test) return "under test";
    if (instrument.certificate.empty() && instrument.due.empty()) return "none on file";
    return instrument.certificate;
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
        if (!std::holds_alternative<std::monostate>(value))
            facts.entries.emplace_back(name, first_text(value));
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
    blocks.insert(blocks.end(),
                  {Heading{"Authorisation"},
                   without_blanks({{{"Approved by", approval != nullptr ? approval->author : "nobody yet"},
                                    {"Issued", approval != nullptr ? readable_time(approval->time) : ""},
                                    {"Record digest", record.digest}}}),
                   Paragraph{"These results relate only to this unit, at the time of the run. They are "
                             "traceable as far as the certificates of the standards above are."},
                   Paragraph{"— End of document —"}});
}

Facts facts_of_run(const Record& record) {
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
                            {"Ambient", ambient.empty() ? "not recorded" : join(ambient)},
                            {"Run", header.id}}});
}

}  // namespace

std::string summary(const Record& record) {
    std::size_t judged = 0;
    std::size_t failed = 0;
    std::size_t retried = 0;
    std::size_t skipped = 0;
    for (const auto& step : record.steps) {
        retried += step.attempts.size() > 1 ? 1 : 0;
        skipped += step.verdict == Verdict::skipped ? 1 : 0;
        if (step.attempts.empty() || step.verdict == Verdict::skipped) continue;
        for (const auto& measurement : step.attempts.back().measurements) {
            judged += measurement.verdict == Verdict::pass || measurement.verdict == Verdict::fail ? 1 : 0;
            failed += measurement.verdict == Verdict::fail ? 1 : 0;
        }
    }
    const auto& outcome = record.outcome;
    std::string text = outcome.message;
    if (outcome.verdict == Verdict::running) text = "The run has not ended yet.";
    if (outcome.verdict == Verdict::pass)
        text = judged == 1 ? "The measurement meets its limits."
                           : fmt::format("All {} measurements meet their limits.", judged);
    if (outcome.verdict == Verdict::fail) {
        text = fmt::format("{} of {} measurements {}.", failed, judged,
                           failed == 1 ? "does not meet its limits" : "do not meet their limits");
    }
    if (!outcome.message.empty()) return text;
    if (retried > 0) text += fmt::format(" {} took more than one attempt.", counted(retried, "step"));
    if (skipped > 0) text += fmt::format(" {} skipped.", counted(skipped, "step"));
    return text;
}

Document document_of(const Record& record, const Issue& issue) {
    const auto& header = record.header;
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
    blocks.emplace_back(Banner{record.outcome.verdict, summary(record)});
    for (const auto& text : notices_of(record, issue)) blocks.emplace_back(Notice{text});
    if (auto failures = measurement_grid(record, true); !failures.rows.empty()) {
        blocks.emplace_back(Heading{"What did not pass"});
        blocks.emplace_back(std::move(failures));
    }
    auto facts = facts_of_run(record);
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
    add_all_attachments(blocks, record);
    add_method(blocks, record);
    add_authorisation(blocks, record, issue);
    return document;
}

}  // namespace calstation::report::first_layout
