#pragma once

// Approves a run under the laboratory's rules, and says what its document lacks.

#include <string>
#include <vector>

#include "reports/laboratory.hpp"
#include "station/core/record.hpp"

namespace calstation {

class Store;

/// What somebody asks for in approving a run.
struct ApprovalRequest {
    std::string run;  ///< an id, the start of one, or "last"
    std::string by;
    std::string reason;    ///< needed for a correction
    std::string corrects;  ///< another run, whose certificate this one replaces
    std::string customer;  ///< in place of the run's
    ItemDetails item;      ///< each detail that is not empty takes the place of the run's
};

/// Something that ISO/IEC 17025 asks of a document, and that this one lacks.
struct ApprovalGap {
    std::string name;    ///< for programs, such as "customer_address"
    std::string clause;  ///< such as "7.8.2.1 e"
    std::string lacks;   ///< such as "the customer's address"
    std::string remedy;  ///< a sentence that says how to supply it
};

/// What the document would lack if it were approved today, with the details in `request`. In clause order.
std::vector<ApprovalGap> approval_gaps(const Record& record, const report::Laboratory& laboratory,
                                       const ApprovalRequest& request = {});

/// "the customer's address (7.8.2.1 e); the date of receipt (7.8.2.1 h)"
std::string gaps_in_short(const std::vector<ApprovalGap>& gaps);

/// What an approval would come to, or has come to.
struct ApprovalReview {
    std::string run;    ///< its whole id
    std::string title;  ///< of the document
    std::vector<ApprovalGap> gaps;
    std::vector<std::string> refusals;  ///< why the run's verdict or the laboratory's rules forbid it
    std::string key_problem;  ///< why the configured key cannot sign now; it does not forbid the approval
    std::string certificate;  ///< the number, once it is issued
};

/// Changes nothing. `request.by` may be empty.
ApprovalReview review_approval(Store& store, const report::Laboratory& laboratory,
                               const ApprovalRequest& request);

/// Issues the certificate, or fails with the refusals.
ApprovalReview approve_run(Store& store, const report::Laboratory& laboratory,
                           const ApprovalRequest& request);

/// The title, laboratory, customer and item that the document would have. It has no number or approval yet.
report::Issue issue_if_approved(const Record& record, const report::Laboratory& laboratory,
                                const ApprovalRequest& request);

}  // namespace calstation
