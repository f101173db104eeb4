#pragma once

// Writes a document as PDF.

#include "reports/document.hpp"
#include "station/core/modules.hpp"

namespace calstation::report {

/// Vector pages of "a4" or "letter". What a screen folds away is left out, unless it is marked as printed.
inline ModuleFunction<std::string(const Document& document, const std::string& paper)> to_pdf{"graphics"};

}  // namespace calstation::report
