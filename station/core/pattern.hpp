#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace calstation {

/// A regular expression in the syntax of std::regex, which takes seconds to compile in each file that uses
/// it. Matching recurses, so give it only text of a bounded length.
class Pattern {
public:
    /// Whether capitals differ from small letters.
    enum class Case { matters, ignored };
    /// The whole match, then each group; a group that took no part is empty.
    using Groups = std::vector<std::string>;

    explicit Pattern(const char* expression, Case letters = Case::matters);

    /// Nothing unless all of the text matches.
    std::optional<Groups> match(const std::string& text) const;
    /// Nothing unless the text begins with a match.
    std::optional<Groups> match_start(const std::string& text) const;
    /// Replaces every match; "$1" in `replacement` stands for the first group.
    std::string replace(const std::string& text, const char* replacement) const;

private:
    struct Compiled;
    std::shared_ptr<const Compiled> compiled_;
};

}  // namespace calstation
