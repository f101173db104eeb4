#pragma once

#include <optional>

#include "tests/support/process.hpp"

namespace calstation::test {

/// Debian's PostgreSQL on a free port of loopback, with a cluster of its own.
class PostgresServer {
public:
    static constexpr const char* password = "s3cret-word";

    PostgresServer();
    ~PostgresServer();
    PostgresServer(const PostgresServer&) = delete;
    PostgresServer& operator=(const PostgresServer&) = delete;

    void start();
    /// With no checkpoint, so that the next start must recover.
    void crash();
    std::string url(const std::string& secret = password) const;

private:
    Words program(const std::string& name) const;

    TemporaryFolder folder_;
    int port_ = 0;
    std::optional<Process> server_;
};

}  // namespace calstation::test
