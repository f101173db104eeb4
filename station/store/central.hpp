#pragma once

#include <filesystem>
#include <string>

#include "station/store/postgres.hpp"
#include "station/store/store.hpp"

namespace calstation {

bool is_central(std::string_view address);
/// Any text, with the passwords of such addresses starred out.
std::string without_passwords(const std::string& text);

/// The PostgreSQL database that holds a copy of every station's chain.
class Central {
public:
    /// With `create`, an empty database gets the tables.
    explicit Central(const std::string& url, bool create = false);

    struct Synced {
        std::size_t sent = 0;
        std::size_t already_there = 0;
    };
    /// Sends what it lacks, oldest first, each record in a transaction of its own.
    Synced take_from(Store& store);

    /// Brings a store in `folder` up to date with all runs but their waveforms, and returns its path.
    std::filesystem::path mirror(const std::filesystem::path& folder);
    /// Adds one run, whole and with its notes.
    void fetch(const std::string& id, Store& into);

    /// Of what the server holds now. With a `digest`, that must be there too.
    Verification verify(const std::string& digest);

private:
    std::vector<ChainEntry> entries(const std::string& condition, const std::string& value, bool with_bulk,
                                std::string* last_arrival = nullptr);

    Postgres server_;
};

}  // namespace calstation
