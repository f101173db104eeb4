#include <cmath>

#include "station/biosignal/modulator.hpp"
#include "station/cli/file_reading.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/sound_writer.hpp"

namespace calstation::cli {

namespace {

int modulate(const Arguments& arguments) {
    const auto output = arguments.text("OUT");
    if (std::error_code absent; std::filesystem::equivalent(arguments.text("IN"), output, absent))
        fail(Cause::input, "{} would overwrite its own source", output);
    auto reading = recording_reading(arguments);
    reading.channels = arguments.list("--channels");
    auto signal = in_millivolts(read_recording(arguments.text("IN"), reading));
    if (const auto seconds = arguments.number("--seconds", 0.1, 1e6);
        seconds && *seconds < signal.duration()) {
        for (auto& channel : signal.channels) channel.values.resize(std::lround(*seconds * signal.rate));
    }
    const int rate = std::stoi(arguments.text("--audio-rate", "48000"));
    Modulation modulation{static_cast<double>(rate), arguments.number("--carrier", 100, 20000)};
    if (arguments.has("--envelope")) modulation.envelope.clear();
    for (const auto& text : arguments.list("--envelope")) {
        if (!parse_number(text)) fail(Cause::input, "--envelope takes numbers, not '{}'", text);
        modulation.envelope.push_back(*parse_number(text));
    }
    for (double& each : modulation.envelope) each *= arguments.number("--gain", 0.2, 1).value_or(1);
    Modulator modulator(signal, modulation);
    write_stereo(output, rate, [&] { return modulator.next(1 << 15); });
    if (arguments.wants_json())
        return say_json({{"path", output},
                         {"channels", names_of(signal.channels)},
                         {"seconds", signal.duration()},
                         {"rate", rate}});
    say("Wrote " + output);
    return status::success;
}

}  // namespace

Command modulate_command() {
    return {"modulate", "Write a biosignal as amplitude-modulated sound, for any player",
            std::vector<Option>{
                {"IN", "", "A recording in mV, V or µV", Option::required},
                {"OUT", "", "A .wav, .flac or .mp3 file", Option::required},
                {"--channels", "A,B", "The leads for left and right"},
                {"--seconds", "S", "At most this much"},
                {"--audio-rate", "HZ", "48000 unless given", Option::optional, {"44100", "48000"}},
                {"--carrier", "HZ", "Otherwise five times the recording's rate"},
                {"--envelope", "C0,C1,...", "The predistortion that audio-level found"},
                {"--gain", "G", "Trims the level"}} +
                recording_options(),
            modulate};
}

}  // namespace calstation::cli
