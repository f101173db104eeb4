#pragma once

// A real driver and the bench's own checks, on a link that gives only the replies that a test lists.

#include <algorithm>
#include <cctype>
#include <utility>

#include "instruments/bench/bench.hpp"
#include "instruments/kinds/kind.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::test {

/// Whether a line that we send is a spelling of one that another program sends. SCPI lets a word be cut to
/// its capitals, and lets the first colon and SENSe be left out. Numbers are compared by value.
inline bool is_spelling_of(const std::string& ours, const std::string& theirs) {
    const auto words_of = [](std::string line) {
        std::ranges::replace_if(
            line, [](char letter) { return letter == ' ' || letter == ',' || letter == '='; }, ':');
        auto words = split(line, ':');
        std::erase_if(words,
                      [](const auto& word) { return word.empty() || upper(word).starts_with("SENS"); });
        return words;
    };
    return std::ranges::equal(
        words_of(ours), words_of(theirs), [](const std::string& our, std::string their) {
            if (upper(our) == upper(their) || (parse_number(our) && parse_number(our) == parse_number(their)))
                return true;
            std::erase_if(their, [](unsigned char letter) { return std::islower(letter) != 0; });
            return our == their;
        });
}

/// The backend of an instrument that ignores every line but those of its script.
class ScriptedBackend final : public Backend, private Clock {
public:
    /// A question, and the replies that it gets one after another. The last is given again and again.
    using Script = std::vector<std::pair<std::string, std::vector<std::string>>>;

    ScriptedBackend(Script script, std::string ending)
        : script_(std::move(script)), ending_(std::move(ending)) {}

    Clock& clock() override { return *this; }
    std::unique_ptr<Link> open(const InstrumentSetup& setup, const SerialSettings& serial) override {
        const bool is_serial = setup.address.kind == Address::Kind::serial;
        return std::make_unique<ScriptedLink>(*this, is_serial, !is_serial || serial.parity == parity);
    }

    bool has_heard(const std::string& theirs) const {
        return std::ranges::any_of(heard, [&](const auto& ours) { return is_spelling_of(ours, theirs); });
    }

    std::vector<std::string> heard;
    char parity = 'n';  ///< with any other, it understands nothing

private:
    /// The driver's end of it.
    struct ScriptedLink final : Link {
        ScriptedLink(ScriptedBackend& backend, bool is_serial_port, bool is_understood)
            : owner(backend), serial(is_serial_port), understood(is_understood) {}

        void write(std::string_view bytes) override {
            if (understood) unread += owner.answer(std::string(trim(bytes)));
        }
        std::string read(double timeout) override {
            if (unread.empty()) owner.sleep(timeout);
            return std::exchange(unread, {});
        }
        bool is_serial() const override { return serial; }

        ScriptedBackend& owner;
        bool serial;
        bool understood;
        std::string unread;
    };

    std::string answer(const std::string& line) {
        heard.push_back(line);
        for (auto& [question, replies] : script_) {
            if (!is_spelling_of(line, question)) continue;
            const auto reply = replies.front();
            if (replies.size() > 1) replies.erase(replies.begin());
            return reply + ending_;
        }
        return "";
    }
    double now() const override { return now_; }
    void sleep(double seconds) override { now_ += seconds; }

    Script script_;
    std::string ending_;
    double now_ = 0;
};

/// One driver, as the role `it`, on that backend.
template <typename Kind>
class ScriptedBench {
public:
    ScriptedBench(const std::string& driver, const std::string& address, ScriptedBackend::Script script,
                  std::string ending)
        : link(std::move(script), std::move(ending)),
          fixture_(unpack_fixture(
              {.name = "it",
               .text = fmt::format("[instruments.it]\ndriver = '{}'\naddress = '{}'\n", driver, address)},
              {})),
          bench_(fixture_, {{"it", ""}}, link, {[](const std::string&) {}}, {}) {}

    /// Returns its serial number.
    std::string connect() {
        bench_.connect(false);
        return bench_.instruments().at(0).serial;
    }
    Kind* operator->() { return &dynamic_cast<Kind&>(bench_.instrument("it")); }

    /// With the bench's checks around it.
    double read() {
        double value = 0;
        bench_.use("it", Effect::reads_plain_values, [&] { value = (*this)->read(); });
        return value;
    }

    ScriptedBackend link;

private:
    Fixture fixture_;
    Bench bench_;
};

}  // namespace calstation::test
