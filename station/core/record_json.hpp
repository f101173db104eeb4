#pragma once

// A record as JSON, and back. These fields are what `--json` prints and what the store keeps.

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "station/core/record.hpp"

namespace calstation {

/// It keeps its keys in the order in which they were set.
using Json = nlohmann::ordered_json;

/// The public JSON form of a run. Without `samples`, waveforms and plots are listed but left empty.
Json record_json(const Record& record, bool samples);

/// Pieces of that form, in which the store also keeps them.
Json header_json(const RunHeader& header);
RunHeader parse_header(const Json& json);
Json instrument_json(const InstrumentInfo& instrument);
InstrumentInfo parse_instrument(const Json& entry);
Json measurement_json(const Measurement& measurement);
Measurement parse_measurement(const Json& json);
Json attachment_json(const Attachment& attachment, bool samples);
Attachment parse_attachment(const Json& json);
Json value_json(const Value& value);
Value parse_value(const Json& json);
/// A list of [time, role, kind, bytes].
Json transcript_json(const Transcript& transcript);
Transcript parse_transcript(const Json& json);

/// Text that is not UTF-8 is replaced, never a reason to lose the document.
std::string dump(const Json& json, int indent = -1);

}  // namespace calstation
