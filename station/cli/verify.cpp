// calstation verify: of the store's chain, or of a signed document.

#include "reports/signing/signing.hpp"
#include "station/app/configuration.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/store/central.hpp"
#include "station/store/central_summary.hpp"
#include "station/store/store.hpp"
#include "station/store/summary.hpp"

namespace calstation::cli {

namespace {

void rebuild_named_summary(const Arguments& arguments) {
    if (central_url(arguments).empty()) {
        rebuild_summary(existing_store(arguments));
    } else {
        CentralDatabase central(central_url(arguments));
        rebuild_summary(central.server());
    }
    if (!arguments.wants_json()) say("The summary has been made again from the records.");
}

int verify_store(const Arguments& arguments) {
    if (arguments.has("--digest") && arguments.text("--digest").size() < 16)
        fail(Cause::input, "--digest needs at least the first 16 characters");
    if (arguments.has("--rebuild-summary")) rebuild_named_summary(arguments);
    const auto digest = arguments.text("--digest");
    const auto found = central_url(arguments).empty()
                           ? Store(existing_store(arguments)).verify(digest)
                           : CentralDatabase(central_url(arguments)).verify(digest);
    Json json = {{"ok", found.problems.empty()},
                 {"records", found.records},
                 {"head", found.head},
                 {"problems", Json::array()}};
    for (const auto& each : found.problems) {
        json["problems"].push_back({{"run", each.run}, {"kind", to_string(each.kind)}, {"text", each.text}});
        if (!arguments.wants_json()) say("NOT INTACT: " + each.text);
    }
    if (arguments.wants_json()) {
        say_json(json);
    } else if (found.problems.empty()) {
        say(fmt::format("Intact: {}. The newest digest is {}", counted(found.records, "record"), found.head));
    }
    return found.problems.empty() ? status::success : status::failed;
}

Json file_check_json(const std::string& path, const signing::FileCheck& check) {
    const bool is_intact = check.integrity == signing::Integrity::intact;
    const bool is_trusted = check.trust != signing::Trust::none;
    Json json = {
        {"ok", is_intact && is_trusted}, {"file", valid_utf8(path)},
        {"format", check.format},        {"signed", check.integrity != signing::Integrity::not_signed},
        {"intact", is_intact},           {"trusted", is_trusted},
        {"trusted_by", nullptr},         {"signer", nullptr},
        {"signed_at", nullptr},          {"problem", nullptr},
        {"warnings", check.warnings}};
    if (is_trusted) json["trusted_by"] = check.trust == signing::Trust::laboratory ? "laboratory" : "trust";
    if (is_intact) {
        json["signer"] = {{"subject", check.signer.subject},
                          {"issuer", check.signer.issuer},
                          {"sha256", check.signer.fingerprint},
                          {"valid_until", check.signer.valid_until}};
    }
    if (!check.signed_at.empty()) json["signed_at"] = check.signed_at;
    if (!check.problem.empty()) json["problem"] = check.problem;
    return json;
}

void say_file_check(const std::string& path, const signing::FileCheck& check) {
    if (check.integrity == signing::Integrity::not_signed)
        return say("UNSIGNED: " + path + " has no signature.");
    if (check.integrity == signing::Integrity::broken)
        return say(fmt::format("NOT INTACT: {}: {}.", path, check.problem));
    switch (check.trust) {
        case signing::Trust::none:
            say(fmt::format("NOT TRUSTED: {} is as it was signed, but {}.", path, check.problem));
            break;
        case signing::Trust::laboratory:
            say(fmt::format("Intact and trusted: {} was signed with the laboratory's certificate.", path));
            break;
        case signing::Trust::trust_file:
            say(fmt::format("Intact and trusted: the signer of {} is vouched for by --trust.", path));
            break;
    }
    say_table({{check.trust == signing::Trust::none ? "Claims to be" : "Signer", check.signer.subject},
               {"Issuer", check.signer.issuer},
               {"SHA-256", check.signer.fingerprint},
               {"Signed", check.signed_at.empty() ? "at no stated time"
                                                  : check.signed_at + ", by the signer's clock"}});
}

int verify_file(const Arguments& arguments) {
    if (arguments.has("--digest"))
        fail(Cause::input, "--digest is looked for in the store, so it takes no FILE");
    if (arguments.has("--rebuild-summary"))
        fail(Cause::input, "--rebuild-summary works on the store, so it takes no FILE");
    const auto path = arguments.text("FILE");
    const auto check =
        signing::check_file(path, load_laboratory(arguments.text("--config")).key, arguments.all("--trust"));
    for (const auto& warning : check.warnings) tell("warning: " + warning);
    if (arguments.wants_json()) {
        say_json(file_check_json(path, check));
    } else {
        say_file_check(path, check);
    }
    const bool is_good = check.integrity == signing::Integrity::intact && check.trust != signing::Trust::none;
    return is_good ? status::success : status::failed;
}

int verify_store_or_file(const Arguments& arguments) {
    if (arguments.has("FILE")) return verify_file(arguments);
    if (arguments.has("--trust")) fail(Cause::input, "--trust needs the FILE that is to be checked");
    return verify_store(arguments);
}

}  // namespace

Command verify_command() {
    return {"verify",
            "Check that no record has been edited, removed or reordered; or check a signed document",
            {{"FILE", "", "A PDF or a DCC; without it, the store is checked"},
             {"--trust", "FILE", "Certificates of signers or authorities that you trust", Option::any},
             {"--digest", "HEX", "Also that this one, from a certificate, is in the chain"},
             {"--rebuild-summary", "", "First make the summary for statistics again from the records"}},
            verify_store_or_file};
}

}  // namespace calstation::cli
