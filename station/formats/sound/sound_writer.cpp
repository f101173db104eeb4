#include "station/formats/sound_writer.hpp"

#include <sndfile.h>
#include <unistd.h>

#include <map>
#include <memory>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

void write_stereo_file(const std::filesystem::path& path, int rate,
                       const std::function<std::vector<float>()>& next) {
    static const std::map<std::string, int> formats = {{".wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16},
                                                       {".flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_16},
                                                       {".mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III}};
    const auto ending = lower(path.extension().string());
    if (!formats.contains(ending))
        fail(Cause::input, "the name {} must end in .wav, .flac or .mp3", path.string());
    const auto partial = fmt::format("{}.{}.part", path.string(), getpid());
    try {
        SF_INFO info{.samplerate = rate, .channels = 2, .format = formats.at(ending)};
        std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> sound(sf_open(partial.c_str(), SFM_WRITE, &info),
                                                          sf_close);
        const auto check = [&](bool good) {
            if (!good) fail(Cause::input, "cannot write {}: {}", path.string(), sf_strerror(sound.get()));
        };
        check(sound != nullptr);
        if (ending == ".mp3") {  // the signal is a few per cent of the envelope, so it needs all 320 kbit/s
            int mode = SF_BITRATE_MODE_CONSTANT;
            double compression = 0;
            sf_command(sound.get(), SFC_SET_BITRATE_MODE, &mode, sizeof mode);
            sf_command(sound.get(), SFC_SET_COMPRESSION_LEVEL, &compression, sizeof compression);
        }
        std::size_t bytes = 0;
        for (auto block = next(); !block.empty(); block = next()) {
            bytes += 2 * block.size();
            if (ending == ".wav" && bytes > 0xFFFFFF00)
                fail(Cause::input, "a WAV file ends at 4 GB; write FLAC");
            check(sf_write_float(sound.get(), block.data(), std::ssize(block)) == std::ssize(block));
        }
        check(sf_close(sound.release()) == 0);
        std::filesystem::rename(partial, path);
    } catch (const std::exception&) {
        std::error_code absent;
        std::filesystem::remove(partial, absent);
        throw;
    }
}

const ModuleBody write_stereo_body(write_stereo, write_stereo_file);

}  // namespace
}  // namespace calstation
