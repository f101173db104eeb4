#pragma once

// The laboratory that issues a document, and the title and number under which it does so.

#include <string>

#include "reports/signing/key_files.hpp"
#include "station/core/modules.hpp"
#include "station/core/record.hpp"

namespace calstation::report {

/// What a laboratory demands of an approval.
struct ApprovalRules {
    bool complete = false;       ///< the document lacks nothing that ISO/IEC 17025 7.8 asks for
    bool second_person = false;  ///< whoever approves did not operate the run
};

/// Who issues the documents.
struct Laboratory {
    std::string name;
    std::string address;
    std::string contact;
    std::string country;  ///< two letters
    std::string place;    ///< of the work, if not the address
    std::string paper = "a4";
    std::string logo;  ///< a PNG, in base 64
    bool factory_authorised = false;
    std::string traceability;   ///< its own statement of that, in place of the usual one
    bool with_budgets = false;  ///< a PDF has the annex of uncertainty budgets
    ApprovalRules rules;        ///< an approval keeps neither these nor `key`
    signing::KeyFiles key;
};

/// The JSON that an approval keeps: the laboratory, the layout, and any details of the item that it corrects.
std::string laboratory_text(const Laboratory& laboratory, const ItemDetails& corrected = {});
/// A PNG in base 64, from the bytes of a PNG, JPEG or SVG file. `name` is for messages.
inline ModuleFunction<std::string(const std::string& bytes, const std::string& name)> logo_from{"graphics"};

/// Whether two names differ only in case and spacing, in any alphabet.
bool is_same_name(const std::string& one, const std::string& other);

/// How a record is issued as a document: as a draft, or as the certificate of its latest approval.
struct Issue {
    /// An approved one has the laboratory as it was on that day, and a draft has `today`.
    Issue(const Record& record, const Laboratory& today);

    const Note* approval = nullptr;
    Laboratory laboratory;
    std::string title;
    std::string number;
    std::string customer;
    std::string superseded_by;
    ItemDetails item;  ///< the run's, with what its approvals have corrected
    /// It was approved before documents had tables of points, and keeps the content that it had then.
    bool has_first_layout = false;
    /// It was approved when a test report still aligned texts as numbers, and repeated a note under each row.
    bool has_second_layout = false;
};

}  // namespace calstation::report
