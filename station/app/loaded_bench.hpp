#pragma once

#include "instruments/bench/bench.hpp"
#include "station/core/record.hpp"

namespace calstation {

/// The bench that a user has chosen.
struct BenchChoice {
    std::string fixture;  ///< a name or a path; may be empty if no instrument is needed
    std::optional<std::uint32_t> seed;
    std::vector<std::string> faults;
};

/// A fixture with what it stands on: the operating system, or the virtual bench.
class LoadedBench {
public:
    static constexpr std::uint32_t usual_seed = 1;

    LoadedBench(const BenchChoice& choice, const Needs& needs);

    const Fixture& fixture() const { return fixture_; }
    Backend& backend() { return *backend_; }
    /// With the seed and the faults, if it is virtual.
    RunHeader header() const { return header_; }

private:
    Fixture fixture_;
    std::unique_ptr<Backend> backend_;
    RunHeader header_;
};

}  // namespace calstation
