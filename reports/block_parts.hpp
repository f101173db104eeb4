#pragma once

// What HTML, PDF and the console all add to a block as they draw it.

#include "reports/document.hpp"

namespace calstation::report {

/// What stands before a field's text, so that its verdict, or that it stands out, shows without colour.
std::string_view sign_of(const Field& field);

/// A heading for the block at `place`, if it is a figure that no heading introduces.
std::optional<Heading> title_needed_at(const Blocks& blocks, std::size_t place);

}  // namespace calstation::report
