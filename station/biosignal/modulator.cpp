#include "station/biosignal/modulator.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>

#include "station/core/error.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation {

Recording in_millivolts(Recording recording) {
    for (auto& [name, unit, values] : recording.channels) {
        const auto conversion = find_conversion(unit.empty() ? "mV" : unit, "mV");
        if (!conversion)
            fail(Cause::input, "'{}' is in {}, and a voltage is needed; choose the channels", name, unit);
        for (double& value : values) value *= conversion->factor;
        unit = std::string("mV");
    }
    return recording;
}

Modulator::Modulator(const Recording& millivolts, Modulation modulation)
    : modulation_(std::move(modulation)),
      carrier_(modulation_.carrier.value_or(5 * millivolts.rate)),
      seconds_(millivolts.duration()) {
    if (millivolts.channels.empty() || millivolts.channels.size() > 2)
        fail(Cause::input, "stereo carries one or two leads, not {}; choose the channels",
             millivolts.channels.size());
    if (!(carrier_ >= 100 && carrier_ <= std::min(20000.0, 0.46 * modulation_.audio_rate)))
        fail(Cause::input,
             "a carrier of {} Hz does not suit sound at {} Hz; resample the signal, or give the carrier",
             carrier_, modulation_.audio_rate);
    for (const auto& [name, unit, values] : millivolts.channels) {
        for (std::size_t i = 0; i < values.size(); ++i) {
            if (const double level = envelope_of(values[i]); !(level >= 0.1 && level <= 1 + 1e-9))
                fail(Cause::input,
                     "'{}' is {:.4g} mV at {:.3f} s, which needs an envelope of {:.3f}; it must stay within "
                     "0.1 to 1",
                     name, values[i], static_cast<double>(i) / millivolts.rate, level);
        }
        leads_.emplace_back(Samples{values, millivolts.rate});
    }
}

double Modulator::envelope_of(double millivolts) const {
    double sum = 0;
    for (auto power = modulation_.envelope.size(); power-- > 0;)
        sum = sum * millivolts + modulation_.envelope[power];
    return sum;
}

std::vector<float> Modulator::next(std::size_t frames) {
    const double rate = modulation_.audio_rate;
    const auto total = static_cast<std::size_t>(std::llround(seconds_ * rate));
    if (!modulation_.loop) frames = std::min(frames, total - given_);
    const auto turn = std::polar(1.0, 2 * std::numbers::pi * carrier_ / rate);
    // The envelope is drawn straight between points that are about half a cycle of the carrier apart.
    const auto stride = std::max<std::size_t>(1, static_cast<std::size_t>(rate / carrier_ / 2));
    std::vector<float> block(2 * frames);
    for (std::size_t side = 0; side < leads_.size(); ++side) {
        const auto envelope = [&](std::size_t frame) {
            return std::min(
                1.0, envelope_of(leads_[side].at(static_cast<double>((given_ + frame) % total) / rate)));
        };
        auto phase = std::polar(
            1.0, 2 * std::numbers::pi * std::fmod(carrier_ * static_cast<double>(given_) / rate, 1));
        double level = envelope(0);
        for (std::size_t first = 0; first < frames; first += stride) {
            const double slope = (envelope(first + stride) - level) / static_cast<double>(stride);
            for (auto i = first; i < std::min(frames, first + stride); ++i, phase *= turn, level += slope) {
                block[2 * i + side] = block[2 * i + 1] = static_cast<float>(level * phase.imag());
            }
        }
    }
    given_ += frames;
    return block;
}

}  // namespace calstation
