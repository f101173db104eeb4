#pragma once

// `calstation serve` as a process, and a reader of its pages over a plain socket.

#include <map>
#include <string>

#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// What came back for a request.
struct WebAnswer {
    int status = 0;                              ///< 0 if nothing came
    std::map<std::string, std::string> headers;  ///< by their names in lower case
    std::string body;                            ///< without the framing of its chunks
    bool is_complete = false;                    ///< it ended in good order, and where it said it would
};

/// A connection to an address of loopback.
class WebConnection {
public:
    WebConnection(const std::string& address, int port);

    void send(const std::string& bytes) const;
    /// Until the first bytes of an answer are here. It takes none of them.
    void await_answer() const;
    /// All until the server closes.
    WebAnswer answer() const;

private:
    Descriptor socket_;
};

/// The server on a free port.
class PageServer {
public:
    explicit PageServer(const Sandbox& sandbox, const Words& more = {}, const Words& environment = {});

    /// Sends exactly these bytes.
    WebAnswer ask(const std::string& request) const;
    /// Each of the `headers` ends in CRLF.
    WebAnswer get(const std::string& target, const std::string& headers = "") const;
    /// Asks again and again, for up to a minute, until the answer has that status and that text.
    WebAnswer await(const std::string& target, int status, const std::string& text = "") const;

    Process process;
    std::string address;
    int port = 0;
};

}  // namespace calstation::test
