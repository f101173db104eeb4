#include "station/core/recording_text.hpp"

#include <nlohmann/json.hpp>

#include "station/core/record_json.hpp"

namespace calstation {

std::string recording_text(Recording recording) {
    return dump(attachment_json({.content = std::move(recording)}, true));
}

Recording parse_recording_text(const std::string& text) {
    return std::get<Recording>(parse_attachment(Json::parse(text)).content);
}

}  // namespace calstation
