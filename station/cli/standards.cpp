// calstation standards list and standards import: the register of standards.

#include <algorithm>

#include "station/app/laboratory_register.hpp"
#include "station/cli/file_reading.hpp"
#include "station/cli/options.hpp"
#include "station/cli/output.hpp"
#include "station/cli/studies.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/signal_file.hpp"
#include "station/standards/correction_table.hpp"
#include "station/standards/register_entry.hpp"

namespace calstation::cli {
namespace {

int list_standards(const Arguments& arguments) {
    const auto standards = chosen_register(arguments);
    if (!arguments.has("ID")) return present(register_study(standards.standards()), arguments);
    const auto* standard = standards.find(arguments.text("ID"));
    if (standard == nullptr) fail(Cause::input, "{}", standards.absence_of(arguments.text("ID")));
    return present(standard_study(*standard), arguments);
}

/// The register corrects by points alone, so a curve is only noted beside them.
std::string coefficients_remark(const CertifiedCurve& curve) {
    std::vector<std::string> each;
    each.reserve(curve.names.size());
    for (std::size_t i = 0; i < curve.names.size(); ++i)
        each.push_back(fmt::format("{} = {}", curve.names[i], format_number(curve.coefficients.at(i), 12)));
    return fmt::format("Noted, and not applied: {} ({}).", curve.name, join(each));
}

ImportedCertificate read_certificate_file(const Arguments& arguments) {
    const auto path = arguments.text("FILE");
    if (lower(path).ends_with(".xml")) {
        if (std::error_code absent; std::filesystem::file_size(path, absent) > largest_dcc && !absent)
            fail(Cause::input, "{} is larger than {} MB, which no DCC is", path, largest_dcc / 1000000);
        auto certificate = read_dcc(read_file(path), path);
        for (const auto& curve : certificate.curves)
            certificate.remarks.push_back(coefficients_remark(curve));
        return certificate;
    }
    const auto options = table_reading(arguments);
    return read_correction_table(read_as_table(path, options), options);
}

/// What the user gives goes before what the file says.
void add_given_details(ImportedCertificate& certificate, const Arguments& arguments) {
    for (const auto& [option, detail] : {std::pair{"--certificate", &certificate.number},
                                         {"--issuer", &certificate.issuer},
                                         {"--date", &certificate.date},
                                         {"--due", &certificate.due},
                                         {"--serial", &certificate.serial},
                                         {"--description", &certificate.description},
                                         {"--maker", &certificate.maker},
                                         {"--model", &certificate.model}})
        *detail = trim(arguments.text(option, *detail));
    certificate.found_out = certificate.found_out || arguments.has("--found-out");
    if (certificate.number.empty() || certificate.date.empty())
        fail(Cause::input,
             "give the certificate's number with --certificate, and the day of the calibration with --date");
}

/// Made-up or withdrawn corrections must not reach a real standard by a slip.
void refuse_provisional(const ImportedCertificate& certificate) {
    for (const auto& remark : certificate.remarks) {
        for (const auto* word : {"SIMULATED", "DRAFT", "SUPERSEDED"}) {
            if (remark.find(word) != std::string::npos)
                fail(Cause::input, "the certificate is marked {}; to import it for a trial, give --trial",
                     word);
        }
    }
}

StatedDrift stated_drift(const Arguments& arguments) {
    StatedDrift drift;
    if (!arguments.has("--drift")) return drift;
    for (const auto& term : split(arguments.text("--drift"), '+')) {
        const auto text = trim(term);
        const auto percent =
            text.ends_with('%') ? parse_number(text.substr(0, text.size() - 1)) : std::nullopt;
        if (text.empty() || (percent ? drift.percent.has_value() : !drift.offset.empty()))
            fail(Cause::input, "--drift takes a percentage, an offset or both, as in '0.01 % + 2 uV'");
        if (percent) {
            drift.percent = percent;
        } else {
            drift.offset = text;
        }
    }
    return drift;
}

void tell_what_is_lacking(const RegisteredStandard& standard, const std::string& number) {
    const auto& newest = *standard.certificate();
    if (newest.number != number)
        return tell("warning: the newer certificate " + newest.number + " stays in force");
    if (newest.was_left_out)
        tell("warning: it was left out of tolerance, so a run with it needs an override");
    if (newest.tables.empty())
        tell("warning: it gives no corrections, so the standard has its stated accuracy");
    if (newest.due.empty())
        tell("warning: it has no due date, so it will never be overdue; add one in that file");
    if (std::ranges::any_of(newest.tables, [](const CorrectionTable& table) { return !table.drift; }))
        tell(
            "warning: it has no drift, so the instrument's stated accuracy stands for that; with neither, "
            "results have no uncertainty");
}

int import_certificate(const Arguments& arguments) {
    const auto id = valid_utf8(trim(arguments.text("ID")));
    if (id.empty()) fail(Cause::input, "the standard needs an id");
    auto certificate = read_certificate_file(arguments);
    if (!arguments.has("--trial")) refuse_provisional(certificate);
    add_given_details(certificate, arguments);
    // A register that is named here may be a new one.
    const auto existing = arguments.has("--register") ? load_register({arguments.text("--register")})
                                                      : chosen_register(arguments);
    const Register written{.files = {add_certificate(existing, id, certificate, stated_drift(arguments))}};

    for (const auto& remark : certificate.remarks) tell(remark);
    tell("Wrote " + written.files[0].path.string());
    tell_what_is_lacking(*written.find(id), certificate.number);
    return present(standard_study(*written.find(id)), arguments);
}

const Option listing_output = {"--output", "FILE", "Also write it as .html or .pdf"};

}  // namespace

Command standards_list_command() {
    return {"standards list",
            "List the register, or one standard's certificates and corrections",
            {{"ID", "", "Only this standard"}, register_option(), listing_output},
            list_standards};
}

Command standards_import_command() {
    return {
        "standards import", "Add a certificate to the register, from a DCC or a table of corrections",
        std::vector<Option>{{"ID", "", "The standard, which is added if it is new", Option::required},
                            {"FILE", "", "A DCC (.xml), or a table", Option::required},
                            {"--certificate", "NUMBER", "Needed for a table"},
                            {"--date", "DATE", "Of the calibration; needed for a table"},
                            {"--due", "DATE", "Of the next calibration"},
                            {"--issuer", "NAME", "Who calibrated it"},
                            {"--drift", "SIZE", "The most that it moves until it is due, as '0.01 % + 2 uV'"},
                            {"--found-out", "", "It was found out of tolerance"},
                            {"--trial", "", "Take a DCC that is a draft, simulated or superseded"},
                            {"--description", "TEXT", "Of a new standard"},
                            {"--maker", "NAME", "Of a new standard"},
                            {"--model", "NAME", "Of a new standard"},
                            {"--serial", "S", "Of a new standard"},
                            register_option(),
                            listing_output} +
            table_options(),
        import_certificate};
}

}  // namespace calstation::cli
