#include "station/app/laboratory_register.hpp"

#include "station/app/places.hpp"
#include "station/core/error.hpp"
#include "station/formats/encoding.hpp"
#include "station/formats/toml_value.hpp"

namespace calstation {

Register find_register(const std::filesystem::path& own, const std::string& configuration) {
    auto named = own;
    const auto path = configuration_path(configuration);
    if (named.empty() && !path.empty()) {
        if (const auto given = TomlValue::parse(read_text(path), path).find("register"))
            named = path.parent_path() / given->text();
    }
    if (named.empty()) {
        const auto folder = path.empty() ? configuration_folder() : path.parent_path();
        return load_register({folder / "standards", folder / "standards.toml"});
    }
    if (std::error_code absent; !std::filesystem::exists(named, absent))
        fail(Cause::input, "there is no register of standards at {}", named.string());
    return load_register({named});
}

}  // namespace calstation
