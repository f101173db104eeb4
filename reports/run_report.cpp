#include <fmt/format.h>

#include <algorithm>

#include "reports/document.hpp"
#include "reports/first_layout.hpp"
#include "reports/sections.hpp"
#include "reports/time_chart.hpp"
#include "station/core/text.hpp"
#include "station/core/unicode_text.hpp"

namespace calstation::report {
namespace {

bool is_laid_out_as_certificate(const Record& record, const Issue& issue) {
    const auto is_point = [](const FinalResult& each) { return each.measurement->point.has_value(); };
    return issue.title == "Calibration certificate" || !record.calibrations.empty() ||
           std::ranges::any_of(final_results(record), is_point);
}

void add_further_remarks(Blocks& blocks, const std::vector<std::string>& remarks) {
    if (!remarks.empty()) blocks.emplace_back(Heading{"Further remarks"});
    for (const auto& text : remarks) blocks.emplace_back(Notice{text});
}

}  // namespace

Document run_report(const Record& record, const Laboratory& laboratory) {
    const auto& header = record.header;
    const Issue issue(record, laboratory);
    if (issue.has_first_layout) return first_layout::document_of(record, issue);

    auto subject = issue.item.description.empty() ? header.procedure.name : issue.item.description;
    // After Arabic words, the serial number 12-34 would be shown as 34-12. A left-to-right mark ends them.
    if (has_leftward_letter(subject)) subject += "\u200E";
    if (!header.serial.empty()) subject += " · " + header.serial;
    // A long foot is cut at its end, and the serial number must stay.
    const auto item = header.serial.empty() ? subject : header.serial;
    const bool was_found_out = header.condition && header.condition->as_found == Conformity::out;
    Document document{.title = issue.title + (header.simulated ? " (SIMULATED)" : ""),
                      .subtitle = (issue.approval != nullptr ? "No. " : "") + issue.number + " · " + subject,
                      .logo = issue.laboratory.logo,
                      .running = fmt::format("{}{} · {}{} · {}", header.simulated ? "SIMULATED · " : "",
                                             issue.number, verdict_word(record.outcome.verdict),
                                             was_found_out ? ", found out of tolerance" : "", item),
                      .mark = watermark(header, issue)};
    auto& blocks = document.blocks;
    const auto further_remarks = add_verdict(blocks, record, issue);
    const bool is_certificate = is_laid_out_as_certificate(record, issue);
    const auto style = is_certificate || issue.has_second_layout ? TableStyle::full : TableStyle::brief;
    if (!is_certificate) add_failures(blocks, record, style);
    add_particulars(blocks, record, issue);
    add_further_remarks(blocks, further_remarks);
    if (is_certificate) {
        const auto second_page = blocks.size();
        add_failures(blocks, record, style);
        add_results(blocks, record);
        std::get<Heading>(blocks[second_page]).starts_page = further_remarks.empty();
        add_equations(blocks, record);
    } else {
        add_measurements(blocks, record, style);
    }
    add_attachments(blocks, record);
    add_standards(blocks, record, issue.laboratory);
    add_decision_rule(blocks, record);

    blocks.emplace_back(Heading{"Annex: record of the run"});
    if (is_certificate) {
        add_steps(blocks, record);
        add_earlier_readings(blocks, record);
    }
    add_earlier_attachments(blocks, record);
    add_time_chart(blocks, record);
    add_bench(blocks, record);
    add_budgets(blocks, record, laboratory.with_budgets || issue.laboratory.with_budgets);
    blocks.emplace_back(Paragraph{"— End of document —"});
    return document;
}

}  // namespace calstation::report
