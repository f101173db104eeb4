#include "station/core/guardian_report.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <nlohmann/json.hpp>

#include "station/core/clock.hpp"
#include "station/core/files.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"

namespace calstation {

std::filesystem::path guardian_report_path(const std::filesystem::path& store, const RunHeader& header) {
    auto id = header.batch.empty() ? header.id : header.batch;
    std::erase(id, '/');  // the header may come from a store that somebody else has made
    return store.string() + "-guardian-" + id;
}

std::string guardian_report_line(const GuardianReport& report) {
    return dump({{"time", report.time}, {"lines", report.lines}, {"confirmed", report.is_confirmed}}) + "\n";
}

std::optional<GuardianReport> read_guardian_report(int descriptor) {
    std::string text;
    std::array<char, 4096> buffer{};
    while (true) {
        const auto count = pread(descriptor, buffer.data(), buffer.size(), static_cast<off_t>(text.size()));
        if (count <= 0) break;
        text.append(buffer.data(), static_cast<std::size_t>(count));
    }
    std::optional<GuardianReport> report;
    for (const auto& line : split(text, '\n')) {
        try {
            const auto json = Json::parse(line);
            report = GuardianReport{json.at("time"), json.at("lines"), json.at("confirmed")};
        } catch (const Json::exception&) {
            // It was cut short, so the line before stands.
        }
    }
    return report;
}

void wait_for_guardian(const std::filesystem::path& path) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    WallClock clock;
    const double deadline = clock.now() + GuardianReport::time_limit + 2;
    while (file.valid() && flock(file.get(), LOCK_SH | LOCK_NB) != 0 && clock.now() < deadline)
        clock.wait(0.01);
}

}  // namespace calstation
