#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace calstation {

/// One link of VXI-11's core channel, over ONC RPC. Its calls block, and each failure is an `Error` with the
/// instrument's own reason.
class Vxi11Client {
public:
    /// What one read has brought.
    struct Part {
        std::string bytes;
        bool is_last = false;
        bool timed_out = false;
    };

    Vxi11Client(const std::string& host, const std::string& device);
    ~Vxi11Client();
    Vxi11Client(const Vxi11Client&) = delete;
    Vxi11Client& operator=(const Vxi11Client&) = delete;

    void write(std::string_view bytes);
    Part read(double time_limit);
    /// A device clear, if the instrument has one.
    void clear();
    int socket() const;

private:
    class Connection;

    std::unique_ptr<Connection> connection_;
    std::uint32_t link_ = 0;
    std::uint32_t largest_write_ = 0;
};

}  // namespace calstation
