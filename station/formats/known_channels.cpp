#include "station/formats/known_channels.hpp"

#include <limits>

#include "station/core/registry.hpp"
#include "station/core/text.hpp"

namespace calstation {

std::string known_channel_for(std::string_view name) {
    const auto given = lower(name);
    for (const auto& channel : Registered<KnownChannel>::all()) {
        if (channel.name == given || channel.aliases.contains(given)) return channel.name;
    }
    return "";
}

std::size_t usual_place_of(const std::string& name) {
    const auto* channel = find_named(Registered<KnownChannel>::all(), name);
    return channel != nullptr ? channel->place : std::numeric_limits<std::size_t>::max();
}

}  // namespace calstation
