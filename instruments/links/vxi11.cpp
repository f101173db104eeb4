// The calls of VXI-11 block, so a thread makes them, and the run goes on with its heartbeats and deadlines.

#include <poll.h>

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include "instruments/links/exclusive_use.hpp"
#include "instruments/links/link.hpp"
#include "instruments/links/message_reply.hpp"
#include "instruments/links/vxi11_client.hpp"
#include "station/core/clock.hpp"
#include "station/core/error.hpp"

namespace calstation {

namespace {

constexpr std::chrono::seconds closing_time_limit(3);
constexpr double longest_wait = 20;  // s, for one read
constexpr std::size_t longest_part = 1 << 20;

/// What the link shares with its worker thread, which outlives the link if the instrument hangs.
struct WorkQueue {
    /// One blocking call for the worker to make.
    struct Job {
        /// Which call.
        enum class Kind { write, read, clear };

        Kind kind = Kind::write;
        std::string to_send;
        double time_limit = 0;
    };

    std::mutex mutex;
    std::condition_variable changed;
    std::deque<Job> jobs;  ///< the first is under way
    std::string received;
    std::string failure;  ///< that has ended the link
    bool closing = false;
    bool closed = false;
};

using JobKind = WorkQueue::Job::Kind;

/// The thread that makes the calls, one job after another, and disconnects at the end.
class Worker {
public:
    Worker(std::shared_ptr<WorkQueue> queue, std::unique_ptr<Vxi11Client> client)
        : queue_(std::move(queue)), client_(std::move(client)) {}

    void operator()() {
        std::unique_lock lock(queue_->mutex);
        for (; queue_->failure.empty(); queue_->changed.notify_all()) {
            queue_->changed.wait(lock, [&] { return !queue_->jobs.empty() || queue_->closing; });
            if (queue_->jobs.empty()) break;
            const auto job = queue_->jobs.front();
            lock.unlock();
            std::string reply;
            std::string failure;
            try {
                reply = carry_out(job);
            } catch (const Error& error) {
                failure = error.what();
            }
            lock.lock();
            queue_->received += reply;
            queue_->failure = failure;
            queue_->jobs.pop_front();
        }
        lock.unlock();
        client_.reset();
        lock.lock();
        queue_->closed = true;
        queue_->changed.notify_all();
    }

private:
    std::string carry_out(const WorkQueue::Job& job) {
        if (job.kind == JobKind::read) return receive(job.time_limit);
        message_ = {};
        if (job.kind == JobKind::write) {
            client_->write(job.to_send);
        } else {
            client_->clear();
        }
        return "";
    }

    /// Reads to the end of the reply, or the next command would interrupt it. A long one comes in parts.
    std::string receive(double time_limit) {
        const double began = wall_seconds();
        for (std::string bytes;;) {
            const auto part = client_->read(time_limit);
            bytes += message_.take(part.bytes, part.is_last);
            const bool is_long = bytes.size() >= longest_part || wall_seconds() - began > time_limit / 2;
            if (part.is_last || part.timed_out || is_long) return bytes;
        }
    }

    std::shared_ptr<WorkQueue> queue_;
    std::unique_ptr<Vxi11Client> client_;
    MessageReply message_;
};

/// A link over VXI-11. It queues jobs for its worker, and so never blocks for longer than it is told.
class Vxi11Link final : public Link {
public:
    Vxi11Link(const Address& address, bool exclusive) {
        if (exclusive) process_lock_.emplace(address.target + " " + address.device);
        auto client = std::make_unique<Vxi11Client>(address.target, address.device);
        socket_ = client->socket();
        std::thread(Worker(queue_, std::move(client))).detach();
    }

    ~Vxi11Link() override {
        std::unique_lock lock(queue_->mutex);
        queue_->closing = true;
        queue_->changed.notify_all();
        queue_->changed.wait_for(lock, closing_time_limit, [&] { return queue_->closed; });
    }

    Vxi11Link(const Vxi11Link&) = delete;
    Vxi11Link& operator=(const Vxi11Link&) = delete;

    void write(std::string_view bytes) override {
        const std::lock_guard lock(queue_->mutex);
        check();
        if (!bytes.empty()) queue_->jobs.push_back({JobKind::write, std::string(bytes)});
        queue_->changed.notify_all();
    }

    void clear() override {
        const std::lock_guard lock(queue_->mutex);
        check();
        queue_->jobs.push_back({JobKind::clear});
        queue_->changed.notify_all();
    }

    bool has_been_closed() override {
        const std::lock_guard lock(queue_->mutex);
        pollfd state{socket_, POLLRDHUP, 0};
        return queue_->failure.empty() && poll(&state, 1, 0) == 1;
    }

    void ask_for_reply(double time_limit) override {
        const std::lock_guard lock(queue_->mutex);
        if (!queue_->received.empty() || (!queue_->jobs.empty() && queue_->jobs.back().kind == JobKind::read))
            return;
        queue_->jobs.push_back({JobKind::read, "", std::clamp(time_limit, 0.1, longest_wait)});
        queue_->changed.notify_all();
        asked_until_ = wall_seconds() + time_limit;
    }

    std::string read(double timeout) override {
        if (const double left = asked_until_ - wall_seconds(); left > 0.1) ask_for_reply(left);
        std::unique_lock lock(queue_->mutex);
        queue_->changed.wait_for(lock, std::chrono::duration<double>(timeout),
                                 [&] { return !queue_->received.empty() || !queue_->failure.empty(); });
        if (queue_->received.empty()) {
            check();
        } else {
            asked_until_ = 0;
        }
        return std::exchange(queue_->received, {});
    }

    bool is_serial() const override { return false; }
    LinkFiles files() override { return {.lock = process_lock_ ? process_lock_->descriptor() : -1}; }

private:
    void check() const {
        if (!queue_->failure.empty()) throw Error(Cause::instrument, queue_->failure);
    }

    std::optional<ProcessLock> process_lock_;
    std::shared_ptr<WorkQueue> queue_ = std::make_shared<WorkQueue>();
    int socket_ = -1;         ///< the worker closes it after a failure
    double asked_until_ = 0;  ///< a wait that is longer than one call takes several
};

}  // namespace

std::unique_ptr<Link> open_vxi11(const Address& address, bool exclusive) {
    return std::make_unique<Vxi11Link>(address, exclusive);
}

}  // namespace calstation
