#pragma once

// Writes a document as HTML.

#include "reports/document.hpp"

namespace calstation::report {

/// One page that needs no other file and runs no script.
std::string to_html(const Document& document);

/// Text for HTML or XML, in an element or an attribute.
std::string escaped(std::string_view text);

}  // namespace calstation::report
