#include <sndfile.h>

#include <cmath>
#include <cstring>
#include <memory>
#include <mutex>

#include "station/core/error.hpp"
#include "station/core/file_draft.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/extents.hpp"
#include "station/formats/streams/spool.hpp"

namespace calstation {

namespace {

using Sound = std::unique_ptr<SNDFILE, int (*)(SNDFILE*)>;

/// An open sound file, and the frames that were read last, which all its channels share.
class SoundFrames {
public:
    explicit SoundFrames(const Bytes& bytes)
        : name_(bytes.name()), size_(bytes.size()), sound_(nullptr, sf_close) {
        static std::mutex mutex;  // libsndfile keeps the reason for a failed opening in a global
        const std::lock_guard lock(mutex);
        sound_.reset(sf_open(name_.c_str(), SFM_READ, &info_));
        if (!sound_)
            fail(Cause::input, "{}: its header, from byte 0, is damaged: {}", name_, sf_strerror(nullptr));
    }

    const SF_INFO& info() const { return info_; }
    std::size_t channels() const { return static_cast<std::size_t>(info_.channels); }

    /// As many of the next frames as there are, with their channels side by side.
    const std::vector<double>& read_next(std::size_t count) {
        first_ += frames_.size() / channels();
        frames_.resize(count * channels());
        const auto read = sf_readf_double(sound_.get(), frames_.data(), static_cast<sf_count_t>(count));
        frames_.resize(static_cast<std::size_t>(read) * channels());
        for (double& value : frames_) value = std::isfinite(value) ? value : NAN;
        return frames_;
    }

    void read(std::size_t channel, std::size_t first, std::span<double> into) {
        while (!into.empty()) {
            const auto end = first_ + frames_.size() / channels();
            if (first < first_ || first >= end) {
                if (first != end && sf_seek(sound_.get(), static_cast<sf_count_t>(first), SEEK_SET) < 0)
                    refuse_end(first);
                first_ = first;
                frames_.clear();
                if (read_next(std::min(into.size(), block_for(channels()))).empty()) refuse_end(first);
            }
            const auto count = std::min(into.size(), first_ + frames_.size() / channels() - first);
            for (std::size_t i = 0; i < count; ++i)
                into[i] = frames_[(first - first_ + i) * channels() + channel];
            into = into.subspan(count);
            first += count;
        }
    }

    [[noreturn]] void refuse_end(std::size_t frames) const {
        fail(Cause::input, "{}: it ends at byte {}, after {} of {} samples", name_, size_, frames,
             info_.frames);
    }

private:
    std::string name_;
    std::size_t size_;
    SF_INFO info_{};
    Sound sound_;
    std::vector<double> frames_;
    std::size_t first_ = 0;
};

/// The length of an MP3 file is known only when it has been decoded.
std::vector<Series> decode_whole(SoundFrames& sound, const FileProgress& progress) {
    RowSpool spool(sound.channels());
    for (std::span frames = sound.read_next(4096); !frames.empty(); frames = sound.read_next(4096)) {
        for (; !frames.empty(); frames = frames.subspan(sound.channels())) spool.add(frames);
        report_progress(progress, "Reading", spool.rows(), static_cast<std::size_t>(sound.info().frames));
    }
    return spool.finish();
}

SignalFile read_sound_file(const Bytes& bytes, const std::string& format, const RecordingOptions& options) {
    // libsndfile reads what is left of a cut file without a word. A recorder that streams leaves a huge size.
    std::uint32_t promised = 0;
    const auto beginning = bytes.read(0, 8);
    if (beginning.starts_with("RIFF") && beginning.size() == 8)
        std::memcpy(&promised, &beginning[4], sizeof promised);
    if (promised > bytes.size() - 4 && promised < 0x7FFF0000)
        fail(Cause::input, "{}: it ends at byte {} of {}", bytes.name(), bytes.size(), promised + 8);
    const auto sound = std::make_shared<SoundFrames>(bytes);
    const auto& info = sound->info();
    check_size(static_cast<double>(info.frames) * info.channels, options.most_samples, bytes.name());

    auto series = format == "mp3" ? decode_whole(*sound, options.progress) : std::vector<Series>();
    for (auto channel = series.size(); channel < sound->channels(); ++channel)
        series.emplace_back(static_cast<std::size_t>(info.frames),
                            [sound, channel](std::size_t first, std::span<double> into) {
                                sound->read(channel, first, into);
                            });
    if (series[0].empty()) sound->refuse_end(0);
    SignalFile file{format};
    for (const auto& values : series)
        file.tracks.push_back(
            {std::to_string(file.tracks.size() + 1), "", static_cast<double>(info.samplerate), values});
    return file;
}

void write_sound_file(const SignalFile& file, const std::string& format, const Destination& destination) {
    const double rate = file.tracks[0].rate;
    if (rate != std::round(rate) || rate > 1e9)
        fail(Cause::input, "a sound file needs a whole sample rate, not {} Hz; give --resample", rate);
    std::vector<double> gains;
    for (const auto& extent : extents_to_write(file, "a sound file", false, destination.progress)) {
        // Floating-point WAV keeps any level, and FLAC only those within full scale.
        const double size = std::max(-extent.low, extent.high);
        const auto& name = file.tracks[gains.size()].name;
        if (gains.emplace_back(format == "flac" && size > 1 ? 1 / size : 1) != 1)
            destination.remark(
                fmt::format("'{}' was multiplied by {} to fit full scale.", name, gains.back()));
    }
    const auto channels = file.tracks.size();
    const auto size = file.tracks[0].values.size();
    SF_INFO info{
        .samplerate = static_cast<int>(rate),
        .channels = static_cast<int>(channels),
        .format = format == "wav" ? SF_FORMAT_WAV | SF_FORMAT_FLOAT : SF_FORMAT_FLAC | SF_FORMAT_PCM_24};
    const TemporaryFolder folder;
    Sound sound(sf_open((folder.path() / "sound").c_str(), SFM_WRITE, &info), sf_close);
    std::vector<double> frames;
    for (std::size_t first = 0; first < size; first += block_for(channels)) {
        for (std::size_t channel = 0; channel < channels; ++channel) {
            const auto values = file.tracks[channel].values.read(first, block_for(channels));
            frames.resize(values.size() * channels);
            for (std::size_t i = 0; i < values.size(); ++i)
                frames[i * channels + channel] = gains[channel] * values[i];
        }
        if (!sound || sf_write_double(sound.get(), frames.data(), std::ssize(frames)) != std::ssize(frames))
            fail(Cause::input, "cannot write {}: {}", destination.path.string(), sf_strerror(sound.get()));
        report_progress(destination.progress, "Writing", first, size);
    }
    sound.reset();
    FileDraft draft(destination.path);
    draft.append_file(folder.path() / "sound");
    draft.commit();
}

const ModuleBody read_sound_body(read_sound, read_sound_file);
const ModuleBody write_sound_body(write_sound, write_sound_file);

}  // namespace
}  // namespace calstation
