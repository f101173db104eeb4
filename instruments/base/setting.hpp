#pragma once

// Whatever an instrument holds that can change a reading or do harm is a setting. A driver says how to apply
// each and how to read it back; the bench decides when. docs/bench-state.md gives the rules.

#include <any>
#include <functional>
#include <string>
#include <vector>

namespace calstation {

/// One question whose answer shows whether a setting holds.
struct ReadBack {
    std::string name;                  ///< of what it asks for: "range", "offset@1"
    std::string query;                 ///< as it is sent, if it is text
    std::string wanted;                ///< the right answer, for messages
    std::function<std::string()> ask;  ///< gives an empty text if this instrument turns out not to know it
    std::function<bool(const std::string& answer)> accepts;
    /// Unless this is set, the answer must stay the very one that confirmed the setting.
    bool may_vary = false;
};

/// A value that a run wants an instrument to hold.
struct Setting {
    /// What the bench does if the instrument no longer holds it.
    enum class Purpose {
        source,     ///< it acts on the unit, so a reading is an error
        measuring,  ///< it is applied again before a reading
        route,      ///< it is applied again before a call that it serves
    };

    /// The name of the setting that says what a gauge measures. Applying it may reset the others.
    static constexpr const char* mode = "mode";

    Purpose purpose = Purpose::source;
    std::string name;   ///< with its channel, if there are several: "mode", "output@1"
    std::string value;  ///< for messages; two settings of one name agree if this is equal
    std::function<void()> apply;
    std::vector<ReadBack> read_backs;   ///< none if the instrument cannot tell
    std::vector<std::string> commands;  ///< those of SCPI that it sends, to know a raw command that undoes it
    bool is_switch = false;             ///< it is restored after the levels, and switched off before them
    bool is_off = false;                ///< this value gives nothing out
    bool can_repeat = true;             ///< false if applying it again would move something
    std::function<void()> switch_off;   ///< requests the value that gives nothing out, if one is known
    std::any detail;                    ///< for the driver, which gets it back from `requested`
    bool is_private = false;            ///< no other socket can rely on it, so none is held up by it
    bool restarts = false;              ///< asking for it again starts it anew, as with a sweep
};

/// A driver's way to the settings of its instrument, on behalf of the run that is calling it.
class Settings {
public:
    virtual ~Settings() = default;

    /// Applies it, confirms it, and from then on checks it around each of the run's readings.
    virtual void request(Setting setting) = 0;
    /// What this run last asked for under that name; null if nothing.
    virtual const Setting* requested(const std::string& name) const = 0;

    /// Calls `send` for a line of the procedure's own, and works out which settings that puts in doubt.
    /// Only a command, which has no reply to wait for, can be left to the end of a batch.
    virtual void send_raw(const std::string& line, const std::function<void()>& send, bool is_command) = 0;
    /// Whether a raw command has come since the instrument was last told how to measure.
    virtual bool has_had_raw_command() const = 0;
    /// Whether one of this run's has made it measure something other than its mode says.
    virtual bool has_function_by_raw_command() const { return false; }
};

}  // namespace calstation
