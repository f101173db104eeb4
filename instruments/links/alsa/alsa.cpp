#include <alsa/asoundlib.h>

#include <algorithm>
#include <cmath>

#include "instruments/links/sound_port.hpp"
#include "station/core/error.hpp"

namespace calstation {

namespace {

constexpr unsigned buffer_microseconds = 1000000;

void keep_quiet(const char* /*file*/, int /*line*/, const char* /*function*/, int /*error*/,
                const char* /*format*/, ...) {}

/// A sound port on an ALSA device, with 16-bit samples.
class Alsa final : public SoundPort {
public:
    explicit Alsa(const Settings& settings) : settings_(settings) {
        snd_lib_error_set_handler(keep_quiet);
        // ALSA's own conversions would hide a clipped channel in a mean, and fold high tones down.
        const int mode =
            SND_PCM_NONBLOCK | (settings.records ? SND_PCM_NO_AUTO_RESAMPLE | SND_PCM_NO_AUTO_CHANNELS : 0);
        snd_pcm_t* opened = nullptr;
        check(snd_pcm_open(&opened, settings.device.c_str(),
                           settings.records ? SND_PCM_STREAM_CAPTURE : SND_PCM_STREAM_PLAYBACK, mode));
        pcm_.reset(opened);
        if (settings.records) take_nearest_own_form();
        check(snd_pcm_set_params(opened, SND_PCM_FORMAT_S16, SND_PCM_ACCESS_RW_INTERLEAVED,
                                 settings_.channels, settings_.rate, settings.records ? 0 : 1,
                                 buffer_microseconds));
        if (settings.records) check(snd_pcm_start(opened));
    }

    const Settings& settings() const override { return settings_; }
    std::size_t room() override { return check(snd_pcm_avail(pcm_.get())); }

    void write(std::span<const float> samples) override {
        std::vector<std::int16_t> words(samples.size());
        std::ranges::transform(samples, words.begin(), [](float value) {
            return static_cast<std::int16_t>(std::lrint(32767 * value));
        });
        if (check(snd_pcm_writei(pcm_.get(), words.data(), words.size() / 2)) != words.size() / 2)
            check(-EPIPE);
        if (snd_pcm_state(pcm_.get()) == SND_PCM_STATE_PREPARED) check(snd_pcm_start(pcm_.get()));
    }

    double delay() override {
        snd_pcm_sframes_t frames = 0;
        check(snd_pcm_delay(pcm_.get(), &frames));
        return static_cast<double>(std::max(0L, frames)) / settings_.rate;
    }

    std::vector<std::int16_t> read() override {
        const auto frames = room();
        std::vector<std::int16_t> words(frames * settings_.channels);
        if (frames > 0)
            words.resize(check(snd_pcm_readi(pcm_.get(), words.data(), frames)) * settings_.channels);
        return words;
    }

private:
    void take_nearest_own_form() {
        snd_pcm_hw_params_t* forms = nullptr;
        check(snd_pcm_hw_params_malloc(&forms));
        const std::unique_ptr<snd_pcm_hw_params_t, void (*)(snd_pcm_hw_params_t*)> owner(
            forms, snd_pcm_hw_params_free);
        check(snd_pcm_hw_params_any(pcm_.get(), forms));
        check(snd_pcm_hw_params_set_format(pcm_.get(), forms, SND_PCM_FORMAT_S16));
        check(snd_pcm_hw_params_set_channels_near(pcm_.get(), forms, &settings_.channels));
        check(snd_pcm_hw_params_set_rate_near(pcm_.get(), forms, &settings_.rate, nullptr));
    }

    std::size_t check(long result) const {
        if (result == -EPIPE)
            fail(Cause::instrument, "the sound on '{}' broke off, because the computer fell behind",
                 settings_.device);
        if (result < 0)
            fail(Cause::instrument, "cannot use the sound device '{}': {}; 'aplay -L' lists them",
                 settings_.device, snd_strerror(static_cast<int>(result)));
        return result;
    }

    Settings settings_;
    std::unique_ptr<snd_pcm_t, int (*)(snd_pcm_t*)> pcm_{nullptr, snd_pcm_close};
};

std::unique_ptr<SoundPort> open_alsa_device(const SoundPort::Settings& settings) {
    return std::make_unique<Alsa>(settings);
}

const ModuleBody open_alsa_body(open_alsa, open_alsa_device);

}  // namespace
}  // namespace calstation
