// One run: its report as a page, and as a file.

#include <fmt/format.h>

#include "reports/formats.hpp"
#include "station/app/configuration.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/web/pages/page_content.hpp"
#include "station/web/pages/run_cells.hpp"

namespace calstation::web {
namespace {

Record requested_record(const Visit& visit) {
    const auto id = visit.query.text("id");
    try {
        return visit.results.load(id);
    } catch (const Error& error) {
        if (error.cause() != Cause::input) throw;
        throw PageRefusal{404, fmt::format("There is no run '{}', or several begin so. Try the search.", id)};
    }
}

/// A fault in the configuration is the server's, and none of the address.
report::Laboratory served_laboratory(const Visit& visit) {
    try {
        return load_laboratory(visit.settings.config);
    } catch (const Error& error) {
        throw PageRefusal{500,
                          fmt::format("The laboratory's configuration cannot be read: {}", error.what())};
    }
}

/// A run that is still at work has not been sealed.
bool was_changed_since_sealed(const Visit& visit, const Record& record) {
    return record.outcome.verdict != Verdict::running && !visit.results.is_unchanged(record.header.id);
}

constexpr const char* changed_record_warning =
    "CHANGED. This run, or a note on it, is not what the station stored, so do not rely on it. "
    "'calstation verify' tells more.";

}  // namespace

PageContent run_page(const Visit& visit) {
    const auto record = requested_record(visit);
    const auto& header = record.header;
    const auto laboratory = served_laboratory(visit);

    PageContent page("");
    page.study.document = report::run_report(record, laboratory);
    page.is_simulated = header.simulated;
    if (!header.serial.empty())
        page.links.push_back(
            {"History of the unit " + header.serial, unit_link(header.serial, header.simulated)});
    if (was_changed_since_sealed(visit, record)) {
        auto& document = page.study.document;
        document.mark = "CHANGED";
        document.blocks.insert(document.blocks.begin(), report::Notice{changed_record_warning});
    } else {
        page.links.push_back({report::is_signed(record, laboratory) ? "PDF, without the signature" : "PDF",
                              page_link("certificate.pdf", {{"id", header.id}})});
    }
    if (!header.continues.empty())
        page.links.push_back({"The run that it goes on from", page_link("run", {{"id", header.continues}})});
    return page;
}

PageReply run_file(const Visit& visit, const std::string& format, const std::string& content_type) {
    const auto record = requested_record(visit);
    // The file would travel on without the page's warning.
    if (was_changed_since_sealed(visit, record)) throw PageRefusal{409, changed_record_warning};
    auto laboratory = served_laboratory(visit);
    laboratory.key = {};  // whoever can read a page must not be able to have something signed
    const auto& writer = *find_named(report::formats(), format);
    return {.content_type = content_type,
            .body = writer.write(record, laboratory),
            .file_name = format == "json" ? "" : "run-" + short_id(record.header.id) + writer.extension};
}

}  // namespace calstation::web
