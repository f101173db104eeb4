#include "station/app/configuration.hpp"

#include "station/app/places.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/formats/encoding.hpp"
#include "station/formats/toml_value.hpp"

namespace calstation {

report::Laboratory load_laboratory(const std::string& given) {
    const auto path = configuration_path(given);
    if (path.empty()) return {};
    const auto root = TomlValue::parse(read_text(path), path);
    root.allow({"name", "address", "contact", "country", "place", "paper", "logo", "factory_authorised",
                "traceability", "budgets", "register"});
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
    if (const auto logo = root.find("logo"))
        laboratory.logo = report::logo_from(read_file(path.parent_path() / logo->text()), logo->text());
    return laboratory;
}

}  // namespace calstation
