#include "tests/instruments/links/usb_meter/device.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

namespace calstation::test {

namespace {

constexpr std::size_t most_in_a_message = 100000;

std::string string_descriptor(int index) {
    if (index == 0) return {4, 3, 9, 4};
    std::string bytes = {0, 3};
    for (const char letter : std::string(index == 1 ? "Keysight" : index == 2 ? "34461A" : "MY123"))
        bytes += {letter, 0};
    bytes[0] = static_cast<char>(bytes.size());
    return bytes;
}

std::uint32_t length_in(const std::string& header) {
    std::uint32_t length = 0;
    std::memcpy(&length, &header[4], sizeof length);
    return length;
}

}  // namespace

UsbMeter::UsbMeter(std::string mishap) : mishap_(std::move(mishap)) {
    // With the tag that a new link gives its first request.
    if (mishap_ == "half-reply") on_the_pipe_ = std::string("\2\2\xFD\0\4\0\0\0\1\0\0\0", 12) + "666\n";
    if (mishap_ == "old-reply") old_reply_ = "666\n";
    if (mishap_.ends_with("-reply")) mishap_ = "none";
}

std::string UsbMeter::descriptors() {
    const char* ids = std::getenv("USB_IDS");  // as they stand in the descriptor; else 2A8D:1301
    return "1201000200000040" + std::string(ids != nullptr ? ids : "8D2A0113") +
           "000101020301"
           "090220000101008032"
           "0904000002FE030100"  // USB488
           "07050202000200"
           "07058102000200";
}

void UsbMeter::note(const std::string& event) {
    std::fprintf(stderr, "usb: %s\n", event.c_str());
}

std::string UsbMeter::control(const std::string& setup) {
    const int request = static_cast<unsigned char>(setup[1]);
    if (setup[0] == '\x80') return string_descriptor(setup[2]);
    if (request == 7) return std::string(14, '\1') + std::string(10, '\2');
    if (request == 3 || request == 5) {
        if (request == 3 && (!request_ || (*request_)[1] != setup[2])) return {'\x81', 0};
        note(request == 3 ? "abort" : "clear");
        reply_ = on_the_pipe_ = command_ = "";
        if (request == 5) old_reply_ = "";
        request_.reset();
        is_slow_ = false;
    }
    if (request == 161) note("local");
    return {1, 0, 0, 0, 0, 0, 0, 0};
}

void UsbMeter::bulk_out(const std::string& transfer) {
    const auto tag = static_cast<unsigned char>(transfer.at(1));
    const auto payload = transfer[0] == 1 ? length_in(transfer) : 0;
    if (tag == 0 || tag == std::exchange(last_tag_, tag) || transfer[2] != static_cast<char>(~tag) ||
        transfer.size() != 12 + (payload + 3) / 4 * 4 || request_)
        note("VIOLATION");
    if (transfer[0] == 2) {
        request_ = transfer;
        return;
    }
    command_ += transfer.substr(12, payload);
    if ((transfer[8] & 1) != 0) obey(std::exchange(command_, {}));
}

void UsbMeter::obey(const std::string& command) {
    if (command == "*IDN?\n") reply_ = "Keysight Technologies,34461A,MY123,A.03.01\n";
    if (command == "SYST:ERR?\n") reply_ = "+0,\"No error\"\n";
    if (command == "SENS:FUNC?\n") reply_ = "\"RES\"\n";
    if (command == "SENS:RES:NPLC?\n") reply_ = "+1.00000000E+00\n";
    if (command == "CONF:VOLT:DC 1000\n") note("safe");
    if (command == "R?\n") {
        reply_ = "#6300007";
        for (int i = 0; i < 300007; ++i) reply_ += static_cast<char>(i % 251);
        reply_ += '\n';
    }
    if (command == "OPEN?\n") reply_ = "#0" + std::string(150000, '\n') + "end\n";
    if (!old_reply_.empty()) std::swap(reply_, old_reply_);
    if (command != "READ?\n") return;
    const auto mishap = std::exchange(mishap_, "none");
    reply_ = mishap == "none" ? "+1.23450000E+03\n" : "+6.66000000E+02\n";
    is_slow_ = mishap == "timeout";
    is_halted = mishap == "stall";
    is_unplugged = mishap == "unplug";
}

std::optional<std::string> UsbMeter::bulk_in(std::size_t most) {
    if (on_the_pipe_.empty()) {
        if (!request_ || reply_.empty() || is_slow_) return {};
        const auto length = static_cast<std::uint32_t>(
            std::min({reply_.size(), most_in_a_message, std::size_t{length_in(*request_)}}));
        on_the_pipe_ = *std::exchange(request_, {});
        std::memcpy(&on_the_pipe_[4], &length, sizeof length);
        on_the_pipe_[8] = length == reply_.size() ? 1 : 0;
        on_the_pipe_ += reply_.substr(0, length) + std::string(-length % 4, '7');
        reply_.erase(0, length);
    }
    auto packets = on_the_pipe_.substr(0, most);
    on_the_pipe_.erase(0, most);
    return packets;
}

}  // namespace calstation::test
