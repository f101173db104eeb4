#pragma once

// Small functions on text, and on lists of named things.

#include <string>
#include <string_view>
#include <vector>

namespace calstation {

std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
std::string upper(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");

/// "1 step", "3 steps".
std::string counted(std::size_t count, std::string_view noun);

/// "did you mean 'max'?" when one of `known` is close to `given`; otherwise lists them.
std::string suggest(std::string_view given, const std::vector<std::string>& known);

/// Replaces every byte that is not part of well-formed UTF-8 with U+FFFD.
std::string valid_utf8(std::string_view text);

/// Spells out control characters, so that text from a file or an instrument cannot drive a terminal.
std::string printable(std::string_view text);
/// Whether it has only tabs and the printing characters of ASCII.
bool is_ascii(std::string_view line);

/// The names of a range's elements.
template <typename Range>
std::vector<std::string> names_of(const Range& range) {
    std::vector<std::string> names;
    for (const auto& element : range) {
        if constexpr (requires { element.first; }) {
            names.emplace_back(element.first);
        } else {
            names.emplace_back(element.name);
        }
    }
    return names;
}

/// The element with this name, or null.
template <typename Range>
auto* find_named(Range& range, std::string_view name) {
    for (auto& element : range) {
        if (element.name == name) return &element;
    }
    return static_cast<decltype(&*range.begin())>(nullptr);
}

}  // namespace calstation
