#pragma once

// What `measure` shares with `point`.

#include "station/scripting/binding/quantity.hpp"
#include "station/scripting/context.hpp"

namespace calstation::lua {

bool is_no_limit(const Arg& given);

/// Reads the options `rule` and `monte_carlo`.
void read_judging_options(const Arg& options, Run::Judging& judging);

/// A reading of the unit under test alone says nothing of the source that it is compared with.
Uncertain doubt_of_unused_sources(Context& context, const Quantity& value);

}  // namespace calstation::lua
