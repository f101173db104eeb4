#pragma once

// The answer to a question about many runs, and how one is begun. studies.hpp has the questions.

#include <memory>
#include <string>

#include "reports/document.hpp"
#include "station/core/record_json.hpp"
#include "station/query/results.hpp"
#include "station/store/store.hpp"

namespace calstation {

/// One answer in two forms: JSON for programs, and a document for people.
class Study {
public:
    explicit Study(const std::string& title);
    ~Study();
    Study(Study&& other) noexcept;
    Study& operator=(Study&& other) noexcept;

    Json& json() { return *json_; }
    const Json& json() const { return *json_; }
    /// Adds a block at the end of the document.
    void add(report::Block block);

    report::Document document;

private:
    std::unique_ptr<Json> json_;  ///< a pointer, so that this header does without the JSON library
};

/// Sets the filter to real runs, or to simulated ones if they are `wanted` or are all that the store has.
RunFilter of_one_kind(Store& store, RunFilter filter, bool wanted);
inline RunFilter of_one_kind(Results& results, RunFilter filter, bool wanted) {
    const auto has_runs = [&](bool simulated) {
        return !results.runs({.limit = 1, .simulated = simulated}).empty();
    };
    filter.simulated = wanted || (!has_runs(false) && has_runs(true));
    return filter;
}
/// An empty study, which lists its selection and says so if it is of simulated runs.
Study begin_study(const std::string& title, const RunFilter& filter);

}  // namespace calstation
