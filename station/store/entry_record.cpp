// The numbers of the cells are their places in the lists of chain.cpp.

#include "station/store/entry_record.hpp"

#include <nlohmann/json.hpp>

#include "station/core/record_json.hpp"
#include "station/core/uncertainty_json.hpp"
#include "station/store/entry_encoding.hpp"

namespace calstation {
namespace {

std::string text_in_row(const Json& row, std::size_t cell) {
    return bytes_in_cell(row.at(cell));
}

/// For rows that begin with a step and an attempt.
Attempt& attempt_of_entry_row(Record& record, const Json& row) {
    return record.steps.at(row.at(0).get<std::size_t>()).attempts.at(row.at(1).get<std::size_t>());
}

void read_entry_steps(const Json& tables, Record& record) {
    for (const auto& row : tables.at("steps")) {
        record.steps.push_back(
            {text_in_row(row, 2), parse_step_kind(text_in_row(row, 1)), parse_verdict(text_in_row(row, 3))});
    }
    for (const auto& row : tables.at("attempts")) {
        record.steps.at(row.at(0).get<std::size_t>())
            .attempts.push_back({parse_verdict(text_in_row(row, 2)), text_in_row(row, 3), text_in_row(row, 4),
                                 row.at(5).get<double>()});
    }
    for (const auto& row : tables.at("measurements")) {
        attempt_of_entry_row(record, row)
            .measurements.push_back(parse_measurement(Json::parse(text_in_row(row, 3))));
    }
    for (const auto& row : tables.at("attachments")) {
        attempt_of_entry_row(record, row)
            .attachments.push_back(parse_attachment(Json::from_cbor(text_in_row(row, 3))));
    }
}

}  // namespace

Record record_in(const ChainEntry& entry) {
    const Json tables = decode_tables(entry);
    const Json& run = tables.at("runs").at(0);
    Record record{.header = parse_header(Json::parse(text_in_row(run, 7))),
                  .outcome = {parse_verdict(text_in_row(run, 8)), text_in_row(run, 9), text_in_row(run, 10),
                              run.at(11).get<double>()},
                  .digest = entry.digest};
    read_entry_steps(tables, record);
    mark_stages(record);
    for (const auto& row : tables.at("log"))
        record.log.push_back(
            {text_in_row(row, 1), row.at(2).get<double>(), text_in_row(row, 3), row.at(4) != 0});
    for (const auto& row : tables.at("calibrations"))
        record.calibrations.push_back(parse_calibration(Json::parse(text_in_row(row, 1))));
    return record;
}

Note note_in(const ChainEntry& entry) {
    const Json tables = decode_tables(entry);
    const Json& row = tables.at("notes").at(0);
    return {text_in_row(row, 1), text_in_row(row, 2), text_in_row(row, 3), text_in_row(row, 4),
            text_in_row(row, 5), text_in_row(row, 6), text_in_row(row, 7), text_in_row(row, 8)};
}

}  // namespace calstation
