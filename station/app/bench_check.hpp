#pragma once

// Tests the connections of a bench without running a procedure.

#include "station/app/loaded_bench.hpp"
#include "station/store/store.hpp"

namespace calstation {

/// What was found on connecting to one instrument.
struct InstrumentCheck {
    InstrumentInfo info;
    std::vector<std::string> problems;     ///< whatever would stop a run
    std::vector<std::string> unconfirmed;  ///< the settings that cannot be read back
    std::vector<std::string> remarks;      ///< what a run would print beside its verdict
};

/// The line that names its unconfirmed settings.
std::string unconfirmed_line(const InstrumentCheck& check);

/// Connects each needed instrument, or with no needs each of the fixture's, and sets nothing. `unit` is
/// the role under test, whose due date does not count. `store` may be null.
std::vector<InstrumentCheck> check_bench(LoadedBench& loaded_bench, const Needs& needs,
                                         const std::string& unit, Store* store);

}  // namespace calstation
