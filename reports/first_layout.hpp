#pragma once

// The document as version 0.1.0 made it. One that was approved then must always read as it did, so the text
// that these files make never changes. That is why they share no wording with today's layout.

#include <string>

#include "reports/document.hpp"

namespace calstation::report::first_layout {

Document document_of(const Record& record, const Issue& issue);
/// The sentence beside the verdict.
std::string summary(const Record& record);

}  // namespace calstation::report::first_layout
