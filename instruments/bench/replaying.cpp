#include "instruments/bench/replaying.hpp"

#include <algorithm>

#include "station/core/error.hpp"

namespace calstation {

using Kind = Exchange::Kind;

/// A link whose other end is the transcript.
class ReplayingBackend::ReplayedLink final : public Link {
public:
    ReplayedLink(ReplayingBackend& backend, std::string role, bool is_serial)
        : backend_(backend), role_(std::move(role)), is_serial_(is_serial) {}

    void write(std::string_view bytes) override {
        backend_.expect({0, role_, Kind::sent, std::string(bytes)});
        backend_.repeat_failure(role_);
    }

    std::string read(double timeout) override {
        backend_.repeat_failure(role_);
        if (backend_.is_next(role_, Kind::received)) return backend_.take().bytes;
        backend_.sleep(timeout);
        return "";
    }

    void note_silence() override { backend_.expect({0, role_, Kind::silence}); }
    void write_heartbeat(std::string_view /*bytes*/) override {}
    bool is_serial() const override { return is_serial_; }

private:
    ReplayingBackend& backend_;
    std::string role_;
    bool is_serial_;
};

ReplayingBackend::ReplayingBackend(Transcript transcript) : transcript_(std::move(transcript)) {
    std::erase_if(transcript_, [](const Exchange& each) { return each.kind == Kind::heartbeat; });
}

bool ReplayingBackend::is_next(const std::string& role, Kind kind) const {
    return departure_.empty() && next_ < transcript_.size() && transcript_[next_].role == role &&
           transcript_[next_].kind == kind;
}

const Exchange& ReplayingBackend::take() {
    const auto& taken = transcript_[next_++];
    now_ = std::max(now_, taken.time);
    if (is_next("", Kind::stopped)) stop_ = (stop_reason_ = transcript_[next_++].bytes).c_str();
    return taken;
}

void ReplayingBackend::repeat_failure(const std::string& role) {
    if (!is_next(role, Kind::failed)) return;
    const auto& text = take().bytes;
    const int cause = std::clamp(text[0] - '0', 0, static_cast<int>(Cause::aborted));
    throw Error(static_cast<Cause>(cause), text.substr(text.empty() ? 0 : 1));
}

const Exchange& ReplayingBackend::expect(const Exchange& wanted) {
    if (is_next(wanted.role, wanted.kind) &&
        (wanted.kind != Kind::sent || wanted.bytes == transcript_[next_].bytes))
        return take();
    if (departure_.empty()) {
        departure_ =
            fmt::format("at {:.3f} s the replay has \"{}\", where the transcript {}", now_, describe(wanted),
                        next_ < transcript_.size() ? "has \"" + describe(transcript_[next_]) + "\"" : "ends");
    }
    throw Error(Cause::refused, departure_);
}

std::unique_ptr<Link> ReplayingBackend::open(const InstrumentSetup& setup, const SerialSettings& /*serial*/) {
    repeat_failure(setup.role);
    return std::make_unique<ReplayedLink>(*this, setup.role,
                                          expect({0, setup.role, Kind::opened}).bytes == "serial");
}

std::string ReplayingBackend::observe(const std::string& what, const std::function<std::string()>& /*look*/) {
    const auto role = "(" + what + ")";
    // What was observed in the course of this observation comes before it.
    while (next_ < transcript_.size() && transcript_[next_].role != role &&
           transcript_[next_].role.starts_with('('))
        take();
    repeat_failure(role);
    return expect({0, role, Kind::observed}).bytes;
}

std::string ReplayingBackend::departure() const {
    if (!departure_.empty() || next_ == transcript_.size()) return departure_;
    return fmt::format("the replay ended before \"{}\" at {:.3f} s", describe(transcript_[next_]),
                       transcript_[next_].time);
}

}  // namespace calstation
