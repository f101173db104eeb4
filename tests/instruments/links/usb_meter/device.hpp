#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

namespace calstation::test {

/// A USBTMC multimeter at the level of its pipes. It shares no code with the link that it tests.
class UsbMeter {
public:
    /// "none", or what befalls the first READ?: "timeout", "stall" or "unplug". Or how it is found: in
    /// the middle of a reply ("half-reply"), or with one in a queue that only a clear empties ("old-reply").
    explicit UsbMeter(std::string mishap);

    /// Its device and configuration descriptors, in hexadecimal.
    static std::string descriptors();

    std::string control(const std::string& setup);
    void bulk_out(const std::string& transfer);
    /// Nothing while it has nothing to send.
    std::optional<std::string> bulk_in(std::size_t most);
    /// Prints what it has seen, for the test to read.
    static void note(const std::string& event);

    bool is_halted = false;
    bool is_unplugged = false;

private:
    void obey(const std::string& command);

    std::string mishap_;
    std::string command_;
    std::string reply_;
    std::string on_the_pipe_;
    std::optional<std::string> request_;
    std::string old_reply_;
    bool is_slow_ = false;
    unsigned char last_tag_ = 0;
};

}  // namespace calstation::test
