#pragma once

// What `calstation verify` finds in a store or in the central database.

#include <string>
#include <string_view>
#include <vector>

namespace calstation {

/// What has happened to a record since it was linked. `damaged` is a fault of the file itself.
enum class Alteration { edited, removed, reordered, added, damaged };
std::string_view to_string(Alteration alteration);

/// The outcome of checking every link of a chain.
struct Verification {
    /// One thing that is not as it was stored.
    struct Problem {
        std::string run;  ///< its id; empty if the problem is of no one run
        Alteration kind;
        std::string text;
    };
    std::size_t records = 0;
    std::string head;  ///< the newest digest
    std::vector<Problem> problems;
};

/// "run ID" or "a note on run ID", for the text of a problem.
std::string record_name(const std::string& run_id, bool is_note);

}  // namespace calstation
