#pragma once

#include <deque>
#include <functional>
#include <map>

#include "instruments/base/backend.hpp"

namespace calstation::test {

/// A bench with one serial instrument in virtual time. The test says what it sends, and when.
class ScriptedInstrument final : public Backend, private Clock {
public:
    /// Bytes that follow whatever it sent before, after a pause.
    struct Burst {
        std::string bytes;
        double pause = 0.002;
    };
    using Bursts = std::vector<Burst>;

    Clock& clock() override { return *this; }
    std::unique_ptr<Link> open(const InstrumentSetup& /*setup*/, const SerialSettings& /*serial*/) override {
        return std::make_unique<ScriptedLink>(*this);
    }

    void send(const Bursts& bursts) {
        for (const auto& [bytes, pause] : bursts) {
            busy_until_ = std::max(busy_until_, now_) + pause;
            on_the_way_.emplace_back(busy_until_, bytes);
        }
    }

    std::map<std::string, Bursts> replies;               ///< by command
    std::map<std::string, std::deque<Bursts>> at_first;  ///< replies that come before those, once each
    std::vector<std::string> heard;

private:
    /// Takes each write for one command.
    struct ScriptedLink final : Link {
        explicit ScriptedLink(ScriptedInstrument& instrument) : owner(instrument) {}
        bool is_serial() const override { return true; }

        void write(std::string_view bytes) override {
            const auto& command = owner.heard.emplace_back(bytes.substr(0, bytes.find_first_of("\r\n")));
            auto& first = owner.at_first[command];
            owner.send(first.empty() ? owner.replies[command] : first.front());
            if (!first.empty()) first.pop_front();
        }

        std::string read(double timeout) override {
            auto& coming = owner.on_the_way_;
            if (coming.empty() || coming.front().first > owner.now_ + timeout) {
                owner.now_ += timeout;
                return "";
            }
            auto [time, bytes] = coming.front();
            coming.pop_front();
            owner.now_ = std::max(owner.now_, time);
            return bytes;
        }

        ScriptedInstrument& owner;
    };

    double now() const override { return now_; }
    void sleep(double seconds) override { now_ += seconds; }

    double now_ = 0;
    double busy_until_ = 0;
    std::deque<std::pair<double, std::string>> on_the_way_;
};

}  // namespace calstation::test
