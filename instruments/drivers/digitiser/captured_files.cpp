// Any other oscilloscope or recorder: the operator captures, and names the file.

#include <set>

#include <nlohmann/json.hpp>
#include "instruments/kinds/digitiser.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/record_json.hpp"
#include "station/formats/signal_file.hpp"

namespace calstation {

namespace {

class CapturedFiles final : public Digitiser {
public:
    explicit CapturedFiles(const DriverContext& context) : context_(context) {
        if (const auto rate = context.setup.settings.find("rate")) options_.rate = rate->number();
    }

    Identity connect() override { return {"captures named at a prompt"}; }

    Recording capture(const Capture& wanted) override {
        const auto text = context_.backend.observe(
            "capture", [&] { return dump(attachment_json({.content = fetch(wanted)}, true)); });
        if (!seen_.insert(sha256(text)).second)
            context_.fail(Cause::input, "that capture was used already; each needs its own file");
        auto recording = std::get<Recording>(parse_attachment(Json::parse(text)).content);
        check(context_, recording, wanted);
        return recording;
    }

private:
    Recording fetch(const Capture& wanted) const {
        const auto path =
            to_text(context_.host.ask({.kind = Prompt::Kind::text,
                                       .id = context_.setup.role + ".file",
                                       .text = fmt::format("Capture {} s at {} Hz or more, DC-coupled, with "
                                                           "channels 1 to {} on ±{} V. Which file is it?",
                                                           wanted.seconds, wanted.rate, wanted.peaks.size(),
                                                           fmt::join(wanted.peaks, ", ±")),
                                       .is_file = true}));
        auto recording = read_recording(path, options_);
        if (recording.channels.size() < wanted.peaks.size())
            context_.fail(Cause::input, "the file has {} of the {} channels", recording.channels.size(),
                          wanted.peaks.size());
        recording.channels.resize(wanted.peaks.size());
        for (int number = 1; auto& [name, unit, values] : recording.channels) {
            if (!unit.empty() && unit != "V" && unit != "mV" && unit != "Volt")
                context_.fail(Cause::input, "'{}' is in {}, not in volts", name, unit);
            for (double& value : values) value *= unit == "mV" ? 1e-3 : 1;
            name = fmt::format("ch{}", number++);
            unit = std::string("V");
        }
        recording.start = 0;
        recording.source = context_.setup.role;
        return recording;
    }

    DriverContext context_;
    RecordingOptions options_;
    std::set<std::string> seen_;
};

}  // namespace

std::unique_ptr<Instrument> make_captured_files(const DriverContext& context) {
    return std::make_unique<CapturedFiles>(context);
}

}  // namespace calstation
