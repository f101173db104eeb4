#pragma once

#include <deque>
#include <filesystem>
#include <map>

#include "station/core/prompt.hpp"

namespace calstation {

/// Answers from a file. A TOML or JSON table gives them by a prompt's id or text: a single value
/// answers every time, and a list once each. A JSON list, or plain lines, answer prompts in order.
class AnswersFile final : public Operator {
public:
    explicit AnswersFile(const std::filesystem::path& path);

    std::optional<Value> answer(const Prompt& prompt) override;
    bool is_keyed() const { return !keyed_.empty(); }

private:
    /// The answers to one prompt: used up in turn, or one that repeats.
    struct Entry {
        std::deque<Value> values;
        bool repeats = false;
    };

    void read_toml(const std::string& text, const std::string& name);
    void read_json(const std::string& text, const std::string& name);

    std::map<std::string, Entry> keyed_;
    Entry in_order_;
};

}  // namespace calstation
