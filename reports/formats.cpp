#include "reports/formats.hpp"

#include <nlohmann/json.hpp>
#include "reports/coefficients.hpp"
#include "reports/exports.hpp"
#include "reports/html.hpp"
#include "reports/pdf.hpp"
#include "reports/signing/signing.hpp"
#include "station/core/record_json.hpp"

namespace calstation::report {

namespace {

/// Adapts a writer that needs no laboratory to the signature of `Format::write`.
template <auto write>
std::string without_laboratory(const Record& record, const Laboratory& /*laboratory*/) {
    return write(record);
}

Json transcript_record_json(const Record& record) {
    auto json = record_json(record, false);
    json["transcript"] = transcript_json(record.transcript);
    for (const auto& other : record.other_sockets)
        json["other_sockets"].push_back(transcript_record_json(other));
    return json;
}

std::string with_transcript(const Record& record) {
    return dump(transcript_record_json(record)) + "\n";
}

std::string run_pdf(const Record& record, const Laboratory& laboratory) {
    return issued_pdf(run_report(record, laboratory), record, laboratory);
}

std::string issued_dcc(const Record& record, const Laboratory& laboratory) {
    auto dcc = to_dcc(record, laboratory);
    if (is_signed(record, laboratory)) return signing::signed_xml(dcc, laboratory.key);
    return dcc;
}

}  // namespace

bool is_signed(const Record& record, const Laboratory& laboratory) {
    return laboratory.key.is_configured && Issue(record, laboratory).approval != nullptr;
}

std::string issued_pdf(const Document& document, const Record& record, const Laboratory& laboratory) {
    auto pdf = to_pdf(document, laboratory.paper);
    if (is_signed(record, laboratory)) return signing::signed_pdf(pdf, laboratory.key);
    return pdf;
}

const std::vector<Format>& formats() {
    static const std::vector<Format> all = {
        {"html", ".html",
         [](const Record& record, const Laboratory& laboratory) {
             return to_html(run_report(record, laboratory));
         }},
        {.name = "pdf", .extension = ".pdf", .write = run_pdf, .can_be_signed = true},
        {"csv", ".csv", without_laboratory<to_csv>},
        {.name = "dcc", .extension = ".dcc.xml", .write = issued_dcc, .can_be_signed = true},
        {"junit", ".xml", without_laboratory<to_junit>},
        {"coefficients", ".coefficients.json", without_laboratory<coefficients_json>},
        {"c-header", ".h", without_laboratory<c_header>},
        {"transcript", ".transcript.json", without_laboratory<with_transcript>, true},
        {"json", ".json",
         [](const Record& record, const Laboratory&) { return dump(record_json(record, true)) + "\n"; }},
    };
    return all;
}

}  // namespace calstation::report
