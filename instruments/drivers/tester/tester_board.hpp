#pragma once

#include <functional>
#include <vector>

#include "firmware/tester/protocol.hpp"
#include "instruments/protocols/board_port.hpp"

namespace calstation {

/// The tester's board as the host sees it: its commands, its states and the streaming of samples.
class TesterBoard {
public:
    using Samples = std::vector<wire::tester::Sample>;

    explicit TesterBoard(const DriverContext& context) : context_(context), port_(context) {}

    BoardPort& port() { return port_; }
    const BoardPort& port() const { return port_; }
    /// As it last came.
    const wire::tester::Status& status() const { return status_; }

    /// Sends a command that is answered with the status. A refusal is an error.
    void ask(std::uint8_t command, std::string_view data = {}, double timeout = 0.15);
    /// Sends one that is answered with a `Message`.
    template <typename Message>
    Message read(std::uint8_t command, std::string_view data = {}) {
        return port_.unpack<Message>(port_.request(command, data).data);
    }

    /// Stops the motors, and waits until they are switched off.
    void switch_off();
    /// Waits until the board has switched them off by itself.
    void await_off();
    /// From the state `off`, until the carriages are at home.
    void home(const wire::tester::Travel& travel);
    /// Returns only if the board has played them all. `on_status` is called whenever there is a new one.
    void stream(const Samples& samples, const std::function<void()>& on_status);

private:
    void refresh();
    void check_alarm() const;
    void await_state(wire::tester::State wanted, double patience);
    void stop_on_error(const std::function<void()>& work);
    void feed(const Samples& samples, const std::function<void()>& on_status);

    DriverContext context_;
    BoardPort port_;
    wire::tester::Status status_{};
};

}  // namespace calstation
