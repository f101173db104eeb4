#pragma once

#include <deque>
#include <set>

#include "station/console/run_request.hpp"
#include "station/console/verdict_board.hpp"
#include "station/console/view_host.hpp"

namespace calstation::console {

/// The round of a locked station: takes a unit for each socket, asks whether it may be tested, runs them all,
/// and shows on the board what came of each.
class UnitCycle {
public:
    /// Where the round stands.
    enum class Stage {
        loading,    ///< it waits for a unit, perhaps the first
        screening,  ///< it is asking about one
        refused,    ///< the latest may not be tested
        running,
        ended  ///< the verdicts are shown
    };
    static constexpr const char* no_unit = "-";

    /// `on_change` is called whenever the stage or the next socket may have changed.
    UnitCycle(ViewHost& host, VerdictBoard& board, std::function<void()> on_change);

    void set_fixture(const Fixture& fixture);
    /// For the units from now on. It clears the board, so those that are loaded must be given again.
    void set_choices(const std::string& procedure, const UnitFields& fields);

    Stage stage() const { return stage_; }
    bool has_sockets() const { return !sockets_.empty(); }
    bool has_units() const { return !units_.empty(); }
    /// Whether the board shows nothing of any unit.
    bool is_blank() const { return stage_ == Stage::loading && next_ == 0; }
    /// Whether a scan must wait until the operator has seen to a refusal in a socket.
    bool is_held() const { return stage_ == Stage::refused && has_sockets(); }
    std::string next_socket() const { return next_ < sockets_.size() ? sockets_[next_] : ""; }
    std::size_t free_sockets() const;
    /// The serial numbers that are being tested, for a prompt's heading.
    std::string units_in_words() const;
    bool can_be_overridden() const { return can_be_overridden_; }

    /// As `give`, but it is kept if others wait before it, or if it has only just passed.
    void take_scan(const std::string& serial);
    /// For a scan that came where it could not be taken.
    void keep(const std::string& serial);
    /// Whether the fixture has a pattern for serial numbers, and the text fits it.
    bool fits_pattern(const std::string& text) const;
    /// A serial number, `no_unit` or `serial_to_be_read`, for the next socket.
    void give(const std::string& serial);
    /// Runs the units that are loaded, though some sockets are empty.
    void start();
    /// Takes the refused unit off its socket, which is then the next. If scans are kept for the sockets after
    /// it, it stays empty.
    void dismiss_refusal();
    void override_refusal(const std::string& reason);
    /// Empties the board, and forgets the units that are loaded.
    void clear();

private:
    void go_to(Stage stage);
    void take_waiting();
    void keep_waiting();
    void refuse(const std::string& serial, const UnitRefusal& refusal);
    void screen(const std::string& serial, const std::string& override_reason);
    void end_screening(const std::string& serial, const std::string& override_reason,
                       const UnitScreening& found);
    void fill_socket();
    RunRequest request() const;
    void launch(const std::string& override_reason);
    void follow(const BenchJob::Updates& updates);
    void end(const std::vector<UnitOutcome>& outcomes, const std::string& error_message);

    ViewHost& host_;
    VerdictBoard& board_;
    std::function<void()> on_change_;
    std::vector<std::string> sockets_;
    std::optional<SerialPattern> pattern_;
    std::string procedure_;
    UnitFields fields_;

    Stage stage_ = Stage::loading;
    std::size_t next_ = 0;
    std::vector<SocketUnit> units_;
    std::map<std::string, std::string> overrides_;  ///< the reasons, by socket
    std::deque<std::string> waiting_;               ///< given during a screening; an empty one starts the run
    std::vector<std::string> steps_;
    std::set<std::string> just_passed_;  ///< in the latest run
    std::string refused_;
    bool can_be_overridden_ = false;
    int screenings_ = 0;  ///< so that a late answer is dropped
};

}  // namespace calstation::console
