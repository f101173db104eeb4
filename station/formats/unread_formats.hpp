#pragma once

#include "station/formats/streams/bytes.hpp"

namespace calstation {

/// Refuses a format that is known and not read, with its name and what to export instead.
void refuse_unread_format(const Bytes& bytes);

}  // namespace calstation
