#pragma once

// The keys with which a definition, or a role of a fixture, describes a link. docs/links.md gives them.

#include <optional>
#include <string>
#include <vector>

#include "instruments/base/instrument_setup.hpp"
#include "instruments/links/link.hpp"
#include "instruments/links/usbtmc.hpp"

namespace calstation {

/// Those that only make sense for an instrument that speaks in lines of text.
const std::vector<std::string>& line_keys();
/// Those that only make sense for one that speaks SCPI, or is driven by a definition.
const std::vector<std::string>& scpi_keys();
/// Both of these, and those of any link.
std::vector<std::string> link_keys();

/// Each value that is given for a key: the definition's, and then the role's, which overrides it.
std::vector<TomlValue> stated_values(const InstrumentSetup& setup, const std::string& key);
/// Refuses any of `keys`, as being of no use to this role's driver.
void refuse_keys(const InstrumentSetup& setup, const std::vector<std::string>& keys);

/// The place of the value among `choices`. Case and punctuation do not matter.
std::size_t read_choice(const TomlValue& given, const std::vector<std::string>& choices);
/// One text, or a list of them.
std::vector<std::string> read_texts(const TomlValue& given);

/// In the order of `Flow`.
const std::vector<std::string>& flow_names();
/// `usual`, changed by `baud`, `framing` and `flow`.
SerialSettings read_serial_settings(const InstrumentSetup& setup, SerialSettings usual);
/// What ends a command: `usual`, unless `ending` is given.
std::string read_command_ending(const InstrumentSetup& setup, std::string usual);
/// The built-in row for its model, changed by `usb_quirks`.
usbtmc::Quirks read_usb_quirks(const InstrumentSetup& setup);

}  // namespace calstation
