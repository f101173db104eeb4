// approve and remark.

#include "station/app/approval.hpp"
#include "station/app/configuration.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/identifiers.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {

namespace {

ApprovalRequest approval_request(const Arguments& arguments) {
    return {.run = arguments.text("RUN"),
            .by = arguments.text("--by"),
            .reason = arguments.text("--reason"),
            .corrects = arguments.text("--corrects"),
            .customer = arguments.text("--customer"),
            .item = item_details(arguments, date_in_days(0))};
}

Json review_json(const ApprovalReview& review) {
    Json json = {{"run", review.run},
                 {"document", review.title},
                 {"complete", review.gaps.empty()},
                 {"missing", Json::array()},
                 {"refusals", review.refusals}};
    for (const auto& gap : review.gaps) {
        json["missing"].push_back(
            {{"name", gap.name}, {"clause", gap.clause}, {"lacks", gap.lacks}, {"remedy", gap.remedy}});
    }
    if (!review.key_problem.empty()) json["key_problem"] = review.key_problem;
    if (!review.certificate.empty()) json["certificate"] = review.certificate;
    return json;
}

void say_gaps(const ApprovalReview& review) {
    if (review.gaps.empty()) return;
    say(fmt::format("Of what ISO/IEC 17025 7.8 asks for, this {} lacks:", lower(review.title)));
    for (const auto& gap : review.gaps)
        say(fmt::format("  {:<9}  {}. {}", gap.clause, gap.lacks, gap.remedy));
}

int check_approval(const Arguments& arguments, const ApprovalReview& review) {
    if (arguments.wants_json()) {
        say_json(review_json(review));
    } else {
        say_gaps(review);
        if (review.gaps.empty())
            say(fmt::format("This {} lacks nothing that the station looks for.", lower(review.title)));
        for (const auto& refusal : review.refusals) say("Approval would be refused: " + refusal + ".");
    }
    return review.gaps.empty() && review.refusals.empty() ? status::success : status::failed;
}

int refuse_approval(const Arguments& arguments, const ApprovalReview& review) {
    const auto message = join(review.refusals, "; and ");
    if (arguments.wants_json()) {
        auto json = review_json(review);
        json["error"] = message;
        say_json(json);
    } else {
        say_gaps(review);
    }
    tell("calstation: " + message);
    return status::bad_input;
}

int approve(const Arguments& arguments) {
    const bool only_checks = arguments.has("--check");
    if (!only_checks && !arguments.has("--by"))
        fail(Cause::input, "--by is required; --help lists the options");
    const auto laboratory = load_laboratory(arguments.text("--config"));
    const auto request = approval_request(arguments);
    Store store(existing_store(arguments));
    const auto review = review_approval(store, laboratory, request);
    if (!review.key_problem.empty()) tell("warning: " + review.key_problem);
    if (only_checks) return check_approval(arguments, review);
    if (!review.refusals.empty()) return refuse_approval(arguments, review);
    const auto approved = approve_run(store, laboratory, request);
    if (laboratory.name.empty() || laboratory.address.empty())
        tell(
            "warning: the configuration gives no name or no address of the laboratory, so the certificate "
            "lacks it");
    if (arguments.wants_json()) return say_json(review_json(approved));
    say("Issued " + approved.certificate + ". 'calstation report' writes it.");
    say_gaps(approved);
    if (!approved.gaps.empty()) say("Approving it again needs --reason, and issues a new number.");
    return status::success;
}

int remark(const Arguments& arguments) {
    Store(existing_store(arguments))
        .remark(arguments.text("RUN"), valid_utf8(arguments.text("--by")),
                valid_utf8(arguments.text("TEXT")));
    if (arguments.wants_json()) return say_json({{"added", true}});
    say("The remark now stands beside the record.");
    return status::success;
}

const Option run_to_note = {"RUN", "", "An id, the start of one, or 'last'", Option::required};

}  // namespace

Command approve_command() {
    const std::vector<Option> options = {
        run_to_note,
        {"--by", "NAME", "Who answers for it; needed unless --check is given"},
        {"--check", "", "Only list what the document lacks"},
        {"--reason", "TEXT", "Needed for a correction"},
        {"--corrects", "RUN", "Another run, whose certificate this one replaces"},
        {"--customer", "NAME", "In place of the run's"}};
    return {"approve", "Turn a run's draft into a certificate, or correct one", options + item_options(),
            approve};
}

Command remark_command() {
    return {"remark",
            "Add a remark beside a record",
            {run_to_note,
             {"--by", "NAME", "Who answers for it", Option::required},
             {"TEXT", "", "The remark", Option::required}},
            remark};
}

}  // namespace calstation::cli
