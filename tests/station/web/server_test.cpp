// The HTTP side of `calstation serve`, as a real process, over plain sockets.

#include <sys/resource.h>

#include <SQLiteCpp/SQLiteCpp.h>
#include <csignal>
#include <list>

#include "station/web/server.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/postgres_server.hpp"
#include "tests/support/web_reader.hpp"

namespace calstation::test {
namespace {

/// A store with one run, of the unit "FIRST-UNIT".
struct StoreToServe : Sandbox {
    StoreToServe() { add_unit("store.db", "FIRST-UNIT"); }

    void add_unit(const std::string& file, const std::string& serial) const {
        Store store(path(file));
        keep(store, made_up_run(serial, "2020-01-01", 5));
    }

    /// Their export is far more than the sockets between the two processes hold.
    void add_bulky_runs() const {
        Store store(path("store.db"));
        for (int i = 0; i < 40; ++i) {
            auto record = made_up_run(fmt::format("BULKY-{}", i), "2020-01-02", 5);
            record.outcome.message = std::string(30000, 'm');
            keep(store, record);
        }
    }

    /// HTTP/1.0 has no chunks, so only the way in which the connection ends can tell that a body is cut
    /// short.
    static std::list<WebConnection> stall_two_exports(const PageServer& server) {
        std::list<WebConnection> stalled;
        for (const auto* version : {"1.1", "1.0"}) {
            stalled.emplace_back(server.address, server.port)
                .send(fmt::format("GET /runs.csv HTTP/{}\r\nHost: localhost\r\n\r\n", version));
            stalled.back().await_answer();
        }
        return stalled;
    }

    static std::string request_to(const std::string& host) {
        return "GET /runs.json HTTP/1.1\r\nHost: " + host + "\r\n\r\n";
    }
    const std::string token = "0123456789abcdef-Token";
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(serving, StoreToServe)

BOOST_AUTO_TEST_CASE(it_listens_on_loopback_at_low_priority_until_a_signal) {
    for (const int signal : {SIGINT, SIGTERM}) {
        PageServer server(*this);
        BOOST_TEST(server.address == "127.0.0.1");
        BOOST_TEST(has(server.get("/runs.json").body, "FIRST-UNIT"));
        BOOST_TEST(getpriority(PRIO_PROCESS, static_cast<id_t>(server.process.id())) >= 10);
        BOOST_TEST(refuses([&] { WebConnection("127.0.0.2", server.port); }, "refused"));
        BOOST_TEST(ended(calstation({"serve", "--port", std::to_string(server.port)}), 2, "is in use"));

        const WebConnection unfinished(server.address, server.port);
        unfinished.send("GET / HT");
        server.process.signal(signal);
        BOOST_TEST(ended(server.process.wait(), 0));
    }
}

BOOST_AUTO_TEST_CASE(only_known_names_are_answered) {
    const PageServer server(*this, {"--host", "Line2.example.com"});
    for (const auto* host : {"localhost:9000", "LOCALHOST", "127.0.0.1", "[::1]:1", "line2.example.com:443"})
        BOOST_TEST(server.ask(request_to(host)).status == 200, host);
    for (const auto* host : {"example.com", "localhost.example.com", "127.0.0.1.example.com", "127.0.0.2",
                             "localhost:80@example.com", "localhost, example.com"}) {
        const auto answer = server.ask(request_to(host));
        BOOST_TEST(answer.status == 403, host);
        BOOST_TEST(!has(answer.body, "FIRST-UNIT"));
    }
    BOOST_TEST(server.ask("GET / HTTP/1.0\r\n\r\n").status == 400);
    BOOST_TEST(server.ask(request_to("localhost\r\nhost: example.com")).status == 400);
    BOOST_TEST(ended(calstation({"serve", "--host", "https://example.com/"}), 2, "--host takes a name"));
}

BOOST_AUTO_TEST_CASE(another_address_needs_a_token) {
    const Words elsewhere = {"serve", "--port", "0", "--listen", "127.0.0.2"};
    BOOST_TEST(ended(calstation(elsewhere), 2, "needs a token"));
    BOOST_TEST(ended(calstation(elsewhere + Words{"--token-file", write("empty", "\n")}), 2, "from 16 to"));
    const auto spaced = calstation(elsewhere + Words{"--token-file", write("two", token + " " + token)});
    BOOST_TEST(ended(spaced, 2, "one word"));
    BOOST_TEST(!has(spaced.all(), token));

    PageServer server(*this,
                      {"--listen", "127.0.0.2", "--token-file", write("token", "\uFEFF" + token + "\r\n")});
    BOOST_TEST(server.address == "127.0.0.2");
    const auto with = [&](const std::string& given) {
        return server.get("/runs.json", "Authorization: " + given + "\r\n").status;
    };
    BOOST_TEST(with("Bearer " + token) == 200);
    BOOST_TEST(with("basic d2FsbDowMTIzNDU2Nzg5YWJjZGVmLVRva2Vu") == 200);  // wall:TOKEN
    BOOST_TEST(with("Basic OjAxMjM0NTY3ODlhYmNkZWYtVG9rZW4=") == 200);      // :TOKEN
    for (const auto& wrong : Words{"Bearer", "Bearer " + token + "x", "Bearer " + token.substr(1), token,
                                   "Basic ====", "Basic " + token, "Basic d2FsbDp3cm9uZw=="})
        BOOST_TEST(with(wrong) == 401, wrong);
    // The page is in the cache by now.
    const auto refused = server.get("/runs.json");
    BOOST_TEST(refused.status == 401);
    BOOST_TEST(has(refused.headers.at("www-authenticate"), "Basic"));
    BOOST_TEST(!has(refused.body, "FIRST-UNIT"));
    server.process.signal(SIGTERM);
    BOOST_TEST(!has(server.process.wait().all(), token));

    const PageServer on_loopback(*this, {}, {"CALSTATION_TOKEN=" + token});
    BOOST_TEST(on_loopback.get("/runs.json").status == 401);
    BOOST_TEST(on_loopback.get("/runs.json", "Authorization: Bearer " + token + "\r\n").status == 200);
}

BOOST_AUTO_TEST_CASE(it_only_gives_pages_and_with_strict_headers) {
    add_unit("store.db", "a=b?\"/c");
    const PageServer server(*this);
    for (const auto& answer : {server.get("/runs"), server.get("/nothing"), server.ask("nonsense\r\n\r\n")}) {
        BOOST_TEST(answer.is_complete);
        BOOST_TEST(answer.headers.at("content-security-policy").starts_with("default-src 'none';"));
        BOOST_TEST(!has(answer.headers.at("content-security-policy"), "script"));
        BOOST_TEST(has(answer.headers.at("content-security-policy"), "frame-ancestors 'self'"));
        BOOST_TEST(answer.headers.at("x-content-type-options") == "nosniff");
        BOOST_TEST(answer.headers.at("referrer-policy") == "no-referrer");
        BOOST_TEST(answer.headers.at("cache-control") == "no-store");
    }
    for (const auto& target : Words{"/store.db", "/../store.db", "/%2e%2e/store.db", path("store.db")})
        BOOST_TEST(server.get(target).status == 404, target);
    for (const std::string method : {"POST", "PUT", "DELETE", "OPTIONS"})
        BOOST_TEST(server.ask(method + " / HTTP/1.1\r\nHost: localhost\r\n\r\n").status == 405, method);

    const auto whole = server.get("/runs", "Range: bytes=0-,0-,5-9\r\nAccept-Encoding: br, gzip\r\n");
    BOOST_TEST(whole.status == 200);
    BOOST_TEST(whole.body.starts_with("<!DOCTYPE html>"));
    const auto head = server.ask("HEAD /runs HTTP/1.1\r\nHost: localhost\r\n\r\n");
    BOOST_TEST(head.headers.at("content-length") == std::to_string(whole.body.size()));
    BOOST_TEST(head.body.empty());

    const auto saved = server.get("/unit.csv?serial=a=b?%22/c");
    BOOST_TEST(has(saved.body, "a=b?"));
    BOOST_TEST(saved.headers.at("content-disposition") == R"(attachment; filename="unit.csv")");
}

BOOST_AUTO_TEST_CASE(each_request_is_bounded) {
    const PageServer server(*this);
    BOOST_TEST(server.get("/runs?serial=" + std::string(9000, 'a')).status == 414);
    // None of these ever comes to its end.
    BOOST_TEST(server.ask("GET /" + std::string(40000, 'a')).status == 414);
    BOOST_TEST(server.ask("GET / HTTP/1.1\r\nCookie: " + std::string(40000, 'a')).status == 431);
    BOOST_TEST(server.get("/", "Content-Length: 99999999999\r\n").status == 413);
    BOOST_TEST(server.get("/", "Transfer-Encoding: chunked\r\n").status == 413);
    for (const auto* target : {"/runs?serial=a%00", "/runs?serial=%FF", "/runs?lot=1&lot=2"})
        BOOST_TEST(server.get(target).status == 400, target);
    BOOST_TEST(server.get("/runs.json", "Cookie: " + std::string(20000, 'a') + "\r\n").status == 200);
}

BOOST_AUTO_TEST_CASE(slow_connections_make_room_for_others) {
    const PageServer server(*this);
    std::list<WebConnection> slow;
    for (std::size_t i = 0; i < web::Server::most_clients + 20; ++i)
        slow.emplace_back(server.address, server.port).send("GET / HTTP/1.1\r\nHo");
    BOOST_TEST(server.get("/runs.json").status == 200);
    // It was not their time running out that made the room: the last of them can still finish.
    slow.back().send("st: localhost\r\n\r\n");
    BOOST_TEST(slow.back().answer().status == 200);
}

BOOST_AUTO_TEST_CASE(stalled_exports_hold_up_neither_pages_nor_the_store) {
    add_bulky_runs();
    PageServer server(*this);
    const auto whole = server.get("/runs.csv");
    BOOST_TEST(whole.is_complete);
    BOOST_TEST_REQUIRE(whole.body.size() > 1000000U);

    const auto stalled = stall_two_exports(server);
    BOOST_TEST(server.get("/runs?serial=FIRST-UNIT").status == 200);
    // Only with no reader in a transaction can the whole log be moved into the store.
    add_unit("store.db", "LATER-UNIT");
    SQLite::Database database(path("store.db"), SQLite::OPEN_READWRITE, 10000);
    BOOST_TEST(database.execAndGet("PRAGMA wal_checkpoint(TRUNCATE)").getInt() == 0);

    server.process.signal(SIGTERM);
    BOOST_TEST(ended(server.process.wait(), 0));
    for (const auto& connection : stalled) {
        const auto part = connection.answer();
        BOOST_TEST(part.body.size() < whole.body.size());
        BOOST_TEST(!part.is_complete);
    }
}

BOOST_AUTO_TEST_CASE(pages_are_read_while_a_station_has_the_write_lock) {
    const PageServer server(*this);
    SQLite::Database station(path("store.db"), SQLite::OPEN_READWRITE, 10000);
    station.exec("BEGIN IMMEDIATE");
    // An export opens a connection of its own.
    for (const auto* target : {"/", "/runs", "/runs.csv"})
        BOOST_TEST(server.get(target).status == 200, target);
}

BOOST_AUTO_TEST_CASE(it_follows_a_store_that_is_replaced) {
    PageServer server(*this);
    server.await("/runs.json", 200, "FIRST-UNIT");
    for (const auto* file : {"store.db", "store.db-wal", "store.db-shm"}) std::filesystem::remove(path(file));
    server.await("/runs.json", 503, "cannot read the store");
    BOOST_TEST(!std::filesystem::exists(path("store.db")));
    add_unit("other.db", "SECOND-UNIT");
    std::filesystem::rename(path("other.db"), path("store.db"));
    BOOST_TEST(!has(server.await("/runs.json", 200, "SECOND-UNIT").body, "FIRST-UNIT"));
    server.process.await("Pages are served again");
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_FIXTURE_TEST_CASE(the_server_gives_up_on_a_request_that_never_ends, StoreToServe) {
    BOOST_TEST(PageServer(*this).ask("GET / HTTP/1.1\r\n").status == 408);
}

BOOST_FIXTURE_TEST_CASE(a_third_export_is_refused_until_stalled_ones_are_dropped, StoreToServe) {
    add_bulky_runs();
    const PageServer server(*this);
    const auto stalled = stall_two_exports(server);
    const auto third = server.get("/runs.csv");
    BOOST_TEST(third.status == 503);
    BOOST_TEST(has(third.body, "exports are under way"));
    BOOST_TEST(server.await("/runs.csv", 200).is_complete);
}

BOOST_FIXTURE_TEST_CASE(the_server_sees_that_a_station_was_killed, StoreToServe) {
    const PageServer server(*this);
    auto station = start(procedure("step('s', function() wait(600) end)"));
    server.await("/runs.json", 200, "\"running\"");
    station.signal(SIGKILL);
    station.wait();
    BOOST_TEST(!has(server.await("/runs.json", 200, "\"interrupted\"").body, "\"running\""));
}

BOOST_FIXTURE_TEST_CASE(the_server_outlives_its_central_database, StoreToServe) {
    PostgresServer central;
    BOOST_TEST_REQUIRE(ended(calstation({"sync", central.url()}), 0));
    PageServer server(*this, {"--db", central.url()});
    std::string shown = server.await("/runs.json", 200, "FIRST-UNIT").body + server.get("/").body;
    central.crash();
    for (const auto* target : {"/runs.json", "/", "/runs.csv"}) shown += server.await(target, 503).body;
    central.start();
    server.await("/runs.csv", 200, "FIRST-UNIT");
    server.await("/runs.json", 200, "FIRST-UNIT");
    server.process.signal(SIGTERM);
    BOOST_TEST(!has(shown + server.process.wait().all(), PostgresServer::password));
    BOOST_TEST(!std::filesystem::exists(path("cache/calstation")));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
