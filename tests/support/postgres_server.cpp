#include "tests/support/postgres_server.hpp"

#include <fmt/format.h>
#include <netinet/in.h>
#include <pwd.h>
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>

namespace calstation::test {

Words PostgresServer::program(const std::string& name) const {
    std::filesystem::path newest;
    for (const auto& version : std::filesystem::directory_iterator("/usr/lib/postgresql"))
        newest = std::max(newest, version.path());
    const Words as_its_user = {"/usr/bin/setpriv", "--reuid=postgres", "--regid=postgres",
                               "--clear-groups"};  // it refuses root
    return (geteuid() == 0 ? as_its_user : Words()) + Words{newest / "bin" / name, "-D", folder_ / "data"};
}

void PostgresServer::make_cluster() {
    if (const auto* user = getpwnam("postgres");
        geteuid() == 0 && (user == nullptr || chown(folder_.c_str(), user->pw_uid, user->pw_gid) != 0))
        throw std::runtime_error("there is no user postgres");
    write_file(folder_ / "password", password);
    std::filesystem::permissions(folder_ / "password", std::filesystem::perms::all);
    const auto made = Process(program("initdb") + Words{"-N", "-U", "line", "-E", "UTF8", "--locale=C", "-A",
                                                        "scram-sha-256", "--pwfile=password"},
                              {folder_})
                          .wait();
    if (made.status != 0) throw std::runtime_error(made.all());
}

PostgresServer::PostgresServer(const std::filesystem::path& kept)
    : folder_(kept.empty() ? passing_.path() : kept) {
    if (!std::filesystem::exists(folder_ / "data")) make_cluster();
    {
        const Descriptor probe(socket(AF_INET, SOCK_STREAM, 0));
        sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
        socklen_t size = sizeof address;
        auto* plain = reinterpret_cast<sockaddr*>(&address);
        if (bind(probe.get(), plain, size) != 0 || getsockname(probe.get(), plain, &size) != 0)
            throw std::runtime_error("no port is free");
        port_ = ntohs(address.sin_port);
    }
    start();
}

PostgresServer::~PostgresServer() {
    if (server_ && folder_ != passing_.path()) {
        server_->signal(SIGINT);  // in good order, since the cluster is to be used again
        server_->wait();
        return;
    }
    crash();
}

void PostgresServer::start() {
    server_.emplace(program("postgres") + Words{"-h", "127.0.0.1", "-p", std::to_string(port_), "-k", ""},
                    Process::Options{folder_});
    server_->await("ready to accept connections");
}

void PostgresServer::crash() {
    if (!server_) return;
    server_->signal(SIGQUIT);
    server_->wait();
    server_.reset();
}

std::string PostgresServer::url(const std::string& secret) const {
    return fmt::format("postgresql://line:{}@127.0.0.1:{}/postgres", secret, port_);
}

std::string PostgresServer::url_as(const std::string& role, const std::string& database) const {
    return fmt::format("postgresql://{}:{}@127.0.0.1:{}/{}", role, password, port_, database);
}

}  // namespace calstation::test
