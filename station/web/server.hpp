#pragma once

// Takes connections, and gives each a thread.

#include <atomic>
#include <functional>
#include <list>
#include <thread>

#include "station/web/client.hpp"
#include "station/web/listener.hpp"

namespace calstation::web {

/// Serves a bounded number of connections at once. When it is full, the one that has kept it waiting
/// longest makes room for a new one, so that idle and slow ones cannot shut others out.
class Server {
public:
    static constexpr std::size_t most_clients = 128;

    /// `answer` is called on each client's own thread.
    Server(Listener& listener, std::function<void(Client&)> answer)
        : listener_(listener), answer_(std::move(answer)) {}

    /// Takes the next connection, if one comes within a moment.
    void take_next();
    /// Drops all clients. False if a thread is still at work after that time, as on a long query.
    bool stop_within(double seconds);

private:
    /// A client, with its thread.
    struct Visit {
        explicit Visit(int socket) : client(socket) {}

        Client client;
        std::atomic<bool> is_over = false;
        std::jthread thread;
    };

    void forget_finished();
    /// False if every client is waiting for its page, so that a new one must wait its turn.
    bool make_room();

    Listener& listener_;
    std::function<void(Client&)> answer_;
    std::list<Visit> visits_;
};

/// This thread, and those that it starts, give way to a station for the processor and the disk.
void lower_priority();

}  // namespace calstation::web
