#include "station/scripting/lua_tokens.hpp"

#include <algorithm>
#include <cctype>
#include <set>
#include <string>

namespace calstation::lua {
namespace {

bool is_word_letter(char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

/// Of a text such as [==[ this ]==] at the start of `rest`; 0 if there is none.
std::size_t long_bracket_size(std::string_view rest) {
    const auto second = rest.find_first_not_of('=', 1);
    if (!rest.starts_with('[') || second == std::string_view::npos || rest[second] != '[') return 0;
    const auto closing = "]" + std::string(second - 1, '=') + "]";
    return std::min(rest.find(closing), rest.size()) + closing.size();
}

std::size_t comment_size(std::string_view rest) {
    const auto size = long_bracket_size(rest.substr(2));
    return size > 0 ? 2 + size : rest.find_first_of("\r\n");
}

std::size_t number_size(std::string_view rest) {
    const bool is_hexadecimal = rest.starts_with("0x") || rest.starts_with("0X");
    const std::string_view exponents = is_hexadecimal ? "pP" : "eE";
    std::size_t size = 1;
    for (; size < rest.size(); ++size) {
        const bool is_exponent_sign = (rest[size] == '+' || rest[size] == '-') &&
                                      exponents.find(rest[size - 1]) != std::string_view::npos;
        if (!is_word_letter(rest[size]) && rest[size] != '.' && !is_exponent_sign) break;
    }
    return size;
}

Token first_token(std::string_view rest) {
    static const std::set<std::string_view> keywords = {
        "and", "break", "do",  "else", "elseif", "end",    "false",  "for",  "function", "goto",  "if",
        "in",  "local", "nil", "not",  "or",     "repeat", "return", "then", "true",     "until", "while"};
    if (is_digit(rest[0]) || (rest[0] == '.' && rest.size() > 1 && is_digit(rest[1])))
        return {Token::Kind::number, rest.substr(0, number_size(rest))};
    if (is_word_letter(rest[0])) {
        const auto word = rest.substr(0, std::ranges::find_if_not(rest, is_word_letter) - rest.begin());
        return {keywords.contains(word) ? Token::Kind::sign : Token::Kind::name, word};
    }
    if (rest[0] == '"' || rest[0] == '\'') {
        std::size_t end = 1;
        while (end < rest.size() && rest[end] != rest[0]) end += rest[end] == '\\' ? 2 : 1;
        return {Token::Kind::text, rest.substr(0, end + 1)};
    }
    if (const auto size = long_bracket_size(rest); size > 0) return {Token::Kind::text, rest.substr(0, size)};
    for (const std::string_view sign : {"...", "..", "==", "~=", "<=", ">=", "<<", ">>", "//", "::"}) {
        if (rest.starts_with(sign)) return {Token::Kind::sign, rest.substr(0, sign.size())};
    }
    return {Token::Kind::sign, rest.substr(0, 1)};
}

void pair_brackets(std::vector<Token>& tokens) {
    static const std::set<std::string_view> openers = {"(", "[", "{", "function", "do", "if", "repeat"};
    static const std::set<std::string_view> closers = {")", "]", "}", "end", "until"};
    std::size_t open = 0;
    for (std::size_t place = 1; place < tokens.size(); ++place) {
        auto& token = tokens[place];
        if (token.kind == Token::Kind::sign && closers.contains(token.letters)) {
            token.partner = open;
            tokens[open].partner = place;
            open = tokens[open].inside;
        }
        token.inside = open;
        if (token.kind == Token::Kind::sign && openers.contains(token.letters)) open = place;
    }
}

}  // namespace

std::vector<Token> tokens_of(std::string_view source) {
    std::vector<Token> tokens(1);
    while (!source.empty()) {
        std::size_t size = 1;
        if (source.starts_with("--")) {
            size = comment_size(source);
        } else if (std::isspace(static_cast<unsigned char>(source[0])) == 0) {
            size = tokens.emplace_back(first_token(source)).letters.size();
        }
        source.remove_prefix(std::min(size, source.size()));
    }
    tokens.resize(tokens.size() + 4);
    pair_brackets(tokens);
    return tokens;
}

}  // namespace calstation::lua
