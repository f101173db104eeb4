#include "station/core/pattern.hpp"

#include <regex>

namespace calstation {

/// Keeps <regex> out of the header.
struct Pattern::Compiled {
    std::regex regex;
};

Pattern::Pattern(const char* expression, Case letters) {
    auto flags = std::regex::ECMAScript;
    if (letters == Case::ignored) flags |= std::regex::icase;
    compiled_ = std::make_shared<Compiled>(Compiled{std::regex(expression, flags)});
}

std::optional<Pattern::Groups> Pattern::match(const std::string& text) const {
    std::smatch found;
    if (!std::regex_match(text, found, compiled_->regex)) return std::nullopt;
    return Groups(found.begin(), found.end());
}

std::optional<Pattern::Groups> Pattern::match_start(const std::string& text) const {
    std::smatch found;
    if (!std::regex_search(text, found, compiled_->regex, std::regex_constants::match_continuous))
        return std::nullopt;
    return Groups(found.begin(), found.end());
}

std::string Pattern::replace(const std::string& text, const char* replacement) const {
    return std::regex_replace(text, compiled_->regex, replacement);
}

}  // namespace calstation
