#pragma once

// The central database's summary of its records. It has a version of its own and is kept up by the server,
// so stations of earlier releases go on syncing as they did.

#include <cstdint>
#include <functional>
#include <string>

#include "station/store/postgres.hpp"

namespace calstation {

/// How a central database's summary stands, for the role that asks.
struct CentralSummary {
    /// `missing` also if some part has been dropped or switched off. `newer` is that of a later release.
    enum class State { missing, incomplete, complete, newer };

    State state = State::missing;
    std::string era;           ///< changes whenever a record is changed or removed; empty if `missing`
    std::int64_t waiting = 0;  ///< about so many older records are not yet in it
    bool has_current_views = false;
    bool may_read = false;
    bool may_upgrade = false;
    std::string owner;
    std::string obstacle;  ///< why an upgrade has just failed

    bool is_usable() const { return state == State::complete && may_read; }
};

CentralSummary look_at_summary(Postgres& server);

/// Makes what is missing of the views, the tables and the triggers, in one short transaction, if this role
/// may. The records that are there already then wait for `catch_up_summary`.
CentralSummary upgrade_central_schema(Postgres& server);

/// Summarises the waiting records, a few hundred in each transaction, for as long as `goes_on` says.
/// Any role may, and several at once. Returns whether none is left.
bool catch_up_summary(Postgres& server, const std::function<bool()>& goes_on);

/// Does all that this role may to make the summary usable. `tell` gets a line before any long wait.
/// Returns an empty text, or else why it is not usable and what to do.
std::string prepare_summary(Postgres& server, const std::function<void(const std::string&)>& tell);

/// How many runs a usable summary lacks, because their records could not be summarised.
std::size_t runs_left_out(Postgres& server);

/// Empties it, and makes it again from the records. Users' views and grants stay.
void rebuild_summary(Postgres& server);

}  // namespace calstation
