// liblxi's calls block, so a thread makes them, and the run goes on with its heartbeats and deadlines.

#include <lxi.h>

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include "instruments/links/exclusive_use.hpp"
#include "instruments/links/link.hpp"
#include "station/core/clock.hpp"
#include "station/core/error.hpp"

namespace calstation {

namespace {

constexpr int time_limit_ms = 3000;
constexpr double longest_wait = 20;  // s: the RPC layer gives up at 25

/// What the link shares with its worker thread, which outlives the link if the instrument hangs.
struct WorkQueue {
    /// One blocking call for the worker to make.
    struct Job {
        std::string to_send;  ///< if empty, a reply is to be read
        double time_limit = 0;
    };

    std::mutex mutex;
    std::condition_variable changed;
    std::deque<Job> jobs;  ///< the first is under way
    std::string received;
    bool broken = false;
    bool closing = false;
    bool closed = false;
};

/// The thread that makes liblxi's calls, one job after another, and disconnects at the end.
class Worker {
public:
    Worker(std::shared_ptr<WorkQueue> queue, int device) : queue_(std::move(queue)), device_(device) {}

    void operator()() {
        std::unique_lock lock(queue_->mutex);
        for (;; queue_->changed.notify_all()) {
            queue_->changed.wait(lock, [&] { return !queue_->jobs.empty() || queue_->closing; });
            if (queue_->jobs.empty() || queue_->broken) break;
            const auto job = queue_->jobs.front();
            lock.unlock();
            std::string reply;
            const bool worked = job.to_send.empty() ? receive(job.time_limit, reply) : send(job.to_send);
            lock.lock();
            queue_->received += reply;
            queue_->broken = !worked;
            queue_->jobs.pop_front();
        }
        lock.unlock();
        lxi_disconnect(device_);
        lock.lock();
        queue_->closed = true;
        queue_->changed.notify_all();
    }

private:
    bool send(const std::string& bytes) {
        in_block_ = false;
        return lxi_send(device_, bytes.data(), static_cast<int>(bytes.size()), time_limit_ms) ==
               std::ssize(bytes);
    }

    bool receive(double time_limit, std::string& reply) {
        const double began = wall_seconds();
        const int count = lxi_receive(device_, buffer_.data(), static_cast<int>(buffer_.size()),
                                      static_cast<int>(1000 * time_limit));
        // liblxi reports a timeout and a lost connection alike; only the first takes its time.
        if (count < 0) return wall_seconds() - began > time_limit / 2;
        reply = buffer_.substr(0, count);
        in_block_ = in_block_ || reply.starts_with('#');
        if (!in_block_ && reply.size() < buffer_.size() && !reply.ends_with('\n')) reply += '\n';
        return true;
    }

    std::shared_ptr<WorkQueue> queue_;
    int device_;
    bool in_block_ = false;
    std::string buffer_ = std::string(1 << 20, '\0');
};

/// A link over VXI-11. It queues jobs for its worker, and so never blocks for longer than it is told.
class Vxi11Link final : public Link {
public:
    Vxi11Link(const Address& address, bool exclusive) {
        if (exclusive) process_lock_.emplace(address.target + " " + address.device);
        static std::once_flag started;
        std::call_once(started, lxi_init);
        const int device =
            lxi_connect(address.target.c_str(), 0, address.device.c_str(), time_limit_ms, VXI11);
        if (device < 0)
            fail(Cause::instrument,
                 "cannot connect to {} by VXI-11; check that it is switched on and on the network, or try "
                 "TCPIP::{}::5025::SOCKET",
                 address.target, address.target);
        std::thread(Worker(queue_, device)).detach();
    }

    ~Vxi11Link() override {
        std::unique_lock lock(queue_->mutex);
        queue_->closing = true;
        queue_->changed.notify_all();
        queue_->changed.wait_for(lock, std::chrono::milliseconds(time_limit_ms),
                                 [&] { return queue_->closed; });
    }

    Vxi11Link(const Vxi11Link&) = delete;
    Vxi11Link& operator=(const Vxi11Link&) = delete;

    void write(std::string_view bytes) override {
        const std::lock_guard lock(queue_->mutex);
        check();
        if (!bytes.empty()) queue_->jobs.push_back({std::string(bytes)});
        queue_->changed.notify_all();
    }

    void ask_for_reply(double time_limit) override {
        const std::lock_guard lock(queue_->mutex);
        if (!queue_->received.empty() || (!queue_->jobs.empty() && queue_->jobs.back().to_send.empty()))
            return;
        queue_->jobs.push_back({"", std::clamp(time_limit, 0.1, longest_wait)});
        queue_->changed.notify_all();
        asked_until_ = wall_seconds() + time_limit;
    }

    std::string read(double timeout) override {
        if (const double left = asked_until_ - wall_seconds(); left > 0.1) ask_for_reply(left);
        std::unique_lock lock(queue_->mutex);
        queue_->changed.wait_for(lock, std::chrono::duration<double>(timeout),
                                 [&] { return !queue_->received.empty() || queue_->broken; });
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
        if (queue_->broken) fail(Cause::instrument, "the connection was lost; check the cable and the power");
    }

    std::optional<ProcessLock> process_lock_;
    std::shared_ptr<WorkQueue> queue_ = std::make_shared<WorkQueue>();
    double asked_until_ = 0;  ///< a wait that is longer than one call takes several
};

}  // namespace

std::unique_ptr<Link> open_vxi11(const Address& address, bool exclusive) {
    return std::make_unique<Vxi11Link>(address, exclusive);
}

}  // namespace calstation
