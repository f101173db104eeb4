#include "instruments/drivers/recordings_from_files.hpp"

#include "station/core/identifiers.hpp"
#include "station/core/recording_text.hpp"

namespace calstation {

std::filesystem::path path_in(const Value& answer) {
    const auto text = to_text(answer);
    const bool is_quoted =
        text.size() > 2 && (text.front() == '\'' || text.front() == '"') && text.back() == text.front();
    return is_quoted ? text.substr(1, text.size() - 2) : text;
}

Recording observe_recording(const DriverContext& context, const std::string& what,
                            const std::function<Recording()>& fetch) {
    return parse_recording_text(context.backend.observe(what, [&] { return recording_text(fetch()); }));
}

std::optional<std::string> UsedRecordings::add(const Recording& recording) {
    std::string samples;
    for (const auto& channel : recording.channels) {
        samples.append(reinterpret_cast<const char*>(channel.values.data()),
                       channel.values.size() * sizeof(double));
    }
    const auto [entry, is_new] = sources_.emplace(sha256(samples), recording.source);
    if (is_new) return std::nullopt;
    return entry->second;
}

}  // namespace calstation
