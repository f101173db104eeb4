#pragma once

// Holds a run's reports up at a known point, so that a test can act, or kill, while they are being written.

#include <sys/stat.h>

#include <csignal>
#include <thread>

#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// The files of the last run, which is still going, in `folder`.
class HeldReports {
public:
    /// Whoever writes the PDF will hang as on a dead share, since its draft is a pipe that nobody reads.
    HeldReports(const Sandbox& sandbox, const std::string& folder) : folder_(sandbox.path(folder)) {
        const auto run = sandbox.last();
        id_ = run["id"];
        stem_ = fmt::format("{}_{}_{}_{}", run["started"].get<std::string>().substr(0, 10),
                            run["procedure"]["name"].get<std::string>(), run["serial"].get<std::string>(),
                            id_.substr(0, 8));
        BOOST_REQUIRE(mkfifo(draft().c_str(), 0600) == 0);
    }

    const std::string& id() const { return id_; }
    std::filesystem::path file(const std::string& extension) const { return folder_ / (stem_ + extension); }
    std::filesystem::path draft() const { return folder_ / ("." + stem_ + ".pdf.part"); }
    bool has_all_but_pdf() const { return exists(file(".json")) && exists(file(".html")); }
    bool has_whole_pdf() const {
        return exists(file(".pdf")) && read_file(file(".pdf")).ends_with("%%EOF\n");
    }

    /// Leaves what a kill in mid-file does.
    void leave_half_a_draft() const {
        std::filesystem::remove(draft());
        write_file(draft(), "%PDF-1.4 and no more");
    }

private:
    std::filesystem::path folder_;
    std::string id_;
    std::string stem_;
};

/// A run of the unit U-1 that is killed after its verdict, with its PDF half written.
inline HeldReports run_and_kill_in_reports(const Sandbox& sandbox, const std::string& folder,
                                           const Words& more = {}) {
    auto words = sandbox.procedure("step('s', function() log('has begun') wait(600) end)");
    std::erase(words, "--no-report");
    auto station = sandbox.start(words + Words{"--serial", "U-1", "--out", folder} + more);
    station.await("has begun");
    HeldReports held(sandbox, folder);
    station.signal(SIGINT);
    for (int tries = 0; tries < 12000 && !held.has_all_but_pdf(); ++tries)
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    station.signal(SIGKILL);
    BOOST_REQUIRE(station.wait().status == 128 + SIGKILL);
    BOOST_REQUIRE(held.has_all_but_pdf());
    held.leave_half_a_draft();
    return held;
}

}  // namespace calstation::test
