#pragma once

#include <functional>
#include <optional>

#include <fmt/format.h>
#include "instruments/base/backend.hpp"
#include "station/core/error.hpp"

namespace calstation {

class Instrument;
class Scpi;

/// How far a playback has come.
struct PlaybackProgress {
    const Recording& signal;
    bool is_new;
    std::size_t played;
    std::size_t buffered;  ///< on the board
    unsigned underruns;
};

/// What the run offers to a driver.
struct DriverHost {
    std::function<void(const std::string&)> log;
    std::function<Value(const Prompt&)> ask;
    std::function<Instrument&(const std::string& role)> instrument;  ///< filled in by the bench
    std::function<void(const PlaybackProgress&)> playing = [](const PlaybackProgress&) {};
};

/// A driver's place on the bench. All of it outlives the driver.
struct DriverContext {
    const InstrumentSetup& setup;
    Backend& backend;
    const DriverHost& host;
    std::string kind;  ///< as which the procedure needs it; empty if it does not
    bool under_test = false;

    Clock& clock() const { return backend.clock(); }
    void log(const std::string& text) const { host.log(setup.role + ": " + text); }

    /// As "meter (ASRL/dev/ttyUSB0::INSTR)".
    std::string label() const;

    template <typename... Arguments>
    [[noreturn]] void fail(Cause cause, fmt::format_string<Arguments...> format,
                           Arguments&&... arguments) const {
        calstation::fail(cause, "{}: {}", label(),
                         fmt::format(format, std::forward<Arguments>(arguments)...));
    }
};

struct Identity {
    std::string text;  ///< maker, model, serial number, version
    std::string firmware;
    std::string serial;  ///< if it tells
};

/// A driver's constructor checks its settings and touches nothing; `connect` opens the link.
class Instrument {
public:
    virtual ~Instrument() = default;

    virtual Identity connect() = 0;

    /// Leaves it unable to do harm, and confirms that. Also called after any error.
    virtual void make_safe() = 0;

    /// The order in which instruments are made safe: first the boards, whose outputs enable the rest.
    enum class SafetyOrder { enables, drives, reads };
    virtual SafetyOrder safety_order() const { return SafetyOrder::reads; }

    /// Called at every checkpoint, also during this driver's own waits. Never waits or throws.
    virtual void keep_alive() {}

    /// What puts back the way in which it now measures, after another socket has used it.
    virtual std::function<void()> restorer() { return {}; }

    /// For a procedure's own commands; null if it does not speak SCPI.
    virtual Scpi* raw_port() { return nullptr; }
    /// What the driver knows of the instrument's state may no longer hold.
    virtual void note_raw_command() {}
};

/// The range within which a fixture allows a set-point.
struct SafeRange {
    double low;
    double high;

    /// From `limits.NAME = { min, max }` of the role, which may narrow `widest` but not widen it.
    static SafeRange from(const InstrumentSetup& setup, std::string_view name, SafeRange widest) {
        return from(setup, name, widest, widest);
    }
    /// An end that the fixture does not give is that of `usual`.
    static SafeRange from(const InstrumentSetup& setup, std::string_view name, SafeRange widest,
                          SafeRange usual);

    /// Refuses a value outside the range; it is never clipped.
    void enforce(const DriverContext& context, std::string_view what, double value, std::string_view unit) const;
};

/// `usual`, changed by a table's `baud` and `framing`.
SerialSettings read_serial_settings(const TomlValue& table, SerialSettings usual);

/// A driver's link: names the instrument in its errors, and passes checkpoints while it waits.
class Port {
public:
    /// The fixture's `baud` and `framing` override `serial`.
    Port(const DriverContext& context, SerialSettings serial);

    void open();
    bool is_serial() const { return link_ && link_->is_serial(); }
    unsigned baud() const { return serial_.baud; }
    void write(std::string_view bytes);
    void write_heartbeat(std::string_view bytes);
    void ask_for_reply(double patience);

    /// Nothing only once the clock has reached `deadline`.
    std::string read_before(double deadline);

private:
    Link& link() const;

    DriverContext context_;
    SerialSettings serial_;
    std::unique_ptr<Link> link_;
};

}  // namespace calstation
