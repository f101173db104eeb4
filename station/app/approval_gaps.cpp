// What a document lacks of ISO/IEC 17025:2017 7.8. What every document has, such as its title, number and
// dates, is not looked for.

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "reports/results.hpp"
#include "station/app/approval.hpp"
#include "station/core/text.hpp"

namespace calstation {

namespace {

using ApprovalGaps = std::vector<ApprovalGap>;

/// "a, b, c and 4 more"
std::string first_few_names(const std::vector<std::string>& names) {
    constexpr std::ptrdiff_t most = 3;
    if (std::ssize(names) <= most) return join(names);
    return fmt::format("{} and {} more", join({names.begin(), names.begin() + most}),
                       std::ssize(names) - most);
}

void add_common_gaps(ApprovalGaps& gaps, const RunHeader& header, const report::Issue& issue,
                     bool is_certificate) {
    const auto need = [&](const std::string& text, const ApprovalGap& gap) {
        if (trim(text).empty()) gaps.push_back(gap);
    };
    need(issue.laboratory.name,
         {"laboratory_name", "7.8.2.1 b", "the laboratory's name", "Set name in laboratory.toml."});
    need(issue.laboratory.address,
         {"laboratory_address", "7.8.2.1 b", "the laboratory's address", "Set address in laboratory.toml."});
    need(issue.customer, {"customer", "7.8.2.1 e", "the customer's name", "Approve with --customer."});
    need(issue.item.customer_address,
         {"customer_address", "7.8.2.1 e", "the customer's address", "Approve with --customer-address."});
    // A test report may name its method by the procedure's description.
    need(is_certificate ? header.procedure.method : header.procedure.method + header.procedure.description,
         {"method", "7.8.2.1 f", "the method",
          "Write method = \"...\" in the procedure's declaration, and run it again."});
    need(issue.item.description,
         {"description", "7.8.2.1 g", "a description of the item", "Approve with --description."});
    need(header.serial + issue.item.asset,
         {"identification", "7.8.2.1 g", "the item's serial number or asset number",
          "Approve with --asset, or run it again with --serial."});
    if (is_certificate)
        need(issue.item.received,
             {"received", "7.8.2.1 h", "the date of receipt", "Approve with --received."});
}

void add_uncertainty_gap(ApprovalGaps& gaps, const Record& record) {
    std::vector<std::string> without;
    bool has_any = false;
    for (const auto& result : report::final_results(record)) {
        const auto* each = result.measurement;
        has_any = has_any || each->uncertainty;
        if (each->point && !each->uncertainty) without.push_back("'" + each->name + "'");
    }
    for (const auto& each : record.calibrations) {
        has_any = has_any || !each.covariance.empty();
        if (each.covariance.empty()) without.push_back("the calibration '" + each.name + "'");
    }
    if (has_any && without.empty()) return;
    gaps.push_back({"uncertainty", "7.8.4.1 a",
                    "the uncertainty of " + (without.empty() ? "the results" : first_few_names(without)),
                    "Give each standard an accuracy or corrections, have the procedure use readings with "
                    "their uncertainty and not plain numbers, and run it again."});
}

void add_ambient_gap(ApprovalGaps& gaps, const RunHeader& header) {
    std::vector<std::string> absent;
    if (!header.temperature && !header.temperature_span) absent.emplace_back("temperature");
    if (!header.humidity && !header.humidity_span) absent.emplace_back("humidity");
    if (absent.empty()) return;
    gaps.push_back({"ambient", "7.8.4.1 b", "the ambient " + join(absent, " and "),
                    "Run it again with --" + join(absent, " and --") +
                        ", or with gauges under [ambient] in the fixture."});
}

/// The roles and stored calibrations behind the calibration's results. A plain number is left out, since it
/// names every instrument that the run has used, even a switch.
std::set<std::string> standards_of_results(const Record& record) {
    std::set<std::string> standards;
    for (const auto& result : report::final_results(record)) {
        const auto* each = result.measurement;
        if (each->point || each->uncertainty)
            standards.insert(each->standards.begin(), each->standards.end());
    }
    for (const auto& each : record.calibrations)
        standards.insert(each.standards.begin(), each.standards.end());
    for (const auto& each : record.header.instruments) {
        if (each.standard) standards.insert(each.role);
        if (each.under_test) standards.erase(each.role);
    }
    return standards;
}

void add_traceability_gaps(ApprovalGaps& gaps, const Record& record) {
    const auto standards = standards_of_results(record);
    if (standards.empty()) {
        gaps.push_back({"traceability", "7.8.4.1 c", "a standard to which the results are traceable",
                        "Give the standard a role in the fixture, take the reference from it, and run it "
                        "again."});
    }
    const auto day = record.header.started.substr(0, 10);
    for (const auto& each : record.header.instruments) {
        if (!standards.contains(each.role)) continue;
        if (trim(each.certificate).empty()) {
            gaps.push_back({"standard_certificate", "7.8.4.1 c",
                            fmt::format("a certificate of the standard '{}' ({})", each.role, each.identity),
                            "Enter its certificate in the register or the fixture, and run it again."});
        } else if (!each.due.empty() && each.due < day) {
            gaps.push_back({"standard_overdue", "7.8.4.1 c",
                            fmt::format("a certificate in force for the standard '{}', which was due on {}",
                                        each.role, each.due),
                            "Have the standard calibrated, and run it again."});
        }
    }
}

/// A standard that was not the one named, or a stored calibration that was overdue, shows only in the log.
void add_override_gap(ApprovalGaps& gaps, const Record& record) {
    const auto is_override = [](const LogEntry& each) {
        return each.remark && each.text.starts_with("OVERRIDDEN");
    };
    const auto overrides = std::ranges::count_if(record.log, is_override);
    if (overrides <= std::ranges::count(gaps, "standard_overdue", &ApprovalGap::name)) return;
    gaps.push_back({"override", "7.8.4.1 c", "evidence for a standard that was accepted only by an override",
                    "Put right what the document marks OVERRIDDEN, and run it again."});
}

void add_adjustment_gap(ApprovalGaps& gaps, const std::optional<Condition>& condition) {
    if (!condition || !condition->adjusted) return;
    if (condition->as_found == Conformity::not_judged) {
        gaps.push_back({"as_found", "7.8.4.1 d", "the results before the adjustment",
                        "Measure in a step with as = \"found\" before adjusting."});
    }
    if (condition->as_left == Conformity::not_judged) {
        gaps.push_back({"as_left", "7.8.4.1 d", "the results after the adjustment",
                        "Measure in a step with as = \"left\", and run it again."});
    }
}

/// A rule with a guard band can only be applied to a value that has an uncertainty.
void add_decision_gap(ApprovalGaps& gaps, const Record& record) {
    const auto& rule = record.header.rule;
    const auto all = report::final_results(record);
    const bool has_limits =
        std::ranges::any_of(all, [](const auto& each) { return margin(*each.measurement).has_value(); });
    const bool is_applied =
        std::ranges::any_of(all, [](const auto& each) { return each.measurement->decision.has_value(); });
    if (!has_limits || is_applied || rule == "simple") return;
    if (rule.empty()) {
        gaps.push_back({"decision_rule", "7.8.6.2 c", "the decision rule", "Run it again, with --rule."});
        return;
    }
    gaps.push_back(
        {"decision_rule", "7.8.6.1", fmt::format("the uncertainties that the decision rule '{}' needs", rule),
         "Have the procedure judge readings with their uncertainty, or run it with --rule simple."});
}

void add_correction_gap(ApprovalGaps& gaps, const Record& record, const ApprovalRequest& request) {
    const bool is_correction =
        !request.corrects.empty() || std::ranges::count(record.notes, "approval", &Note::kind) > 0;
    if (is_correction && trim(request.reason).empty()) {
        gaps.push_back({"reason", "7.8.8.1", "the reason for replacing a document that has been issued",
                        "Approve with --reason."});
    }
}

}  // namespace

std::vector<ApprovalGap> approval_gaps(const Record& record, const report::Laboratory& laboratory,
                                       const ApprovalRequest& request) {
    const auto issue = issue_if_approved(record, laboratory, request);
    const bool is_certificate = lower(issue.title).find("calibration") != std::string::npos;
    ApprovalGaps gaps;
    add_common_gaps(gaps, record.header, issue, is_certificate);
    if (is_certificate) {
        add_uncertainty_gap(gaps, record);
        add_ambient_gap(gaps, record.header);
        add_traceability_gaps(gaps, record);
        add_override_gap(gaps, record);
        add_adjustment_gap(gaps, record.header.condition);
    }
    add_decision_gap(gaps, record);
    add_correction_gap(gaps, record, request);
    return gaps;
}

}  // namespace calstation
