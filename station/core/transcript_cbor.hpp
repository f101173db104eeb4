#pragma once

#include <cstdint>
#include <vector>

#include "station/core/transcript.hpp"

namespace calstation {

/// `transcript_json` in CBOR (RFC 8949). It is written directly: a tree of JSON values would take a tenth of
/// the time of a fast query.
std::vector<std::uint8_t> transcript_cbor(const Transcript& transcript);

}  // namespace calstation
