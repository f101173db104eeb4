#pragma once

// A made-up rack for the tests of settings and of the guardian: a supply, a multiplexer and a meter. Their
// commands are the usual ones of SCPI. Each starts as its last user might have left it, and a test may look
// at its state, or change that as a hand on its front panel would.

#include <array>
#include <functional>
#include <mutex>
#include <thread>

#include "fixtures/virtual/serve/sockets.hpp"
#include "fixtures/virtual/twins/scpi_twin.hpp"

namespace calstation::test {

/// A supply with ten outputs. A command goes to the one in its list, or else to the selected one.
class RackSupply final : public sim::ScpiTwin {
public:
    /// One output.
    struct Output {
        double volts = 17;
        bool is_on = false;
    };

    explicit RackSupply(sim::World& world);
    bool is_any_on() const;
    std::string take_output() override;

    std::array<Output, 11> outputs;  ///< from 1
    double highest_volts = 30;       ///< it takes a higher value for this one, and says nothing
    bool is_welded = false;          ///< no output goes off
    bool is_mute = false;            ///< it obeys, and answers nothing
    std::string serial = "S1";
    /// If set, it has no error queue, and answers each command with what this gives. It obeys only after
    /// "OK".
    std::function<std::string(const std::string& command)> acknowledge;
    std::vector<std::string> heard;

private:
    void obey(const std::string& line) override;
    Output& output_in(const Arguments& arguments);

    std::size_t selected_ = 1;
    std::string acknowledgements_;
};

/// A multiplexer that connects one of its inputs.
class RackMultiplexer final : public sim::ScpiTwin {
public:
    explicit RackMultiplexer(sim::World& world);
    int input = 1;
};

/// A meter with the commands of a 34461A. What it reads is up to the test.
class RackMeter final : public sim::ScpiTwin {
public:
    explicit RackMeter(sim::World& world);

    std::string function = "RES";  ///< as FUNC? gives it
    double range = 10;
    double nplc = 10;
    bool has_high_impedance = false;
    double stuck_range = 0;       ///< if it is not 0, the range that it takes whatever it is told
    int questions_to_ignore = 0;  ///< of those for its function
    std::function<double()> read = [] { return 1; };
};

/// The supply's definition, with everything read back.
extern const char* const rack_supply_definition;
/// The same as an earlier release would have it: one output, and nothing read back.
extern const char* const plain_supply_definition;

/// Twins in real time, each on a pty or on a loopback port that takes one client at a time.
class ServedRack {
public:
    /// Where a twin is plugged in.
    enum class Plug { pty, tcp };

    ServedRack();

    /// Makes the twin, and serves it from now on. Returns its address.
    template <typename Twin>
    std::string add(Plug plug = Plug::tcp) {
        const std::lock_guard lock(mutex_);
        served_.push_back(
            {&world_.part<Twin>(), plug == Plug::pty ? sim::open_pty(9600) : sim::open_listener()});
        return served_.back().port->address();
    }

    /// Calls `work` with the twin, while nothing else touches any.
    template <typename Twin, typename Work>
    auto with(Work work) {
        const std::lock_guard lock(mutex_);
        return work(world_.part<Twin>());
    }

    /// Closes every TCP connection, as an instrument does with one that is idle.
    void hang_up();

private:
    /// A twin and its port.
    struct Plugged {
        sim::Twin* twin;
        std::unique_ptr<sim::ServedPort> port;
    };

    void serve(const std::stop_token& stop);

    std::mutex mutex_;
    sim::World world_{1, {}};
    std::vector<Plugged> served_;
    std::jthread thread_;  // last: it uses all the rest
};

/// Returns the seconds that it took for `holds` to come true, and throws if that is not within a minute.
double seconds_until(const std::function<bool()>& holds, const std::string& what);

}  // namespace calstation::test
