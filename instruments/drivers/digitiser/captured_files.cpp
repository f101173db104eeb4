// Any other oscilloscope or recorder: the operator captures, and names the file.

#include <algorithm>

#include "instruments/base/driver.hpp"
#include "instruments/drivers/recordings_from_files.hpp"
#include "instruments/kinds/digitiser.hpp"
#include "station/core/pattern.hpp"
#include "station/core/unit_table.hpp"
#include "station/formats/signal_file.hpp"

namespace calstation {

namespace {

/// 2 for "CH2", "C2" and "Channel 2", and for the heading "2"; otherwise 0.
int channel_number_in(const std::string& name, const SignalFile& file) {
    static const Pattern numbered(R"((c|ch|chan|channel|kanal)?[ _]?([1-9]))", Pattern::Case::ignored);
    const auto parts = name.size() < 12 ? numbered.match(name) : std::nullopt;
    const bool has_headings = file.decisions && file.decisions->header_line > 0;
    return parts && (has_headings || !(*parts)[1].empty()) ? std::stoi((*parts)[2]) : 0;
}

/// A digitiser whose captures are files.
class CapturedFiles final : public Digitiser {
public:
    explicit CapturedFiles(const DriverContext& context)
        : Digitiser(context), options_(reading_in(context.setup.settings)) {
        options_.by_position = true;
        options_.note = [this](const std::string& text) { this->context().log(text); };
        options_.remark = [this](const std::string& text) {
            this->context().host.remark_once(with_keys_for_flags(text));
        };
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
        auto recording = naming_keys([&] {
            auto file = read_signals(path, options_);
            choose_channels(file, wanted);
            return to_recording(std::move(file), options_);
        });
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

    /// By their numbers, if the file gives those; otherwise the first ones.
    void choose_channels(SignalFile& file, const Capture& wanted) const {
        if (file.tracks.size() < wanted.peaks.size())
            context().fail(Cause::input, "the file has {} of the {} channels", file.tracks.size(),
                           wanted.peaks.size());
        const auto number_of = [&](const Track& track) { return channel_number_in(track.name, file); };
        std::vector<Track> numbered;
        for (const auto channel : wanted.channels) {
            const auto found = std::ranges::find(file.tracks, channel, number_of);
            if (found != file.tracks.end()) numbered.push_back(*found);
        }
        if (numbered.size() == wanted.peaks.size()) file.tracks = numbered;
        file.tracks.resize(wanted.peaks.size());
        for (std::size_t place = 0; place < file.tracks.size(); ++place) {
            const auto& track = file.tracks[place];
            const auto text = fmt::format("'{}' of {} was taken for channel {}.",
                                          track.label.empty() ? track.name : track.label, file.source,
                                          wanted.channels[place]);
            const bool is_another = number_of(track) != 0 && number_of(track) != wanted.channels[place];
            (is_another ? options_.remark : options_.note)(text);
        }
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
