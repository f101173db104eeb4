#include "station/store/citation.hpp"

#include <fmt/format.h>

#include "station/core/record.hpp"

namespace calstation {
namespace {

constexpr std::string_view before_cited_name = "the calibration '";
constexpr std::string_view before_cited_serial = "' of ";
constexpr std::string_view before_cited_run = "run ";
constexpr std::string_view certificate_separator = ", ";
constexpr std::size_t cited_id_size = 8;

// These two take a part off `text` and return true, or return false if the part is not there.

bool take_prefix(std::string_view& text, std::string_view prefix) {
    if (!text.starts_with(prefix)) return false;
    text.remove_prefix(prefix.size());
    return true;
}

bool take_suffix(std::string_view& text, std::string_view suffix) {
    if (!text.ends_with(suffix)) return false;
    text.remove_suffix(suffix.size());
    return true;
}

bool is_short_run_id(std::string_view text) {
    return text.size() == cited_id_size &&
           text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

/// The id in a closing "run 1234abcd", or nothing if the text does not end so.
std::string_view run_cited_at_end(std::string_view text) {
    if (text.size() < cited_id_size) return {};
    const auto id = text.substr(text.size() - cited_id_size);
    text.remove_suffix(cited_id_size);
    if (!is_short_run_id(id) || !text.ends_with(before_cited_run)) return {};
    return id;
}

std::string_view without_added_runs(std::string_view certificate) {
    while (!run_cited_at_end(certificate).empty()) {
        auto rest = certificate.substr(0, certificate.size() - before_cited_run.size() - cited_id_size);
        if (!rest.empty() && !take_suffix(rest, certificate_separator)) break;  // the fixture's own words
        certificate = rest;
    }
    return certificate;
}

}  // namespace

std::string cite_calibration(const CalibrationCitation& citation) {
    return fmt::format("{}{}{}{} ({})", before_cited_name, citation.name, before_cited_serial,
                       citation.serial, cite_run(citation.short_run_id));
}

std::vector<CalibrationCitation> parse_calibration_citation(std::string_view standard) {
    if (!take_prefix(standard, before_cited_name) || !take_suffix(standard, ")")) return {};
    const std::string id(run_cited_at_end(standard));
    if (id.empty() || !take_suffix(standard, " (" + cite_run(id))) return {};

    std::vector<CalibrationCitation> citations;
    auto at = standard.find(before_cited_serial);
    while (at != std::string_view::npos) {
        citations.push_back({.name = std::string(standard.substr(0, at)),
                             .serial = std::string(standard.substr(at + before_cited_serial.size())),
                             .short_run_id = id});
        at = standard.find(before_cited_serial, at + 1);
    }
    return citations;
}

std::string cite_run(const std::string& run_id) {
    return std::string(before_cited_run) + short_id(run_id);
}

void add_run_to_certificate(std::string& certificate, const std::string& run_id) {
    const auto run = cite_run(run_id);
    if (certificate.find(run) != std::string::npos) return;
    if (!certificate.empty()) certificate += certificate_separator;
    certificate += run;
}

InstrumentCertificate parse_certificate(std::string_view certificate) {
    InstrumentCertificate parts{.number = std::string(without_added_runs(certificate))};
    // A run that the fixture's own words name is not added again, so those words are read too.
    auto at = certificate.find(before_cited_run);
    while (at != std::string_view::npos) {
        const auto id = certificate.substr(at + before_cited_run.size(), cited_id_size);
        if (is_short_run_id(id)) parts.short_run_ids.emplace_back(id);
        at = certificate.find(before_cited_run, at + 1);
    }
    return parts;
}

}  // namespace calstation
