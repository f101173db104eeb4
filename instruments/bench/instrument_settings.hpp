#pragma once

// The one place that knows the state of an instrument: what each run has asked of it, and whether it still
// holds that. It serves a single run as it does eight sockets. docs/bench-state.md gives the rules.

#include <atomic>
#include <deque>
#include <list>
#include <map>
#include <mutex>

#include "instruments/base/instrument.hpp"
#include "instruments/protocols/scpi_command.hpp"

namespace calstation {

struct QuestionBatch;

/// A run, as the settings of its instruments know it. Only its own thread changes it.
struct SettingsUser {
    std::string socket;
    std::atomic<int> meetings = 0;  ///< with the other sockets, so far
    int exclusive_block = 0;        ///< the number of the exclusive() that it is in; 0 outside
    std::atomic<bool> is_tearing_down = false;
    std::string doubt;  ///< why nothing that it goes on to measure in this attempt would count
};

/// The settings of one instrument. Whoever calls holds the instrument, and has said so with `serve`.
class InstrumentSettings final : public Settings {
public:
    /// What is being read, which decides what a raw command may have changed.
    enum class Reading { raw_reply, plain_values, quantity };
    /// Before a reading a setting can still be applied again. Afterwards it can only spoil the reading.
    enum class Moment { before_reading, after_reading };

    /// Neither is used before the first call.
    InstrumentSettings(const DriverContext& context, const std::unique_ptr<Instrument>& driver)
        : context_(context), driver_(driver) {}

    /// Call it for every run before any begins. `route` is what switches the instrument to that run.
    void add_user(SettingsUser& user, std::optional<Setting> route);
    /// The calls that follow are on behalf of this run.
    void serve(const SettingsUser& user);

    void request(Setting setting) override;
    const Setting* requested(const std::string& name) const override;
    void send_raw(const std::string& line, const std::function<void()>& send, bool is_command) override;
    bool has_function_by_raw_command() const override;
    bool has_had_raw_command() const override { return has_had_raw_command_; }

    /// Applies and confirms each setting that no run has asked for, on behalf of none.
    void initialise(const std::vector<Setting>& settings);
    /// Applies this run's settings of one purpose again, as far as another run or a raw command has changed
    /// them. For a `reading` they are read back as well.
    void restore(Setting::Purpose purpose, std::optional<Reading> reading = {});
    /// Refuses a reading that was, or would be, taken without this run's settings of that purpose.
    void check(Setting::Purpose purpose, Moment moment);
    bool has_requests(Setting::Purpose purpose) const;

    /// The link was opened again, and the instrument may have been off meanwhile.
    void note_reopening();
    /// For a retry: forgets what failed, and gives the sources what they lost with the link.
    void recover();
    /// Switches off the channels that only this run has switched on.
    void switch_off_own_channels();
    /// Sends what teardowns would have switched off, had no other run needed it.
    void switch_off_deferred();

    // These three do not need the instrument to be held, only to be called on the user's own thread.
    bool is_source_for(const SettingsUser& user) const;
    /// Whether it has asked for a route that connects something, or has failed to get one.
    bool has_closed_route(const SettingsUser& user) const;
    /// What another run has changed of this one's sources; empty if nothing. If `only_recent`, it looks at
    /// those that were asked for since the last meeting, and outside exclusive().
    std::string conflict(const SettingsUser& user, bool only_recent) const;

private:
    using Purpose = Setting::Purpose;

    static constexpr const char* changed_from_outside =
        "something outside this run has changed it, such as its front panel, its protection or another "
        "computer";

    /// How far a request is known to hold.
    enum class Standing {
        held,
        overwritten,  ///< it is known not to
        in_doubt,     ///< a command may have changed it on the side
        lost,         ///< with the link, or by a command that failed; a retry restores it
    };

    /// One setting as one run has asked for it.
    struct Request {
        Setting setting;
        std::vector<ScpiCommand> commands;  ///< those that it sends, and those that read it back
        std::string selection;              ///< the command that had selected its channel, if one had
        int meeting = 0;                    ///< the user's count when it was made
        int exclusive_block = 0;
        bool is_raw = false;
        bool lapses = false;  ///< at the next meeting, or at the end of its exclusive()

        std::vector<std::string>
            answers;  ///< of the read-backs, when it was confirmed; empty for one that may now vary
        std::vector<std::string> questions;  ///< that those read-backs asked, as far as they can be joined
        bool must_be_sent_again = false;     ///< a raw command or a retry has come since it was sent
        Standing standing = Standing::overwritten;
        std::string cause;            ///< of a standing other than `held`, as a clause
        std::string disturbance;      ///< what has changed it since the reading began
        std::string amended_by;       ///< a raw command of the run's own, which has changed it on purpose
        std::string function_by_raw;  ///< the meter's function, if that command selected another
        std::string lost_amendment;   ///< says how such a command has been undone, if it has
        std::shared_ptr<const Request>
            at_meeting;  ///< what it replaces of the time when the sockets last met
    };

    /// All that one run has asked of this instrument.
    struct Account {
        SettingsUser* user;
        std::list<Request> requests;              ///< the oldest first
        std::map<std::string, Setting> failures;  ///< those that did not take, by name
        std::optional<ScpiCommand> selection;     ///< of the channel that its commands go to
    };

    const Account& account_of(const SettingsUser& user) const;
    static std::vector<ScpiCommand> commands_of(const Setting& setting, const std::string& line);
    Request make_request(Setting setting);
    static bool is_source(const Request& request) {
        return request.setting.purpose == Setting::Purpose::source;
    }
    static bool is_mode(const Setting& setting);
    static bool is_on_same_channel(const Request& first, const Request& second);
    static bool is_live(const Request& request, const SettingsUser& user);
    static bool overlaps(const Request& change, const Request& other);
    static bool agrees(const Request& first, const Request& second);
    void set_standing(Request& request, Standing standing, const std::string& cause = "");
    /// "3" for "+3.000000E+00".
    static std::string shown(const std::string& answer);
    static std::string changed_message(const Request& request);

    void apply(Request& request);
    void apply_again(Request& request);
    /// Sends it, and reads it back.
    void send_and_confirm(Request& request);
    /// How the instrument now differs from the request; empty if it does not.
    std::string difference(const Request& request);
    /// Another socket's request for the very same, which the instrument is found to hold; else null.
    const Request* held_already(const Request& request);
    /// This run's earlier request for the very same, if the instrument is found to hold all of it; else null.
    const Request* confirmed_already(const Request& request);
    void overwrite_others(const Request& change);
    void share_with_others(const Request& confirmed);
    void keep(Request request);

    // In joined_read_backs.cpp.
    /// The questions of the read-backs that a check of this purpose is about to ask.
    std::vector<std::string> questions_due(Purpose purpose) const;
    /// Does `work`, whose read-backs share messages where the instrument takes that.
    void with_batch(QuestionBatch batch, const std::function<void()>& work);
    std::string ask(const ReadBack& read_back);
    /// Has the read-backs that follow a reading ride with it.
    void send_read_backs_with(Reading reading);
    QuestionBatch batch_for_check(Purpose purpose);

    // In reading_checks.cpp.
    void check_requests(Purpose purpose, Moment moment);
    void restore(Request& request, bool reads_back);
    void check_source(Request& request, Moment moment);
    void check_initial_sources();
    void check_failures(Setting::Purpose purpose) const;
    void check_amendment(const Request& request, Reading reading) const;

    // In shared_settings.cpp.
    void check_sources_of_others();
    bool is_needed_by_others(const Request& change, bool needs_own_channels) const;
    /// Whether a teardown must leave this to the end. It is then logged.
    bool defer(const std::vector<Request>& changes, const std::string& what,
               const std::function<void()>& send);

    void select(const std::string& selection);
    void select_own_channel();
    /// Does `work` with the request's channel selected, and then selects the earlier one again.
    void on_channel_of(const Request& request, const std::function<void()>& work);

    // In raw_commands.cpp.
    Request make_raw_request(const ScpiCommand& command);
    void note_raw_command(const Request& raw);
    void note_own_raw_command(const Request& raw, Request& request);
    static bool amends(const Request& raw, const Request& request);
    void amend(const Request& raw, Request& request);
    void read_amended(const ScpiCommand& command, Request& request);
    void note_others_raw_command(const Request& raw, const Account& account, Request& request);
    void note_raw_measurement(const ScpiCommand& query);

    const DriverContext& context_;
    const std::unique_ptr<Instrument>& driver_;
    std::deque<Account> accounts_;
    Account* current_ = nullptr;
    std::list<Request> initial_sources_;  ///< those that no run has asked for since
    std::string selected_;                ///< the last command that selected a channel
    bool has_had_raw_command_ = false;
    QuestionBatch* batch_ = nullptr;  ///< of the read-backs that are under way
    std::vector<std::function<void()>> deferred_;
    mutable std::mutex standings_mutex_;  ///< for `conflict`, which reads what the holder may be changing
};

}  // namespace calstation
