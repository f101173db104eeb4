#include "station/standards/register.hpp"

#include <algorithm>
#include <map>

#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/formats/encoding.hpp"
#include "station/standards/correction_lines.hpp"

namespace calstation {
namespace {

namespace fs = std::filesystem;

/// It tells a file of the register from the other sources of a record.
constexpr std::string_view register_prefix = "register: ";

/// A serial number or a model may be typed without quotes.
std::string name_in(const TomlValue& table, const char* key) {
    const auto found = table.find(key);
    if (!found) return "";
    const auto value = found->value();
    const auto* number = std::get_if<double>(&value);
    return std::string(trim(number != nullptr ? fmt::format("{}", *number) : to_text(value)));
}

std::optional<bool> is_out_by(const TomlValue& table, const char* key) {
    const auto given = table.find(key);
    if (!given) return {};
    if (given->text() != "in" && given->text() != "out") given->refuse(R"("in" or "out" is needed here)");
    return given->text() == "out";
}

StandardCertificate read_certificate(const TomlValue& table, const TomlValue& standard) {
    table.allow({"number", "issuer", "date", "due", "traceability", "as_found", "as_left", "ambient", "unit",
                 "k", "drift", "corrections"});
    table.require("number");
    StandardCertificate certificate{.number = name_in(table, "number"),
                                    .issuer = table.text("issuer", ""),
                                    .date = table.require("date").date(),
                                    .traceability = table.text("traceability", "")};
    if (certificate.number.empty()) table.require("number").refuse("the certificate's number is needed here");
    if (const auto due = table.find("due")) {
        certificate.due = due->date();
        if (certificate.due < certificate.date) due->refuse("it is before the certificate's date");
    }
    certificate.was_found_out = is_out_by(table, "as_found");
    certificate.was_left_out = is_out_by(table, "as_left").value_or(false);
    if (const auto ambient = table.find("ambient")) {
        const auto ends = ambient->numbers();
        if (ends.size() != 2 || ends[0] > ends[1]) ambient->refuse("[lowest, highest] in °C is needed here");
        certificate.ambient = {ends[0], ends[1]};
    }
    certificate.tables = read_correction_lines(table, standard);
    return certificate;
}

RegisteredStandard read_standard(const std::string& id, const TomlValue& table) {
    if (!table.is_table()) table.refuse("a table is needed here, which begins with [standards.ID]");
    table.allow({"description", "maker", "model", "serial", "drift", "certificates"});
    RegisteredStandard standard{id, table.text("description", ""), table.text("maker", ""),
                                name_in(table, "model"), name_in(table, "serial")};
    if (const auto list = table.find("certificates")) {
        for (const auto& each : list->is_list() ? list->list() : std::vector{*list})
            standard.certificates.push_back(read_certificate(each, table));
    }
    // Of two on one day, the later in the file is the correction of the other.
    std::ranges::stable_sort(standard.certificates, {}, &StandardCertificate::date);
    return standard;
}

std::vector<fs::path> register_files_in(const fs::path& place) {
    std::error_code absent;
    if (!fs::is_directory(place, absent))
        return fs::exists(place, absent) ? std::vector{place} : std::vector<fs::path>();
    std::vector<fs::path> paths;
    for (const auto& entry : fs::directory_iterator(place)) {
        const auto name = entry.path().filename().string();
        if (lower(name).ends_with(".toml") && !name.starts_with('.')) paths.push_back(entry.path());
    }
    std::ranges::sort(paths);
    return paths;
}

void refuse_ids_given_twice(const Register& whole) {
    std::map<std::string, const RegisterFile*> seen;
    for (const auto& file : whole.files) {
        for (const auto& standard : file.standards) {
            if (const auto [first, is_new] = seen.emplace(lower(standard.id), &file); !is_new)
                fail(Cause::input, "the standard '{}' is described twice, in {} and in {}", standard.id,
                     first->second->path.string(), file.path.string());
        }
    }
}

}  // namespace

RegisterFile parse_register_file(const std::string& bytes, const fs::path& path) {
    RegisterFile file{
        path,
        {std::string(register_prefix) + path.filename().string(), sha256(bytes), decode_text(bytes, path)}};
    const auto root = TomlValue::parse(file.source.text, path.string());
    root.allow({"standards"});
    const auto standards = root.find("standards").value_or(TomlValue());
    for (const auto& id : standards.keys())
        file.standards.push_back(read_standard(id, standards.require(id)));
    return file;
}

Register load_register(const std::vector<fs::path>& places) {
    Register whole{places};
    for (const auto& place : places) {
        for (const auto& path : register_files_in(place))
            whole.files.push_back(parse_register_file(read_file(path), path));
    }
    refuse_ids_given_twice(whole);
    return whole;
}

Register unpack_register(const std::vector<SourceFile>& sources) {
    Register whole;
    for (const auto& source : sources) {
        if (!source.name.starts_with(register_prefix)) continue;
        whole.files.push_back(parse_register_file(source.text, source.name.substr(register_prefix.size())));
        whole.files.back().source = source;
    }
    return whole;
}

const RegisteredStandard* Register::find(const std::string& id) const {
    for (const auto& file : files) {
        for (const auto& standard : file.standards) {
            if (lower(standard.id) == lower(id)) return &standard;
        }
    }
    return nullptr;
}

const RegisterFile* Register::file_of(const std::string& id) const {
    const auto* standard = find(id);
    for (const auto& file : files) {
        if (standard != nullptr &&
            std::ranges::count(file.standards, standard->id, &RegisteredStandard::id) > 0)
            return &file;
    }
    return nullptr;
}

std::vector<RegisteredStandard> Register::standards() const {
    std::vector<RegisteredStandard> all;
    for (const auto& file : files) all.insert(all.end(), file.standards.begin(), file.standards.end());
    std::ranges::sort(all, {}, &RegisteredStandard::id);
    return all;
}

std::string Register::absence_of(const std::string& id) const {
    std::vector<std::string> ids;
    for (const auto& standard : standards()) ids.push_back(standard.id);
    const auto where = join({places.begin(), places.end()}, " or ");
    if (ids.empty())
        return fmt::format("there is no standard '{}', for the register ({}) is empty or absent", id, where);
    return fmt::format("the register ({}) has no standard '{}'; {}", where, id, suggest(id, ids));
}

}  // namespace calstation
