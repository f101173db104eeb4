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

constexpr int patience_ms = 3000;
constexpr double longest_wait = 20;  // s: the RPC layer gives up at 25

/// Shared with the thread, which outlives the link if the instrument hangs.
struct Session {
    struct Job {
        std::string to_send;  ///< if empty, a reply is to be read
        double patience = 0;
    };

    std::mutex mutex;
    std::condition_variable changed;
    std::deque<Job> jobs;  ///< the first is under way
    std::string received;
    bool broken = false;
    bool closing = false;
    bool closed = false;
};

class Worker {
public:
    Worker(std::shared_ptr<Session> session, int device) : session_(std::move(session)), device_(device) {}

    void operator()() {
        std::unique_lock lock(session_->mutex);
        for (;; session_->changed.notify_all()) {
            session_->changed.wait(lock, [&] { return !session_->jobs.empty() || session_->closing; });
            if (session_->jobs.empty() || session_->broken) break;
            const auto job = session_->jobs.front();
            lock.unlock();
            std::string reply;
            const bool worked = job.to_send.empty() ? receive(job.patience, reply) : send(job.to_send);
            lock.lock();
            session_->received += reply;
            session_->broken = !worked;
            session_->jobs.pop_front();
        }
        lock.unlock();
        lxi_disconnect(device_);
        lock.lock();
        session_->closed = true;
        session_->changed.notify_all();
    }

private:
    bool send(const std::string& bytes) {
        in_block_ = false;
        return lxi_send(device_, bytes.data(), static_cast<int>(bytes.size()), patience_ms) ==
               std::ssize(bytes);
    }

    bool receive(double patience, std::string& reply) {
        const double began = wall_seconds();
        const int count = lxi_receive(device_, buffer_.data(), static_cast<int>(buffer_.size()),
                                      static_cast<int>(1000 * patience));
        // liblxi reports a timeout and a lost connection alike; only the first takes its time.
        if (count < 0) return wall_seconds() - began > patience / 2;
        reply = buffer_.substr(0, count);
        in_block_ = in_block_ || reply.starts_with('#');
        if (!in_block_ && reply.size() < buffer_.size() && !reply.ends_with('\n')) reply += '\n';
        return true;
    }

    std::shared_ptr<Session> session_;
    int device_;
    bool in_block_ = false;
    std::string buffer_ = std::string(1 << 20, '\0');
};

class Vxi11Link final : public Link {
public:
    explicit Vxi11Link(const Address& address) : claim_(address.target + " " + address.device) {
        static std::once_flag started;
        std::call_once(started, lxi_init);
        const int device = lxi_connect(address.target.c_str(), 0, address.device.c_str(), patience_ms, VXI11);
        if (device < 0)
            fail(Cause::instrument,
                 "cannot connect to {} by VXI-11; check that it is switched on and on the network, or try "
                 "TCPIP::{}::5025::SOCKET",
                 address.target, address.target);
        std::thread(Worker(session_, device)).detach();
    }

    ~Vxi11Link() override {
        std::unique_lock lock(session_->mutex);
        session_->closing = true;
        session_->changed.notify_all();
        session_->changed.wait_for(lock, std::chrono::milliseconds(patience_ms),
                                   [&] { return session_->closed; });
    }

    Vxi11Link(const Vxi11Link&) = delete;
    Vxi11Link& operator=(const Vxi11Link&) = delete;

    void write(std::string_view bytes) override {
        const std::lock_guard lock(session_->mutex);
        check();
        if (!bytes.empty()) session_->jobs.push_back({std::string(bytes)});
        session_->changed.notify_all();
    }

    void ask_for_reply(double patience) override {
        const std::lock_guard lock(session_->mutex);
        if (!session_->received.empty() || (!session_->jobs.empty() && session_->jobs.back().to_send.empty()))
            return;
        session_->jobs.push_back({"", std::clamp(patience, 0.1, longest_wait)});
        session_->changed.notify_all();
        asked_until_ = wall_seconds() + patience;
    }

    std::string read(double timeout) override {
        if (const double left = asked_until_ - wall_seconds(); left > 0.1) ask_for_reply(left);
        std::unique_lock lock(session_->mutex);
        session_->changed.wait_for(lock, std::chrono::duration<double>(timeout),
                                   [&] { return !session_->received.empty() || session_->broken; });
        if (session_->received.empty()) {
            check();
        } else {
            asked_until_ = 0;
        }
        return std::exchange(session_->received, {});
    }

    bool is_serial() const override { return false; }

private:
    void check() const {
        if (session_->broken)
            fail(Cause::instrument, "the connection was lost; check the cable and the power");
    }

    ProcessLock claim_;
    std::shared_ptr<Session> session_ = std::make_shared<Session>();
    double asked_until_ = 0;  ///< a wait that is longer than one call takes several
};

}  // namespace

std::unique_ptr<Link> open_vxi11(const Address& address) {
    return std::make_unique<Vxi11Link>(address);
}

}  // namespace calstation
