#pragma once

// Makes a whole bench safe outside any run, for `calstation safe` and the console.

#include "station/app/loaded_bench.hpp"
#include "station/core/prompt.hpp"
#include "station/store/store.hpp"

namespace calstation {

/// What became of one instrument.
struct InstrumentSafety {
    /// `sent` is for a definition that has no `safe_replies`: it took the commands, and no more is known.
    enum class State { confirmed, sent, nothing_to_do, by_hand, failed };

    std::string role;  ///< with "@" and its socket, if it is a socket's own
    State state = State::confirmed;
    std::string problem;
};

/// Tries every instrument of the fixture. If none fails, the store stops warning of that fixture. `store` may
/// be null. If there is a `person`, the instruments that are worked by hand fail unless they confirm them.
std::vector<InstrumentSafety> make_bench_safe(LoadedBench& loaded_bench, Store* store,
                                              const std::string& operator_name, Operator* person = nullptr);

/// The state in a few words.
std::string describe(InstrumentSafety::State state);
/// The problems, each with CHECK THE BENCH before it; empty if there is none.
std::vector<std::string> safety_warnings(const std::vector<InstrumentSafety>& instruments);

}  // namespace calstation
