#pragma once

// Output for the commands that build JSON. It is apart from output.hpp, since that library is slow to
// compile.

#include <nlohmann/json.hpp>
#include "station/cli/command.hpp"
#include "station/cli/output.hpp"
#include "station/core/error.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"

namespace calstation::cli {

inline int say_json(const Json& json) {
    write_out(dump(json, 2) + "\n");
    return status::success;
}

}  // namespace calstation::cli
