#pragma once

// Many small things that an instrument keeps from its last user, set and read back as one setting.

#include "instruments/protocols/scpi.hpp"

namespace calstation {

/// One thing that an instrument keeps. It is set by "HEADER VALUE", and read back by "HEADER?".
struct ScpiState {
    std::string name;  ///< for messages: "polarity"
    std::string header;
    std::string value;  ///< in its short form: "NORM"

    std::string command() const { return header + " " + value; }
};

/// Whether the questions go in one line, with semicolons between them. That is faster, but not every
/// instrument takes it.
enum class Asking { in_one_line, one_by_one };

/// Its answer is "plain", or lists the states that differ: "polarity INV, AM 1".
ReadBack read_back_of_states(Scpi& scpi, const std::string& name, const std::vector<ScpiState>& states,
                             Asking asking);

/// Sends the states in their order, and has that read-back.
Setting setting_of_states(Scpi& scpi, const std::string& name, const std::vector<ScpiState>& states,
                          Asking asking);

}  // namespace calstation
