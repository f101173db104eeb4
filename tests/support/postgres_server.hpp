#pragma once

#include <optional>

#include "tests/support/process.hpp"

namespace calstation::test {

/// Debian's PostgreSQL on a free port of loopback, with a cluster of its own.
class PostgresServer {
public:
    static constexpr const char* password = "s3cret-word";

    /// In a folder of the caller's, the cluster is kept, and one that is there already is used.
    explicit PostgresServer(const std::filesystem::path& kept = {});
    ~PostgresServer();
    PostgresServer(const PostgresServer&) = delete;
    PostgresServer& operator=(const PostgresServer&) = delete;

    void start();
    /// With no checkpoint, so that the next start must recover.
    void crash();
    std::string url(const std::string& secret = password) const;
    /// For another role with the same password, or another database.
    std::string url_as(const std::string& role, const std::string& database) const;

private:
    void make_cluster();
    Words program(const std::string& name) const;

    TemporaryFolder passing_;
    std::filesystem::path folder_;
    int port_ = 0;
    std::optional<Process> server_;
};

}  // namespace calstation::test
