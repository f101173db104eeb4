#pragma once

// Channels that the station knows by name. The code for a device registers its own.

#include <set>
#include <string>
#include <string_view>

namespace calstation {

/// One such channel: `const Registered<KnownChannel>` makes it known.
struct KnownChannel {
    std::string name;
    std::size_t place = 0;          ///< in a waveform's usual order, from 0
    std::set<std::string> aliases;  ///< what vendors and databases call it, in lower case
};

/// The known channel that a file's name for it stands for, or an empty text.
std::string known_channel_for(std::string_view name);

/// To sort channels by: the known ones come first, in their usual order.
std::size_t usual_place_of(const std::string& name);

}  // namespace calstation
