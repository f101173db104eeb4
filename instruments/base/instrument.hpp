#pragma once

// The interface that every driver implements, whatever its kind.

#include <functional>
#include <string>

#include "instruments/base/driver_context.hpp"

namespace calstation {

class Scpi;

/// Who an instrument says that it is.
struct Identity {
    std::string text;  ///< maker, model, serial number, version
    std::string firmware;
    std::string serial;  ///< if it tells
};

/// A driver of one instrument. Its constructor checks its settings and touches nothing; `connect` opens
/// the link.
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

}  // namespace calstation
