#pragma once

// Writes a label's picture for a printer.

#include <string>

#include "reports/labels/drawing/picture.hpp"

namespace calstation::label {

/// One format of ZPL II. All of it is graphic fields, so that no text of a record is ever read by the
/// printer, and no font is needed there.
std::string to_zpl(const Picture& picture, const Layout& layout);

/// A vector page of the label's size for each copy.
std::string to_pdf(const Picture& picture, const Layout& layout, const std::string& title);

}  // namespace calstation::label
