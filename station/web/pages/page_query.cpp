#include "station/web/pages/page_query.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::web {
namespace {

using ParameterList = std::vector<PageParameter>;
using ParameterKind = PageParameter::Kind;

/// The lists one after another, and then what every page takes.
ParameterList parameters_from(std::initializer_list<ParameterList> lists) {
    ParameterList all;
    for (const auto& list : lists) all.insert(all.end(), list.begin(), list.end());
    all.push_back({"refresh", "Refresh (s; 0 for never)", ParameterKind::whole, {}, 0, 86400});
    return all;
}

ParameterList run_field_parameters() {
    ParameterList fields;
    for (const auto& each : run_fields()) {
        if (!is_period(each.field)) fields.push_back({each.name, each.label});
    }
    return fields;
}

std::vector<PageKind> make_page_kinds() {
    const auto fields = run_field_parameters();
    const ParameterList kind = {{"simulated", "", ParameterKind::hidden, {"0", "1"}}};
    const ParameterList time = {
        {"period", "Period (if no From or To)", ParameterKind::choice, {"today", "week", "month", "all"}},
        {"since", "From (UTC)", ParameterKind::date},
        {"until", "To (UTC)", ParameterKind::date}};
    const ParameterList verdict = {{"verdict",
                                    "Verdict",
                                    ParameterKind::choice,
                                    {"pass", "fail", "error", "aborted", "interrupted", "running"}}};
    const ParameterList attempts = {
        {"attempts", "Attempts", ParameterKind::choice, {"first", "last", "all"}}};
    const ParameterList by = {{"by", "Grouped by", ParameterKind::fields, names_of(run_fields())}};
    const ParameterList choice = {{"name", "Measurement"}, {"step", "Step"}};
    const ParameterList search = {{"q", "Search", ParameterKind::hidden},
                                  {"before", "", ParameterKind::hidden}};
    const ParameterList control = {{"subgroup", "Subgroups of", ParameterKind::whole, {}, 1, 25},
                                   {"baseline", "Baseline (points)", ParameterKind::whole, {}, 2, 1000000},
                                   {"min", "Own lower limit", ParameterKind::number},
                                   {"max", "Own upper limit", ParameterKind::number}};
    const ParameterList layout = {{"layout", "", ParameterKind::hidden, {"long", "wide"}}};
    const ParameterList within = {{"within", "Within (days)", ParameterKind::whole, {}, 0, 36500}};
    const ParameterList id = {{"id", "", ParameterKind::hidden}};
    return {{"index", "Today", parameters_from({fields, kind})},
            {"runs", "Runs", parameters_from({search, fields, verdict, time, kind})},
            {"yield", "Yield", parameters_from({fields, time, attempts, by, kind})},
            {"measurements", "Measurements", parameters_from({fields, verdict, time, attempts, by, kind})},
            {"due", "Due", parameters_from({within, kind})},
            {"measurement", "", parameters_from({choice, fields, verdict, time, attempts, by, control, kind}),
             "name"},
            {"unit", "", parameters_from({fields, verdict, time, kind}), "serial"},
            {"run", "", parameters_from({id}), "id"},
            {"certificate", "", parameters_from({id}), "id"},
            {"export", "", parameters_from({layout, choice, fields, verdict, time, attempts, kind})}};
}

[[noreturn]] void refuse_value(const std::string& name, const std::string& needed, const std::string& value) {
    throw PageRefusal{400, fmt::format("The parameter '{}' takes {}, not '{}'.", name, needed, value)};
}

std::vector<RunField> run_fields_in(const std::string& list) {
    std::vector<RunField> fields;
    if (list.empty()) return fields;
    for (const auto& name : split(list, ',')) {
        const auto field = parse_run_field(std::string(trim(name)));
        if (std::ranges::count(fields, field) == 0) fields.push_back(field);
    }
    return fields;
}

void check_page_value(const PageParameter& parameter, const std::string& value) {
    const auto& [name, label, kind, choices, least, most] = parameter;
    if (valid_utf8(value) != value) refuse_value(name, "text in UTF-8", value);
    if (kind == ParameterKind::whole) {
        const auto number = parse_whole(value);
        if (!number || *number < least || *number > most)
            refuse_value(name, fmt::format("a whole number from {} to {}", least, most), value);
    } else if (kind == ParameterKind::number) {
        if (!std::isfinite(parse_number(value).value_or(NAN)))
            refuse_value(name, "a number such as 3.25", value);
    } else if (kind == ParameterKind::date) {
        if (!is_date(value.substr(0, 10))) refuse_value(name, "a date such as 2030-01-31", value);
    } else if (kind == ParameterKind::fields) {
        try {
            run_fields_in(value);
        } catch (const Error&) {
            refuse_value(name, fmt::format("some of {}, with commas between them", join(choices)), value);
        }
    } else if (!choices.empty() && std::ranges::count(choices, value) == 0) {
        refuse_value(name, "one of " + join(choices), value);
    }
}

std::string address_of_page(const std::string& page, const std::string& ending, PageParameters parameters,
                            const PageParameters& changes) {
    for (const auto& change : changes) {
        std::erase_if(parameters, [&](const auto& each) { return each.first == change.first; });
        parameters.push_back(change);
    }
    return page_link(page == "index" && ending.empty() ? "./" : page + ending, parameters);
}

}  // namespace

const std::vector<PageKind>& page_kinds() {
    static const auto all = make_page_kinds();
    return all;
}

PageQuery::PageQuery(const PageKind& kind, const std::map<std::string, std::string>& parameters)
    : kind_(&kind) {
    for (const auto& [name, given] : parameters) {
        const auto* parameter = find_named(kind.parameters, name);
        if (parameter == nullptr) {
            throw PageRefusal{400, fmt::format("This page has no parameter '{}'; {}", name,
                                               suggest(name, names_of(kind.parameters)))};
        }
        // A scanner may add a space or an end of line. A filter is compared as it is, as the stored text is.
        const std::string value(parameter->kind == ParameterKind::text ? given : trim(given));
        if (value.empty()) continue;
        check_page_value(*parameter, value);
        values_[name] = value;
    }
    if (!kind.required.empty() && !has(kind.required))
        throw PageRefusal{400, fmt::format("This page needs the parameter '{}'.", kind.required)};
    if (number("min").value_or(-INFINITY) >= number("max").value_or(INFINITY))
        refuse_value("max", "a number above 'min'", text("max"));
    try {
        scope();
    } catch (const Error& error) {
        throw PageRefusal{400, fmt::format("The parameter {}.", error.what())};
    }
}

bool PageQuery::takes(const std::string& name) const {
    return find_named(kind_->parameters, name) != nullptr;
}

std::string PageQuery::text(const std::string& name) const {
    const auto found = values_.find(name);
    return found == values_.end() ? "" : found->second;
}

std::optional<long> PageQuery::whole(const std::string& name) const {
    return has(name) ? parse_whole(text(name)) : std::nullopt;
}

std::optional<double> PageQuery::number(const std::string& name) const {
    return has(name) ? parse_number(text(name)) : std::nullopt;
}

StudyScope PageQuery::scope() const {
    StudyScope scope{.filter = parse_filter([&](const std::string& name) { return text(name); }),
                     .by = run_fields_in(text("by"))};
    if (has("attempts")) scope.attempts = parse_attempts(text("attempts"));
    return scope;
}

std::string PageQuery::changed(const PageParameters& changes, const std::string& ending) const {
    return address_of_page(kind_->name, ending, kept_for(kind_->name), changes);
}

std::string PageQuery::moved_to(const std::string& page, const PageParameters& changes) const {
    const auto dot = std::min(page.find('.'), page.size());
    const auto name = page.substr(0, dot);
    return address_of_page(name, page.substr(dot), kept_for(name), changes);
}

PageParameters PageQuery::kept_for(const std::string& page) const {
    PageParameters kept;
    for (const auto& parameter : find_named(page_kinds(), page)->parameters) {
        const auto& name = parameter.name;
        // A study of only the runs that failed would mislead, and a unit's serial is its page's subject.
        const bool stays_here = name == "verdict" || name == kind_->required;
        const bool is_left = page != kind_->name && page != "export" && stays_here;
        if (has(name) && name != "before" && !is_left) kept.emplace_back(name, text(name));
    }
    return kept;
}

}  // namespace calstation::web
