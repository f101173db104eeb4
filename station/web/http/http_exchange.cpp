// cpp-httplib parses the request and frames the answer, but never touches the socket. Its own loop reads
// lines of any length for any time, on a few threads that idle connections can use up.

#include "station/web/http/http_exchange.hpp"

#include <httplib.h>

#include <algorithm>
#include <cctype>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/web/listener.hpp"

namespace calstation::web {
namespace {

/// Feeds httplib a head that is already here. It holds back what httplib writes until there is a good deal,
/// so that an export which fails early can still be answered with an error.
class HeldStream : public httplib::Stream {
public:
    HeldStream(Client& client, std::string head) : client_(client), head_(std::move(head)) {}

    bool is_readable() const override { return true; }
    bool is_writable() const override { return !client_.is_dropped(); }
    void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
    void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
    socket_t socket() const override { return client_.socket(); }

    ssize_t read(char* into, std::size_t size) override {
        const auto count = head_.copy(into, size, position_);
        position_ += count;
        return static_cast<ssize_t>(count);
    }
    ssize_t write(const char* bytes, std::size_t size) override {
        constexpr std::size_t most_held = 65536;
        held_.append(bytes, size);
        return held_.size() < most_held || flush() ? static_cast<ssize_t>(size) : -1;
    }

    bool flush() {
        has_sent_ = true;
        const bool is_sent = client_.send(held_);
        held_.clear();
        return is_sent;
    }
    bool has_sent() const { return has_sent_; }

private:
    Client& client_;
    std::string head_;
    std::size_t position_ = 0;
    std::string held_;
    bool has_sent_ = false;
};

/// httplib would cut a value at a second '=', and refuse a second '?'. Both are allowed in a query.
std::string with_query_escaped(std::string_view line) {
    const auto mark = line.find('?');
    if (mark == std::string_view::npos) return std::string(line);
    std::string escaped(line.substr(0, mark + 1));
    bool is_in_value = false;
    for (const char letter : line.substr(mark + 1)) {
        if (letter == '?' || (letter == '=' && is_in_value)) {
            escaped += letter == '?' ? "%3F" : "%3D";
        } else {
            escaped += letter;
        }
        if (letter == '=' || letter == '&') is_in_value = letter == '=';
    }
    return escaped;
}

/// Only the headers that we look at. With Range, httplib would copy a page once for each range, and with
/// Accept-Encoding it would compress it by Brotli at the slowest level.
std::string head_for_httplib(std::string_view head) {
    const auto lines = split(head, '\n');
    auto kept = with_query_escaped(trim(lines.front())) + "\r\n";
    for (std::size_t i = 1; i < lines.size(); ++i) {
        const auto name = lower(lines[i].substr(0, lines[i].find(':')));
        if (name == "host" || name == "authorization" || name == "content-length" ||
            name == "transfer-encoding")
            kept.append(trim(lines[i])).append("\r\n");
    }
    return kept + "\r\n";
}

/// It may hold a serial number, and must be safe both in a header and in a folder.
std::string safe_file_name(std::string name) {
    constexpr std::size_t longest = 120;
    if (name.size() > longest) name.erase(longest / 2, name.size() - longest);
    std::ranges::replace_if(
        name,
        [](unsigned char letter) {
            return letter > 127 || (std::isalnum(letter) == 0 && letter != '-' && letter != '.');
        },
        '_');
    if (name.starts_with('.')) name.front() = '_';
    return name;
}

httplib::Headers headers_of_every_answer() {
    return {{"Content-Security-Policy",
             "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; "
             "base-uri 'none'; frame-ancestors 'self'"},
            {"X-Content-Type-Options", "nosniff"},
            {"X-Frame-Options", "SAMEORIGIN"},
            {"Cross-Origin-Resource-Policy", "same-origin"},
            {"Referrer-Policy", "no-referrer"},
            {"Cache-Control", "no-store"},
            {"Accept-Ranges", "none"}};
}

/// Why a request gets no page.
struct Refusal {
    int status;
    std::string reason;
};

std::optional<Refusal> refusal_of_address(const httplib::Request& request) {
    const auto is_text = [](const std::string& text) {
        return text.find('\0') == std::string::npos && valid_utf8(text) == text;
    };
    const Refusal not_text{400, "The address is not text in UTF-8."};
    if (!is_text(request.path)) return not_text;
    for (const auto& [name, value] : request.params) {
        if (!is_text(name) || !is_text(value)) return not_text;
        if (value != request.get_param_value(name))
            return Refusal{400, fmt::format("The address gives '{}' twice.", name)};
    }
    return std::nullopt;
}

/// The way into httplib for one request.
class Exchange : private httplib::Server {
public:
    Exchange(Client& client, const Access& access, ServedSite& site)
        : client_(client), access_(access), site_(site) {
        svr_sock_ = client.socket();  // with none, httplib takes itself to be stopping, and streams nothing
        set_default_headers(headers_of_every_answer());
        set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
            route(request, response);
            return HandlerResponse::Handled;
        });
        set_error_handler(HandlerWithResponse([this](const httplib::Request&, httplib::Response& response) {
            if (reply_) return HandlerResponse::Unhandled;
            refuse({response.status, response.status == 414 ? "The address is too long."
                                                            : "The request is not well-formed HTTP."});
            fill(response);
            return HandlerResponse::Handled;
        }));
    }

    void answer(const std::string& head) {
        if (send_answer(head) == Sent::nothing) send_answer(head);
    }

    /// For a request that cannot be read.
    void answer_with(const Refusal& refusal) {
        refuse(refusal);
        send_answer("GET / HTTP/1.1\r\n\r\n");
    }

private:
    /// How much of an answer went out.
    enum class Sent { nothing, part, all };

    Sent send_answer(const std::string& head) {
        HeldStream stream(client_, head);
        bool is_closed = false;
        has_stream_failed_ = false;
        const bool is_written = process_request(stream, true, is_closed, nullptr);
        if (has_stream_failed_ && !stream.has_sent()) return Sent::nothing;
        if (has_stream_failed_ || !is_written || !stream.flush()) return Sent::part;
        client_.finish();
        return Sent::all;
    }

    std::optional<Refusal> refusal_of(const httplib::Request& request) const {
        if (request.get_header_value_count("Host") != 1)
            return Refusal{400, "The request must have one Host header."};
        if (!access_.allows_host(request.get_header_value("Host"), local_address_of(client_.socket())))
            return Refusal{
                403, "The server does not answer to that name. 'calstation serve --host NAME' allows one."};
        if (!access_.allows_authorization(request.get_header_value("Authorization")))
            return Refusal{
                401, "These pages need the server's token. Give it as the password, with any user name."};
        if (request.method != "GET" && request.method != "HEAD")
            return Refusal{405, "These pages can only be read."};
        if (request.has_header("Transfer-Encoding") ||
            request.get_header_value("Content-Length").find_first_not_of('0') != std::string::npos)
            return Refusal{413, "A request may have no body."};
        return refusal_of_address(request);
    }

    void refuse(const Refusal& refusal) {
        reply_ = std::make_shared<const PageReply>(error_page(asked_, refusal.status, refusal.reason));
    }

    void route(const httplib::Request& request, httplib::Response& response) {
        takes_chunks_ = request.version == "HTTP/1.1";
        if (!reply_) {
            asked_.path = valid_utf8(request.path);
            if (const auto refusal = refusal_of(request)) {
                refuse(*refusal);
            } else {
                asked_.parameters.insert(request.params.begin(), request.params.end());
                reply_ = site_.page(asked_);
            }
        }
        fill(response);
    }

    void fill(httplib::Response& response) {
        response.status = reply_->status;
        if (response.status == 401) response.set_header("WWW-Authenticate", R"(Basic realm="calstation")");
        if (response.status == 405) response.set_header("Allow", "GET, HEAD");
        if (response.status == 503) response.set_header("Retry-After", "5");
        if (!reply_->file_name.empty())
            response.set_header("Content-Disposition", fmt::format(R"(attachment; filename="{}")",
                                                                   safe_file_name(reply_->file_name)));
        const auto provider = [this](std::size_t, httplib::DataSink& sink) { return stream_into(sink); };
        if (reply_->stream && takes_chunks_) {
            response.set_chunked_content_provider(reply_->content_type, provider);
        } else if (reply_->stream) {
            response.set_content_provider(reply_->content_type, provider);
        } else if (!reply_->body.empty()) {
            // In pieces, so that the readers of one page share one copy of it.
            response.set_content_provider(
                reply_->body.size(), reply_->content_type,
                [this](std::size_t offset, std::size_t length, httplib::DataSink& sink) {
                    return sink.write(reply_->body.data() + offset, std::min<std::size_t>(length, 65536));
                });
        }
    }

    bool stream_into(httplib::DataSink& sink) {
        const auto failure = site_.stream(asked_, *reply_, [&](std::string_view bytes) {
            // httplib takes an empty piece for the end.
            if (client_.is_dropped() || (!bytes.empty() && !sink.write(bytes.data(), bytes.size())))
                fail(Cause::aborted, "the reader has gone");
        });
        if (failure) {
            reply_ = failure;
            has_stream_failed_ = true;
            return false;
        }
        sink.done();
        return true;
    }

    Client& client_;
    const Access& access_;
    ServedSite& site_;
    PageRequest asked_;
    SharedReply reply_;  ///< once it is set, it is the answer
    bool takes_chunks_ = false;
    bool has_stream_failed_ = false;
};

void answer_with_httplib(Client& client, const Access& access, ServedSite& site) {
    const auto head = client.read_head();
    Exchange exchange(client, access, site);
    switch (head.state) {
        case RequestHead::State::whole: return exchange.answer(head_for_httplib(head.text));
        case RequestHead::State::too_slow:
            return exchange.answer_with({408, "The request took too long to arrive."});
        case RequestHead::State::too_long:
            if (head.text.find('\n') == std::string::npos)
                return exchange.answer_with({414, "The address is too long."});
            return exchange.answer_with({431, "The request's headers are too long."});
        case RequestHead::State::abandoned: return client.finish();
    }
}

const ModuleBody answer_request_body(answer_request, answer_with_httplib);

}  // namespace
}  // namespace calstation::web
