#include "station/web/page_cache.hpp"

#include <atomic>
#include <latch>
#include <thread>
#include <utility>

#include "station/core/error.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_AUTO_TEST_SUITE(cached_pages)

BOOST_AUTO_TEST_CASE(readers_who_ask_together_share_one_page) {
    constexpr int readers = 8;
    web::PageCache cache(3600, 1 << 20);
    std::atomic<int> made = 0;
    std::latch have_come(readers);
    std::vector<web::SharedReply> replies(readers);
    {
        std::vector<std::jthread> threads;
        threads.reserve(readers);
        for (auto& reply : replies) {
            threads.emplace_back([&] {
                have_come.count_down();
                reply = cache.get({"/"}, [&] {
                    have_come.wait();
                    return web::PageReply{.body = std::to_string(++made)};
                });
            });
        }
    }
    for (const auto& reply : replies) BOOST_TEST(reply->body == "1");
    BOOST_TEST(cache.get({"/", {{"lot", "7"}}}, [] { return web::PageReply{.body = "other"}; })->body ==
               "other");
}

BOOST_AUTO_TEST_CASE(what_is_old_or_too_large_or_failed_is_made_again) {
    int made = 0;
    const auto make = [&] {
        ++made;
        return web::PageReply{.body = std::string(6000, 'x')};
    };
    web::PageCache fleeting(0, 10000);
    fleeting.get({"/"}, make);
    fleeting.get({"/"}, make);
    BOOST_TEST(std::exchange(made, 0) == 2);

    web::PageCache small(3600, 10000);
    BOOST_TEST(
        refuses([&] { small.get({"/"}, []() -> web::PageReply { fail(Cause::store, "gone"); }); }, "gone"));
    for (const auto* path : {"/", "/", "/runs", "/runs"}) small.get({path}, make);
    BOOST_TEST(made == 3);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
