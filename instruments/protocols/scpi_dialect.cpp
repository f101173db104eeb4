#include "instruments/protocols/scpi_dialect.hpp"

#include <algorithm>
#include <cctype>
#include <variant>

#include "instruments/base/link_keys.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

std::string read_question(const TomlValue& given) {
    const auto text = given.text();
    if (trim(text).empty() || !is_ascii(text)) given.refuse("one line of ASCII text is needed here");
    return std::string(trim(text));
}

std::string read_identity_query(const InstrumentSetup& setup, const TomlValue& given) {
    if (setup.driver != "scpi")
        given.refuse(
            "a built-in driver knows its model by *IDN?; for another instrument use driver = \"scpi\"");
    if (std::holds_alternative<std::string>(given.value())) return read_question(given);
    if (given.value() != Value(false))
        given.refuse("a question in quotes is needed here, or false if it has none");
    return "";
}

/// With no identity there is no fence, and only a silence shows that all has been said.
void check_dialect_without_identity(const InstrumentSetup& setup, const TomlValue& given) {
    if (setup.definition.find("model"))
        given.refuse("with no identity, its 'model' cannot be checked; remove that");
    if (stated_values(setup, "reply_gap").empty() && !setup.address.has_messages()) {
        given.refuse(
            "with no identity it needs a 'reply_gap': the longest that it may take to answer a command, in "
            "s");
    }
}

}  // namespace

std::optional<double> standard_error_code(const std::string& line) {
    const auto fields = split(line, ',');
    return fields.size() > 1 && !parse_number(fields[1]) ? parse_number(fields[0]) : std::nullopt;
}

bool ScpiDialect::says_no_error(const std::string& reply) const {
    if (!no_error_replies.empty()) return is_among(reply, no_error_replies);
    if (!is_ascii(reply)) return false;
    if (standard_error_code(reply) == 0 || parse_number(reply) == 0) return true;
    auto words = lower(reply);
    std::erase_if(words, [](unsigned char letter) { return std::isalnum(letter) == 0; });
    words.erase(0, words.find_first_not_of('0'));
    return words == "noerror" || words == "noerrors";
}

ScpiDialect read_scpi_dialect(const InstrumentSetup& setup, ScpiDialect usual) {
    const auto identity_queries = stated_values(setup, "identity_query");
    for (const auto& given : identity_queries) usual.identity_query = read_identity_query(setup, given);
    if (usual.identity_query && usual.identity_query->empty())
        check_dialect_without_identity(setup, identity_queries.back());

    for (const auto& given : stated_values(setup, "error_query")) usual.error_query = read_question(given);
    bool has_error_queue = true;
    for (const auto& given : stated_values(setup, "error_queue")) has_error_queue = given.truth();
    if (!has_error_queue) usual.error_query.clear();
    for (const auto& given : stated_values(setup, "no_error_reply")) {
        usual.no_error_replies = read_texts(given);
        if (std::ranges::count(usual.no_error_replies, "*") > 0) given.refuse("that would hide every error");
    }
    for (const auto& given : stated_values(setup, "good_replies")) usual.replies.good = read_texts(given);
    for (const auto& given : stated_values(setup, "refused_replies"))
        usual.replies.refused = read_texts(given);
    for (const auto& given : stated_values(setup, "compound_messages"))
        usual.may_take_compound_messages = given.truth();
    return usual;
}

}  // namespace calstation
