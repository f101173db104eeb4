#include "station/app/approval.hpp"

#include <set>
#include <utility>

#include "reports/signing/signing.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/store/store.hpp"

namespace calstation {

namespace {

Note approval_note(const Record& record, const report::Laboratory& laboratory,
                   const ApprovalRequest& request) {
    const auto item = checked_item(request.item, record.header.started.substr(0, 10));
    return {.kind = "approval",
            .author = valid_utf8(trim(request.by)),
            .text = valid_utf8(request.reason),
            .customer = valid_utf8(trim(request.customer)),
            .laboratory = report::laboratory_text(laboratory, item)};
}

/// The run, and those whose steps it has carried over: their operators have measured for it too.
std::vector<RunHeader> runs_behind_approval(Store& store, const RunHeader& header) {
    std::vector<RunHeader> runs = {header};
    std::set<std::string> seen = {header.id};  // an edited store could hold a ring
    while (!runs.back().continues.empty() && seen.insert(runs.back().continues).second)
        runs.push_back(store.load(runs.back().continues).header);
    return runs;
}

/// Empty if `approver` is shown to be a second person.
std::string second_person_refusal(Store& store, const RunHeader& header, const std::string& approver) {
    for (const auto& run : runs_behind_approval(store, header)) {
        const auto which = run.id == header.id
                               ? std::string("this run")
                               : fmt::format("run {}, from which this one goes on", short_id(run.id));
        if (report::is_same_name(run.operator_name, "")) {
            return fmt::format(
                "the laboratory requires a second person, and no operator is named for {}; run it afresh, "
                "with --operator",
                which);
        }
        if (report::is_same_name(run.operator_name, approver)) {
            return fmt::format("the laboratory requires a second person, and {} operated {}",
                               run.operator_name, which);
        }
    }
    return "";
}

std::string problem_of_key(const signing::KeyFiles& key) {
    try {
        if (key.is_configured) signing::check_key(key);
        return "";
    } catch (const Error& problem) {
        return problem.what();
    }
}

ApprovalReview review_of(Store& store, const Record& record, const report::Laboratory& laboratory,
                         const ApprovalRequest& request) {
    ApprovalReview review{.run = record.header.id,
                          .title = issue_if_approved(record, laboratory, request).title,
                          .gaps = approval_gaps(record, laboratory, request),
                          .key_problem = problem_of_key(laboratory.key)};
    const auto verdict = record.outcome.verdict;
    if (verdict != Verdict::pass && verdict != Verdict::fail) {
        review.refusals.push_back(
            fmt::format("only a pass or a fail can be approved, and the verdict of run {} is {}",
                        short_id(review.run), to_string(verdict)));
        return review;
    }
    if (laboratory.rules.second_person) {
        auto refusal = second_person_refusal(store, record.header, valid_utf8(request.by));
        if (!refusal.empty()) review.refusals.push_back(std::move(refusal));
    }
    if (laboratory.rules.complete && !review.gaps.empty())
        review.refusals.push_back("the laboratory approves only a complete document, and this one lacks " +
                                  gaps_in_short(review.gaps));
    return review;
}

}  // namespace

std::string gaps_in_short(const std::vector<ApprovalGap>& gaps) {
    std::vector<std::string> parts;
    parts.reserve(gaps.size());
    for (const auto& gap : gaps) parts.push_back(fmt::format("{} ({})", gap.lacks, gap.clause));
    return join(parts, "; ");
}

report::Issue issue_if_approved(const Record& record, const report::Laboratory& laboratory,
                                const ApprovalRequest& request) {
    Record approved = record;
    approved.notes.push_back(approval_note(record, laboratory, request));
    report::Issue issue(approved, laboratory);
    issue.approval = nullptr;  // it points into the copy
    return issue;
}

ApprovalReview review_approval(Store& store, const report::Laboratory& laboratory,
                               const ApprovalRequest& request) {
    return review_of(store, store.load(request.run), laboratory, request);
}

ApprovalReview approve_run(Store& store, const report::Laboratory& laboratory,
                           const ApprovalRequest& request) {
    const auto record = store.load(request.run);
    if (report::is_same_name(request.by, ""))
        fail(Cause::input, "an approval needs the name of who gives it");
    auto review = review_of(store, record, laboratory, request);
    if (!review.refusals.empty()) fail(Cause::input, "{}", join(review.refusals, "; and "));
    // By its id, since "last" may be another run by now.
    review.certificate =
        store.approve(review.run, approval_note(record, laboratory, request), request.corrects);
    return review;
}

}  // namespace calstation
