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

std::vector<std::string> with_reading_keys(std::vector<std::string> keys) {
    keys.insert(keys.end(), {"rate", "resample", "bridge"});
    for (const auto& option : table_option_names()) keys.push_back(option.key);
    return keys;
}

RecordingOptions reading_in(const TomlValue& settings) {
    RecordingOptions options{.bridge = settings.truth("bridge", false)};
    if (const auto rate = settings.find("rate")) options.rate = rate->number();
    if (const auto rate = settings.find("resample")) {
        options.resample = rate->number();
        if (!(options.resample > 0.0)) rate->refuse("a rate above 0 is needed here");
    }
    const auto text_of = [&](const TableOptionName& option) -> std::optional<std::string> {
        const auto value = settings.find(option.key);
        return value ? std::optional(to_text(value->value())) : std::nullopt;
    };
    // One at a time first, so that a mistake is shown with its own line.
    for (const auto& option : table_option_names()) {
        try {
            read_table_options(
                [&](const auto& each) { return each.key == option.key ? text_of(each) : std::nullopt; });
        } catch (const Error& error) {
            settings.require(option.key).refuse(error.what());
        }
    }
    options.table = read_table_options(text_of);
    return options;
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
