#pragma once

// Writes a document as PDF.

#include "reports/document.hpp"

namespace calstation::report {

/// Vector pages of "a4" or "letter". What a screen folds away is left out, unless it is marked as printed.
std::string to_pdf(const Document& document, const std::string& paper);

}  // namespace calstation::report
