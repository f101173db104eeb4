#pragma once

#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <functional>
#include <optional>

#include "tests/support/process.hpp"

namespace calstation::test {

using nlohmann::json;

/// A folder with a store of its own, in which the real program is run.
class Sandbox {
public:
    std::string path(const std::string& name) const { return folder_.path() / name; }
    /// Returns its path.
    std::string write(const std::string& name, const std::string& text) const;

    Process::Options options() const {
        return {folder_.path(),
                {"CALSTATION_DB=" + path("store.db"), "XDG_CONFIG_HOME=" + path("config"),
                 "XDG_CACHE_HOME=" + path("cache")}};
    }
    /// $PROGRAM names another build to test.
    Process start(const Words& words) const {
        const char* other = std::getenv("PROGRAM");
        return {Words{other != nullptr ? other : PROGRAM} + words, options()};
    }
    Ended calstation(const Words& words) const { return start(words).wait(); }

    /// Writes a procedure with these steps and these entries of `procedure { }`; returns the words that run
    /// it.
    Words procedure(const std::string& steps, const std::string& declared = "") const;
    Ended run(const std::string& steps, const std::string& declared = "", const Words& more = {}) const {
        return calstation(procedure(steps, declared) + more);
    }
    /// A shipped procedure, on the virtual bench.
    Ended run_virtual(const std::string& name, const Words& more = {}) const {
        return calstation(Words{"run", name, "--fixture", "virtual", "--json", "--no-report"} + more);
    }
    json last() const { return calstation({"show", "last", "--json"}).json(); }

private:
    TemporaryFolder folder_;
};

/// Nothing if the whole folder is absent, and not required. Any other missing file is an error: its name
/// may be wrong, and a skip would hide the test.
std::optional<std::string> find_reference_file(const std::filesystem::path& folder, const std::string& name,
                                               bool is_required);
/// A file of the reference data. Without the data's folder the test is skipped, or under CI=true fails.
std::string shared_data(const std::string& name);
[[noreturn]] void skip(const std::string& reason);

/// The first measurement of this name in a record.
json measurement(const json& record, const std::string& name);
/// The same, within the step of this name.
json measurement_in(const json& record, const std::string& step, const std::string& name);
double value_of(const json& record, const std::string& name);
/// The name of the first step that neither passed nor was skipped.
std::string first_bad_step(const json& record);
std::size_t times_logged(const json& record, const std::string& text);

boost::test_tools::predicate_result has(const std::string& text, const std::string& part);
boost::test_tools::predicate_result near(double value, double expected, double tolerance);
/// That the program ended with this status, and said this.
boost::test_tools::predicate_result ended(const Ended& result, int status, const std::string& part = "");
/// That `work` throws an error that says this.
boost::test_tools::predicate_result refuses(const std::function<void()>& work, const std::string& part);

}  // namespace calstation::test
