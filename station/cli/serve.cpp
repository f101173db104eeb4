// calstation serve: read-only pages on a store or a central database.

#include <chrono>
#include <cstdlib>
#include <thread>

#include "reports/graphics_queue.hpp"
#include "station/app/configuration.hpp"
#include "station/app/places.hpp"
#include "station/app/stop_signals.hpp"
#include "station/cli/error_stream.hpp"
#include "station/cli/options.hpp"
#include "station/cli/output.hpp"
#include "station/cli/studies.hpp"
#include "station/core/error.hpp"
#include "station/core/modules.hpp"
#include "station/formats/encoding.hpp"
#include "station/web/http/http_exchange.hpp"
#include "station/web/server.hpp"

namespace calstation::cli {
namespace {

constexpr const char* usual_listening_address = "127.0.0.1";

/// Never an option's value, which any user of the computer can see. Empty if there is none.
std::string token_for_pages(const Arguments& arguments) {
    if (arguments.has("--token-file")) {
        const auto path = arguments.text("--token-file");
        constexpr std::uintmax_t largest = 4096;
        if (std::error_code no_file; std::filesystem::file_size(path, no_file) > largest && !no_file)
            fail(Cause::input, "{} is too large for a token; it should hold that one word", path);
        return web::checked_token(read_text(path), path);
    }
    const char* given = std::getenv("CALSTATION_TOKEN");
    return given == nullptr ? "" : web::checked_token(given, "$CALSTATION_TOKEN");
}

int serve_pages(const Arguments& arguments) {
    auto address = arguments.text("--listen", usual_listening_address);
    if (address == "localhost") address = usual_listening_address;
    const auto token = token_for_pages(arguments);
    if (address != usual_listening_address && token.empty())
        fail(Cause::input,
             "--listen {} needs a token, in --token-file or $CALSTATION_TOKEN; 'openssl rand -hex 16' makes "
             "one",
             address);
    const web::Access access(arguments.all("--host"), token);
    const auto port = static_cast<int>(arguments.whole("--port", 0, 65535).value_or(8080));
    // A mistake in these shows now, and not on some page later.
    load_laboratory(arguments.text("--config"));
    chosen_register(arguments);
    web::answer_request.load();
    load_every_module();

    // Never the local copy on which commands fall back, since that would not be refreshed.
    const auto url = central_url(arguments);
    const auto store = url.empty() ? store_path(arguments.text("--db")).string() : url;
    std::error_code unreadable;
    const bool awaits_store =
        url.empty() && !arguments.has("--db") && !std::filesystem::exists(store, unreadable) && !unreadable;
    if (awaits_store)
        tell(fmt::format("There is no store at {} yet. The pages will show its runs once there is.", store));
    web::ServedSite site(url.empty() && !awaits_store ? results_address(arguments) : store,
                         {arguments.text("--config"), arguments.text("--register")}, tell, awaits_store);
    web::Listener listener(address, port);
    web::lower_priority();
    report::GraphicsQueue graphics;
    const auto& stop = stop_on_signals();
    if (arguments.wants_json()) {
        write_out(fmt::format("{{\"url\": \"{}\"}}\n", listener.url()));
    } else {
        write_out(fmt::format("Serving {} until Ctrl-C.\n", listener.url()));
    }
    if (token.empty() && arguments.has("--host"))
        tell("There is no token, so whoever can reach the proxy can read every result.");

    web::Server server(listener, [&](web::Client& client) { web::answer_request(client, access, site); });
    std::jthread taking([&](const std::stop_token& ending) {
        while (!ending.stop_requested()) {
            server.take_next();
            site.tidy();
        }
    });
    while (stop.load() == nullptr) graphics.work_for(std::chrono::milliseconds(100));
    graphics.close();
    taking.request_stop();
    taking.join();
    if (server.stop_within(0.5)) return status::success;
    // It only reads, so a query need not be waited for.
    flush_errors();
    std::_Exit(status::success);
}

}  // namespace

Command serve_command() {
    return {"serve",
            "Serve read-only pages of the line's results to browsers",
            {{"--port", "N", "By default 8080; 0 takes any free one"},
             {"--listen", "ADDRESS", "By default 127.0.0.1; any other needs a token"},
             {"--token-file", "FILE", "Holds the token that readers must give; else $CALSTATION_TOKEN"},
             {"--host", "NAME", "A name by which readers reach the server or its proxy", Option::any},
             register_option()},
            serve_pages};
}

}  // namespace calstation::cli
