#include <sndfile.h>

#include <cmath>
#include <cstring>
#include <memory>

#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/formats/codecs.hpp"

namespace calstation {

namespace {

using Sound = std::unique_ptr<SNDFILE, int (*)(SNDFILE*)>;

}  // namespace

SignalFile read_sound(const std::filesystem::path& path, std::string_view bytes, const std::string& format,
                      std::size_t most_samples) {
    // libsndfile reads what is left of a cut file without a word. A recorder that streams leaves a huge size.
    std::uint32_t promised = 0;
    if (bytes.starts_with("RIFF") && bytes.size() >= 8) std::memcpy(&promised, &bytes[4], sizeof promised);
    if (promised > bytes.size() - 4 && promised < 0x7FFF0000)
        fail(Cause::input, "{}: it ends at byte {} of {}", path.string(), bytes.size(), promised + 8);
    SF_INFO info{};
    const Sound sound(sf_open(path.c_str(), SFM_READ, &info), sf_close);
    if (!sound)
        fail(Cause::input, "{}: its header, from byte 0, is damaged: {}", path.string(),
             sf_strerror(nullptr));
    check_size(static_cast<double>(info.frames) * info.channels, most_samples, path);

    SignalFile file{format};
    for (int i = 1; i <= info.channels; ++i)
        file.tracks.push_back({std::to_string(i), "", static_cast<double>(info.samplerate)});
    std::vector<double> block(4096 * file.tracks.size());
    while (const auto frames = sf_readf_double(sound.get(), block.data(), 4096)) {
        for (long i = 0; i < frames * info.channels; ++i)
            file.tracks[i % info.channels].values.push_back(std::isfinite(block[i]) ? block[i] : NAN);
    }
    const auto read = std::ssize(file.tracks[0].values);
    if (read == 0 || (read < info.frames && format != "mp3"))
        fail(Cause::input, "{}: it ends at byte {}, after {} of {} samples", path.string(), bytes.size(),
             read, info.frames);
    return file;
}

void write_sound(const SignalFile& file, const std::string& format, const std::filesystem::path& path,
                 const Remark& remark) {
    const double rate = file.tracks[0].rate;
    if (rate != std::round(rate) || rate > 1e9)
        fail(Cause::input, "a sound file needs a whole sample rate, not {} Hz; give --resample", rate);
    const auto channels = file.tracks.size();
    std::vector<double> frames(channels * file.tracks[0].values.size());
    for (std::size_t channel = 0; channel < channels; ++channel) {
        const auto& track = file.tracks[channel];
        const auto [low, high, missing] = extent_of(track.values);
        if (missing > 0)
            fail(Cause::input, "'{}' lacks {}; give --bridge or --channels", track.name,
                 counted(missing, "value"));
        // Floating-point WAV keeps any level, and FLAC only those within full scale.
        const double gain = format == "flac" && std::max(-low, high) > 1 ? 1 / std::max(-low, high) : 1;
        if (gain != 1) remark(fmt::format("'{}' was multiplied by {} to fit full scale.", track.name, gain));
        for (std::size_t i = 0; i < track.values.size(); ++i)
            frames[i * channels + channel] = gain * track.values[i];
    }
    SF_INFO info{
        .samplerate = static_cast<int>(rate),
        .channels = static_cast<int>(channels),
        .format = format == "wav" ? SF_FORMAT_WAV | SF_FORMAT_FLOAT : SF_FORMAT_FLAC | SF_FORMAT_PCM_24};
    const TemporaryFolder folder;
    Sound sound(sf_open((folder.path() / "sound").c_str(), SFM_WRITE, &info), sf_close);
    if (!sound || sf_write_double(sound.get(), frames.data(), std::ssize(frames)) != std::ssize(frames))
        fail(Cause::input, "cannot write {}: {}", path.string(), sf_strerror(sound.get()));
    sound.reset();
    write_file(path, read_file(folder.path() / "sound"));
}

}  // namespace calstation
