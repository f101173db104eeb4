#pragma once

// The pages that there are, the parameters that each takes, and the addresses that lead from one to another.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "station/quality/line_studies.hpp"
#include "station/quality/page_links.hpp"

namespace calstation::web {

/// Why a request gets no page, with its status in HTTP.
struct PageRefusal {
    int status = 400;
    std::string reason;
};

/// One parameter of an address, and its field in a form.
struct PageParameter {
    /// What its value must be. A `hidden` one is text that no form shows.
    enum class Kind { text, date, choice, fields, whole, number, hidden };

    std::string name;
    std::string label;
    Kind kind = Kind::text;
    std::vector<std::string> choices;
    long least = 0;  ///< these two of a whole number
    long most = 0;
};

/// A page, as its address names it without ".json" or ".csv". The first is "index".
struct PageKind {
    std::string name;
    std::string label;  ///< in the menu; empty if it is not there
    std::vector<PageParameter> parameters;
    std::string required;  ///< the one among them that it cannot do without
};
const std::vector<PageKind>& page_kinds();

/// The parameters of a request for one page. Each has been checked, and none is empty.
class PageQuery {
public:
    /// Throws a `PageRefusal` that names the parameter which is unknown, missing or wrong.
    PageQuery(const PageKind& kind, const std::map<std::string, std::string>& parameters);

    const PageKind& kind() const { return *kind_; }
    bool takes(const std::string& name) const;
    bool has(const std::string& name) const { return values_.contains(name); }
    /// Empty if it is not given.
    std::string text(const std::string& name) const;
    std::optional<long> whole(const std::string& name) const;
    std::optional<double> number(const std::string& name) const;
    /// As far as the address gives it: without a default period, and without the kind of run.
    StudyScope scope() const;

    /// The address of this page with its parameters, but from the top of its list. A change to an empty text
    /// takes that parameter away. `ending` is such as ".csv".
    std::string changed(const PageParameters& changes, const std::string& ending = "") const;
    /// The address of another page, with those filters that it takes too.
    std::string moved_to(const std::string& page, const PageParameters& changes = {}) const;
    /// The parameters in that address.
    PageParameters kept_for(const std::string& page) const;

private:
    const PageKind* kind_;
    std::map<std::string, std::string> values_;
};

}  // namespace calstation::web
