// Checks a signed file of either format, and decides whether its signer is trusted.

#include <algorithm>
#include <iterator>

#include "reports/signing/found_signature.hpp"
#include "reports/signing/signing.hpp"
#include "reports/signing/signing_key.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation::signing {

namespace {

Certificates read_anchors(const std::vector<std::string>& trust_files) {
    Certificates anchors;
    for (const auto& path : trust_files)
        std::ranges::move(read_certificates(path), std::back_inserter(anchors));
    return anchors;
}

/// Only that very certificate counts: its issuer has other customers.
bool is_laboratorys(const X509& signer, const KeyFiles& laboratory, std::vector<std::string>& warnings) {
    if (!laboratory.is_configured) return false;
    try {
        return der_of(*load_own_certificate(laboratory)) == der_of(signer);
    } catch (const Error& problem) {
        warnings.push_back(fmt::format("the laboratory's certificate is not known: {}", problem.what()));
        return false;
    }
}

void decide_trust(FileCheck& check, const FoundSignature& found, const KeyFiles& laboratory,
                  const Certificates& anchors) {
    auto& signer = *found.chain.front();
    const auto now = std::time(nullptr);
    // A document outlives the certificate that signed it.
    const auto time = found.time.value_or(now);
    if (const auto why = why_unfit_to_sign(signer, time); !why.empty()) {
        check.problem = "the signer's certificate " + why;
    } else if (is_laboratorys(signer, laboratory, check.warnings)) {
        check.trust = Trust::laboratory;
    } else if (anchors.empty()) {
        check.problem = laboratory.is_configured
                            ? "the signer's certificate is not the laboratory's"
                            : "no certificate is configured to compare the signer's with";
        check.problem += "; --trust FILE names one that you trust";
    } else if (const auto no_path = why_no_path(found.chain, anchors, time); !no_path.empty()) {
        check.problem = "the signer's certificate does not lead to one given by --trust (" + no_path + ")";
    } else {
        check.trust = Trust::trust_file;
    }
    if (const auto why = why_not_valid(signer, now); check.trust != Trust::none && !why.empty()) {
        check.warnings.push_back("the signer's certificate " + why +
                                 "; it was valid at the time of signing, which is the signer's own word");
    }
}

FileCheck check_signed_file(const std::string& path, const KeyFiles& laboratory,
                            const std::vector<std::string>& trust_files) {
    const auto anchors = read_anchors(trust_files);
    const auto bytes = read_file(path);
    const bool is_pdf = bytes.starts_with("%PDF-");
    const auto found = is_pdf ? std::optional(find_pdf_signature(bytes)) : find_dcc_signature(bytes);
    if (!found) fail(Cause::input, "{} is neither a PDF nor a DCC, and only those are signed", path);
    FileCheck check{.format = is_pdf ? "pdf" : "dcc", .integrity = found->integrity};
    check.problem = found->integrity == Integrity::not_signed ? "it has no signature" : found->problem;
    if (found->integrity != Integrity::intact) return check;
    check.signer = describe_signer(*found->chain.front());
    if (found->time) check.signed_at = utc_text(*found->time);
    decide_trust(check, *found, laboratory, anchors);
    return check;
}

const ModuleBody check_file_body(check_file, check_signed_file);

}  // namespace
}  // namespace calstation::signing
