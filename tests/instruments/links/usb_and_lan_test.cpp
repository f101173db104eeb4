// The unchanged program through libusb under umockdev, and by VXI-11 in a network of its own.

#include "instruments/links/usbtmc.hpp"
#include "station/core/files.hpp"
#include "tests/support/bytes.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

const std::string usb = "USB::0x2A8D::0x1301::MY123::INSTR";
const std::string lan = "TCPIP::127.0.0.1::INSTR";

struct Plugged : Sandbox {
    std::string usb_ids = "8D2A0113";
    std::string more_keys;  ///< of the meter's role

    Ended beside(const std::string& address, const std::string& mishap, const Words& words,
                 const Words& wrapper = {}) const {
        const auto meter = address.starts_with("USB")
                               ? Words{"env", "USB_IDS=" + usb_ids, "umockdev-wrapper",
                                       BUILD_FOLDER "/tests/mocks/usb_meter"}
                               : Words{"unshare", "-rn", "/usr/bin/python3",
                                       SOURCE_FOLDER "/tests/instruments/links/vxi11_meter.py"};
        return Process(meter + Words{mishap} + wrapper + Words{PROGRAM} + words, options()).wait();
    }

    Ended measure(const std::string& address, const std::string& mishap, int times = 1) const {
        write("bench.toml",
              "[instruments.meter]\ndriver = '34461a'\naddress = '" + address + "'\n" + more_keys);
        return beside(
            address, mishap,
            procedure(fmt::format("step('s', function() bench.meter:configure {{ mode = 'resistance', nplc = "
                                  "1 }} for _ = 1, {} do "
                                  "measure('r', bench.meter:read(), {{ equals = 1234.5 }}) end end)",
                                  times),
                      "needs = { meter = 'multimeter' }") +
                Words{"--fixture", "bench.toml"});
    }

    /// Sends a run the signal once it has configured the meter. Returns all that is said from then on, with
    /// the record.
    std::string strike(const std::string& address, const std::string& mishap,
                       const std::string& signal) const {
        write("bench.toml",
              "[instruments.meter]\ndriver = '34461a'\naddress = '" + address + "'\n" + more_keys);
        const auto script = R"("$@" 2>progress & until grep -q soaking progress; do sleep 0.05; done
            echo struck >&2; kill -)" +
                            signal + R"( $!
            until "$1" show last | grep -q 'meter: the guardian'; do sleep 0.2; done
            kill -KILL $!; wait; "$1" show last >&2)";
        const auto words = procedure(
            "step('s', function() bench.meter:configure { mode = 'resistance', nplc = 1 } log('soaking') "
            "wait(100) end)",
            "needs = { meter = 'multimeter' }");
        write("progress", "");
        const auto said = beside(address, mishap, words + Words{"--fixture", "bench.toml"},
                                 {"timeout", "60", "sh", "-c", script, "sh"})
                              .err;
        return said.substr(std::min(said.find("struck"), said.size()));
    }

    void expect_long_block(const std::string& address) const {
        BOOST_TEST(ended(beside(address, "none", {"query", address, "R?", "--output", "block"}), 0));
        std::string expected;
        for (int i = 0; i < 300007; ++i) expected += static_cast<char>(i % 251);
        BOOST_TEST((read_file(path("block")) == expected));
        BOOST_TEST(ended(beside(address, "none", {"query", address, "OPEN?", "--output", "block"}), 0));
        BOOST_TEST((read_file(path("block")) == std::string(150000, '\n') + "end"));
    }

    /// VXI-11 needs port 111, which only a namespace of its own lets a test have.
    void need_namespaces() const {
        if (Process({"unshare", "-rn", "true"}, options()).wait().status != 0)
            skip("user namespaces are switched off");
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(usb_and_lan, Plugged)

BOOST_AUTO_TEST_CASE(usbtmc_messages_match_the_vectors) {
    BOOST_TEST(usbtmc::message(1, "*IDN?\n", true) ==
               from_hex("01 01 FE 00 06 00 00 00 01 00 00 00 2A 49 44 4E 3F 0A 00 00"));
    BOOST_TEST(usbtmc::read_request(2, 1024) == from_hex("02 02 FD 00 00 04 00 00 00 00 00 00"));
    BOOST_TEST(usbtmc::next_tag(255) == 1);
    usbtmc::Reply stale(3, {});
    BOOST_TEST(stale.feed(from_hex("02 02 FD 00 01 00 00 00 01 00 00 00 31")).empty());
    BOOST_TEST((stale.state() == usbtmc::Reply::State::foreign));
}

BOOST_AUTO_TEST_CASE(quirky_replies_end_where_they_should) {
    const auto no_end = from_hex("02 01 FE 00 04 00 00 00 00 00 00 00") + "#15hello\n";
    using State = usbtmc::Reply::State;
    for (const auto& [vendor, product, payload, state] :
         {std::tuple{0x2A8D, 0x1301, "#15h", State::continued},
          {0x1334, 1, "#15h", State::ended},
          {0x1AB1, 0x04CE, "#15hello", State::ended}}) {
        usbtmc::Reply reply(1, usbtmc::quirks_of(vendor, product));
        BOOST_TEST(reply.feed("").empty());
        BOOST_TEST(reply.feed(no_end) == payload);
        BOOST_TEST((reply.state() == state));
    }
}

BOOST_AUTO_TEST_CASE(a_usb_meter_is_found_read_and_handed_back) {
    const auto scan = beside(usb, "none", {"scan"});
    BOOST_TEST(ended(scan, 0, "driver = \"34461a\"\naddress = \"" + usb));
    BOOST_TEST(
        ended(beside(usb, "none", {"check", "--fixture", write("pasted.toml", scan.out)}), 0, "A.03.01"));
    const auto result = measure(usb, "none", 70);  // the tags go round
    for (const auto* event : {"kernel driver detached", "usb: safe", "usb: local", "kernel driver attached"})
        BOOST_TEST(ended(result, 0, event));
    BOOST_TEST(!has(result.err, "VIOLATION"));
    expect_long_block(usb);
}

BOOST_AUTO_TEST_CASE(a_usb_timeout_or_stall_is_got_over) {
    const auto slow = measure(usb, "timeout");
    BOOST_TEST(ended(slow, 0, "usb: abort"));
    const auto stalled = measure(usb, "stall");
    BOOST_TEST(ended(stalled, 0, "asking again"));
    BOOST_TEST(!has(slow.err + stalled.err, "VIOLATION"));
}

BOOST_AUTO_TEST_CASE(a_usb_instrument_is_cleared_or_reset_only_if_it_must_be) {
    const auto ask = [&](const std::string& address, const std::string& mishap, const Words& more = {}) {
        const auto result = beside(address, mishap, Words{"query", address, "*IDN?"} + more);
        BOOST_TEST(ended(result, 0, "34461A"));
        return result.err;
    };
    BOOST_TEST(!has(ask(usb, "none"), "usb: clear"));
    BOOST_TEST(has(ask(usb, "half-reply"), "usb: clear"));
    BOOST_TEST(!has(ask(usb, "half-reply", {"--usb-quirk", "no_clear"}), "usb: clear"));
    BOOST_TEST(has(ask(usb, "old-reply", {"--usb-quirk", "clear_on_open"}), "usb: clear"));
    BOOST_TEST(has(ask(usb, "none", {"--usb-quirk", "reset_on_open"}), "usb: reset"));
    usb_ids = "B11ACE04";  // a Rigol DS1000Z
    BOOST_TEST(!has(ask("USB::0x1AB1::0x04CE::INSTR", "half-reply"), "usb: clear"));
    usb_ids = "ECF40311";  // a Siglent SDG1032X
    BOOST_TEST(!has(ask("USB::0xF4EC::0x1103::INSTR", "none"), "usb: reset"));
}

BOOST_AUTO_TEST_CASE(a_usb_meter_that_is_unplugged_or_forbidden_is_an_error) {
    BOOST_TEST(ended(measure(usb, "unplug"), 3, "connection was lost"));
    BOOST_TEST(ended(beside(usb, "none", {"query", "USB::0x2A8D::0x1301::OTHER::INSTR", "*IDN?"}), 3,
                     "no such USB instrument"));
    need_namespaces();  // in which root has no right to the node either
    BOOST_TEST(ended(beside(usb, "forbidden", {"query", usb, "*IDN?"}, {"unshare", "-U"}), 3,
                     "60-calstation.rules"));
}

BOOST_AUTO_TEST_CASE(a_meter_works_by_vxi11) {
    need_namespaces();
    BOOST_TEST(ended(measure(lan, "none", 5), 0));
    expect_long_block(lan);
    BOOST_TEST(ended(measure(lan, "timeout"), 0, "asking again"));
    BOOST_TEST(ended(measure(lan, "unplug"), 3, "connection was lost"));
}

BOOST_AUTO_TEST_CASE(a_vxi11_refusal_is_an_error_with_its_reason) {
    need_namespaces();
    const std::string gateway = "TCPIP::127.0.0.1::gpib0,23::INSTR";
    for (const auto& [mishap, words] :
         {std::pair{"refuse-3", "refused a link to 'gpib0,23': the device is not accessible"},
          {"refuse-11", "locked by another link (VXI-11 error 11)"},
          {"no-listener", "did not take a command: I/O error"}})
        BOOST_TEST(ended(beside(gateway, mishap, {"query", gateway, "*IDN?"}), 3, words));
}

BOOST_AUTO_TEST_CASE(the_guardian_opens_a_usb_link_of_its_own_with_the_quirks_of_the_fixture) {
    more_keys = "usb_quirks = { clear_on_open = true }";
    const auto said = strike(usb, "none", "KILL");
    BOOST_TEST(has(said, "usb: clear"));
    BOOST_TEST(has(said, "usb: safe"));
    BOOST_TEST(has(said, "the guardian made the bench safe"));
}

BOOST_AUTO_TEST_CASE(the_guardian_opens_a_vxi11_link_and_ends_a_stopped_station_that_holds_the_only_one) {
    need_namespaces();
    for (const auto& [mishap, signal] : {std::pair{"none", "KILL"}, {"none", "STOP"}, {"one-link", "STOP"}}) {
        const auto said = strike(lan, mishap, signal);
        BOOST_TEST(has(said, "lan: safe"));
        BOOST_TEST(has(said, "the guardian made the bench safe"));
        BOOST_TEST(bool(has(said, "had to be ended first")) == (mishap == std::string("one-link")), said);
    }
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(sweep, Sandbox)
BOOST_FIXTURE_TEST_CASE(a_usb_meter_that_holds_an_old_reply_is_cleared_at_the_second_try, Plugged) {
    BOOST_TEST(ended(measure(usb, "old-reply"), 0, "usb: clear"));
}
BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
