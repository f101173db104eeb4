#include "station/app/configuration.hpp"

#include "station/app/places.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/formats/encoding.hpp"
#include "station/formats/toml_value.hpp"

namespace calstation {

namespace {

report::ApprovalRules approval_rules_in(const TomlValue& table) {
    table.allow({"complete", "second_person"});
    return {.complete = table.truth("complete", false), .second_person = table.truth("second_person", false)};
}

signing::KeyFiles key_files_in(const TomlValue& table, const std::filesystem::path& folder) {
    table.allow({"key", "certificate", "passphrase_file", "passphrase_variable"});
    const auto file = [&](std::string_view key) {
        const auto name = table.text(key, "");
        return name.empty() ? name : (folder / name).string();
    };
    return {.is_configured = true,
            .key = file("key"),
            .certificate = file("certificate"),
            .passphrase_file = file("passphrase_file"),
            .passphrase_variable = table.text("passphrase_variable", "")};
}

}  // namespace

report::Laboratory load_laboratory(const std::string& given, LaboratoryLogo wanted) {
    const auto path = configuration_path(given);
    if (path.empty()) return {};
    const auto root = TomlValue::parse(read_text(path), path);
    root.allow({"name", "address", "contact", "country", "place", "paper", "logo", "factory_authorised",
                "traceability", "budgets", "register", "approval", "signing"});
    report::Laboratory laboratory{root.text("name", ""),
                                  std::string(trim(root.text("address", ""))),
                                  root.text("contact", ""),
                                  upper(root.text("country", "")),
                                  root.text("place", ""),
                                  lower(root.text("paper", "a4")),
                                  "",
                                  root.truth("factory_authorised", false),
                                  root.text("traceability", ""),
                                  root.truth("budgets", false)};
    if (laboratory.paper != "a4" && laboratory.paper != "letter")
        root.require("paper").refuse(R"("a4" or "letter" is needed here)");
    const auto& country = laboratory.country;
    if (!country.empty() &&
        (country.size() != 2 || country.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") != std::string::npos))
        root.require("country").refuse("its two letters are needed here");
    if (const auto logo = root.find("logo"); logo && wanted == LaboratoryLogo::read)
        laboratory.logo = report::logo_from(read_file(path.parent_path() / logo->text()), logo->text());
    if (const auto rules = root.find("approval")) laboratory.rules = approval_rules_in(*rules);
    if (const auto key = root.find("signing")) laboratory.key = key_files_in(*key, path.parent_path());
    return laboratory;
}

}  // namespace calstation
