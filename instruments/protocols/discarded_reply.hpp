#pragma once

// A reply that is discarded is first shown to `Reply::fits`, so that asking again cannot hide an overload.

#include <algorithm>
#include <string>

#include "station/core/text.hpp"

namespace calstation {

/// Whether the account of a failed exchange quotes a reply or an error that says so in words.
inline bool tells_of_overload(const std::string& problem) {
    auto text = lower(problem);
    std::ranges::replace_if(
        text, [](char each) { return std::string_view("'\",;+-").find(each) != std::string_view::npos; },
        ' ');
    return std::ranges::any_of(split(text, ' '), [](const std::string& word) {
        return word == "ol" || word == "ovld" || word == "ovf" || word == "overload" || word == "overrange";
    });
}

/// Whether the line has binary data, which no message should print.
inline bool has_binary_block(std::string_view line) {
    const auto start = line.find('#');
    return start != std::string_view::npos && line.find_first_of("0123456789", start) == start + 1 &&
           !is_ascii(line.substr(start));
}

}  // namespace calstation
