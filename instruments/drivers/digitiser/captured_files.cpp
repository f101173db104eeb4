// Any other oscilloscope or recorder: the operator captures, and names the file.

#include "instruments/base/driver.hpp"
#include "instruments/drivers/recordings_from_files.hpp"
#include "instruments/kinds/digitiser.hpp"
#include "station/core/unit_table.hpp"
#include "station/formats/signal_file.hpp"

namespace calstation {

namespace {

/// A digitiser whose captures are files.
class CapturedFiles final : public Digitiser {
public:
    explicit CapturedFiles(const DriverContext& context)
        : Digitiser(context), options_(reading_in(context.setup.settings)) {
        options_.by_position = true;
        options_.note = [this](const std::string& text) { this->context().log(text); };
        options_.remark = [this](const std::string& text) { this->context().host.remark_once(text); };
    }

    Identity connect() override { return {"captures named at a prompt"}; }

    Recording capture(const Capture& wanted) override {
        auto recording = observe_recording(context(), "capture", [&] { return fetch(wanted); });
        if (used_.add(recording))
            context().fail(Cause::input, "that capture was used already; each needs its own file");
        check(context(), recording, wanted);
        return recording;
    }

private:
    Recording fetch(const Capture& wanted) const {
        const auto path = path_in(context().host.ask(
            {.kind = Prompt::Kind::text,
             .id = context().setup.role + ".file",
             .text = fmt::format("Capture {} s at {} Hz or more, DC-coupled, with "
                                 "channels {} on ±{} V. Which file is it?",
                                 wanted.seconds, wanted.rate, fmt::join(wanted.channels, ", "),
                                 fmt::join(wanted.peaks, ", ±")),
             .is_file = true}));
        auto recording = read_recording(path, options_);
        if (recording.channels.size() < wanted.peaks.size())
            context().fail(Cause::input, "the file has {} of the {} channels", recording.channels.size(),
                           wanted.peaks.size());
        recording.channels.resize(wanted.peaks.size());
        for (std::size_t place = 0; auto& [name, unit, values] : recording.channels) {
            const auto to_volts = find_conversion(unit.empty() ? "V" : unit, "V");
            if (!to_volts) context().fail(Cause::input, "'{}' is in {}, not in volts", name, unit);
            for (double& value : values) value = is_overload(value) ? value : value * to_volts->factor;
            name = fmt::format("ch{}", wanted.channels[place++]);
            unit = std::string("V");
        }
        recording.start = 0;
        recording.source = context().setup.role;
        return recording;
    }

    RecordingOptions options_;
    UsedRecordings used_;
};

const Registered<Driver> captured_files_driver({.name = "captured-files",
                                                .kind = "digitiser",
                                                .make = make_driver<CapturedFiles>,
                                                .keys = with_reading_keys({"wires", "clock_accuracy"}),
                                                .has_port = false});

}  // namespace

}  // namespace calstation
