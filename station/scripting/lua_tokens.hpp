#pragma once

// Cuts the source of a procedure into tokens. Lua has accepted that source already.

#include <string_view>
#include <vector>

namespace calstation::lua {

/// One word, number, text or sign of the source. Comments are left out.
struct Token {
    /// A keyword counts as a sign, and the list ends with some tokens that are nothing.
    enum class Kind { name, number, text, sign, nothing };

    Kind kind = Kind::nothing;
    std::string_view letters;  ///< a part of the source
    std::size_t partner = 0;   ///< the place of the token that closes what this one opens, or the reverse
    std::size_t inside = 0;    ///< the place of the bracket or keyword that it stands in; 0 at the top

    bool is(std::string_view sign) const { return kind == Kind::sign && letters == sign; }
};

/// The first token and the last few are nothing, so that the neighbours of any other can be looked at.
std::vector<Token> tokens_of(std::string_view source);

}  // namespace calstation::lua
