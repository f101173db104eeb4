#include "station/sequencer/answers.hpp"

#include <algorithm>
#include <functional>
#include <nlohmann/json.hpp>

#include "station/core/error.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/formats/encoding.hpp"
#include "station/formats/toml_value.hpp"

namespace calstation {
namespace {

/// "10 V" also names "10 V, on 20 V", as the certificate's table does.
std::vector<std::string> choices_meant_by(const std::string& answer, std::vector<std::string> choices) {
    if (std::ranges::count(choices, answer) > 0) return {answer};
    const auto start = answer + ",";
    std::erase_if(choices, [&](const std::string& each) { return !each.starts_with(start); });
    return choices;
}

}  // namespace

AnswersFile::AnswersFile(const std::filesystem::path& path) {
    const auto text = read_text(path);
    const auto extension = lower(path.extension().string());
    if (extension == ".toml") {
        read_toml(text, path.string());
    } else if (extension == ".json") {
        read_json(text, path.string());
    } else {
        for (const auto& line : split(text, '\n')) {
            if (!trim(line).empty() && !trim(line).starts_with('#')) in_order_.values.emplace_back(line);
        }
    }
}

void AnswersFile::read_toml(const std::string& text, const std::string& name) {
    // An id with a dot in it, left unquoted, is a table inside a table.
    const std::function<void(const TomlValue&, const std::string&)> read = [&](const TomlValue& table,
                                                                               const std::string& prefix) {
        for (const auto& key : table.keys()) {
            const auto given = table.require(key);
            if (given.is_table()) {
                read(given, prefix + key + ".");
                continue;
            }
            auto& entry = keyed_[prefix + key];
            entry.repeats = !given.is_list();
            for (const auto& each : entry.repeats ? std::vector{given} : given.list())
                entry.values.push_back(each.value());
        }
    };
    read(TomlValue::parse(text, name), "");
}

void AnswersFile::read_json(const std::string& text, const std::string& name) {
    using json = Json;
    const auto entry_of = [&name](const json& given) {
        Entry entry{.repeats = !given.is_array()};
        for (const auto& each : given.is_array() ? given : json::array({given})) {
            if (each.is_structured() || each.is_null())
                fail(Cause::input, "{}: an answer must be text, a number, true or false", name);
            entry.values.push_back(parse_value(each));
        }
        return entry;
    };
    try {
        const auto root = json::parse(text);
        if (!root.is_structured())
            fail(Cause::input, "{}: a list of answers or a table of them is needed", name);
        if (root.is_array()) {
            in_order_ = entry_of(root);
            return;
        }
        for (const auto& [key, given] : root.items()) keyed_[key] = entry_of(given);
    } catch (const json::exception& problem) {
        const std::string_view words = problem.what();
        fail(Cause::input, "{}:{}", name, words.substr(words.find(']') + 1));
    }
}

std::optional<Value> AnswersFile::answer(const Prompt& prompt) {
    auto found = keyed_.find(prompt.id);
    if (found == keyed_.end()) found = keyed_.find(prompt.text);
    auto& entry = found == keyed_.end() ? in_order_ : found->second;
    if (prompt.kind == Prompt::Kind::notice || entry.values.empty()) return {};
    auto value = entry.values.front();
    if (prompt.is_optional) {
        // An offer takes only an answer that is meant for it, and takes that once. Another may be for the
        // next.
        const auto meant = choices_meant_by(to_text(value), prompt.choices);
        if (found == keyed_.end() || meant.empty()) return {};
        if (meant.size() == 1) value = meant[0];
    }
    if (!entry.repeats || prompt.is_optional) entry.values.pop_front();
    return value;
}

}  // namespace calstation
