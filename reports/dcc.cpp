#include "reports/dcc_parts.hpp"
#include "reports/dcc_text.hpp"
#include "reports/exports.hpp"
#include "station/core/error.hpp"

namespace calstation::report {

std::string to_dcc(const Record& record, const Laboratory& laboratory) {
    const auto verdict = record.outcome.verdict;
    if (verdict != Verdict::pass && verdict != Verdict::fail)
        fail(Cause::input, "a certificate needs a pass or a fail, and this run's verdict is {}",
             to_string(verdict));
    pugi::xml_document document;
    const auto root = Element{document.root()}
                          .add("dcc:digitalCalibrationCertificate")
                          .with("xmlns:dcc", "https://ptb.de/dcc")
                          .with("xmlns:si", "https://ptb.de/si")
                          .with("schemaVersion", "3.3.0");
    const Issue issue(record, laboratory);
    if (issue.has_first_layout) {
        add_dcc_first_layout(root, record, issue);
        return saved(document);
    }
    add_dcc_administration(root, record, issue);
    const auto result = add_dcc_named(root.add("dcc:measurementResults"), "dcc:measurementResult",
                                      record.header.procedure.name);
    add_dcc_circumstances(result, record, issue);
    const auto results = result.add("dcc:results");
    add_dcc_results(results, record);
    add_dcc_coefficients(results, record);
    return saved(document);
}

}  // namespace calstation::report
