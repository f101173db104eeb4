#pragma once

// What documents need to know of a text in any script, without a font.

#include <string>
#include <string_view>

namespace calstation {

/// Whether any of its letters is written from right to left.
bool has_leftward_letter(std::string_view text);
/// Whether its first letter is, which gives a line its direction.
bool begins_leftward(std::string_view text);

/// Spells out control characters, and those that would reverse the text around them.
std::string with_controls_spelled_out(const std::string& text);

/// The same for all spellings of a name that differ only in case, spacing, invisible characters or
/// composition.
std::u16string comparable_name(std::string_view name);

}  // namespace calstation
